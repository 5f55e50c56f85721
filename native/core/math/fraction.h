/* A continued fraction b0 + a1/(b1 + a2/(b2 + ...)), evaluated forwards by Lentz's method. */
#ifndef MDIV_MATH_FRACTION_H
#define MDIV_MATH_FRACTION_H

#include <float.h>
#include <math.h>
#include <stdbool.h>

/* `above` and `below` are the ratios of successive numerators and of successive denominators. */
typedef struct {
    double value, above, below;
} mdiv_fraction;

/* b0 must not be zero. */
static inline mdiv_fraction mdiv_fraction_start(double b0) {
    return (mdiv_fraction){.value = b0, .above = b0, .below = INFINITY};
}

/* Takes in one more pair of terms. False once the value has settled, or is not a number. */
static inline bool mdiv_fraction_extend(mdiv_fraction *fraction, double a, double b) {
    fraction->above = b + a / fraction->above;
    fraction->below = b + a / fraction->below;
    const double change = fraction->above / fraction->below;
    fraction->value *= change;
    return fabs(change - 1) > DBL_EPSILON;
}

#endif
