/* A panel's rows beyond its own are columns of later panels. Factorising writes to those panels
 * and inverting reads from them, one overlap at a time. */
#ifndef MDIV_FACTOR_OVERLAP_H
#define MDIV_FACTOR_OVERLAP_H

#include "core/factor/pattern.h"

/* A heavy panel's overlaps are dealt to so many lanes, which may run at once. */
#define MDIV_LANES ((size_t)4)

/* The `count` rows of `panel` from row `from` on are columns of `target`. */
typedef struct {
    const mdiv_panel *panel, *target;
    size_t from, count, lane;
    const int32_t *place; /* where the target has each of the panel's rows, from `from` on */
    double *block;        /* scratch, with room for `count` columns of those rows */
} mdiv_overlap;

/* Where the values keep the target's column for the overlap's row j. */
static inline size_t mdiv_overlap_column(const mdiv_overlap *overlap, size_t j) {
    return overlap->target->offset + (size_t)overlap->place[j] * (size_t)overlap->target->height;
}

/* Scratch and progress for one walk through a pattern's panels. */
typedef struct {
    const mdiv_pattern *pattern;
    const char *stage;
    int32_t *places;
    double *blocks;
    size_t block_size, entries_done;
} mdiv_overlaps;

/* The caller checks the arena. */
mdiv_overlaps mdiv_overlaps_new(mdiv_arena *arena, const mdiv_pattern *pattern, const char *stage);

size_t mdiv_overlap_lanes(const mdiv_panel *panel);

mdiv_status mdiv_visit_overlaps(mdiv_context *ctx, mdiv_overlaps *overlaps, const mdiv_panel *panel,
                                void (*visit)(const void *job, const mdiv_overlap *overlap),
                                const void *job);

#endif
