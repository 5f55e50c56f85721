/* The matrix Xi = A Xi_xx A', with A = (beta, I)' and Xi_xx positive definite, that is nearest to
 * an observed one in the distance vech(difference)' W vech(difference). */
#ifndef MDIV_ESTIMATE_MINIMIZE_H
#define MDIV_ESTIMATE_MINIMIZE_H

#include "core/math/dense.h"

/* W and its inverse, both of order d(d + 1)/2. */
typedef struct {
    double *matrix, *inverse;
} mdiv_weight;

/* Finds beta: exactly when d = 2, and otherwise by descent from the value that it holds. False if
 * the distance has no such minimum at a finite beta. */
bool mdiv_minimize_distance(size_t d, const double *observed, const mdiv_weight *weight,
                            double *beta);

/* Read W^-1 as the variance of vech(X). This is then the d x d covariance of X with u'Xv. */
void mdiv_weight_covariance(size_t d, const mdiv_weight *weight, const double *u, const double *v,
                            double *covariance);

#endif
