/* A column v split in two: what (W Z) leaves of it, Mv, and what the instruments explain beyond
 * some controls W*, P*v. Values are in the data's units. Only the cells' fits are stored, and the
 * rest is made a block at a time. */
#ifndef MDIV_JACKKNIFE_SPLIT_H
#define MDIV_JACKKNIFE_SPLIT_H

#include "core/summary/rows.h"

typedef struct {
    const mdiv_cells *cells;
    const double *values;
    double origin;
    double mean;                /* over all the rows; 0 unless W spans the constant */
    const double *fitted;       /* on (W Z), less the origin */
    const double *instrumented; /* P*v */
} mdiv_split;

/* Borrows `values`. `controls` is W*, which (W Z) spans. */
mdiv_status mdiv_split_new(mdiv_context *ctx, mdiv_arena *arena, mdiv_owned_projection controls,
                           const double *values, mdiv_split *split);

/* The same for a column that a sample has already projected, whose arrays it borrows. */
mdiv_status mdiv_split_of_sample(mdiv_context *ctx, mdiv_arena *arena, const mdiv_sample *sample,
                                 size_t column, const mdiv_projection *controls, mdiv_split *split);

typedef enum {
    MDIV_RAW,
    MDIV_CENTRED,
    MDIV_PARTIALLED,  /* M*v = Mv + P*v */
    MDIV_UNEXPLAINED, /* Mv */
    MDIV_INSTRUMENTED /* P*v */
} mdiv_part;

/* A part of the combination of `count` splits with the factors `b`; NULL means ones. */
typedef struct {
    const mdiv_split *splits;
    const double *b;
    size_t count;
    mdiv_part part;
} mdiv_mix;

static inline mdiv_mix mdiv_mix_of(const mdiv_split *split) {
    return (mdiv_mix){split, NULL, 1, MDIV_RAW};
}

static inline mdiv_mix mdiv_part_of(mdiv_mix mix, mdiv_part part) {
    mix.part = part;
    return mix;
}

void mdiv_mix_load(mdiv_mix mix, mdiv_block block, double *values);

/* Borrows the mix. */
mdiv_row_source mdiv_mix_source(const mdiv_mix *mix);

#endif
