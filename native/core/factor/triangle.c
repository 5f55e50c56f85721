/* R comes from the cross-products X'X where they are well conditioned, which is the usual case
 * and three times as fast. Otherwise it comes from Householder reflections of the rows, which lose
 * half as many digits and can tell a nearly redundant column from a redundant one. */
#include "core/factor/triangle.h"

#include <math.h>
#include <string.h>

#include "core/base/blas.h"
#include "core/base/product.h"

#define MOST_INFLATION 1e5 /* sum of the variance inflation factors; the error is eps times it */
#define NEARLY_SPANNED 1e-6
enum { REFLECTOR_BLOCK = 32 };

typedef struct {
    const mdiv_partialled *columns;
    const mdiv_column_size *sizes;
    size_t order;
    double *r; /* order x order */
    mdiv_term_use *uses;
} triangle;

static void load_weighted(const mdiv_partialled *columns, mdiv_block block, double *values) {
    mdiv_partialled_load(columns, block, values);
    const double *weights = columns->sparse->rows.weights;
    if (!weights) return;
    double roots[MDIV_BLOCK];
    for (size_t i = 0; i < block.count; i++) roots[i] = sqrt(weights[block.first + i]);
    for (size_t j = 0; j < columns->count; j++)
        for (size_t i = 0; i < block.count; i++) values[i + j * MDIV_BLOCK] *= roots[i];
}

static void add_cross_products(const void *job, mdiv_block block, double *sums, double *scratch) {
    const mdiv_partialled *columns = job;
    load_weighted(columns, block, scratch);
    mdiv_add_gram(columns->count, block.count, scratch, MDIV_BLOCK, sums);
}

/* Makes column j of a symmetric or triangular matrix, and its row, those of the identity. */
static void isolate(double *matrix, size_t order, size_t j) {
    for (size_t i = 0; i < order; i++) matrix[i + j * order] = matrix[j + i * order] = 0;
    matrix[j + j * order] = 1;
}

/* Inverts R in place, where the redundant columns are isolated, and then zeroes them. */
static bool invert(const triangle *self) {
    const size_t order = self->order;
    if (LAPACKE_dtrtri_work(LAPACK_COL_MAJOR, 'U', 'N', (int)order, self->r, (int)order) != 0)
        return false;
    for (size_t j = 0; j < order; j++) {
        const size_t first_zero = self->uses[j] == MDIV_TERM_REDUNDANT ? j : j + 1;
        for (size_t i = first_zero; i < order; i++) self->r[i + j * order] = 0;
    }
    return true;
}

/* Starts from X'X in self->r. False when the result cannot be trusted. */
static bool invert_by_cholesky(const triangle *self, double *norms) {
    const size_t order = self->order;
    for (size_t j = 0; j < order; j++) {
        norms[j] = sqrt(self->r[j + j * order]);
        const bool vanished = norms[j] <= self->sizes[j].uncertainty;
        self->uses[j] = vanished ? MDIV_TERM_REDUNDANT : MDIV_TERM_USED;
        if (vanished) isolate(self->r, order, j);
    }
    if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', (int)order, self->r, (int)order) != 0 ||
        !invert(self))
        return false;
    double inflation = 0;
    for (size_t j = 0; j < order; j++) {
        const double *column = self->r + j * order;
        double doubt = column[j] * self->sizes[j].spread * NEARLY_SPANNED;
        for (size_t i = 0; i <= j; i++) {
            inflation += column[i] * norms[i] * column[i] * norms[i];
            doubt += fabs(column[i]) * self->sizes[i].uncertainty;
        }
        if (doubt >= 1) return false;
    }
    return inflation <= MOST_INFLATION;
}

