#include "core/factor/partialled.h"

#include "core/base/product.h"

mdiv_centred_column mdiv_centre_column(const mdiv_sparse *sparse, mdiv_term_column source) {
    mdiv_centred_column column = {.source = source, .scale = 1};
    if (sparse->basis.spans_constant && !source.codes)
        column.origin = mdiv_or_one(source.values, 0);
    return column;
}

void mdiv_centred_load(const mdiv_centred_column *column, mdiv_block block, double *values) {
    const mdiv_term_column source = column->source;
    const double origin = column->origin, scale = column->scale;
    if (source.values && !source.codes && !block.list) {
        for (size_t i = 0; i < block.count; i++)
            values[i] = (source.values[block.first + i] - origin) * scale;
        return;
    }
    for (size_t i = 0; i < block.count; i++) {
        const size_t row = mdiv_block_row(block, i);
        const bool in_level = !source.codes || source.codes[row] == source.level;
        values[i] = in_level ? (mdiv_or_one(source.values, row) - origin) * scale : 0;
    }
}

void mdiv_partialled_load(const mdiv_partialled *partialled, mdiv_block block, double *residuals) {
    if (partialled->count == 0) return;
    for (size_t j = 0; j < partialled->count; j++)
        mdiv_centred_load(&partialled->columns[j], block, residuals + j * MDIV_BLOCK);
    if (partialled->coefficients)
        mdiv_sparse_subtract(partialled->sparse, block, partialled->coefficients, partialled->count,
                             residuals);
}

static void add_sums(const void *job, mdiv_block block, double *sums, double *scratch) {
    const mdiv_partialled *self = job;
    mdiv_partialled_load(self, block, scratch);
    mdiv_sparse_add_sums(self->sparse, block, scratch, self->count, sums);
}

/* The coefficients of the present residuals on the sparse columns. `step` starts as zeros. */
static mdiv_status regress(mdiv_context *ctx, const mdiv_partialled *self, double *step) {
    const mdiv_cholesky *cholesky = &self->sparse->cholesky;
    const mdiv_sweep sweep = {.stage = "taking out the factors",
                              .rows = self->sparse->rows.count,
                              .cost = 2 * mdiv_partialled_cost(self),
                              .sums = mdiv_sparse_order(self->sparse) * self->count,
                              .scratch = self->count,
                              .visit = add_sums,
                              .job = self};
    MDIV_TRY(mdiv_run_sweep(ctx, sweep, step));
    mdiv_cholesky_solve(cholesky, 0, cholesky->pattern.panel_count,
                        (mdiv_right_sides){step, self->count, 0});
    return MDIV_OK;
}

/* The second regression wins back the digits that the normal equations lost in the first. */
mdiv_status mdiv_partialled_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_sparse *sparse,
                                const mdiv_centred_column *columns, size_t count,
                                mdiv_partialled *partialled) {
    *partialled = (mdiv_partialled){.sparse = sparse, .columns = columns, .count = count};
    const size_t size = mdiv_sparse_order(sparse) * count;
    if (size == 0) return MDIV_OK;
    MDIV_TRY(
        mdiv_require_memory(ctx, 4 * 8 * (double)size, "taking the factors out of the columns"));
    double *coefficients = MDIV_NEW(arena, double, size);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    MDIV_TRY(regress(ctx, partialled, coefficients));
    partialled->coefficients = coefficients;

    mdiv_arena scratch = {0};
    double *correction = MDIV_NEW(&scratch, double, size);
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    if (status == MDIV_OK) status = regress(ctx, partialled, correction);
    if (status == MDIV_OK) mdiv_add_multiple(size, 1, correction, coefficients);
    mdiv_arena_release(&scratch);
    return status;
}
