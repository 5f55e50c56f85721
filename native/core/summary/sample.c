#include <math.h>
#include <string.h>

#include "core/base/product.h"
#include "core/base/vector.h"
#include "core/summary/identification.h"
#include "core/summary/rows.h"

MDIV_WIDE void mdiv_sample_load_column(const mdiv_sample *sample, mdiv_block block, size_t column,
                                       double *restrict v, double *restrict py) {
    const mdiv_cells *cells = &sample->design->cells;
    const double *values = sample->columns[column] + block.first, origin = sample->origins[column];
    mdiv_cells_spread(cells, sample->fitted + column * cells->count, block, v);
    mdiv_cells_spread(cells, sample->instrumented + column * cells->count, block, py);
    for (size_t i = 0; i < block.count; i++) v[i] = values[i] - origin - v[i];
}

void mdiv_sample_load(const mdiv_sample *sample, mdiv_block block, double *v, double *py) {
    for (size_t j = 0; j < sample->d; j++)
        mdiv_sample_load_column(sample, block, j, v + j * MDIV_BLOCK, py + j * MDIV_BLOCK);
    const double *weights = sample->design->all.rows.weights;
    for (size_t i = 0; weights && i < block.count; i++) {
        const double root = sqrt(weights[block.first + i]);
        for (size_t j = 0; j < sample->d; j++) {
            v[i + j * MDIV_BLOCK] *= root;
            py[i + j * MDIV_BLOCK] *= root;
        }
    }
}

/* PY is the fit of M_W Y on (W Z). Projecting that, not Y, keeps the controls' size out of its
 * error. */
static mdiv_status project(mdiv_context *ctx, mdiv_sample *self) {
    const mdiv_design *design = self->design;
    const size_t cells = design->cells.count, size = cells * self->d;
    for (size_t j = 0; j < self->d; j++) {
        self->origins[j] = mdiv_projection_origin(&design->controls, self->columns[j]);
        const mdiv_shifted column = {self->columns[j], self->origins[j]};
        MDIV_TRY(mdiv_projection_average(ctx, design, &design->all, mdiv_shifted_source(&column),
                                         self->fitted + j * cells));
    }
    memcpy(self->instrumented, self->fitted, size * sizeof *self->fitted);
    MDIV_TRY(mdiv_project(ctx, &design->controls.projector, MDIV_RESIDUALS, self->instrumented,
                          self->d, NULL));
    mdiv_add_multiple(size, -1, self->instrumented, self->fitted);
    MDIV_TRY(
        mdiv_project(ctx, &design->all.projector, MDIV_FITTED, self->instrumented, self->d, NULL));
    mdiv_add_multiple(size, 1, self->instrumented, self->fitted);
    return MDIV_OK;
}

static void add_cross_products(const void *job, mdiv_block block, double *sums, double *scratch) {
    const mdiv_sample *self = job;
    double *v = scratch, *py = scratch + self->d * MDIV_BLOCK;
    mdiv_sample_load(self, block, v, py);
    mdiv_add_gram(self->d, block.count, v, MDIV_BLOCK, sums);
    mdiv_add_gram(self->d, block.count, py, MDIV_BLOCK, sums + self->d * self->d);
}

/* `both` has room for S and then T. */
static mdiv_status summarise(mdiv_context *ctx, mdiv_sample *self, double *both) {
    const size_t d = self->d;
    const mdiv_sweep sweep = {.stage = "summarising",
                              .rows = mdiv_design_n(self->design),
                              .cost = d * (4 + d),
                              .sums = 2 * d * d,
                              .scratch = 2 * d,
                              .visit = add_cross_products,
                              .job = self};
    MDIV_TRY(mdiv_run_sweep(ctx, sweep, both));
    mdiv_summary *summary = &self->summary;
    *summary = (mdiv_summary){.n = self->design->observations,
                              .k = (double)mdiv_design_k(self->design),
                              .l = (double)mdiv_design_l(self->design),
                              .d = (int)d,
                              .s = both,
                              .t = both + d * d};
    mdiv_mirror_upper(d, summary->s);
    mdiv_mirror_upper(d, summary->t);
    for (size_t at = 0; at < d * d; at++) {
        summary->s[at] /= mdiv_residual_df(summary);
        summary->t[at] /= summary->n;
    }
    return MDIV_OK;
}

static mdiv_status build(mdiv_context *ctx, mdiv_sample *self, const char *const *names) {
    const size_t size = self->design->cells.count * self->d;
    MDIV_TRY(mdiv_require_memory(ctx, 2 * 8 * (double)size, "projecting the outcome"));
    self->fitted = MDIV_NEW(&self->arena, size, double);
    self->instrumented = MDIV_NEW(&self->arena, size, double);
    double *both = MDIV_NEW(&self->arena, 2 * self->d * self->d, double);
    MDIV_TRY(mdiv_arena_status(ctx, &self->arena));
    MDIV_TRY(project(ctx, self));
    MDIV_TRY(summarise(ctx, self, both));
    return mdiv_check_variation(ctx, self, names);
}

mdiv_status mdiv_sample_new(mdiv_context *ctx, mdiv_design *design, const double *const *columns,
                            const char *const *names, int endogenous, mdiv_sample **sample) {
    *sample = NULL;
    for (size_t j = 0; j <= (size_t)endogenous; j++)
        MDIV_TRY(
            mdiv_check_finite(ctx, mdiv_column_name(names, j), columns[j], mdiv_design_n(design)));
    MDIV_TRY(mdiv_check_counts(ctx, design, endogenous));
    mdiv_arena arena = {0};
    mdiv_sample *self = MDIV_NEW(&arena, 1, mdiv_sample);
    MDIV_TRY(mdiv_arena_status(ctx, &arena));
    *self = (mdiv_sample){.arena = arena, .design = design, .d = 1 + (size_t)endogenous};
    for (size_t j = 0; j < self->d; j++) self->columns[j] = columns[j];
    const mdiv_status status = build(ctx, self, names);
    if (status == MDIV_OK) {
        *sample = self;
    } else {
        mdiv_sample_free(self);
    }
    return status;
}

void mdiv_sample_free(mdiv_sample *sample) {
    if (sample) mdiv_arena_release(&sample->arena);
}

size_t mdiv_sample_bytes(const mdiv_sample *sample) {
    return sample->arena.bytes;
}

const mdiv_summary *mdiv_sample_summary(const mdiv_sample *sample) {
    return &sample->summary;
}
