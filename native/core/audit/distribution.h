/* The weighted distribution of a column. Entries that are NaN are left out. */
#ifndef MDIV_AUDIT_DISTRIBUTION_H
#define MDIV_AUDIT_DISTRIBUTION_H

#include "core/factor/term.h"

/* The distinct values, rising, each with the share of the weight that lies at or below it. */
typedef struct {
    struct mdiv_mass {
        double value, share;
    } * points;
    size_t count;
} mdiv_distribution;

mdiv_status mdiv_distribution_new(mdiv_context *ctx, mdiv_arena *arena, mdiv_rows rows,
                                  const double *values, mdiv_distribution *distribution);

/* The first point that has at least this share at or below it. There must be some point. */
size_t mdiv_quantile_place(const mdiv_distribution *distribution, double share);

typedef struct {
    double mean, sd; /* the sd divides by the total weight */
} mdiv_spread;

/* Some entry must be a number. */
mdiv_spread mdiv_spread_of(mdiv_rows rows, const double *values);

#endif
