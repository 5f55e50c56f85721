/* A design's clusters, and the variances that sum scores within them. Two-way clusters give
 * V_a + V_b - V_ab: three ways to group the rows, each with its sign. */
#ifndef MDIV_DESIGN_CLUSTERS_H
#define MDIV_DESIGN_CLUSTERS_H

#include "core/design/model.h"

enum { MDIV_MOST_WAYS = 3 };

/* Without codes, each of the `levels` rows is a group. With `copies`, each group stands for so many
 * equal ones, and its score is that of them all. */
typedef struct {
    mdiv_term groups;
    double sign;
    const double *copies;
} mdiv_way;

typedef struct {
    mdiv_way ways[MDIV_MOST_WAYS]; /* the first is the one that is left out, or resampled */
    size_t count;
    size_t clusters; /* that occur, in the column that has fewer; 0 if the groups are rows */
    bool always_left_out;
} mdiv_clustering;

static inline mdiv_clustering mdiv_no_clustering(size_t rows) {
    return (mdiv_clustering){.ways = {{.groups = {.levels = (int32_t)rows}, .sign = 1}},
                             .count = 1};
}

/* Borrows the model's codes. */
mdiv_status mdiv_clustering_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_model *model,
                                mdiv_clustering *clustering);

/* Scores for each row, made a block at a time. `load` has `scratch` columns of MDIV_BLOCK doubles,
 * and returns where among them it left the `width` columns of scores. */
typedef struct {
    size_t rows, width, scratch;
    size_t cost; /* rough steps for each row */
    const double *(*load)(const void *job, mdiv_block block, double *scratch);
    const void *job;
} mdiv_score_source;

/* Adds each group's sum of scores to `totals`, which is levels x width. */
mdiv_status mdiv_total_scores(mdiv_context *ctx, const mdiv_term *groups, mdiv_score_source source,
                              double *totals);

/* Adds the way's sign times the sum of s_g s_g' to the width x width `variance`. */
mdiv_status mdiv_add_score_variance(mdiv_context *ctx, const mdiv_way *way,
                                    mdiv_score_source source, double *variance);

/* The sum of those over all the ways. */
mdiv_status mdiv_score_variance(mdiv_context *ctx, const mdiv_clustering *clustering,
                                mdiv_score_source source, double *variance);

#endif
