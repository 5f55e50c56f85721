/* Regression on dense columns X, once the sparse ones are partialled out of them. */
#ifndef MDIV_FACTOR_DENSE_H
#define MDIV_FACTOR_DENSE_H

#include "core/factor/partialled.h"

/* X R^-1 is orthonormal under the weights, but for the zero columns of what is redundant. */
typedef struct {
    mdiv_partialled columns; /* those given, or enough of the first to fit every row */
    double *inverse;         /* R^-1 */
    mdiv_term_use *uses;     /* of all that were given */
    size_t rank;
} mdiv_dense;

mdiv_status mdiv_dense_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_sparse *sparse,
                           const mdiv_term_column *columns, size_t count, mdiv_dense *dense);

/* product = rows R^-1, for `count` rows whose columns are `stride` apart. */
void mdiv_dense_orthonormalise(const mdiv_dense *dense, size_t count, size_t stride,
                               const double *rows, double *product);

/* Multiplies such rows by (X' diag(weights) X)^-1, in place. `work` is as large as `rows`. */
void mdiv_dense_solve(const mdiv_dense *dense, size_t count, size_t stride, double *rows,
                      double *work);

/* Adds x'(X' diag(weights) X)^-1 x for each row x. */
mdiv_status mdiv_dense_add_leverages(mdiv_context *ctx, const mdiv_dense *dense, double *leverages);

#endif
