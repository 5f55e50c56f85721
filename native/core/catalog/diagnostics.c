/* The statistics that other programs print beside a fit, by whichever is named. */
#include <math.h>

#include "core/catalog/table.h"
#include "core/fit/check.h"

static mdiv_status check_question(mdiv_context *ctx, const mdiv_fit *fit, mdiv_diagnostic which,
                                  int regressor, const double *beta0) {
    const mdiv_method *method = mdiv_diagnostic_method(which);
    const size_t count = mdiv_fit_endogenous(fit);
    MDIV_TRY(mdiv_check_known(ctx, "diagnostic", method ? method->name : NULL));
    if (regressor < 0 || (size_t)regressor >= count)
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "there is no endogenous regressor %d", regressor);
    if (beta0 && !mdiv_all_finite(count, beta0))
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "beta0 must be finite");
    if (method->traits & MDIV_NEEDS_ONE_REGRESSOR)
        MDIV_TRY(mdiv_check_one_regressor(ctx, fit, method->name));
    if (method->traits & MDIV_NEEDS_RESTRICTIONS) MDIV_TRY(mdiv_check_restrictions(ctx, fit));
    return method->traits & MDIV_NEEDS_ROWS ? mdiv_fit_need_rows(ctx, fit) : MDIV_OK;
}

mdiv_status mdiv_fit_diagnostic(mdiv_context *ctx, mdiv_fit *fit, mdiv_diagnostic which,
                                int regressor, const double *beta0, mdiv_test *test) {
    MDIV_TRY(mdiv_check_pointers(ctx, fit && test));
    MDIV_TRY(check_question(ctx, fit, which, regressor, beta0));
    const mdiv_question question = {which, (size_t)regressor, beta0};
    mdiv_arena scratch = {0};
    const mdiv_status status =
        mdiv_diagnostic_row_of(which)->find(ctx, &scratch, fit, question, test);
    mdiv_arena_release(&scratch);
    return status == MDIV_OK ? mdiv_check_range(ctx, 1, &test->statistic) : status;
}
