/* Tests of hypotheses, and the sets that invert them. */
#include <math.h>

#include "core/estimate/overid.h"
#include "core/estimate/weak.h"
#include "core/fit/check.h"

mdiv_status mdiv_fit_overid_test(mdiv_context *ctx, mdiv_fit *fit, mdiv_overid_test which,
                                 mdiv_test *test) {
    MDIV_TRY(mdiv_check_pointers(ctx, fit && test));
    MDIV_TRY(mdiv_check_known(ctx, "test", mdiv_overid_test_name(which)));
    if (fit->summary->k < fit->summary->d)
        return MDIV_FAIL(ctx, MDIV_ERR_UNSUPPORTED,
                         "the model has just as many instruments as endogenous regressors, so "
                         "there is no overidentifying restriction to test");
    if (which == MDIV_MODIFIED_CD) MDIV_TRY(mdiv_fit_need_moments(ctx, fit));
    return mdiv_test_overid(ctx, &fit->roots, which, test);
}

static mdiv_status check_weak_test(mdiv_context *ctx, const mdiv_fit *fit, mdiv_weak_test which) {
    MDIV_TRY(mdiv_check_known(ctx, "test", mdiv_weak_test_name(which)));
    return mdiv_check_one_regressor(ctx, fit, mdiv_weak_test_name(which));
}

mdiv_status mdiv_fit_weak_test(mdiv_context *ctx, mdiv_fit *fit, mdiv_weak_test which, double beta0,
                               mdiv_test *test) {
    MDIV_TRY(mdiv_check_pointers(ctx, fit && test));
    MDIV_TRY(check_weak_test(ctx, fit, which));
    if (!isfinite(beta0)) return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "beta0 must be finite");
    return mdiv_test_weak(ctx, &fit->roots, which, beta0 - fit->origin[0], test);
}

mdiv_status mdiv_fit_weak_set(mdiv_context *ctx, mdiv_fit *fit, mdiv_weak_test which, double level,
                              mdiv_set *set) {
    MDIV_TRY(mdiv_check_pointers(ctx, fit && set));
    MDIV_TRY(check_weak_test(ctx, fit, which));
    MDIV_TRY(mdiv_check_level(ctx, level));
    *set = mdiv_weak_set(&fit->roots, which, level);
    for (int i = 0; i < set->pieces; i++) {
        set->low[i] += fit->origin[0];
        set->high[i] += fit->origin[0];
    }
    return MDIV_OK;
}
