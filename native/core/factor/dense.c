#include "core/factor/dense.h"

#include <math.h>
#include <string.h>

#include "core/base/blas.h"
#include "core/base/parallel.h"
#include "core/base/product.h"
#include "core/base/vector.h"
#include "core/factor/triangle.h"

enum { TRIANGLE_STRIP = 64, TASK_ENTRIES = 1 << 19 };

/* Scales the column to keep its squares in range. A double is good to about 1e-16 of its size. A
 * fraction that has been through a text file may be good to only twelve digits, but a whole number
 * is exact, which keeps year^4 apart from the lower powers. */
static mdiv_column_size measure(mdiv_rows rows, mdiv_centred_column *column) {
    const double *values = column->source.values;
    const double largest = values ? fabs(values[cblas_idamax((int)rows.count, values, 1)]) : 1;
    bool whole = true;
    for (size_t i = 0; values && whole && i < rows.count; i++)
        whole = values[i] == trunc(values[i]);
    int exponent = 0;
    frexp(fmax(largest, 1e-300), &exponent);
    column->scale = ldexp(1, -exponent);

    double square = 0, weight = 0, centred[MDIV_BLOCK];
    for (size_t first = 0; first < rows.count; first += MDIV_BLOCK) {
        const mdiv_block block = mdiv_block_at(first, rows.count);
        mdiv_centred_load(column, block, centred);
        if (!rows.weights) {
            square += mdiv_dot(block.count, centred, centred);
            weight += (double)block.count;
        }
        for (size_t i = 0; rows.weights && i < block.count; i++) {
            square += rows.weights[first + i] * centred[i] * centred[i];
            weight += rows.weights[first + i];
        }
    }
    const double spread = sqrt(square), level = fabs(column->origin) * column->scale * sqrt(weight);
    return (mdiv_column_size){spread, 1e-14 * level + (whole ? 1e-12 : 1e-10) * spread};
}

typedef struct {
    mdiv_rows rows;
    mdiv_centred_column *columns;
    mdiv_column_size *sizes;
    size_t count, each; /* columns in all, and in a task */
} measuring;

static void measure_some(void *job, size_t task, int worker) {
    (void)worker;
    const measuring *self = job;
    for (size_t j = task * self->each; j < mdiv_min((task + 1) * self->each, self->count); j++)
        self->sizes[j] = measure(self->rows, &self->columns[j]);
}

/* Where sparse columns nearly span each other, a fit on them is a difference of large terms, and
 * leaves their rounding in the residual. */
static void add_partialling_error(const mdiv_partialled *columns, mdiv_column_size *sizes) {
    const size_t positions = mdiv_sparse_order(columns->sparse);
    for (size_t j = 0; j < columns->count; j++) {
        double square = 0;
        for (size_t at = 0; at < positions; at++) {
            const double coefficient = columns->coefficients[j + at * columns->count];
            square += coefficient * coefficient * columns->sparse->cholesky.diagonal[at];
        }
        sizes[j].uncertainty += 1e-14 * sqrt(square);
    }
}

static mdiv_status factorise(mdiv_context *ctx, mdiv_arena *arena, const mdiv_sparse *sparse,
                             const mdiv_term_column *columns, size_t count, mdiv_dense *dense) {
    MDIV_TRY(mdiv_require_memory(ctx, 3 * 8 * (double)count * (double)count,
                                 "factorising the numeric columns"));
    dense->inverse = MDIV_NEW(arena, count * count, double);
    mdiv_centred_column *centred = MDIV_NEW(arena, count, mdiv_centred_column);
    mdiv_column_size *sizes = MDIV_NEW(arena, count, mdiv_column_size);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    for (size_t j = 0; j < count; j++) centred[j] = mdiv_centre_column(sparse, columns[j]);
    measuring job = {sparse->rows, centred, sizes, count, 1 + TASK_ENTRIES / sparse->rows.count};
    MDIV_TRY(mdiv_run_tasks(ctx, NULL, (count + job.each - 1) / job.each, measure_some, &job));
    MDIV_TRY(mdiv_partialled_new(ctx, arena, sparse, centred, count, NULL, NULL, &dense->columns));
    add_partialling_error(&dense->columns, sizes);
    MDIV_TRY(mdiv_invert_triangle(ctx, &dense->columns, sizes, dense->inverse, dense->uses));
    dense->rank = 0;
    for (size_t j = 0; j < count; j++) dense->rank += dense->uses[j] != MDIV_TERM_REDUNDANT;
    return MDIV_OK;
}

