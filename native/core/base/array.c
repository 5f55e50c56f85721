#include "core/base/array.h"

#include "core/base/vector.h"

enum { LANES = MDIV_SEPARATE_SUMS };

MDIV_WIDE double mdiv_long_dot(size_t count, const double *u, const double *v) {
    double lanes[LANES] = {0}, sum = 0;
    size_t i = 0;
    for (; i + LANES <= count; i += LANES)
        for (size_t lane = 0; lane < LANES; lane++) lanes[lane] += u[i + lane] * v[i + lane];
    for (; i < count; i++) sum += u[i] * v[i];
    for (size_t lane = 0; lane < LANES; lane++) sum += lanes[lane];
    return sum;
}

/* 0 x is zero for a finite x, and NaN for any other, so the loop needs no branch. */
MDIV_WIDE bool mdiv_all_finite(size_t count, const double *values) {
    double lanes[LANES] = {0}, sum = 0;
    size_t i = 0;
    for (; i + LANES <= count; i += LANES)
        for (size_t lane = 0; lane < LANES; lane++) lanes[lane] += 0 * values[i + lane];
    for (; i < count; i++) sum += 0 * values[i];
    for (size_t lane = 0; lane < LANES; lane++) sum += lanes[lane];
    return sum == 0;
}
