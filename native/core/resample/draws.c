#include "core/resample/draws.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

#include "core/math/distribution.h"

typedef struct {
    const double *values;
    size_t count;
} sorted_draws;

static int compare(const void *a, const void *b) {
    const double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

/* `values` may be `scratch`. */
static sorted_draws sort_defined(const double *values, size_t count, double *scratch) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (!isnan(values[i])) scratch[kept++] = values[i];
    qsort(scratch, kept, sizeof *scratch, compare);
    return (sorted_draws){scratch, kept};
}

/* The order statistic of rank (B + 1)p, which leaves exactly p below it when that is a whole
 * number, as with 999 draws; between ranks, a straight line. NaN past the extreme draws. */
static double quantile(sorted_draws draws, double p) {
    const double exact = p * (double)(draws.count + 1), whole = round(exact);
    const double rank = fabs(exact - whole) < 1e-6 ? whole : exact;
    if (!(rank >= 1 && rank <= (double)draws.count)) return NAN;
    const double *below = draws.values + (size_t)rank - 1, part = rank - floor(rank);
    return part > 0 ? below[0] + part * (below[1] - below[0]) : below[0];
}

/* The slope of the quantile function, one over the density, across a window that narrows as the
 * draws grow in number. */
static double sparsity(sorted_draws draws, double p) {
    const double half = fmin(0.5 / cbrt((double)draws.count), 0.125);
    return (quantile(draws, p + half) - quantile(draws, p - half)) / (2 * half);
}

/* Quantiles at p <= q have the covariance p(1 - q)/B times their sparsities. */
mdiv_draws_summary mdiv_describe_draws(const double *values, size_t count, double *scratch) {
    const sorted_draws draws = sort_defined(values, count, scratch);
    const double size = (double)draws.count, normal_range = 2 * mdiv_normal_quantile(0.25);
    double sum = 0, squares = 0;
    for (size_t i = 0; i < draws.count; i++) sum += draws.values[i];
    const double mean = draws.count > 0 ? sum / size : NAN;
    for (size_t i = 0; i < draws.count; i++)
        squares += (draws.values[i] - mean) * (draws.values[i] - mean);
    const double sd = draws.count > 1 ? sqrt(squares / (size - 1)) : NAN;
    const double lower = sparsity(draws, 0.25), upper = sparsity(draws, 0.75);
    const double range_variance = (3 * lower * lower + 3 * upper * upper - 2 * lower * upper) / 16;
    return (mdiv_draws_summary){
        .count = draws.count,
        .sd = sd,
        .mean = {mean, sd / sqrt(size)},
        .median = {quantile(draws, 0.5), sparsity(draws, 0.5) / sqrt(4 * size)},
        .spread = {(quantile(draws, 0.75) - quantile(draws, 0.25)) / normal_range,
                   sqrt(range_variance / size) / normal_range}};
}

double mdiv_middle_range(const double *values, size_t count, double level, double *scratch) {
    const sorted_draws draws = sort_defined(values, count, scratch);
    return quantile(draws, (1 + level) / 2) - quantile(draws, (1 - level) / 2);
}

mdiv_simulated mdiv_share_covering(const double *low, const double *high, size_t count,
                                   double value) {
    double defined = 0, covering = 0;
    for (size_t i = 0; i < count; i++) {
        defined += !isnan(low[i]);
        covering += low[i] <= value && (!high || value <= high[i]);
    }
    const double share = defined > 0 ? covering / defined : NAN;
    return (mdiv_simulated){share, sqrt(share * (1 - share) / defined)};
}

static sorted_draws unless_too_many_failed(sorted_draws draws, size_t attempted) {
    const bool too_many = 10 * (attempted - draws.count) > attempted;
    return (sorted_draws){draws.values, too_many ? 0 : draws.count};
}

/* The sample counts as one more draw, so p is never zero. */
static double share_as_large(sorted_draws draws, double value) {
    if (draws.count == 0 || isnan(value)) return NAN;
    size_t smaller = 0;
    while (smaller < draws.count && draws.values[smaller] < value) smaller++;
    return (double)(draws.count - smaller + 1) / (double)(draws.count + 1);
}

mdiv_bootstrap_intervals mdiv_find_bootstrap_intervals(const mdiv_bootstrap_draws *draws,
                                                       double level, double *scratch) {
    const size_t count = draws->count;
    const double estimate = draws->estimate, center = draws->center;
    sorted_draws sorted =
        unless_too_many_failed(sort_defined(draws->estimates, count, scratch), count);
    const double low = quantile(sorted, (1 - level) / 2), high = quantile(sorted, (1 + level) / 2);

    for (size_t i = 0; i < count; i++)
        scratch[i] = fabs(draws->estimates[i] - center) / draws->errors[i];
    sorted = unless_too_many_failed(sort_defined(scratch, count, scratch), count);
    const double reach = quantile(sorted, level) * draws->se;
    return (mdiv_bootstrap_intervals){
        .percentile = {low + (estimate - center), high + (estimate - center)},
        .basic = {estimate - (high - center), estimate - (low - center)},
        .symmetric_t = {estimate - reach, estimate + reach},
        .p = share_as_large(sorted, fabs(estimate) / draws->se)};
}
