/* What the first stage would explain by chance: the denominator of the effective F. */
#include "core/cluster/blocks.h"
#include "core/design/leverage.h"
#include "core/summary/rows.h"

/* sum P_ii V_i2^2 */
static void add_rows(const void *job, mdiv_block block, double *sums, double *scratch) {
    (void)scratch;
    const mdiv_sample *sample = job;
    const mdiv_design *design = sample->design;
    double sum = 0;
    for (size_t i = block.first; i < block.first + block.count; i++) {
        const double v = mdiv_sample_v(sample, i, 1);
        sum +=
            mdiv_or_one(design->all.rows.weights, i) * v * v *
            (mdiv_leverage(design, &design->all, i) - mdiv_leverage(design, &design->controls, i));
    }
    *sums += sum;
}

static void load_v(const void *sample, mdiv_block block, double *values) {
    double py[MDIV_BLOCK];
    mdiv_sample_load_column(sample, block, 1, values, py);
}

/* Adds the way's sign times sum V_g' P_gg V_g. */
static mdiv_status add_way(mdiv_context *ctx, mdiv_arena *scratch, const mdiv_sample *sample,
                           size_t way, double *noise) {
    mdiv_design *design = sample->design;
    const mdiv_blocks *all = NULL, *controls = NULL;
    MDIV_TRY(mdiv_design_blocks(ctx, design, &design->all, way, &all));
    MDIV_TRY(mdiv_design_blocks(ctx, design, &design->controls, way, &controls));
    const size_t count = all->entries->pooled.count;
    double *v = MDIV_NEW(scratch, count, double), *rest = MDIV_NEW(scratch, count, double), sum = 0;
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    MDIV_TRY(mdiv_blocks_average(ctx, all, (mdiv_row_source){load_v, sample}, v));
    mdiv_copy(count, v, rest);
    MDIV_TRY(mdiv_blocks_apply(ctx, all, controls, MDIV_PRODUCT, rest, 1));
    for (size_t e = 0; e < count; e++) sum += all->weights[e] * v[e] * (v[e] - rest[e]);
    *noise += design->clustering.ways[way].sign * sum;
    return MDIV_OK;
}

static mdiv_status sum_clusters(mdiv_context *ctx, const mdiv_sample *sample, double *noise) {
    for (size_t way = 0; way < sample->design->clustering.count; way++) {
        mdiv_arena scratch = {0};
        const mdiv_status status = add_way(ctx, &scratch, sample, way, noise);
        mdiv_arena_release(&scratch);
        MDIV_TRY(status);
    }
    if (*noise > 1e-10 * sample->summary.k * sample->summary.s[3]) return MDIV_OK;
    return MDIV_FAIL(ctx, MDIV_ERR_UNDEFINED,
                     "each instrument lies within one cluster, where the first stage's residuals "
                     "cancel, so its clustered variance is zero; read the jackknife t instead");
}

mdiv_status mdiv_sample_first_stage_noise(mdiv_context *ctx, const mdiv_sample *sample,
                                          double *noise) {
    mdiv_design *design = sample->design;
    *noise = 0;
    if (design->clusters.codes) return sum_clusters(ctx, sample, noise);
    MDIV_TRY(mdiv_projection_prepare(ctx, design, &design->controls));
    MDIV_TRY(mdiv_projection_prepare(ctx, design, &design->all));
    const mdiv_sweep sweep = {.stage = "summing the scores",
                              .rows = mdiv_design_n(design),
                              .cost = 4,
                              .sums = 1,
                              .visit = add_rows,
                              .job = sample};
    return mdiv_run_sweep(ctx, sweep, noise);
}
