#include "core/math/region.h"

#include <math.h>
#include <stdlib.h>

static double inside(double low, double high) {
    if (isinf(low) && isinf(high)) return 0;
    if (isinf(low)) return high - 1 - fabs(high);
    return isinf(high) ? low + 1 + fabs(low) : low + (high - low) / 2;
}

static int compare_numbers(const void *first, const void *second) {
    const double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

void mdiv_region_between(size_t count, double *points, bool (*holds)(double x, void *data),
                         void *data, mdiv_region *region) {
    qsort(points, count, sizeof *points, compare_numbers);
    region->pieces = 0;
    for (size_t i = 0; i <= count; i++) {
        const double low = i > 0 ? points[i - 1] : -INFINITY;
        const double high = i < count ? points[i] : INFINITY;
        if (!(low < high) || !holds(inside(low, high), data)) continue;
        const bool joins = region->pieces > 0 && region->high[region->pieces - 1] == low;
        if (!joins) region->low[region->pieces++] = low;
        region->high[region->pieces - 1] = high;
    }
}

static bool is_not_positive(double x, void *data) {
    const double *c = data;
    return c[0] + x * (c[1] + x * c[2]) <= 0;
}

/* The root that the usual formula would lose to cancellation is found from the other. */
void mdiv_quadratic_region(const double c[3], mdiv_region *region) {
    double copy[] = {c[0], c[1], c[2]}, roots[2] = {0};
    const double discriminant = c[1] * c[1] - 4 * c[0] * c[2];
    if (discriminant > 0) {
        const double far = -(c[1] + copysign(sqrt(discriminant), c[1])) / 2;
        roots[0] = far / c[2];
        roots[1] = c[0] / far;
    }
    mdiv_region_between(discriminant > 0 ? 2 : 0, roots, is_not_positive, copy, region);
}

void mdiv_move_region(double origin, double scale, mdiv_region *region) {
    for (int i = 0; i < region->pieces; i++) {
        region->low[i] = origin + scale * region->low[i];
        region->high[i] = origin + scale * region->high[i];
    }
}
