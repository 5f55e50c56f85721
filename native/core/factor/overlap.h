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
    const int32_t *place; /* `origin` plus where the target has each row, from `from` on */
    size_t origin;
    double *block; /* scratch for a panel that is not narrow: `count` columns of those rows */
} mdiv_overlap;

/* The values keep the target's entry for the overlap's rows i and j at place[i] plus this. */
static inline size_t mdiv_overlap_column(const mdiv_overlap *overlap, size_t j) {
    const size_t column = (size_t)overlap->place[j] - overlap->origin;
    return overlap->target->offset + column * (size_t)overlap->target->height - overlap->origin;
}

static inline size_t mdiv_overlap_rows(const mdiv_overlap *overlap) {
    return (size_t)overlap->panel->height - overlap->from;
}

/* Whether the target has the rows side by side, so that BLAS can work on them where they are. */
static inline bool mdiv_overlap_is_dense(const mdiv_overlap *overlap) {
    const size_t last = mdiv_overlap_rows(overlap) - 1;
    return (size_t)(overlap->place[last] - overlap->place[0]) == last;
}

/* Whether its products are so thin that plain loops do them faster than BLAS. */
static inline bool mdiv_panel_is_narrow(const mdiv_panel *panel) {
    return panel->width <= 4;
}

/* One walk through a pattern's panels, with its scratch and progress. */
typedef struct {
    const mdiv_pattern *pattern;
    const char *stage;
    void (*visit)(const void *job, const mdiv_overlap *overlap);
    const void *job;

    /* The narrow panels that no other depends on: as a rule, the levels of the largest factor. They
     * are many and their overlaps lie anywhere, so they are visited together, and in an order that
     * keeps their targets in the cache. */
    bool *is_leaf;

    int32_t *places;
    double *blocks;
    size_t block_size;
    double steps, steps_done; /* of the panels that are not leaves */
} mdiv_overlaps;

/* Leaves `visit` and `job` to the caller, who also checks the arena. */
mdiv_overlaps mdiv_overlaps_new(mdiv_arena *arena, const mdiv_pattern *pattern, const char *stage);

size_t mdiv_overlap_lanes(const mdiv_panel *panel);

/* For a panel that is not a leaf. */
mdiv_status mdiv_visit_overlaps(mdiv_context *ctx, mdiv_overlaps *overlaps,
                                const mdiv_panel *panel);

/* Which side of an overlap a visit writes to. No two threads have the same one. */
typedef enum { MDIV_WRITES_TARGET, MDIV_WRITES_PANEL } mdiv_written;

/* Every leaf's overlaps, all in lane 0. Each target meets its leaves in their order, and each leaf
 * its targets. */
mdiv_status mdiv_visit_leaves(mdiv_context *ctx, const mdiv_overlaps *overlaps,
                              mdiv_written written);

#endif
