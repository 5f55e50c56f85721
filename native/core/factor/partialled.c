#include "core/factor/partialled.h"

#include "core/base/product.h"
#include "core/base/vector.h"

mdiv_centred_column mdiv_centre_column(const mdiv_sparse *sparse, mdiv_term_column source) {
    mdiv_centred_column column = {.source = source, .scale = 1};
    if (sparse->basis.spans_constant && !source.codes)
        column.origin = mdiv_or_one(source.values, 0);
    return column;
}

MDIV_WIDE void mdiv_centred_load(const mdiv_centred_column *column, mdiv_block block,
                                 double *values) {
    const mdiv_term_column source = column->source;
    const double origin = column->origin, scale = column->scale;
    if (column->made.load) {
        column->made.load(column->made.data, block, values);
        return;
    }
    if (source.values && !source.codes && !block.list) {
        for (size_t i = 0; i < block.count; i++)
            values[i] = (source.values[block.first + i] - origin) * scale;
        mdiv_prefetch(source.values + block.first + block.count, block.count);
        return;
    }
    if (source.values && !source.codes) { /* with no branch, the scattered reads overlap */
        for (size_t i = 0; i < block.count; i++)
            values[i] = (source.values[block.list[block.first + i]] - origin) * scale;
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

/* One regression of the present residuals r on the sparse columns B. Its pass sums B'r, and then
 * r'X for the centred columns X of `others`. */
typedef struct {
    const mdiv_partialled *own, *others;
    size_t size, other_count; /* of the coefficients; 0 without others */
} regression;

static void add_sums(const void *job, mdiv_block block, double *sums, double *scratch) {
    const regression *self = job;
    const size_t count = self->own->count;
    const double *weights = self->own->sparse->rows.weights;
    mdiv_partialled_load(self->own, block, scratch);
    for (size_t j = 0; weights && j < count; j++)
        for (size_t i = 0; i < block.count; i++)
            scratch[i + j * MDIV_BLOCK] *= weights[block.first + i];
    mdiv_sparse_add_sums(self->own->sparse, block, scratch, count, sums);
    for (size_t j = 0; j < self->other_count; j++) {
        double other[MDIV_BLOCK];
        mdiv_centred_load(&self->others->columns[j], block, other);
        mdiv_add_product(count, 1, block.count, 1, mdiv_transposed(scratch, MDIV_BLOCK),
                         mdiv_plain(other, MDIV_BLOCK), sums + self->size + j * count, count);
    }
}

/* Leaves the coefficients in `sums`, which starts as zeros. The residuals of X are X - BG, so their
 * products with r are r'X - (B'r)'G, and need not be made. */
static mdiv_status regress(mdiv_context *ctx, regression self, double *sums) {
    const mdiv_sparse *sparse = self.own->sparse;
    const size_t count = self.own->count;
    const mdiv_sweep sweep = {.stage = "projecting",
                              .rows = sparse->rows.count,
                              .cost = 2 * mdiv_partialled_cost(self.own) + count * self.other_count,
                              .sums = self.size + count * self.other_count,
                              .scratch = count,
                              .visit = add_sums,
                              .job = &self};
    MDIV_TRY(mdiv_run_sweep(ctx, sweep, sums));
    if (self.other_count > 0)
        mdiv_add_product(
            count, self.other_count, mdiv_sparse_order(sparse), -1, mdiv_plain(sums, count),
            mdiv_transposed(self.others->coefficients, self.other_count), sums + self.size, count);
    mdiv_cholesky_solve(&sparse->cholesky, 0, sparse->cholesky.pattern.panel_count,
                        (mdiv_right_sides){sums, count, 0});
    return MDIV_OK;
}

/* The second regression wins back the digits that the normal equations lost in the first. */
mdiv_status mdiv_partialled_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_sparse *sparse,
                                const mdiv_centred_column *columns, size_t count,
                                const mdiv_partialled *others, double *products,
                                mdiv_partialled *partialled) {
    *partialled = (mdiv_partialled){.sparse = sparse, .columns = columns, .count = count};
    const size_t size = mdiv_sparse_order(sparse) * count, other_count = others ? others->count : 0;
    MDIV_TRY(
        mdiv_require_memory(ctx, 4 * 8 * (double)size, "taking the factors out of the columns"));
    double *coefficients = MDIV_NEW(arena, size, double);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    if (size > 0) MDIV_TRY(regress(ctx, (regression){partialled, NULL, size, 0}, coefficients));
    partialled->coefficients = coefficients;
    if (size + count * other_count == 0) return MDIV_OK;

    mdiv_arena scratch = {0};
    double *sums = MDIV_NEW(&scratch, size + count * other_count, double);
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    if (status == MDIV_OK)
        status = regress(ctx, (regression){partialled, others, size, other_count}, sums);
    if (status == MDIV_OK) {
        mdiv_add_multiple(size, 1, sums, coefficients);
        mdiv_add_multiple(count * other_count, 1, sums + size, products);
    }
    mdiv_arena_release(&scratch);
    return status;
}
