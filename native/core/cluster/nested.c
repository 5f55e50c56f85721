/* Levels that lie within one cluster, which need no arithmetic to find. */
#include "core/cluster/confined.h"

enum { NOWHERE = -1, SEVERAL = -2 };

struct mdiv_confined_term *mdiv_confined_append(mdiv_arena *arena, size_t cells,
                                                mdiv_confined *confined) {
    struct mdiv_confined_term *term = MDIV_NEW(arena, 1, struct mdiv_confined_term);
    double *values = MDIV_NEW(arena, cells, double);
    int32_t *codes = MDIV_NEW(arena, cells, int32_t);
    if (arena->failed) return NULL;
    *term = (struct mdiv_confined_term){.values = values, .codes = codes, .levels = 1};
    struct mdiv_confined_term **last = &confined->first;
    while (*last) last = &(*last)->next;
    confined->count++;
    return *last = term;
}

void mdiv_find_home_clusters(const mdiv_design *design, const mdiv_entries *entries,
                             const mdiv_term *term, int32_t *homes) {
    const double *weights = design->jackknife_controls->projector.sparse.rows.weights;
    for (int32_t level = 0; level < term->levels; level++) homes[level] = NOWHERE;
    for (size_t g = 0; g < entries->clusters; g++)
        for (size_t e = entries->start[g]; e < entries->start[g + 1]; e++) {
            const size_t cell = (size_t)entries->cell[e];
            if (mdiv_or_one(weights, cell) == 0 || mdiv_or_one(term->values, cell) == 0) continue;
            int32_t *home = &homes[term->codes[cell]];
            *home = *home == NOWHERE || *home == (int32_t)g ? (int32_t)g : SEVERAL;
        }
}

/* Turns `homes` into each level's code in the new term. Returns how many levels that has. */
static int32_t number_nested(int32_t levels, int32_t *homes, bool *all_nested) {
    int32_t count = 1;
    for (int32_t level = 0; level < levels; level++) {
        *all_nested &= homes[level] != SEVERAL;
        homes[level] = homes[level] >= 0 ? count++ : 0;
    }
    return count;
}

mdiv_status mdiv_add_nested_levels(mdiv_context *ctx, mdiv_arena *arena, mdiv_design *design,
                                   mdiv_confined *confined, bool *all_nested) {
    const mdiv_entries *entries = NULL;
    MDIV_TRY(mdiv_design_entries(ctx, design, 0, &entries));
    *all_nested = true;
    for (size_t t = 0; t < design->term_count; t++) {
        const mdiv_term *term = &design->terms[t].term;
        if (design->terms[t].role != MDIV_INSTRUMENT || design->uses[t] == MDIV_TERM_REDUNDANT)
            continue;
        *all_nested &= term->codes != NULL;
        if (!term->codes) continue;
        int32_t *codes = MDIV_NEW(arena, (size_t)term->levels, int32_t);
        MDIV_TRY(mdiv_arena_status(ctx, arena));
        mdiv_find_home_clusters(design, entries, term, codes);
        const int32_t levels = number_nested(term->levels, codes, all_nested);
        if (levels == 1) continue;
        struct mdiv_confined_term *nested =
            mdiv_confined_append(arena, design->cells.count, confined);
        if (!nested) return mdiv_out_of_memory(ctx);
        nested->levels = levels;
        for (size_t cell = 0; cell < design->cells.count; cell++) {
            nested->codes[cell] = codes[term->codes[cell]];
            nested->values[cell] = nested->codes[cell] ? mdiv_or_one(term->values, cell) : 0;
        }
    }
    return MDIV_OK;
}
