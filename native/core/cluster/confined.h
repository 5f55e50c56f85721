/* The combinations of (W Z) that are confined to one cluster: the null vectors of its M_gg. Each is
 * a function of the cell, so a set of them can be written as terms. */
#ifndef MDIV_CLUSTER_CONFINED_H
#define MDIV_CLUSTER_CONFINED_H

#include "core/cluster/blocks.h"

/* Terms on the design's cells. Level 0 of each is a column of zeros, and each other level is one
 * combination. */
typedef struct {
    struct mdiv_confined_term {
        struct mdiv_confined_term *next;
        double *values;
        int32_t *codes, levels;
    } * first;
    size_t count;
} mdiv_confined;

/* Adds an empty term at the end. NULL if the arena fails. */
struct mdiv_confined_term *mdiv_confined_append(mdiv_arena *arena, size_t cells,
                                                mdiv_confined *confined);

/* Adds the instruments' levels that occur in one cluster only, such as a judge who sits once.
 * `all_nested` says whether the instruments have no other columns. */
mdiv_status mdiv_add_nested_levels(mdiv_context *ctx, mdiv_arena *arena, mdiv_design *design,
                                   mdiv_confined *confined, bool *all_nested);

/* Adds all those that `known` does not span, such as a week's effect less those of its judges. */
mdiv_status mdiv_add_hidden_combinations(mdiv_context *ctx, mdiv_arena *arena, mdiv_design *design,
                                         const mdiv_projection *known, mdiv_confined *confined);

/* For each level of a term, the one cluster that has all of its weight, or a negative number. Rows
 * of leverage one do not count. */
void mdiv_find_home_clusters(const mdiv_design *design, const mdiv_entries *entries,
                             const mdiv_term *term, int32_t *homes);

#endif
