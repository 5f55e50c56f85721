/* The limited-information, random-effects and invariant likelihoods of sections 2 and 3; J = 1.
 * LIML maximises all three. */
#ifndef MDIV_ESTIMATE_LIKELIHOOD_H
#define MDIV_ESTIMATE_LIKELIHOOD_H

#include "core/estimate/roots.h"

/* LIML's variance from a likelihood's curvature: `inference` is lil, re or il. */
mdiv_status mdiv_likelihood_variance(mdiv_context *ctx, const mdiv_roots *roots,
                                     mdiv_inference inference, double *variance);

/* The lambda and the 2 x 2 Omega that maximise the invariant likelihood. */
mdiv_status mdiv_invariant_estimates(mdiv_context *ctx, const mdiv_roots *roots, double *lambda,
                                     double *omega);

/* MDIV_ERR_ARGUMENT unless the symmetric omega is positive definite. */
mdiv_status mdiv_log_likelihood(mdiv_context *ctx, const mdiv_summary *summary,
                                mdiv_likelihood which, double beta, double lambda,
                                const double *omega, double *value);

#endif
