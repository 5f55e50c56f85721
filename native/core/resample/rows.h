/* Drawing rows or whole clusters with replacement, for the bootstraps that make a new design.
 * Where rows and draws are written as doubles, they are counted from 1. */
#ifndef MDIV_RESAMPLE_ROWS_H
#define MDIV_RESAMPLE_ROWS_H

#include "core/base/memory.h"

/* The levels of a factor that occur. Group g is rows[start[g]] to rows[start[g + 1] - 1]. */
typedef struct {
    size_t count;
    size_t *start;
    int32_t *rows;
} mdiv_groups;

mdiv_status mdiv_groups_new(mdiv_context *ctx, mdiv_arena *arena, const int32_t *codes,
                            int32_t levels, size_t rows, mdiv_groups *groups);

static inline size_t mdiv_group_size(const mdiv_groups *groups, size_t group) {
    return groups->start[group + 1] - groups->start[group];
}

/* Draws `count` of as many rows or groups, counted from 0: the same ones as the two below. */
void mdiv_draw_units(uint64_t seed, uint64_t replicate, size_t count, int32_t *drawn);

void mdiv_draw_rows(uint64_t seed, uint64_t replicate, size_t count, double *rows);

/* Draws as many groups as there are, and returns how many rows they hold. Unless the outputs are
 * NULL, it lists those rows, and for each the draw that brought it. */
size_t mdiv_draw_groups(uint64_t seed, uint64_t replicate, const mdiv_groups *groups, double *rows,
                        double *draws);

#endif
