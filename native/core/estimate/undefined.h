/* Why a value does not exist. Each cause has one wording, whatever was asked for, since a report
 * shows it once as a note. */
#ifndef MDIV_ESTIMATE_UNDEFINED_H
#define MDIV_ESTIMATE_UNDEFINED_H

#include "core/base/context.h"
#include "core/summary/summary.h"

static inline mdiv_status mdiv_too_weak(mdiv_context *ctx, const mdiv_summary *summary) {
    if (summary->d == 2)
        return MDIV_FAIL(ctx, MDIV_ERR_UNDEFINED,
                         "the instruments predict the regressor no better than noise would; use "
                         "a confidence set, which holds however weak they are");
    return MDIV_FAIL(ctx, MDIV_ERR_UNDEFINED,
                     "the instruments predict some combination of the endogenous regressors no "
                     "better than noise would, so their effects cannot be told apart; use fewer "
                     "endogenous regressors, or instruments that move each one separately");
}

static inline mdiv_status mdiv_singular_errors(mdiv_context *ctx) {
    return MDIV_FAIL(ctx, MDIV_ERR_UNDEFINED,
                     "the controls and instruments fit some combination of the outcome and the "
                     "endogenous regressors exactly, so the errors' covariance matrix is "
                     "singular; use liml with md errors, which does not invert it");
}

static inline mdiv_status mdiv_unusable_moments(mdiv_context *ctx) {
    return MDIV_FAIL(ctx, MDIV_ERR_UNDEFINED,
                     "the errors' skewness and kurtosis are estimated too poorly to give a "
                     "positive variance, as happens with outliers or few rows for each "
                     "instrument; use results that do not need them, such as liml with re errors "
                     "or the Cragg-Donald test");
}

static inline mdiv_status mdiv_no_variance(mdiv_context *ctx) {
    return MDIV_FAIL(ctx, MDIV_ERR_UNDEFINED,
                     "the estimated variance is not positive in this sample; use another kind of "
                     "standard error");
}

#endif
