#include "core/resample/rows.h"

#include "core/factor/term.h"
#include "core/math/random.h"

mdiv_status mdiv_groups_new(mdiv_context *ctx, mdiv_arena *arena, const int32_t *codes,
                            int32_t levels, size_t rows, mdiv_groups *groups) {
    *groups = (mdiv_groups){.start = MDIV_NEW(arena, (size_t)levels + 1, size_t),
                            .rows = MDIV_NEW(arena, rows, int32_t)};
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    size_t *start = groups->start;
    mdiv_sort_by_key(codes, rows, (size_t)levels, start, groups->rows);
    for (size_t level = 1; level <= (size_t)levels; level++)
        if (start[level] > start[groups->count]) start[++groups->count] = start[level];
    return MDIV_OK;
}

void mdiv_draw_units(uint64_t seed, uint64_t replicate, size_t count, int32_t *drawn) {
    mdiv_random rng;
    mdiv_random_start(&rng, seed, replicate);
    for (size_t i = 0; i < count; i++) drawn[i] = (int32_t)mdiv_random_below(&rng, count);
}

void mdiv_draw_rows(uint64_t seed, uint64_t replicate, size_t count, double *rows) {
    mdiv_random rng;
    mdiv_random_start(&rng, seed, replicate);
    for (size_t i = 0; i < count; i++) rows[i] = (double)(1 + mdiv_random_below(&rng, count));
}

size_t mdiv_draw_groups(uint64_t seed, uint64_t replicate, const mdiv_groups *groups, double *rows,
                        double *draws) {
    mdiv_random rng;
    mdiv_random_start(&rng, seed, replicate);
    size_t total = 0;
    for (size_t draw = 1; draw <= groups->count; draw++) {
        const size_t *start = groups->start + mdiv_random_below(&rng, groups->count);
        const size_t size = start[1] - start[0];
        for (size_t i = 0; rows && i < size; i++) {
            rows[total + i] = 1 + (double)groups->rows[start[0] + i];
            draws[total + i] = (double)draw;
        }
        total += size;
    }
    return total;
}
