#include "core/audit/distribution.h"

#include <math.h>
#include <stdlib.h>

static int by_value(const void *a, const void *b) {
    const double first = ((const struct mdiv_mass *)a)->value;
    const double second = ((const struct mdiv_mass *)b)->value;
    return (first > second) - (first < second);
}

mdiv_status mdiv_distribution_new(mdiv_context *ctx, mdiv_arena *arena, mdiv_rows rows,
                                  const double *values, mdiv_distribution *distribution) {
    MDIV_TRY(mdiv_require_memory(ctx, 32 * (double)rows.count, "finding quantiles"));
    struct mdiv_mass *points = MDIV_NEW(arena, rows.count, struct mdiv_mass);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    size_t known = 0, count = 0;
    for (size_t i = 0; i < rows.count; i++)
        if (!isnan(values[i]))
            points[known++] = (struct mdiv_mass){values[i], mdiv_or_one(rows.weights, i)};
    qsort(points, known, sizeof *points, by_value);
    double total = 0;
    for (size_t i = 0; i < known; i++) {
        total += points[i].share;
        count += count == 0 || points[i].value != points[count - 1].value;
        points[count - 1] = (struct mdiv_mass){points[i].value, total};
    }
    for (size_t i = 0; i < count; i++) points[i].share /= total;
    *distribution = (mdiv_distribution){points, count};
    return MDIV_OK;
}

size_t mdiv_quantile_place(const mdiv_distribution *distribution, double share) {
    const double rounding = 1e-12;
    size_t at = 0;
    while (at + 1 < distribution->count && distribution->points[at].share < share - rounding) at++;
    return at;
}

mdiv_spread mdiv_spread_of(mdiv_rows rows, const double *values) {
    size_t first = 0;
    while (isnan(values[first])) first++;
    double total = 0, sum = 0, squares = 0;
    for (size_t i = first; i < rows.count; i++) {
        if (isnan(values[i])) continue;
        total += mdiv_or_one(rows.weights, i);
        sum += mdiv_or_one(rows.weights, i) * (values[i] - values[first]);
    }
    const double centre = values[first] + sum / total;
    for (size_t i = first; i < rows.count; i++)
        if (!isnan(values[i]))
            squares += mdiv_or_one(rows.weights, i) * (values[i] - centre) * (values[i] - centre);
    return (mdiv_spread){centre, sqrt(squares / total)};
}
