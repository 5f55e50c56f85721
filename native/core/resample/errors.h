/* A bootstrap's errors, made from a fit's residuals. Each gives a started sampler its `draw`. */
#ifndef MDIV_RESAMPLE_ERRORS_H
#define MDIV_RESAMPLE_ERRORS_H

#include "core/resample/sampler.h"
#include "core/summary/sample.h"

/* Rows of the centred V sqrt(n / nu), with replacement. */
mdiv_status mdiv_resampled_errors(mdiv_context *ctx, const mdiv_sample *sample,
                                  mdiv_sampler *sampler);

/* Each row's own V_i / sqrt(1 - h_i), with a random sign. */
mdiv_status mdiv_wild_errors(mdiv_context *ctx, const mdiv_sample *sample, mdiv_sampler *sampler);

/* V + PY misfit, times one random number for each cluster; `misfit` is d x d. */
mdiv_status mdiv_wild_cluster_errors(mdiv_context *ctx, const mdiv_sample *sample,
                                     const double *misfit, mdiv_sampler *sampler);

#endif
