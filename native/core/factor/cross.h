/* The pairs of levels that two factors take. */
#ifndef MDIV_FACTOR_CROSS_H
#define MDIV_FACTOR_CROSS_H

#include "core/factor/term.h"

/* A factor with a level for each pair that occurs. Those that share a level of `outer` are
 * numbered together, in its order. */
mdiv_status mdiv_cross_factors(mdiv_context *ctx, mdiv_arena *arena, size_t rows,
                               const mdiv_term *outer, const mdiv_term *inner, mdiv_term *crossed);

#endif
