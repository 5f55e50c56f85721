/* A bootstrap's errors, made from a fit's residuals. Each gives a started sampler its `draw`. */
#ifndef MDIV_RESAMPLE_ERRORS_H
#define MDIV_RESAMPLE_ERRORS_H

#include "core/design/cells.h"
#include "core/resample/sampler.h"
#include "core/summary/sample.h"

/* Rows of the centred V sqrt(n / nu), with replacement. */
mdiv_status mdiv_resampled_errors(mdiv_context *ctx, const mdiv_sample *sample,
                                  mdiv_sampler *sampler);

/* For such a sampler with d = 2, on pooled rows: draws a replicate's errors, and adds their
 * weighted sums in each cell to the cells x 2 `sums`, and their weighted cross-products to
 * `products`. */
void mdiv_sum_resampled_errors(const mdiv_sampler *sampler, const mdiv_cells *cells,
                               mdiv_random *rng, double *sums, double *products);

/* Each row's own V_i / sqrt(1 - h_i), with a random sign. */
mdiv_status mdiv_wild_errors(mdiv_context *ctx, const mdiv_sample *sample, mdiv_sampler *sampler);

/* V, plus the PY of `working` times the d x d `misfit`, with one random multiplier for each
 * cluster. */
mdiv_status mdiv_wild_cluster_errors(mdiv_context *ctx, const mdiv_sample *sample,
                                     const mdiv_sample *working, const double *misfit,
                                     mdiv_sampler *sampler);

#endif