static mdiv_status reflect_rows(mdiv_context *ctx, mdiv_arena *scratch, const triangle *self) {
    const size_t order = self->order, rows = self->columns->sparse->rows.count;
    const size_t reflectors = mdiv_min(order, REFLECTOR_BLOCK);
    double *values = MDIV_NEW(scratch, order * MDIV_BLOCK, double);
    double *factors = MDIV_NEW(scratch, order * reflectors, double);
    double *work = MDIV_NEW(scratch, order * reflectors, double);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    memset(self->r, 0, order * order * sizeof *self->r);
    for (size_t first = 0; first < rows; first += MDIV_BLOCK) {
        const mdiv_block block = mdiv_block_at(first, rows);
        load_weighted(self->columns, block, values);
        LAPACKE_dtpqrt_work(LAPACK_COL_MAJOR, (int)block.count, (int)order, 0, (int)reflectors,
                            self->r, (int)order, values, MDIV_BLOCK, factors, (int)reflectors,
                            work);
        MDIV_TRY(mdiv_report_progress(ctx, "factorising", (double)first / (double)rows));
    }
    return MDIV_OK;
}

/* The rounding in column j less its regression on the earlier columns that are kept. */
static double residual_uncertainty(const triangle *self, size_t j, double *coefficients) {
    const size_t order = self->order;
    double uncertainty = self->sizes[j].uncertainty;
    memcpy(coefficients, self->r + j * order, j * sizeof *coefficients);
    for (size_t i = j; i-- > 0;) {
        const double coefficient = coefficients[i] / self->r[i + i * order];
        mdiv_add_multiple(i, -coefficient, self->r + i * order, coefficients);
        uncertainty += fabs(coefficient) * self->sizes[i].uncertainty;
    }
    return uncertainty;
}

/* Takes column j out. Its row still holds parts of the later columns, which Givens rotations
 * move into their own rows. */
static void remove_column(const triangle *self, size_t j) {
    const size_t order = self->order;
    double *r = self->r;
    for (size_t i = j + 1; i < order; i++) {
        const double length = hypot(r[i + i * order], r[j + i * order]);
        if (length == 0) continue;
        const double cosine = r[i + i * order] / length, sine = r[j + i * order] / length;
        for (size_t c = i; c < order; c++) {
            const double kept = r[i + c * order], leaving = r[j + c * order];
            r[i + c * order] = cosine * kept + sine * leaving;
            r[j + c * order] = cosine * leaving - sine * kept;
        }
    }
    isolate(r, order, j);
}

static void remove_redundant_columns(const triangle *self, double *work) {
    for (size_t j = 0; j < self->order; j++) {
        const double residual = fabs(self->r[j + j * self->order]);
        if (residual <= residual_uncertainty(self, j, work)) {
            self->uses[j] = MDIV_TERM_REDUNDANT;
            remove_column(self, j);
        } else {
            const bool nearly = residual <= NEARLY_SPANNED * self->sizes[j].spread;
            self->uses[j] = nearly ? MDIV_TERM_NEARLY_REDUNDANT : MDIV_TERM_USED;
        }
    }
}

static mdiv_status find_inverse(mdiv_context *ctx, mdiv_arena *scratch, const triangle *self) {
    const size_t order = self->order;
    double *work = MDIV_NEW(scratch, order, double);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    const mdiv_sweep sweep = {.stage = "factorising",
                              .rows = self->columns->sparse->rows.count,
                              .cost = mdiv_partialled_cost(self->columns) + order * order / 8,
                              .sums = order * order,
                              .scratch = order,
                              .visit = add_cross_products,
                              .job = self->columns};
    MDIV_TRY(mdiv_run_sweep(ctx, sweep, self->r));
    if (invert_by_cholesky(self, work)) return MDIV_OK;
    MDIV_TRY(reflect_rows(ctx, scratch, self));
    remove_redundant_columns(self, work);
    if (invert(self)) return MDIV_OK;
    return MDIV_FAIL(ctx, MDIV_ERR_SINGULAR, "the numeric columns could not be factorised");
}

mdiv_status mdiv_invert_triangle(mdiv_context *ctx, const mdiv_partialled *columns,
                                 const mdiv_column_size *sizes, double *inverse,
                                 mdiv_term_use *uses) {
    if (columns->count == 0) return MDIV_OK;
    const triangle self = {columns, sizes, columns->count, inverse, uses};
    mdiv_arena scratch = {0};
    const mdiv_status status = find_inverse(ctx, &scratch, &self);
    mdiv_arena_release(&scratch);
    return status;
}
