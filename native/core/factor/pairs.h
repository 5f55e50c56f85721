/* Sums over pairs of points, of any function of a kernel's entry. The entries are made a tile at a
 * time and never stored, and pairs in separate components need not be visited. */
#ifndef MDIV_FACTOR_PAIRS_H
#define MDIV_FACTOR_PAIRS_H

#include "core/factor/kernel.h"

/* Each point is at one row of the projectors; several may share it. */
typedef struct {
    size_t count;
    const int32_t *rows; /* NULL when point i is at row i */
} mdiv_points;

/* Points that the kernels' sparse parts join to no others. */
typedef struct {
    size_t first, end; /* places */
    size_t entries;    /* of the Cholesky factors, in its components */
} mdiv_point_group;

/* The entry of a pair is the sum of the kernels'. Points have places, group by group. */
typedef struct {
    mdiv_kernel kernels[2];
    size_t kernel_count, count;
    const int32_t *points, *rows; /* at each place; NULL where that is the place itself */
    mdiv_point_group *groups;
    size_t group_count;
} mdiv_pairs;

/* With `split`, pairs lie within groups, which ignores what dense columns add between them.
 * Without it there is one group. Borrows the points' rows. */
mdiv_status mdiv_pairs_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_kernel *kernels,
                           size_t kernel_count, mdiv_points points, bool split, mdiv_pairs *pairs);

static inline size_t mdiv_pairs_point(const mdiv_pairs *pairs, size_t place) {
    return pairs->points ? (size_t)pairs->points[place] : place;
}

/* Rough steps to visit every pair. */
double mdiv_pairs_cost(const mdiv_pairs *pairs);

typedef struct {
    mdiv_block own, partners; /* of points: at most MDIV_BATCH, and MDIV_BLOCK */
    double *entries;          /* MDIV_BATCH x partners, which the visitor may overwrite */
    const double *times;      /* that each partner's pairs count */
} mdiv_tile;

typedef struct {
    const char *stage; /* for progress */
    size_t width;      /* how many sums each point has */
    bool skips_self;   /* a point's entry with itself is given as zero */
    /* Adds a tile's terms to `sums`, which is MDIV_BATCH x width. */
    void (*add)(const void *job, const mdiv_tile *tile, double *sums);
    const void *job;
} mdiv_pair_visitor;

/* For each of `count` rising places, the `width` sums over its partners, one place after another.
 * Without `places`, takes every point, and visits each pair from one side only: then only a total
 * of terms that are symmetric in the pair has a meaning. */
mdiv_status mdiv_pairs_visit(mdiv_context *ctx, const mdiv_pairs *pairs, mdiv_pair_visitor visitor,
                             const size_t *places, size_t count, double *sums);

#endif
