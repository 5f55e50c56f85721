/* The matrix Xi = A Xi_xx A', with A = (beta, I)' and Xi_xx positive definite, that is nearest to
 * an observed one in the distance vech(difference)' W vech(difference). */
#ifndef MDIV_ESTIMATE_MINIMIZE_H
#define MDIV_ESTIMATE_MINIMIZE_H

#include "core/math/dense.h"

/* W and its inverse, both of order d(d + 1)/2. */
typedef struct {
    double *matrix, *inverse;
} mdiv_weight;

/* Finds beta, exactly when d = 2, and otherwise by Gauss-Newton from the d x d matrix `start`.
 * False if the distance has no minimum at a finite beta. */
bool mdiv_minimize_distance(size_t d, const double *observed, const mdiv_weight *weight,
                            const double *start, double *beta);

/* Near beta, the model's one restriction is b'Xi b = 0 with b = (1, -beta). This is the shortest
 * d x d step, in the weight's distance, that raises b'Xi b by one. */
void mdiv_shortest_correction(size_t d, const mdiv_weight *weight, const double *b,
                              double *correction);

#endif
