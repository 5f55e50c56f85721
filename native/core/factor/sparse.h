/* Regression on the sparse columns B: the constant, factors and their slopes. Coefficients and
 * sums for `width` outcomes have one row of `width` doubles for each position of the pattern. */
#ifndef MDIV_FACTOR_SPARSE_H
#define MDIV_FACTOR_SPARSE_H

#include "core/factor/cholesky.h"

typedef struct {
    mdiv_rows rows;
    mdiv_basis basis;
    mdiv_cholesky cholesky;
    const int32_t **positions; /* for each term of the basis, of each level */
} mdiv_sparse;

mdiv_status mdiv_sparse_new(mdiv_context *ctx, mdiv_arena *arena, mdiv_rows rows,
                            const mdiv_term *terms, size_t count, mdiv_sparse *sparse);

static inline size_t mdiv_sparse_order(const mdiv_sparse *sparse) {
    return (size_t)sparse->cholesky.pattern.order;
}

/* The position of the one column of term `t` that a row is in. */
static inline int32_t mdiv_sparse_position(const mdiv_sparse *sparse, size_t t, size_t row) {
    return sparse->positions[t][sparse->basis.terms[t].codes[row]];
}

/* sums += B' columns, over one block. */
void mdiv_sparse_add_sums(const mdiv_sparse *sparse, mdiv_block block, const double *columns,
                          size_t width, double *sums);

/* columns -= B coefficients, over one block. */
void mdiv_sparse_subtract(const mdiv_sparse *sparse, mdiv_block block, const double *coefficients,
                          size_t width, double *columns);

/* Adds b'(B' diag(weights) B)^-1 b for each row b. `inverse` is from mdiv_cholesky_invert. */
mdiv_status mdiv_sparse_add_leverages(mdiv_context *ctx, const mdiv_sparse *sparse,
                                      const double *inverse, double *leverages);

#endif
