#include "core/factor/projector.h"

#include <string.h>

#include "core/base/product.h"

mdiv_status mdiv_projector_new(mdiv_context *ctx, mdiv_arena *arena, mdiv_rows rows,
                               mdiv_span_parts parts, mdiv_projector *projector) {
    MDIV_TRY(mdiv_sparse_new(ctx, arena, rows, parts.terms, parts.term_count, &projector->sparse));
    return mdiv_dense_new(ctx, arena, &projector->sparse, parts.columns, parts.column_count,
                          &projector->dense);
}

typedef struct {
    const mdiv_projector *projector;
    mdiv_partialled outcomes;
    double *slopes; /* on the dense columns: outcomes x dense columns */
    double *residuals;
} regression;

static void add_dense_sums(const void *job, mdiv_block block, double *sums, double *scratch) {
    const regression *self = job;
    const mdiv_partialled *dense = &self->projector->dense.columns;
    const double *weights = self->projector->sparse.rows.weights;
    const size_t count = self->outcomes.count;
    double *x = scratch + count * MDIV_BLOCK;
    mdiv_partialled_load(&self->outcomes, block, scratch);
    mdiv_partialled_load(dense, block, x);
    for (size_t j = 0; weights && j < count; j++)
        for (size_t i = 0; i < block.count; i++)
            scratch[i + j * MDIV_BLOCK] *= weights[block.first + i];
    for (size_t j = 0; j < dense->count; j++)
        mdiv_add_product(count, 1, block.count, 1, mdiv_transposed(scratch, MDIV_BLOCK),
                         mdiv_plain(x + j * MDIV_BLOCK, MDIV_BLOCK), sums + j * count, count);
}

static void write_residuals(const void *job, mdiv_block block, double *sums, double *scratch) {
    (void)sums;
    const regression *self = job;
    const mdiv_partialled *dense = &self->projector->dense.columns;
    const size_t count = self->outcomes.count, rows = self->projector->sparse.rows.count;
    double *x = scratch + count * MDIV_BLOCK;
    mdiv_partialled_load(&self->outcomes, block, scratch);
    mdiv_partialled_load(dense, block, x);
    mdiv_add_product(block.count, count, dense->count, -1, mdiv_plain(x, MDIV_BLOCK),
                     mdiv_transposed(self->slopes, count), scratch, MDIV_BLOCK);
    for (size_t j = 0; j < count; j++)
        memcpy(self->residuals + block.first + j * rows, scratch + j * MDIV_BLOCK,
               block.count * sizeof *scratch);
}

static mdiv_status regress(mdiv_context *ctx, mdiv_arena *scratch, regression *self, size_t count) {
    const mdiv_sparse *sparse = &self->projector->sparse;
    const mdiv_dense *dense = &self->projector->dense;
    const size_t order = dense->columns.count, rows = sparse->rows.count;
    mdiv_centred_column *outcomes = MDIV_NEW(scratch, mdiv_centred_column, count);
    double *work = MDIV_NEW(scratch, double, count *order);
    self->slopes = MDIV_NEW(scratch, double, count *order);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    for (size_t j = 0; j < count; j++)
        outcomes[j] =
            mdiv_centre_column(sparse, (mdiv_term_column){.values = self->residuals + j * rows});
    MDIV_TRY(mdiv_partialled_new(ctx, scratch, sparse, outcomes, count, &self->outcomes));

    mdiv_sweep sweep = {.stage = "projecting",
                        .rows = rows,
                        .cost = mdiv_partialled_cost(&self->outcomes) +
                                mdiv_partialled_cost(&dense->columns) + count * order,
                        .sums = count * order,
                        .scratch = count + order,
                        .visit = add_dense_sums,
                        .job = self};
    if (dense->rank > 0) {
        MDIV_TRY(mdiv_run_sweep(ctx, sweep, self->slopes));
        mdiv_dense_solve(dense, count, count, self->slopes, work);
    }
    sweep.sums = 0;
    sweep.visit = write_residuals;
    return mdiv_run_sweep(ctx, sweep, NULL);
}

mdiv_status mdiv_projector_residuals(mdiv_context *ctx, const mdiv_projector *projector,
                                     double *columns, size_t count, double *coefficients) {
    regression self = {.projector = projector, .residuals = columns};
    mdiv_arena scratch = {0};
    const mdiv_status status = regress(ctx, &scratch, &self, count);
    const mdiv_partialled *dense = &projector->dense.columns;
    for (size_t at = 0; status == MDIV_OK && coefficients && at < dense->count * count; at++)
        coefficients[at] = self.slopes[at] * dense->columns[at / count].scale;
    mdiv_arena_release(&scratch);
    return status;
}

mdiv_status mdiv_projector_leverages(mdiv_context *ctx, const mdiv_projector *projector,
                                     double *leverages) {
    MDIV_TRY(mdiv_sparse_add_leverages(ctx, &projector->sparse, leverages));
    return mdiv_dense_add_leverages(ctx, &projector->dense, leverages);
}
