#include "core/jackknife/equations.h"

#include <math.h>

#include "core/cluster/blocks.h"

typedef struct {
    const mdiv_sample *sample;
    const mdiv_projection *controls;
} split_request;

static mdiv_status make_splits(mdiv_context *ctx, mdiv_arena *kept, void *owner, int variant,
                               void *result) {
    (void)variant;
    const split_request *request = owner;
    mdiv_split *splits = *(mdiv_split **)result = MDIV_NEW(kept, request->sample->d, mdiv_split);
    MDIV_TRY(mdiv_arena_status(ctx, kept));
    for (size_t j = 0; j < request->sample->d; j++)
        MDIV_TRY(
            mdiv_split_of_sample(ctx, kept, request->sample, j, request->controls, &splits[j]));
    return MDIV_OK;
}

mdiv_status mdiv_fit_splits(mdiv_context *ctx, mdiv_fit *fit, const mdiv_projection *controls,
                            const mdiv_split **splits) {
    static const mdiv_recipe recipe = {sizeof(mdiv_split *), make_splits};
    mdiv_split *const *kept = NULL;
    MDIV_TRY(mdiv_memo_get(ctx, &fit->memo, (mdiv_memo_key){&recipe, 0, controls},
                           &(split_request){fit->working, controls}, &kept));
    *splits = *kept;
    return MDIV_OK;
}

static mdiv_status check_instruments(mdiv_context *ctx, const mdiv_g *g, size_t regressors) {
    if (g->k >= regressors) return MDIV_OK;
    if (g->k == 0)
        return MDIV_FAIL(ctx, MDIV_ERR_UNDEFINED,
                         "every instrument marks a single row, so no first stage is left once "
                         "that row is left out");
    return MDIV_FAIL(ctx, MDIV_ERR_UNDEFINED,
                     "once each %s is left out of its own first stage, fewer instruments remain "
                     "(%zu) than there are endogenous regressors",
                     g->unit == MDIV_CLUSTERS_OUT ? "cluster" : "row", g->k);
}

/* CJIVE inverts I - P_gg, whose null vectors are instruments that lie within a cluster. */
static mdiv_status check_invertible(mdiv_context *ctx, mdiv_arena *scratch, mdiv_fit *fit,
                                    const mdiv_split *x) {
    const mdiv_blocks *all = NULL, *controls = NULL;
    MDIV_TRY(mdiv_design_blocks(ctx, fit->design, &fit->design->all, 0, &all));
    MDIV_TRY(mdiv_design_blocks(ctx, fit->design, &fit->design->controls, 0, &controls));
    const mdiv_mix px = mdiv_part_of(mdiv_mix_of(x), MDIV_INSTRUMENTED);
    double *means = MDIV_NEW(scratch, all->entries->pooled.count, double), confined = 0;
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    MDIV_TRY(mdiv_blocks_average(ctx, all, mdiv_mix_source(&px), means));
    MDIV_TRY(mdiv_blocks_apply(ctx, all, controls, MDIV_NULL_PART, means, 1));
    for (size_t e = 0; e < all->entries->pooled.count; e++)
        confined += all->weights[e] * means[e] * means[e];
    if (confined <= MDIV_NEGLIGIBLE * fit->summary->n * fit->summary->t[3]) return MDIV_OK;
    return MDIV_FAIL(ctx, MDIV_ERR_UNDEFINED,
                     "an instrument lies within one cluster, so the other clusters cannot estimate "
                     "its effect; use cujive, which sets such instruments aside");
}

mdiv_status mdiv_equations_multiply(mdiv_context *ctx, const mdiv_equations *self, mdiv_part part,
                                    double *products) {
    mdiv_mix columns[MDIV_MAX_ORDER];
    for (size_t j = 0; j <= self->count; j++)
        columns[j] = mdiv_part_of(mdiv_mix_of(&self->splits[j]), part);
    return mdiv_pair_products(
        ctx, (mdiv_moment_pairs){self->instruments, self->count, columns, self->count + 1},
        products);
}

static mdiv_status make(mdiv_context *ctx, mdiv_arena *kept, void *owner, int estimator,
                        void *result) {
    mdiv_fit *fit = owner;
    mdiv_equations *self = result;
    self->count = mdiv_fit_endogenous(fit);
    MDIV_TRY(mdiv_g_of(ctx, fit->design, (mdiv_estimator)estimator, &self->g));
    MDIV_TRY(check_instruments(ctx, &self->g, self->count));
    MDIV_TRY(mdiv_fit_splits(ctx, fit, self->g.controls.projection, &self->splits));
    if (self->g.unit == MDIV_CLUSTERS_OUT && self->g.rescaling == MDIV_IMPROVED) {
        mdiv_arena scratch = {0};
        const mdiv_status status = check_invertible(ctx, &scratch, fit, &self->splits[1]);
        mdiv_arena_release(&scratch);
        MDIV_TRY(status);
    }
    self->instruments = MDIV_NEW(kept, self->count, mdiv_image);
    self->products = MDIV_NEW(kept, self->count * (self->count + 1), double);
    MDIV_TRY(mdiv_arena_status(ctx, kept));
    mdiv_mix regressors[MDIV_MAX_ENDOGENOUS];
    for (size_t j = 0; j < self->count; j++) regressors[j] = mdiv_mix_of(&self->splits[j + 1]);
    MDIV_TRY(
        mdiv_g_multiply(ctx, kept, &self->g, false, regressors, self->count, self->instruments));
    return mdiv_equations_multiply(ctx, self, self->g.outcome, self->products);
}

mdiv_status mdiv_fit_equations(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                               const mdiv_equations **equations) {
    static const mdiv_recipe recipe = {sizeof **equations, make};
    return mdiv_fit_memo(ctx, fit, &recipe, (int)estimator, equations);
}

/* Each regressor is measured by what its first stage explains, signal and noise together. */
mdiv_status mdiv_solve_products(mdiv_context *ctx, const mdiv_fit *fit, const double *products,
                                double *beta, double *bread) {
    const mdiv_summary *summary = fit->summary;
    const size_t count = mdiv_fit_endogenous(fit), d = count + 1;
    mdiv_small_vector size = {0};
    for (size_t j = 1; j < d; j++)
        size[j - 1] = sqrt(summary->n * summary->t[j + j * d] + summary->k * summary->s[j + j * d]);
    for (size_t j = 0; j < count; j++)
        for (size_t i = 0; i < count; i++)
            bread[i + j * count] = products[j + (i + 1) * count] / size[i] / size[j];
    if (!mdiv_invert_general(count, MDIV_NEGLIGIBLE, bread))
        return MDIV_FAIL(ctx, MDIV_ERR_UNDEFINED,
                         "the leave-out first stage is uncorrelated with %s",
                         count == 1 ? "the regressor" : "some combination of the regressors");
    for (size_t j = 0; j < count; j++) {
        for (size_t i = 0; i < count; i++) bread[i + j * count] /= size[i] * size[j];
        beta[j] = mdiv_dot(count, bread + j * count, products);
    }
    return MDIV_OK;
}
