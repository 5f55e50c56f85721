#include "core/resample/measure.h"

#include "core/fit/fit.h"

enum { VALUES_PER_REGRESSOR = 4 };

size_t mdiv_measure_width(const mdiv_measure *measure, size_t endogenous) {
    switch (measure->kind) {
    case MDIV_MEASURE_ADVICE:
    case MDIV_MEASURE_INTERVAL: return VALUES_PER_REGRESSOR * endogenous;
    case MDIV_MEASURE_DIAGNOSTIC:
    case MDIV_MEASURE_SET: return 2;
    default: return 1;
    }
}

bool mdiv_needs_only_summary(const mdiv_measure *measure) {
    if (measure->kind != MDIV_MEASURE_INTERVAL) return false;
    const unsigned traits = mdiv_estimator_method(measure->estimator)->traits |
                            mdiv_inference_method(measure->inference)->traits;
    return !(traits & MDIV_NEEDS_ROWS);
}

static double *slot(mdiv_slots slots, size_t regressor, size_t value) {
    return slots.at + (regressor * VALUES_PER_REGRESSOR + value) * slots.stride;
}

static mdiv_status measure_estimates(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                                     mdiv_slots slots) {
    mdiv_small_vector beta;
    MDIV_TRY(mdiv_fit_estimate(ctx, fit, estimator, beta));
    for (size_t j = 0; j < mdiv_fit_endogenous(fit); j++) *slot(slots, j, 0) = beta[j];
    return MDIV_OK;
}

static mdiv_status measure_interval(mdiv_context *ctx, mdiv_fit *fit, const mdiv_measure *measure,
                                    double level, mdiv_slots slots) {
    mdiv_interval intervals[MDIV_MAX_ENDOGENOUS];
    MDIV_TRY(measure_estimates(ctx, fit, measure->estimator, slots));
    MDIV_TRY(
        mdiv_fit_intervals(ctx, fit, measure->estimator, measure->inference, level, intervals));
    for (size_t j = 0; j < mdiv_fit_endogenous(fit); j++) {
        *slot(slots, j, 1) = intervals[j].se;
        *slot(slots, j, 2) = intervals[j].low;
        *slot(slots, j, 3) = intervals[j].high;
    }
    return MDIV_OK;
}

static mdiv_status measure_set(mdiv_context *ctx, mdiv_fit *fit, mdiv_weak_test test,
                               const mdiv_standard *standard, mdiv_slots slots) {
    mdiv_region region;
    MDIV_TRY(mdiv_fit_weak_region(ctx, fit, test, standard->level, &region));
    double covers = 0, width = 0;
    for (int i = 0; i < region.pieces; i++) {
        if (region.low[i] <= standard->beta[0] && standard->beta[0] <= region.high[i]) covers = 1;
        width += region.high[i] - region.low[i];
    }
    *slot(slots, 0, 0) = covers;
    *slot(slots, 0, 1) = width;
    return MDIV_OK;
}

static mdiv_status measure_advice(mdiv_context *ctx, mdiv_fit *fit, const mdiv_standard *standard,
                                  mdiv_slots slots) {
    mdiv_advice advice;
    MDIV_TRY(mdiv_fit_advice(ctx, fit, standard->level, &advice));
    if (advice.has_estimator) MDIV_TRY(measure_estimates(ctx, fit, advice.estimator, slots));
    if (advice.has_set) {
        *slot(slots, 0, 3) = 1;
        return measure_set(ctx, fit, advice.set, standard,
                           (mdiv_slots){slot(slots, 0, 1), slots.stride});
    }
    if (!advice.has_inference)
        return MDIV_FAIL(ctx, MDIV_ERR_UNDEFINED, "no interval or set can be relied on");
    mdiv_interval intervals[MDIV_MAX_ENDOGENOUS];
    MDIV_TRY(mdiv_fit_intervals(ctx, fit, advice.estimator, advice.inference, standard->level,
                                intervals));
    for (size_t j = 0; j < mdiv_fit_endogenous(fit); j++) {
        const double beta = standard->beta[j];
        *slot(slots, j, 1) = intervals[j].low <= beta && beta <= intervals[j].high;
        *slot(slots, j, 2) = intervals[j].high - intervals[j].low;
        *slot(slots, j, 3) = 0;
    }
    return MDIV_OK;
}

static mdiv_status measure_test(mdiv_context *ctx, mdiv_fit *fit, const mdiv_measure *measure,
                                double beta, mdiv_slots slots) {
    mdiv_test test;
    MDIV_TRY(measure->kind == MDIV_MEASURE_OVERID_TEST
                 ? mdiv_fit_overid_test(ctx, fit, measure->overid_test, &test)
                 : mdiv_fit_weak_test(ctx, fit, measure->weak_test, beta, &test));
    *slots.at = test.p;
    return MDIV_OK;
}

static mdiv_status measure_diagnostic(mdiv_context *ctx, mdiv_fit *fit, const mdiv_measure *measure,
                                      const double *beta, mdiv_slots slots) {
    mdiv_test test;
    MDIV_TRY(mdiv_fit_diagnostic(ctx, fit, measure->diagnostic, measure->regressor, beta, &test));
    *slot(slots, 0, 0) = test.statistic;
    *slot(slots, 0, 1) = test.p;
    return MDIV_OK;
}

mdiv_status mdiv_take_measure(mdiv_context *ctx, mdiv_fit *fit, const mdiv_measure *measure,
                              const mdiv_standard *standard, mdiv_slots slots) {
    switch (measure->kind) {
    case MDIV_MEASURE_INTERVAL: return measure_interval(ctx, fit, measure, standard->level, slots);
    case MDIV_MEASURE_DIAGNOSTIC:
        return measure_diagnostic(ctx, fit, measure, standard->beta, slots);
    case MDIV_MEASURE_SET: return measure_set(ctx, fit, measure->weak_test, standard, slots);
    case MDIV_MEASURE_ADVICE: return measure_advice(ctx, fit, standard, slots);
    default: return measure_test(ctx, fit, measure, standard->beta[0], slots);
    }
}
