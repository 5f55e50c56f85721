#include "core/math/tridiagonal.h"

#include <float.h>
#include <math.h>

/* One implicit QR step on rows `first` to `last`, with Wilkinson's shift: each rotation chases the
 * entry that the one before it put outside the band. Golub and Van Loan, section 8.3. */
static void chase(size_t first, size_t last, double *d, double *e, size_t rows, double *vectors) {
    const double half_gap = (d[last - 1] - d[last]) / 2, square = e[last - 1] * e[last - 1];
    const double root = copysign(sqrt(half_gap * half_gap + square), half_gap);
    double along = d[first] - d[last] + square / (half_gap + root), outside = e[first];
    for (size_t i = first; i < last; i++) {
        const double radius = sqrt(along * along + outside * outside);
        const double c = radius > 0 ? along / radius : 1, s = radius > 0 ? outside / radius : 0;
        if (i > first) e[i - 1] = radius;
        const double mixed = s * (d[i + 1] - d[i]) + 2 * c * e[i];
        d[i] += s * mixed;
        d[i + 1] -= s * mixed;
        along = e[i] = c * mixed - e[i];
        if (i + 1 < last) {
            outside = s * e[i + 1];
            e[i + 1] *= c;
        }
        double *left = vectors + i * rows, *right = left + rows;
        for (size_t r = 0; r < rows; r++) {
            const double kept = left[r];
            left[r] = c * kept + s * right[r];
            right[r] = c * right[r] - s * kept;
        }
    }
}

void mdiv_tridiagonal_eigen(size_t order, double *diagonal, double *beside, size_t rows,
                            double *vectors) {
    size_t steps_left = 30 * order; /* each eigenvalue takes about two */
    for (size_t last = order - 1; last > 0 && steps_left > 0;) {
        size_t first = last;
        while (first > 0 && fabs(beside[first - 1]) > DBL_EPSILON) first--;
        if (first == last) {
            last--;
        } else {
            chase(first, last, diagonal, beside, rows, vectors);
            steps_left--;
        }
    }
}

/* Applies I - vv' from both sides to the rows and columns from `first` on, and from the right to
 * `vectors`. v has the length of the root of 2. */
static void reflect(size_t order, size_t first, const double *v, double *matrix, double *vectors) {
    double w[MDIV_MOST_SMALL], along = 0;
    for (size_t j = first; j < order; j++) {
        w[j] = 0;
        for (size_t i = first; i < order; i++) w[j] += matrix[i + j * order] * v[i];
        along += w[j] * v[j] / 2;
    }
    for (size_t j = first; j < order; j++) w[j] -= along * v[j];
    for (size_t j = first; j < order; j++)
        for (size_t i = first; i < order; i++) matrix[i + j * order] -= v[i] * w[j] + w[i] * v[j];
    for (size_t i = 1; i < order; i++) {
        double sum = 0;
        for (size_t j = first; j < order; j++) sum += vectors[i + j * order] * v[j];
        for (size_t j = first; j < order; j++) vectors[i + j * order] -= sum * v[j];
    }
}

/* Householder's reduction. Golub and Van Loan, section 8.3.1. */
void mdiv_small_eigen(size_t order, double *matrix, double *values, double *vectors) {
    double beside[MDIV_MOST_SMALL];
    for (size_t j = 0; j < order; j++)
        for (size_t i = 0; i < order; i++) vectors[i + j * order] = i == j;
    for (size_t j = 0; j < order; j++) {
        double *column = matrix + j * order, outside = 0;
        values[j] = column[j];
        beside[j] = j + 1 < order ? column[j + 1] : 0;
        for (size_t i = j + 2; i < order; i++) outside += column[i] * column[i];
        if (outside <= DBL_EPSILON * DBL_EPSILON) continue;
        beside[j] = -copysign(sqrt(outside + column[j + 1] * column[j + 1]), column[j + 1]);
        column[j + 1] -= beside[j];
        const double scale = 1 / sqrt(-beside[j] * column[j + 1]);
        for (size_t i = j + 1; i < order; i++) column[i] *= scale;
        reflect(order, j + 1, column, matrix, vectors);
    }
    mdiv_tridiagonal_eigen(order, values, beside, order, vectors);
}
