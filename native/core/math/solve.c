#include "core/math/solve.h"

#include <float.h>
#include <math.h>
#include <string.h>

typedef struct {
    double x, f;
} point;

/* Where to look next, as a fraction of the way from `last` to `across`: by inverse quadratic
 * interpolation where the three points make that monotone, and otherwise halfway (Chandrupatla). */
static double next_fraction(point last, point across, point dropped) {
    const double xi = (last.x - across.x) / (dropped.x - across.x);
    const double phi = (last.f - across.f) / (dropped.f - across.f);
    if (!(phi * phi < xi && (1 - phi) * (1 - phi) < 1 - xi)) return 0.5;
    return last.f / (across.f - last.f) * (dropped.f / (across.f - dropped.f)) +
           (dropped.x - last.x) / (across.x - last.x) * (last.f / (dropped.f - last.f)) *
               (across.f / (dropped.f - across.f));
}

static point nearer_zero(point a, point b) {
    return fabs(a.f) < fabs(b.f) ? a : b;
}

double mdiv_solve(mdiv_function f, const void *data, double a, double b) {
    const int enough_to_bisect_any_range = 2200;
    point last = {a, f(a, data)}, across = {b, f(b, data)};
    double fraction = 0.5;
    for (int i = 0; i < enough_to_bisect_any_range && (last.f > 0) != (across.f > 0); i++) {
        const point best = nearer_zero(last, across);
        const double least = (2 * DBL_EPSILON * fabs(best.x) + DBL_MIN) / fabs(across.x - last.x);
        if (best.f == 0 || !(least < 0.5)) break;
        const double x = last.x + fmin(fmax(fraction, least), 1 - least) * (across.x - last.x);
        const point next = {x, f(x, data)};
        point dropped = last;
        if ((next.f > 0) != (last.f > 0)) {
            dropped = across;
            across = last;
        }
        last = next;
        fraction = next_fraction(last, across, dropped);
    }
    return nearer_zero(last, across).x;
}

double mdiv_solve_falling(mdiv_function f, const void *data, double step) {
    const double direction = f(0, data) > 0 ? 1 : -1;
    double near = 0, far = direction * step;
    while (direction * f(far, data) > 0 && isfinite(2 * far)) {
        near = far;
        far *= 2;
    }
    return mdiv_solve(f, data, near, far);
}

static double quartic_at(double x, const void *data) {
    const double *c = data;
    return c[0] + x * (c[1] + x * (c[2] + x * (c[3] + x * c[4])));
}

/* Fujiwara's bound, with room to spare: every root lies strictly within it. */
static double root_bound(const double *c) {
    int degree = MDIV_QUARTIC;
    while (degree > 0 && c[degree] == 0) degree--;
    double bound = DBL_MIN;
    for (int i = 0; i < degree; i++)
        bound = fmax(bound, 3 * pow(fabs(c[i] / c[degree]), 1.0 / (degree - i)));
    return bound;
}

/* A polynomial is monotone between the roots of its derivative, so each derivative's roots bracket
 * those of the one before. Ferrari's formula loses the small roots when another is huge. */
int mdiv_solve_quartic(const double c[MDIV_QUARTIC + 1], double roots[MDIV_QUARTIC]) {
    double derivatives[MDIV_QUARTIC][MDIV_QUARTIC + 1] = {{0}};
    memcpy(derivatives[0], c, sizeof derivatives[0]);
    for (int order = 1; order < MDIV_QUARTIC; order++)
        for (int i = 0; i < MDIV_QUARTIC; i++)
            derivatives[order][i] = (i + 1) * derivatives[order - 1][i + 1];

    const double bound = root_bound(c);
    int count = 0;
    for (int order = MDIV_QUARTIC - 1; order >= 0; order--) {
        const double *polynomial = derivatives[order];
        const int turns = count;
        double low = -bound;
        count = 0;
        for (int i = 0; i <= turns; i++) {
            const double high = i < turns ? roots[i] : bound;
            if ((quartic_at(low, polynomial) > 0) != (quartic_at(high, polynomial) > 0))
                roots[count++] = mdiv_solve(quartic_at, polynomial, low, high);
            low = high;
        }
    }
    return count;
}
