#include "core/factor/projector.h"

#include "core/base/product.h"
#include "core/base/vector.h"

mdiv_status mdiv_projector_new(mdiv_context *ctx, mdiv_arena *arena, mdiv_rows rows,
                               mdiv_span_parts parts, mdiv_projector *projector) {
    MDIV_TRY(mdiv_sparse_new(ctx, arena, rows, parts.terms, parts.term_count, &projector->sparse));
    return mdiv_dense_new(ctx, arena, &projector->sparse, parts.columns, parts.column_count,
                          &projector->dense);
}

mdiv_status mdiv_regress(mdiv_context *ctx, mdiv_arena *arena, const mdiv_projector *projector,
                         const mdiv_centred_column *outcomes, size_t count,
                         mdiv_regression *regression) {
    const mdiv_dense *dense = &projector->dense;
    const size_t order = dense->columns.count;
    double *work = MDIV_NEW(arena, count * order, double);
    double *slopes = MDIV_NEW(arena, count * order, double);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    *regression = (mdiv_regression){.projector = projector, .slopes = slopes};
    MDIV_TRY(mdiv_partialled_new(ctx, arena, &projector->sparse, outcomes, count, &dense->columns,
                                 slopes, &regression->outcomes));
    mdiv_dense_solve(dense, count, count, slopes, work);

    /* The slopes are on X - BG. Their part in B joins the outcomes' own coefficients on B. */
    mdiv_add_product(count, mdiv_sparse_order(&projector->sparse), order, -1,
                     mdiv_plain(slopes, count), mdiv_plain(dense->columns.coefficients, order),
                     regression->outcomes.coefficients, count);
    return MDIV_OK;
}

MDIV_WIDE void mdiv_subtract_fit(const mdiv_regression *regression, mdiv_block block,
                                 double *columns) {
    const mdiv_partialled *dense = &regression->projector->dense.columns;
    const size_t count = regression->outcomes.count;
    mdiv_sparse_subtract(&regression->projector->sparse, block, regression->outcomes.coefficients,
                         count, columns);
    for (size_t j = 0; j < dense->count; j++) {
        double x[MDIV_BLOCK];
        mdiv_centred_load(&dense->columns[j], block, x);
        for (size_t c = 0; c < count; c++)
            mdiv_add_multiple(block.count, -regression->slopes[c + j * count], x,
                              columns + c * MDIV_BLOCK);
    }
}

typedef struct {
    mdiv_regression regression;
    mdiv_projected part;
    double *columns;
} projecting;

MDIV_WIDE static void overwrite(const void *job, mdiv_block block, double *sums, double *scratch) {
    (void)sums;
    const projecting *self = job;
    const mdiv_partialled *outcomes = &self->regression.outcomes;
    for (size_t c = 0; c < outcomes->count; c++)
        mdiv_centred_load(&outcomes->columns[c], block, scratch + c * MDIV_BLOCK);
    mdiv_subtract_fit(&self->regression, block, scratch);
    for (size_t c = 0; c < outcomes->count; c++, scratch += MDIV_BLOCK) {
        double *column = self->columns + block.first + c * outcomes->sparse->rows.count;
        for (size_t i = 0; i < block.count; i++)
            column[i] = self->part == MDIV_FITTED ? column[i] - scratch[i] : scratch[i];
    }
}

static mdiv_status project(mdiv_context *ctx, mdiv_arena *scratch, const mdiv_projector *projector,
                           projecting *self, size_t count) {
    const size_t rows = projector->sparse.rows.count;
    mdiv_centred_column *outcomes = MDIV_NEW(scratch, count, mdiv_centred_column);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    for (size_t c = 0; c < count; c++)
        outcomes[c] = mdiv_centre_column(&projector->sparse,
                                         (mdiv_term_column){.values = self->columns + c * rows});
    MDIV_TRY(mdiv_regress(ctx, scratch, projector, outcomes, count, &self->regression));
    const mdiv_sweep sweep = {.stage = "projecting",
                              .rows = rows,
                              .cost = mdiv_partialled_cost(&self->regression.outcomes) +
                                      count * projector->dense.columns.count,
                              .scratch = count,
                              .visit = overwrite,
                              .job = self};
    return mdiv_run_sweep(ctx, sweep, NULL);
}

mdiv_status mdiv_project(mdiv_context *ctx, const mdiv_projector *projector, mdiv_projected part,
                         double *columns, size_t count, double *coefficients) {
    projecting self = {.part = part, .columns = columns};
    mdiv_arena scratch = {0};
    const mdiv_status status = project(ctx, &scratch, projector, &self, count);
    const mdiv_partialled *dense = &projector->dense.columns;
    for (size_t at = 0; status == MDIV_OK && coefficients && at < dense->count * count; at++)
        coefficients[at] = self.regression.slopes[at] * dense->columns[at / count].scale;
    mdiv_arena_release(&scratch);
    return status;
}
