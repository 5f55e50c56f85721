/* The jackknives as methods of a fit, with the errors, tests and sets that come from their scores.
 */
#ifndef MDIV_JACKKNIFE_JACKKNIFE_H
#define MDIV_JACKKNIFE_JACKKNIFE_H

#include "core/fit/fit.h"

/* The covariance serves tsls too, whose G is P. */
mdiv_estimate_fn mdiv_jackknife_estimate;
mdiv_covariance_fn mdiv_jackknife_covariance;
mdiv_cost_fn mdiv_cjive_cost;

/* Those from MDIV_Q_JACKKNIFE_N to MDIV_Q_CUJIVE_STRENGTH. */
mdiv_status mdiv_jackknife_quantity(mdiv_context *ctx, mdiv_fit *fit, mdiv_quantity quantity,
                                    double *value);

/* V(y - x beta) under cujive's G, for J = 1 and a beta counted from the fit's origin. */
mdiv_status mdiv_cujive_variance(mdiv_context *ctx, mdiv_fit *fit, double beta, double *variance);
mdiv_status mdiv_jackknife_t(mdiv_context *ctx, mdiv_fit *fit, double *t);
mdiv_weak_test_fn mdiv_jackknife_score_test;
mdiv_region_fn mdiv_jackknife_score_region;

mdiv_weak_test_fn mdiv_robust_ar_test;
mdiv_region_fn mdiv_robust_ar_region;

#endif
