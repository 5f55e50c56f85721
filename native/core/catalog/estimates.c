/* Coefficients, their covariance matrices and their intervals, by whichever method is named. */
#include <math.h>

#include "core/catalog/table.h"
#include "core/estimate/undefined.h"
#include "core/fit/check.h"
#include "core/fit/distance.h"
#include "core/fit/kclass.h"

mdiv_status mdiv_fit_is_cheap(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                              int *cheap) {
    const double cheap_steps = 2e7, each_row = 200;
    MDIV_TRY(mdiv_check_pointers(ctx, fit && cheap));
    MDIV_TRY(mdiv_check_known(ctx, "estimator", mdiv_estimator_name(estimator)));
    const mdiv_estimator_row *row = mdiv_estimator_row_of(estimator);
    const double passes = each_row * (double)mdiv_design_n(fit->design);
    *cheap = !(row->method.traits & MDIV_IS_COSTLY) || !fit->design;
    if (*cheap || !row->cost || passes > cheap_steps) return MDIV_OK;
    double steps = 0;
    MDIV_TRY(row->cost(ctx, fit, &steps));
    *cheap = passes + steps <= cheap_steps;
    return MDIV_OK;
}

mdiv_status mdiv_fit_estimate(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                              double *beta) {
    MDIV_TRY(mdiv_check_pointers(ctx, fit && beta));
    MDIV_TRY(mdiv_check_estimator(ctx, fit, estimator));
    MDIV_TRY(mdiv_estimator_row_of(estimator)->estimate(ctx, fit, estimator, beta));
    return mdiv_check_range(ctx, mdiv_fit_endogenous(fit), beta);
}

mdiv_status mdiv_fit_covariance(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                                mdiv_inference inference, double *covariance) {
    MDIV_TRY(mdiv_check_pointers(ctx, fit && covariance));
    MDIV_TRY(mdiv_check_pair(ctx, fit, estimator, inference));
    mdiv_covariance_fn *find = mdiv_inference_row_of(inference)->covariance;
    if (!find) find = mdiv_estimator_row_of(estimator)->covariance;
    MDIV_TRY(find(ctx, fit, estimator, inference, covariance));
    const size_t count = mdiv_fit_endogenous(fit);
    for (size_t i = 0; i < count * count; i += count + 1)
        if (!(covariance[i] > 0 && isfinite(covariance[i]))) return mdiv_no_variance(ctx);
    return MDIV_OK;
}

/* Of the t distribution; 0 for the normal. */
static double degrees_of_freedom(const mdiv_fit *fit, mdiv_estimator estimator,
                                 mdiv_inference inference) {
    const size_t clusters = mdiv_design_clusters(fit->design);
    if (inference == MDIV_SE_ADJUSTED && clusters > 0) return (double)clusters - 1;
    return mdiv_pair_small_sample(fit, estimator, inference).df;
}

mdiv_status mdiv_fit_intervals(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                               mdiv_inference inference, double level, mdiv_interval *intervals) {
    MDIV_TRY(mdiv_check_pointers(ctx, fit && intervals));
    MDIV_TRY(mdiv_check_level(ctx, level));
    MDIV_TRY(mdiv_check_pair(ctx, fit, estimator, inference));
    if (inference == MDIV_SE_BOUNDARY)
        return mdiv_fit_boundary_interval(ctx, fit, level, intervals);
    const size_t count = mdiv_fit_endogenous(fit);
    mdiv_small_vector beta;
    mdiv_small_matrix covariance;
    MDIV_TRY(mdiv_fit_estimate(ctx, fit, estimator, beta));
    MDIV_TRY(mdiv_fit_covariance(ctx, fit, estimator, inference, covariance));
    for (size_t j = 0; j < count; j++) {
        intervals[j] = (mdiv_interval){.estimate = beta[j], .se = sqrt(covariance[j + j * count])};
        mdiv_complete_interval(level, degrees_of_freedom(fit, estimator, inference), &intervals[j]);
    }
    return MDIV_OK;
}
