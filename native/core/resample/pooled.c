#include "core/resample/pooled.h"

#include "core/base/product.h"
#include "core/fit/fit.h"
#include "core/resample/errors.h"
#include "core/summary/rows.h"

enum { D = 2 }; /* one endogenous regressor */

mdiv_status mdiv_offer_pooling(mdiv_context *ctx, const mdiv_fit *fit, const double *removed,
                               mdiv_sampler *sampler) {
    const size_t cells = fit->design->cells.count, least_rows_a_cell = 4;
    if (sampler->d != D || fit->working != fit->sample || least_rows_a_cell * cells > sampler->rows)
        return MDIV_OK;
    double *signal = MDIV_NEW(&sampler->arena, D * cells, double);
    MDIV_TRY(mdiv_arena_status(ctx, &sampler->arena));
    const double *py = fit->sample->instrumented;
    mdiv_copy(D * cells, py, signal);
    mdiv_add_product(cells, D, D, -1, mdiv_plain(py, cells), mdiv_plain(removed, D), signal, cells);
    sampler->pooled_signal = signal;
    sampler->cells = cells;
    return MDIV_OK;
}

/* Adds `sign` times the cross-products of the cells' values, each counted for all its rows. */
static void add_cell_products(mdiv_rows cells, double sign, const double *values, double *sums) {
    for (size_t c = 0; c < cells.count; c++)
        mdiv_add_outer(D, sign * cells.weights[c],
                       (const double[]){values[c], values[c + cells.count]}, sums);
}

/* V'V is the errors' cross-products less those of their fit on (W Z), and PY* is the signal plus P
 * times the errors. `fitted` starts as zeros. */
static mdiv_status summarise(mdiv_context *ctx, const mdiv_design *design,
                             const mdiv_sampler *sampler, mdiv_random *rng, double *fitted,
                             double *s, double *t) {
    const mdiv_rows cells = design->all.projector.sparse.rows;
    mdiv_sum_resampled_errors(sampler, &design->cells, rng, fitted, s);
    for (size_t at = 0; at < D * cells.count; at++) fitted[at] /= cells.weights[at % cells.count];
    MDIV_TRY(mdiv_project(ctx, &design->all.projector, MDIV_FITTED, fitted, D, NULL));
    add_cell_products(cells, -1, fitted, s);
    MDIV_TRY(mdiv_project(ctx, &design->controls.projector, MDIV_RESIDUALS, fitted, D, NULL));
    mdiv_add_multiple(D * cells.count, 1, sampler->pooled_signal, fitted);
    add_cell_products(cells, 1, fitted, t);
    return MDIV_OK;
}

mdiv_status mdiv_pooled_fit(mdiv_context *ctx, const mdiv_design *design,
                            const mdiv_sampler *sampler, mdiv_random *rng, mdiv_fit **fit) {
    const size_t n = sampler->rows, k = mdiv_design_k(design), l = mdiv_design_l(design);
    double s[D * D] = {0}, t[D * D] = {0};
    mdiv_arena scratch = {0};
    double *fitted = MDIV_NEW(&scratch, D * sampler->cells, double);
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    if (status == MDIV_OK) status = summarise(ctx, design, sampler, rng, fitted, s, t);
    mdiv_arena_release(&scratch);
    if (status != MDIV_OK) return status;
    for (size_t at = 0; at < MDIV_COUNT(s); at++) {
        s[at] /= (double)(n - k - l);
        t[at] /= (double)n;
    }
    return mdiv_fit_from_summary(ctx, s, t, D - 1, n, k, l, fit);
}
