/* The k-class as methods of a fit, and Stata's small-sample factors for them. */
#ifndef MDIV_FIT_KCLASS_H
#define MDIV_FIT_KCLASS_H

#include "core/fit/fit.h"

mdiv_estimate_fn mdiv_kclass_estimate;
mdiv_covariance_fn mdiv_kclass_covariance;     /* conventional, robust, cluster and hte */
mdiv_covariance_fn mdiv_likelihood_covariance; /* LIML's lil, re and il */

/* The factor and degrees of freedom of any pair: 1 and 0 unless both have a small-sample form. */
mdiv_small_sample mdiv_pair_small_sample(const mdiv_fit *fit, mdiv_estimator estimator,
                                         mdiv_inference inference);

#endif
