/* Linear systems and decompositions, through LAPACK. The rules of matrix.h hold here too. An
 * input that is not finite is MDIV_ERR_DATA. For an m x n matrix, r is the smaller of m and n. */
#ifndef MDIV_MATRIX_DECOMPOSE_H
#define MDIV_MATRIX_DECOMPOSE_H

#include "core/matrix/matrix.h"

/* x with ax = b, for a square. MDIV_ERR_SINGULAR when no digit of x could be trusted. */
mdiv_status mdiv_matrix_solve(mdiv_context *ctx, const mdiv_matrix *a, const mdiv_matrix *b,
                              mdiv_matrix *x);
/* x that minimises ||ax - b||. MDIV_ERR_SINGULAR when the columns of a are collinear. */
mdiv_status mdiv_matrix_least_squares(mdiv_context *ctx, const mdiv_matrix *a, const mdiv_matrix *b,
                                      mdiv_matrix *x);
/* The determinant is fraction x 2^exponent, as from frexp, and so cannot overflow. */
mdiv_status mdiv_matrix_determinant(mdiv_context *ctx, const mdiv_matrix *a, double *fraction,
                                    int *exponent);

/* a = qr, with q of m x r orthonormal columns, and no negative entry on the triangle's diagonal. */
mdiv_status mdiv_matrix_qr(mdiv_context *ctx, const mdiv_matrix *a, mdiv_matrix *q,
                           mdiv_matrix *triangle);
/* a = u diag(values) vt, with r falling values. u and vt may both be NULL. */
mdiv_status mdiv_matrix_svd(mdiv_context *ctx, const mdiv_matrix *a, mdiv_matrix *values,
                            mdiv_matrix *u, mdiv_matrix *vt);

/* These two take symmetric matrices; any other is MDIV_ERR_ARGUMENT. */

/* a = lower lower'. MDIV_ERR_SINGULAR unless a is positive definite. */
mdiv_status mdiv_matrix_cholesky(mdiv_context *ctx, const mdiv_matrix *a, mdiv_matrix *lower);
/* The rising roots of |a - value b| = 0, and vectors with v'bv = I. b is positive definite, or
 * NULL for the identity. */
mdiv_status mdiv_matrix_eigen(mdiv_context *ctx, const mdiv_matrix *a, const mdiv_matrix *b,
                              mdiv_matrix *values, mdiv_matrix *vectors);

#endif
