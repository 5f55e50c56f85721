#include "core/resample/sampler.h"

#include "core/base/array.h"
#include "core/design/design.h"

mdiv_status mdiv_sampler_start(mdiv_context *ctx, const mdiv_design *design, size_t d,
                               mdiv_sampler *sampler) {
    const size_t rows = mdiv_design_n(design);
    const double *weights = design->all.rows.weights;
    MDIV_TRY(mdiv_require_memory(ctx, 8 * (double)rows * (double)(3 * d + 4), "resampling"));
    sampler->rows = rows;
    sampler->d = d;
    sampler->mean = MDIV_NEW(&sampler->arena, d * rows, double);
    sampler->error_scale = weights ? MDIV_NEW(&sampler->arena, rows, double) : NULL;
    MDIV_TRY(mdiv_arena_status(ctx, &sampler->arena));
    for (size_t i = 0; weights && i < rows; i++) sampler->error_scale[i] = 1 / sqrt(weights[i]);
    return MDIV_OK;
}

void mdiv_sampler_draw(const mdiv_sampler *sampler, uint64_t seed, uint64_t replicate,
                       double *const *columns) {
    mdiv_random rng;
    mdiv_random_start(&rng, seed, replicate);
    sampler->draw(sampler, &rng, columns);
}

double mdiv_mean_product(const mdiv_sampler *sampler, const double *a, const double *b) {
    double sum = 0;
    for (size_t i = 0; i < sampler->rows; i++) {
        const double scale = mdiv_error_scale(sampler, i);
        sum += a[i] * b[i] / (scale * scale);
    }
    return sum / (double)sampler->rows;
}

mdiv_status mdiv_keep_instrumented(mdiv_context *ctx, mdiv_design *design, double *column,
                                   double *scratch) {
    MDIV_TRY(mdiv_design_residuals(ctx, design, MDIV_SPAN_CONTROLS, column, 1, column));
    MDIV_TRY(mdiv_design_residuals(ctx, design, MDIV_SPAN_ALL, column, 1, scratch));
    mdiv_add_multiple(mdiv_design_n(design), -1, scratch, column);
    return MDIV_OK;
}
