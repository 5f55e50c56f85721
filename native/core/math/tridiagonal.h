/* Eigenvalues of a symmetric tridiagonal matrix whose entries are of order one. Most are of order
 * two or three, where a call of LAPACK costs several times the arithmetic. */
#ifndef MDIV_MATH_TRIDIAGONAL_H
#define MDIV_MATH_TRIDIAGONAL_H

#include <stddef.h>

/* Leaves the eigenvalues in `diagonal`, in no order, and spoils `beside`, whose entry i joins rows
 * i and i + 1. Multiplies the rows x order matrix `vectors` by the eigenvectors, so that rows of
 * the identity become those rows of the eigenvectors. */
void mdiv_tridiagonal_eigen(size_t order, double *diagonal, double *beside, size_t rows,
                            double *vectors);

enum { MDIV_MOST_SMALL = 16 };

/* Likewise for a full symmetric matrix of at most that order, which it spoils. */
void mdiv_small_eigen(size_t order, double *matrix, double *values, double *vectors);

#endif
