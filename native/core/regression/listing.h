/* A regression whose coefficients are wanted. A design's projectors choose their own order and
 * basis, so this is a new one: only the fixed effects are sparse, and listed columns are dense. */
#ifndef MDIV_REGRESSION_LISTING_H
#define MDIV_REGRESSION_LISTING_H

#include "core/summary/rows.h"

typedef struct {
    mdiv_projector projector;
    size_t count;
    mdiv_coefficient *labels; /* the term and level of each column */
    double *coefficients;     /* of each column of Y: a row of d for each listed column */
} mdiv_listing;

/* Regresses Y on the span. A factor's levels are listed last to first: the later of two columns
 * that span each other is the redundant one, and that should be the first level. */
mdiv_status mdiv_listing_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_sample *sample,
                             mdiv_span span, mdiv_listing *listing);

#endif
