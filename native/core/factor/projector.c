#include "core/factor/projector.h"

#include "core/base/product.h"
#include "core/base/vector.h"

mdiv_status mdiv_projector_new(mdiv_context *ctx, mdiv_arena *arena, mdiv_rows rows,
                               mdiv_span_parts parts, mdiv_projector *projector) {
    MDIV_TRY(mdiv_sparse_new(ctx, arena, rows, parts.terms, parts.term_count, &projector->sparse));
    return mdiv_dense_new(ctx, arena, &projector->sparse, parts.columns, parts.column_count,
                          &projector->dense);
}

typedef struct {
    const mdiv_projector *projector;
    mdiv_projected part;
    mdiv_partialled outcomes;
    double *slopes; /* on the dense columns: outcomes x dense columns */
    double *columns;
} regression;

MDIV_WIDE static void overwrite(const void *job, mdiv_block block, double *sums, double *scratch) {
    (void)sums;
    const regression *self = job;
    const mdiv_partialled *dense = &self->projector->dense.columns;
    const size_t count = self->outcomes.count, rows = self->projector->sparse.rows.count;
    mdiv_partialled_load(&self->outcomes, block, scratch);
    for (size_t j = 0; j < dense->count; j++) {
        double x[MDIV_BLOCK];
        mdiv_centred_load(&dense->columns[j], block, x);
        for (size_t c = 0; c < count; c++)
            mdiv_add_multiple(block.count, -self->slopes[c + j * count], x,
                              scratch + c * MDIV_BLOCK);
    }
    for (size_t c = 0; c < count; c++, scratch += MDIV_BLOCK) {
        double *column = self->columns + block.first + c * rows;
        for (size_t i = 0; i < block.count; i++)
            column[i] = self->part == MDIV_FITTED ? column[i] - scratch[i] : scratch[i];
    }
}

static mdiv_status regress(mdiv_context *ctx, mdiv_arena *scratch, regression *self, size_t count) {
    const mdiv_sparse *sparse = &self->projector->sparse;
    const mdiv_dense *dense = &self->projector->dense;
    const size_t order = dense->columns.count, rows = sparse->rows.count;
    mdiv_centred_column *outcomes = MDIV_NEW(scratch, count, mdiv_centred_column);
    double *work = MDIV_NEW(scratch, count * order, double);
    self->slopes = MDIV_NEW(scratch, count * order, double);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    for (size_t c = 0; c < count; c++)
        outcomes[c] =
            mdiv_centre_column(sparse, (mdiv_term_column){.values = self->columns + c * rows});
    MDIV_TRY(mdiv_partialled_new(ctx, scratch, sparse, outcomes, count, &dense->columns,
                                 self->slopes, &self->outcomes));
    mdiv_dense_solve(dense, count, count, self->slopes, work);

    /* The slopes are on X - BG. Their part in B joins the outcomes' own coefficients on B. */
    mdiv_add_product(count, mdiv_sparse_order(sparse), order, -1, mdiv_plain(self->slopes, count),
                     mdiv_plain(dense->columns.coefficients, order), self->outcomes.coefficients,
                     count);
    const mdiv_sweep sweep = {.stage = "projecting",
                              .rows = rows,
                              .cost = mdiv_partialled_cost(&self->outcomes) + count * order,
                              .scratch = count,
                              .visit = overwrite,
                              .job = self};
    return mdiv_run_sweep(ctx, sweep, NULL);
}

mdiv_status mdiv_project(mdiv_context *ctx, const mdiv_projector *projector, mdiv_projected part,
                         double *columns, size_t count, double *coefficients) {
    regression self = {.projector = projector, .part = part, .columns = columns};
    mdiv_arena scratch = {0};
    const mdiv_status status = regress(ctx, &scratch, &self, count);
    const mdiv_partialled *dense = &projector->dense.columns;
    for (size_t at = 0; status == MDIV_OK && coefficients && at < dense->count * count; at++)
        coefficients[at] = self.slopes[at] * dense->columns[at / count].scale;
    mdiv_arena_release(&scratch);
    return status;
}
