/* What a list of replicates' values shows. NaN marks a failed replicate, and a result that is
 * undefined. Each `scratch` has room for `count` values, and may be `values`. */
#ifndef MDIV_RESAMPLE_DRAWS_H
#define MDIV_RESAMPLE_DRAWS_H

#include <stddef.h>

/* A figure with its standard error over repeated runs of the simulation. */
typedef struct {
    double value, error;
} mdiv_simulated;

typedef struct {
    size_t count; /* of the replicates that did not fail */
    double sd;
    mdiv_simulated mean, median;
    mdiv_simulated spread; /* the interquartile range over a standard normal's */
} mdiv_draws_summary;

mdiv_draws_summary mdiv_describe_draws(const double *values, size_t count, double *scratch);

/* The distance between the points that hold the middle `level` of the draws. */
double mdiv_middle_range(const double *values, size_t count, double level, double *scratch);

/* The share of replicates with low <= value <= high; a NULL `high` is infinite. */
mdiv_simulated mdiv_share_covering(const double *low, const double *high, size_t count,
                                   double value);

typedef struct {
    double estimate, se; /* in the sample */
    double center;       /* the true value in the bootstrap's world */
    const double *estimates, *errors;
    size_t count;
} mdiv_bootstrap_draws;

typedef struct {
    double percentile[2], basic[2], symmetric_t[2];
    double p; /* of the symmetric t test of zero */
} mdiv_bootstrap_intervals;

/* Each rests on the draws less `center`. An interval is undefined when the replicates are too few
 * to reach its quantile, or when more than a tenth of them failed, since the rest may then be
 * unlike them. */
mdiv_bootstrap_intervals mdiv_find_bootstrap_intervals(const mdiv_bootstrap_draws *draws,
                                                       double level, double *scratch);

#endif
