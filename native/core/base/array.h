/* Loops over arrays of doubles. */
#ifndef MDIV_BASE_ARRAY_H
#define MDIV_BASE_ARRAY_H

#include <stdbool.h>
#include <string.h>

/* A long loop keeps so many separate sums, which the compiler may hold in vector registers. */
enum { MDIV_SEPARATE_SUMS = 8 };

static inline void mdiv_copy(size_t count, const double *from, double *to) {
    memcpy(to, from, count * sizeof *to);
}

static inline void mdiv_add_multiple(size_t count, double factor, const double *restrict source,
                                     double *restrict target) {
    for (size_t i = 0; i < count; i++) target[i] += factor * source[i];
}

double mdiv_long_dot(size_t count, const double *u, const double *v);

/* u'v. Most are of two or three entries, which would not repay a call. */
static inline double mdiv_dot(size_t count, const double *u, const double *v) {
    if (count >= MDIV_SEPARATE_SUMS) return mdiv_long_dot(count, u, v);
    double sum = 0;
    for (size_t i = 0; i < count; i++) sum += u[i] * v[i];
    return sum;
}

bool mdiv_all_finite(size_t count, const double *values);

#endif
