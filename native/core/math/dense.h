/* Small symmetric matrices, column-major and stored in full. Their order is usually 2 or 3, where a
 * call of LAPACK costs more than the arithmetic, and their rows may differ in scale by any factor:
 * every test of size here is relative to the diagonal. */
#ifndef MDIV_MATH_DENSE_H
#define MDIV_MATH_DENSE_H

#include "core/base/array.h"
#include "mdiv.h"

/* The most columns of Y = (y, x). */
enum { MDIV_MAX_ORDER = MDIV_MAX_ENDOGENOUS + 1 };

/* Room on the stack for anything indexed by the columns of Y. */
typedef double mdiv_small_vector[MDIV_MAX_ORDER];
typedef double mdiv_small_matrix[MDIV_MAX_ORDER * MDIV_MAX_ORDER];

/* A share of a variance that is this small cannot be told from rounding. */
#define MDIV_NEGLIGIBLE 1e-12

static inline size_t mdiv_vech_size(size_t order) {
    return order * (order + 1) / 2;
}

/* u'Av */
double mdiv_bilinear(size_t order, const double *a, const double *u, const double *v);
/* Av */
void mdiv_apply(size_t order, const double *a, const double *v, double *product);
/* A += weight vv' */
void mdiv_add_outer(size_t order, double weight, const double *v, double *a);
/* Replaces the symmetric A by B'AB; order <= MDIV_MAX_ORDER. */
void mdiv_sandwich(size_t order, const double *b, double *a);
/* A without its first row and column. */
void mdiv_trailing_block(size_t order, const double *a, double *block);

/* The lower triangle, column by column, and back. */
void mdiv_vech(size_t order, const double *a, double *half);
void mdiv_unvech(size_t order, const double *half, double *a);

/* Replaces A by its inverse. False, leaving A spoilt, unless it is positive definite. */
bool mdiv_invert_definite(size_t order, double *a);

/* Likewise for any A of order <= MDIV_MAX_ORDER, whose entries are of like size. False if a pivot
 * is no larger than `least`. */
bool mdiv_invert_general(size_t order, double least, double *a);

/* Eigenvalues, in no order, and orthonormal vectors of A, which is destroyed. */
void mdiv_eigen(size_t order, double *a, double *values, double *vectors);

/* The roots of |T - mS| = 0, rising, for semidefinite T and S of order <= MDIV_MAX_ORDER, and their
 * vectors e with e'Se = 1. Where S is singular the root is infinite and the vector is zero. False
 * if S and T are singular in the same direction. */
bool mdiv_generalized_eigen(size_t order, const double *t, const double *s, double *roots,
                            double *vectors);

#endif
