/* Fits many replicates, in parallel. A replicate's results depend on the seed and its
 * number alone: not on the threads, nor on which other replicates are run with it. */
#ifndef MDIV_RESAMPLE_REPLICATES_H
#define MDIV_RESAMPLE_REPLICATES_H

#include "core/resample/measure.h"
#include "core/resample/redraw.h"
#include "core/resample/sampler.h"

enum { MDIV_MAX_MEASURES = 128, MDIV_MAX_REASONS = 32 };

typedef struct {
    const char *stage; /* for reports of progress */
    uint64_t seed, first;
    size_t count;
    mdiv_measure measures[MDIV_MAX_MEASURES];
    size_t measure_count;
    mdiv_standard standard;
    double settings[MDIV_SET_SMALL + 1]; /* by mdiv_setting; NaN leaves the default */
    const double *md_weight;             /* or NULL */
} mdiv_plan;

/* How often each measure was undefined, for each reason. The reasons are in no fixed order, and
 * those that find no room are counted together. */
typedef struct {
    size_t reason_count;
    char reasons[MDIV_MAX_REASONS][MDIV_MESSAGE_SIZE];
    size_t counts[MDIV_MAX_MEASURES][MDIV_MAX_REASONS];
} mdiv_failures;

/* How many values a replicate gives. */
size_t mdiv_plan_width(const mdiv_plan *plan, size_t endogenous);

/* `values` is count x width, with NaN for what is undefined. `failures` starts as zeros. */
mdiv_status mdiv_run_replicates(mdiv_context *ctx, mdiv_design *design, const mdiv_sampler *sampler,
                                const mdiv_plan *plan, double *values, mdiv_failures *failures);

/* Likewise, for resamples of rows or clusters. */
mdiv_status mdiv_run_redraws(mdiv_context *ctx, const mdiv_redraws *redraws, const mdiv_plan *plan,
                             double *values, mdiv_failures *failures);

#endif
