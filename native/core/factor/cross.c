#include "core/factor/cross.h"

/* `latest` holds, for each level of `inner`, one more than the last pair that it was in. */
static int32_t number_pairs(const mdiv_term *outer, const mdiv_term *inner, const size_t *start,
                            const int32_t *order, int32_t *latest, int32_t *codes) {
    int32_t pairs = 0;
    for (int32_t g = 0; g < outer->levels; g++) {
        const int32_t first = pairs;
        for (size_t at = start[g]; at < start[g + 1]; at++) {
            int32_t *pair = &latest[inner->codes[order[at]]];
            if (*pair <= first) *pair = ++pairs;
            codes[order[at]] = *pair - 1;
        }
    }
    return pairs;
}

mdiv_status mdiv_cross_factors(mdiv_context *ctx, mdiv_arena *arena, size_t rows,
                               const mdiv_term *outer, const mdiv_term *inner, mdiv_term *crossed) {
    int32_t *codes = MDIV_NEW(arena, rows, int32_t);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    mdiv_arena scratch = {0};
    size_t *start = MDIV_NEW(&scratch, (size_t)outer->levels + 1, size_t);
    int32_t *order = MDIV_NEW(&scratch, rows, int32_t);
    int32_t *latest = MDIV_NEW(&scratch, (size_t)inner->levels, int32_t);
    const mdiv_status status = mdiv_arena_status(ctx, &scratch);
    if (status == MDIV_OK) {
        mdiv_sort_by_key(outer->codes, rows, (size_t)outer->levels, start, order);
        *crossed = (mdiv_term){.codes = codes,
                               .levels = number_pairs(outer, inner, start, order, latest, codes)};
    }
    mdiv_arena_release(&scratch);
    return status;
}
