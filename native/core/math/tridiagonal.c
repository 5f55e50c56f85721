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
