#include "core/fit/weak.h"

#include "core/estimate/weak.h"

mdiv_status mdiv_homoskedastic_test(mdiv_context *ctx, mdiv_fit *fit, mdiv_weak_test which,
                                    double beta0, mdiv_test *test) {
    return mdiv_test_weak(ctx, &fit->roots, which, beta0 - fit->origin[0], test);
}

mdiv_status mdiv_homoskedastic_region(mdiv_context *ctx, mdiv_fit *fit, mdiv_weak_test which,
                                      double level, mdiv_region *region) {
    (void)ctx;
    const mdiv_set set = mdiv_weak_set(&fit->roots, which, level);
    region->pieces = set.pieces;
    for (int i = 0; i < set.pieces; i++) {
        region->low[i] = set.low[i] + fit->origin[0];
        region->high[i] = set.high[i] + fit->origin[0];
    }
    return MDIV_OK;
}
