#include "core/jackknife/scores.h"

#include "core/base/vector.h"
#include "core/jackknife/residual.h"

typedef struct {
    mdiv_moment_pairs pairs;
    mdiv_image *transposed; /* G'u; NULL without the second term */
    mdiv_corrected *residuals;
} scoring;

static const mdiv_g *g_of(mdiv_moment_pairs pairs) {
    return pairs.instruments->g;
}

static size_t count_pairs(mdiv_moment_pairs pairs) {
    return pairs.instrument_count * pairs.outcome_count;
}

static void weigh(const mdiv_g *g, mdiv_block block, double *values) {
    const double *weights = g->controls.projection->rows.weights;
    for (size_t i = 0; weights && i < block.count; i++) values[i] *= weights[block.first + i];
}

static void load_instruments(mdiv_moment_pairs pairs, mdiv_block block, double *gx) {
    for (size_t j = 0; j < pairs.instrument_count; j++, gx += MDIV_BLOCK) {
        mdiv_image_load(&pairs.instruments[j], block, gx);
        weigh(g_of(pairs), block, gx);
    }
}

static void add_products(const void *job, mdiv_block block, double *sums, double *scratch) {
    const mdiv_moment_pairs pairs = *(const mdiv_moment_pairs *)job;
    double u[MDIV_BLOCK];
    load_instruments(pairs, block, scratch);
    for (size_t o = 0; o < pairs.outcome_count; o++) {
        mdiv_mix_load(pairs.outcomes[o], block, u);
        for (size_t j = 0; j < pairs.instrument_count; j++)
            *sums++ += mdiv_dot(block.count, scratch + j * MDIV_BLOCK, u);
    }
}

mdiv_status mdiv_pair_products(mdiv_context *ctx, mdiv_moment_pairs pairs, double *products) {
    const mdiv_sweep sweep = {.stage = "leaving out each row or cluster",
                              .rows = g_of(pairs)->controls.projection->rows.count,
                              .cost = 6 * pairs.instrument_count + 2 * count_pairs(pairs),
                              .sums = count_pairs(pairs),
                              .scratch = pairs.instrument_count,
                              .visit = add_products,
                              .job = &pairs};
    memset(products, 0, sweep.sums * sizeof *products);
    return mdiv_run_sweep(ctx, sweep, products);
}

MDIV_WIDE static const double *load_scores(const void *job, mdiv_block block, double *scratch) {
    const scoring *self = job;
    const size_t count = self->pairs.instrument_count;
    double *gx = scratch, *mx = gx + count * MDIV_BLOCK, *scores = mx + count * MDIV_BLOCK;
    load_instruments(self->pairs, block, gx);
    for (size_t j = 0; self->transposed && j < count; j++) {
        mdiv_mix_load(self->pairs.instruments[j].rescaled, block, mx + j * MDIV_BLOCK);
        weigh(g_of(self->pairs), block, mx + j * MDIV_BLOCK);
    }
    for (size_t o = 0; o < self->pairs.outcome_count; o++) {
        double r[MDIV_BLOCK], gu[MDIV_BLOCK];
        mdiv_corrected_load(&self->residuals[o], block, r);
        if (self->transposed) mdiv_image_load(&self->transposed[o], block, gu);
        for (size_t j = 0; j < count; j++) {
            double *restrict score = scores + (j + o * count) * MDIV_BLOCK;
            for (size_t i = 0; i < block.count; i++) score[i] = gx[i + j * MDIV_BLOCK] * r[i];
            for (size_t i = 0; self->transposed && i < block.count; i++)
                score[i] += mx[i + j * MDIV_BLOCK] * gu[i];
        }
    }
    return scores;
}

static mdiv_score_source source_of(const scoring *self) {
    const size_t width = count_pairs(self->pairs);
    return (mdiv_score_source){.rows = g_of(self->pairs)->controls.projection->rows.count,
                               .width = width,
                               .scratch = width + 2 * self->pairs.instrument_count,
                               .cost = 16 * width,
                               .load = load_scores,
                               .job = self};
}

/* Each way to cluster has a correction of its own. */
static mdiv_status sum_adjusted(mdiv_context *ctx, const scoring *self, double *variance) {
    const mdiv_owned_projection controls = g_of(self->pairs)->controls;
    const mdiv_clustering *clustering = &controls.design->clustering;
    mdiv_status status = MDIV_OK;
    memset(variance, 0, count_pairs(self->pairs) * count_pairs(self->pairs) * sizeof *variance);
    for (size_t way = 0; way < clustering->count && status == MDIV_OK; way++) {
        mdiv_arena lifts = {0};
        status = mdiv_correct_residuals(ctx, &lifts, controls, way, self->pairs.outcomes,
                                        self->pairs.outcome_count, self->residuals);
        if (status == MDIV_OK)
            status =
                mdiv_add_score_variance(ctx, &clustering->ways[way], source_of(self), variance);
        mdiv_arena_release(&lifts);
    }
    return status;
}

static mdiv_status sum_scores(mdiv_context *ctx, mdiv_arena *scratch, mdiv_moment_pairs pairs,
                              mdiv_inference inference, double *variance) {
    const mdiv_design *design = g_of(pairs)->controls.design;
    const size_t count = pairs.outcome_count;
    const bool effects_vary = inference == MDIV_SE_HTE || inference == MDIV_SE_ADJUSTED;
    const scoring self = {pairs, effects_vary ? MDIV_NEW(scratch, count, mdiv_image) : NULL,
                          MDIV_NEW(scratch, count, mdiv_corrected)};
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    if (effects_vary)
        MDIV_TRY(mdiv_g_multiply(ctx, scratch, g_of(pairs), true, pairs.outcomes, count,
                                 self.transposed));
    if (inference == MDIV_SE_ADJUSTED) return sum_adjusted(ctx, &self, variance);
    for (size_t o = 0; o < count; o++)
        self.residuals[o].partialled = mdiv_part_of(pairs.outcomes[o], MDIV_PARTIALLED);
    const mdiv_clustering units = mdiv_independent_units(design, inference);
    return mdiv_score_variance(ctx, &units, source_of(&self), variance);
}

mdiv_status mdiv_pair_variance(mdiv_context *ctx, mdiv_moment_pairs pairs, mdiv_inference inference,
                               double *variance) {
    mdiv_arena scratch = {0};
    const mdiv_status status = sum_scores(ctx, &scratch, pairs, inference, variance);
    mdiv_arena_release(&scratch);
    return status;
}
