#include "core/fit/distance.h"

#include <math.h>

#include "core/estimate/boundary.h"

mdiv_status mdiv_distance_estimate(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                                   double *beta) {
    if (estimator == MDIV_EMD) {
        MDIV_TRY(mdiv_fit_need_moments(ctx, fit));
        MDIV_TRY(mdiv_efficient_distance(ctx, &fit->roots, beta));
    } else if (fit->md.weight.matrix) {
        MDIV_TRY(mdiv_weighted_distance(ctx, &fit->roots, &fit->md, beta));
    } else {
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "the md estimator needs a weight matrix");
    }
    mdiv_fit_add_origin(fit, beta);
    return MDIV_OK;
}

/* psd borrows the errors of mbtsls, which are conservative when the constraint binds. */
mdiv_status mdiv_moment_covariance(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                                   mdiv_inference inference, double *covariance) {
    if (estimator == MDIV_EMD || estimator == MDIV_MD) {
        mdiv_small_vector beta; /* an estimate that does not exist has no variance */
        MDIV_TRY(mdiv_distance_estimate(ctx, fit, estimator, beta));
    }
    MDIV_TRY(mdiv_fit_need_moments(ctx, fit));
    mdiv_plug_in plug_in = MDIV_AT_RANDOM_EFFECTS;
    if (estimator == MDIV_MBTSLS) plug_in = MDIV_AT_PROPORTIONAL;
    if (inference == MDIV_SE_UMD) plug_in = MDIV_AT_UNRESTRICTED;
    return mdiv_distance_covariance(ctx, &fit->roots, estimator, plug_in, &fit->md, covariance);
}

mdiv_status mdiv_boundary_covariance(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                                     mdiv_inference inference, double *covariance) {
    (void)fit, (void)estimator, (void)inference, (void)covariance;
    return MDIV_FAIL(ctx, MDIV_ERR_UNSUPPORTED,
                     "boundary gives an interval and no standard error, since the estimate's "
                     "distribution is skewed");
}

/* The supplement's pre-test: its level falls with n, so that it is consistent. An exactly
 * identified model is on the boundary for certain. */
mdiv_status mdiv_fit_boundary_interval(mdiv_context *ctx, mdiv_fit *fit, double level,
                                       mdiv_interval *interval) {
    mdiv_test test = {.p = 1};
    if (fit->summary->k > 1) MDIV_TRY(mdiv_fit_overid_test(ctx, fit, MDIV_MODIFIED_CD, &test));
    if (test.p < fmin(0.05, 1 / sqrt(fit->summary->n))) {
        MDIV_TRY(mdiv_fit_intervals(ctx, fit, MDIV_PSD, MDIV_SE_UMD, level, interval));
    } else {
        MDIV_TRY(mdiv_fit_estimate(ctx, fit, MDIV_PSD, &interval->estimate));
        MDIV_TRY(mdiv_boundary_interval(ctx, &fit->roots, level, interval));
    }
    interval->se = NAN;
    return MDIV_OK;
}
