/* What the first stage would explain by chance: the denominator of the effective F. */
#include "core/design/leverage.h"
#include "core/factor/grouped.h"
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

/* sum V_g' P_gg V_g */
static mdiv_status sum_clusters(mdiv_context *ctx, mdiv_arena *scratch, const mdiv_sample *sample,
                                double *noise) {
    const mdiv_design *design = sample->design;
    const size_t n = mdiv_design_n(design), clusters = (size_t)design->clusters.levels;
    size_t *start = MDIV_NEW(scratch, clusters + 1, size_t);
    int32_t *order = MDIV_NEW(scratch, n, int32_t);
    double *values = MDIV_NEW(scratch, n, double);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    mdiv_sort_by_key(design->clusters.codes, n, clusters, start, order);
    for (size_t at = 0; at < n; at++) {
        const size_t row = (size_t)order[at];
        values[at] = mdiv_or_one(design->all.rows.weights, row) * mdiv_sample_v(sample, row, 1);
        order[at] = (int32_t)mdiv_cell_of(&design->cells, row);
    }
    const mdiv_grouped_vector v = {clusters, start, order, values};
    double all = 0, controls = 0;
    MDIV_TRY(mdiv_grouped_form(ctx, &design->all.projector, &v, &all));
    MDIV_TRY(mdiv_grouped_form(ctx, &design->controls.projector, &v, &controls));
    *noise = all - controls;
    if (*noise > 1e-10 * sample->summary.k * sample->summary.s[3]) return MDIV_OK;
    return MDIV_FAIL(ctx, MDIV_ERR_UNDEFINED,
                     "each instrument lies within one cluster, where the first stage's residuals "
                     "cancel, so its clustered variance is zero; read the first-stage F instead");
}

mdiv_status mdiv_sample_first_stage_noise(mdiv_context *ctx, const mdiv_sample *sample,
                                          double *noise) {
    mdiv_design *design = sample->design;
    if (design->clusters.codes) {
        mdiv_arena scratch = {0};
        const mdiv_status status = sum_clusters(ctx, &scratch, sample, noise);
        mdiv_arena_release(&scratch);
        return status;
    }
    MDIV_TRY(mdiv_projection_prepare(ctx, design, &design->controls));
    MDIV_TRY(mdiv_projection_prepare(ctx, design, &design->all));
    const mdiv_sweep sweep = {.stage = "summing the scores",
                              .rows = mdiv_design_n(design),
                              .cost = 4,
                              .sums = 1,
                              .visit = add_rows,
                              .job = sample};
    *noise = 0;
    return mdiv_run_sweep(ctx, sweep, noise);
}
