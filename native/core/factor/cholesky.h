/* Sparse Cholesky factorisation LL' of a positive semi-definite matrix, with its rank. A column
 * that the earlier ones span is left out: its column of L is zero, and so is its coefficient. */
#ifndef MDIV_FACTOR_CHOLESKY_H
#define MDIV_FACTOR_CHOLESKY_H

#include "core/factor/pattern.h"

typedef struct {
    mdiv_pattern pattern;
    double *values;
    double *diagonal; /* of the matrix itself, by position */
    size_t rank;
    double cancellation; /* the most by which a pivot is smaller than the terms that made it */
} mdiv_cholesky;

/* `unweighted`, if given, is the same matrix with equal weights, and decides the rank. */
mdiv_status mdiv_cholesky_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_gram *gram,
                              const mdiv_gram *unweighted, mdiv_cholesky *cholesky);

/* How many right-hand sides are best solved together. */
#define MDIV_BATCH ((size_t)32)

/* `width` right-hand sides, as one row of `width` doubles for each position from the first on. */
typedef struct {
    double *values;
    size_t width;
    int32_t first_position;
} mdiv_right_sides;

/* Solves LL'X = B in place, for the whole components in panels `first` to `end` - 1. */
void mdiv_cholesky_solve(const mdiv_cholesky *cholesky, int32_t first, int32_t end,
                         mdiv_right_sides x);

/* Likewise for the listed panels, which rise and include their ancestors. B must be zero in the
 * other panels, and X is found in these alone. */
void mdiv_cholesky_solve_panels(const mdiv_cholesky *cholesky, const int32_t *panels, size_t count,
                                mdiv_right_sides x);

/* The entries of (LL')^-1 that lie in the pattern. `inverse` starts as zeros. */
mdiv_status mdiv_cholesky_invert(mdiv_context *ctx, const mdiv_cholesky *cholesky, double *inverse);

#endif