/* Once some columns fit every row, the rest are redundant, however many they are. */
mdiv_status mdiv_dense_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_sparse *sparse,
                           const mdiv_term_column *columns, size_t count, mdiv_dense *dense) {
    *dense = (mdiv_dense){.uses = MDIV_NEW(arena, count, mdiv_term_use)};
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    for (size_t j = 0; j < count; j++) dense->uses[j] = MDIV_TERM_REDUNDANT;
    for (size_t tried = 2 * sparse->rows.count;; tried *= 2) {
        MDIV_TRY(factorise(ctx, arena, sparse, columns, mdiv_min(tried, count), dense));
        if (tried >= count || sparse->cholesky.rank + dense->rank >= sparse->rows.count)
            return MDIV_OK;
    }
}

void mdiv_dense_orthonormalise(const mdiv_dense *dense, size_t count, size_t stride,
                               const double *rows, double *product) {
    const size_t order = dense->columns.count;
    memset(product, 0, stride * order * sizeof *product);
    for (size_t j = 0; j < order; j += TRIANGLE_STRIP) {
        const size_t cols = mdiv_min(TRIANGLE_STRIP, order - j);
        mdiv_add_product(count, cols, j + cols, 1, mdiv_plain(rows, stride),
                         mdiv_plain(dense->inverse + j * order, order), product + j * stride,
                         stride);
    }
}

void mdiv_dense_solve(const mdiv_dense *dense, size_t count, size_t stride, double *rows,
                      double *work) {
    const size_t order = dense->columns.count;
    mdiv_dense_orthonormalise(dense, count, stride, rows, work);
    memset(rows, 0, stride * order * sizeof *rows);
    mdiv_add_product(count, order, order, 1, mdiv_plain(work, stride),
                     mdiv_transposed(dense->inverse, order), rows, stride);
}

typedef struct {
    const mdiv_dense *dense;
    double *leverages;
} leverage_job;

MDIV_WIDE static void add_leverages(const void *job, mdiv_block block, double *sums,
                                    double *scratch) {
    (void)sums;
    const leverage_job *self = job;
    const size_t order = self->dense->columns.count;
    double *q = scratch + order * MDIV_BLOCK, *leverages = self->leverages + block.first;
    mdiv_partialled_load(&self->dense->columns, block, scratch);
    mdiv_dense_orthonormalise(self->dense, block.count, MDIV_BLOCK, scratch, q);
    for (size_t j = 0; j < order; j++, q += MDIV_BLOCK)
        for (size_t i = 0; i < block.count; i++) leverages[i] += q[i] * q[i];
}

mdiv_status mdiv_dense_add_leverages(mdiv_context *ctx, const mdiv_dense *dense,
                                     double *leverages) {
    if (dense->rank == 0) return MDIV_OK;
    const size_t order = dense->columns.count;
    const leverage_job job = {dense, leverages};
    const mdiv_sweep sweep = {.stage = "finding leverages",
                              .rows = dense->columns.sparse->rows.count,
                              .cost = mdiv_partialled_cost(&dense->columns) + order * order / 8,
                              .scratch = 2 * order,
                              .visit = add_leverages,
                              .job = &job};
    return mdiv_run_sweep(ctx, sweep, NULL);
}
