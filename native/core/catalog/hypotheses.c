/* Tests of hypotheses, and the sets that invert them. */
#include <math.h>

#include "core/catalog/table.h"
#include "core/estimate/overid.h"
#include "core/fit/check.h"

mdiv_status mdiv_fit_overid_test(mdiv_context *ctx, mdiv_fit *fit, mdiv_overid_test which,
                                 mdiv_test *test) {
    MDIV_TRY(mdiv_check_pointers(ctx, fit && test));
    MDIV_TRY(mdiv_check_known(ctx, "test", mdiv_overid_test_name(which)));
    MDIV_TRY(mdiv_check_restrictions(ctx, fit));
    if (mdiv_overid_test_method(which)->traits & MDIV_NEEDS_ROWS)
        MDIV_TRY(mdiv_fit_need_moments(ctx, fit));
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
    return mdiv_weak_test_row_of(which)->test(ctx, fit, which, beta0, test);
}

mdiv_status mdiv_fit_weak_region(mdiv_context *ctx, mdiv_fit *fit, mdiv_weak_test which,
                                 double level, mdiv_region *region) {
    MDIV_TRY(mdiv_check_pointers(ctx, fit && region));
    MDIV_TRY(check_weak_test(ctx, fit, which));
    MDIV_TRY(mdiv_check_level(ctx, level));
    return mdiv_weak_test_row_of(which)->region(ctx, fit, which, level, region);
}

mdiv_status mdiv_fit_weak_set(mdiv_context *ctx, mdiv_fit *fit, mdiv_weak_test which, double level,
                              mdiv_set *set) {
    MDIV_TRY(mdiv_check_pointers(ctx, set));
    mdiv_region region;
    MDIV_TRY(mdiv_fit_weak_region(ctx, fit, which, level, &region));
    if ((size_t)region.pieces > MDIV_COUNT(set->low))
        return MDIV_FAIL(ctx, MDIV_ERR_LIMIT,
                         "the set has %d pieces; mdiv_fit_weak_region gives them all",
                         region.pieces);
    *set = (mdiv_set){.pieces = region.pieces};
    mdiv_copy((size_t)region.pieces, region.low, set->low);
    mdiv_copy((size_t)region.pieces, region.high, set->high);
    return MDIV_OK;
}
