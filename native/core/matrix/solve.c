/* Linear systems. Each is scaled first, by powers of two, so that the units of a variable neither
 * cost digits nor decide whether the matrix counts as singular. */
#include "core/matrix/decompose.h"

#include <float.h>
#include <math.h>

#include "core/base/blas.h"
#include "core/matrix/workspace.h"

static void scale_rows(const double *scale, mdiv_matrix *a) {
    for (size_t j = 0; j < a->cols; j++)
        for (size_t i = 0; i < a->rows; i++) *mdiv_matrix_at(a, i, j) *= scale[i];
}

/* Brings the largest entry of each column into [1/2, 1), and records the factors. */
static void equilibrate_columns(mdiv_matrix *a, double *scale) {
    for (size_t j = 0; j < a->cols; j++) {
        double *column = mdiv_matrix_at(a, 0, j), largest = DBL_MIN;
        for (size_t i = 0; i < a->rows; i++) largest = fmax(largest, fabs(column[i]));
        scale[j] = ldexp(0.5, -ilogb(largest));
        for (size_t i = 0; i < a->rows; i++) column[i] *= scale[j];
    }
}

static void equilibrate_rows(mdiv_matrix *a, double *scale) {
    for (size_t i = 0; i < a->rows; i++) scale[i] = DBL_MIN;
    for (size_t j = 0; j < a->cols; j++)
        for (size_t i = 0; i < a->rows; i++)
            scale[i] = fmax(scale[i], fabs(*mdiv_matrix_at(a, i, j)));
    for (size_t i = 0; i < a->rows; i++) scale[i] = ldexp(0.5, -ilogb(scale[i]));
    scale_rows(scale, a);
}

static mdiv_status solve_by_lu(mdiv_context *ctx, mdiv_arena *scratch, const mdiv_matrix *a,
                               mdiv_matrix *x) {
    const int n = (int)a->rows;
    mdiv_matrix lu = mdiv_matrix_scratch_copy(scratch, a);
    double *row_scale = MDIV_NEW(scratch, n, double), *col_scale = MDIV_NEW(scratch, n, double);
    double *work = MDIV_NEW(scratch, 4 * a->rows, double);
    int *pivots = MDIV_NEW(scratch, n, int), *iwork = MDIV_NEW(scratch, n, int);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));

    equilibrate_rows(&lu, row_scale);
    equilibrate_columns(&lu, col_scale);
    const double norm = LAPACKE_dlange_work(LAPACK_COL_MAJOR, '1', n, n, lu.data, n, NULL);
    double rcond = 0;
    if (LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, n, n, lu.data, n, pivots) == 0)
        LAPACKE_dgecon_work(LAPACK_COL_MAJOR, '1', n, lu.data, n, norm, &rcond, work, iwork);
    if (!(rcond > DBL_EPSILON)) return MDIV_FAIL(ctx, MDIV_ERR_SINGULAR, "the matrix is singular");

    scale_rows(row_scale, x);
    LAPACKE_dgetrs_work(LAPACK_COL_MAJOR, 'N', n, (int)x->cols, lu.data, n, pivots, x->data, n);
    scale_rows(col_scale, x);
    return MDIV_OK;
}

mdiv_status mdiv_matrix_solve(mdiv_context *ctx, const mdiv_matrix *a, const mdiv_matrix *b,
                              mdiv_matrix *x) {
    MDIV_TRY(mdiv_matrix_admit(ctx, a, 1));
    MDIV_TRY(mdiv_matrix_admit(ctx, b, 0));
    if (a->rows == 0) return MDIV_OK;
    mdiv_matrix_get_block(b, 0, 0, x);
    mdiv_arena scratch = {0};
    const mdiv_status status = solve_by_lu(ctx, &scratch, a, x);
    mdiv_arena_release(&scratch);
    return status;
}

static mdiv_status solve_by_pivoted_qr(mdiv_context *ctx, mdiv_arena *scratch, const mdiv_matrix *a,
                                       const mdiv_matrix *b, mdiv_matrix *x) {
    const int m = (int)a->rows, n = (int)a->cols, count = (int)b->cols;
    mdiv_matrix qr = mdiv_matrix_scratch_copy(scratch, a);
    mdiv_matrix sides = mdiv_matrix_scratch_copy(scratch, b);
    double *scale = MDIV_NEW(scratch, n, double), size = 0;
    int *pivots = MDIV_NEW(scratch, n, int), rank = 0;
    const double tolerance = m * DBL_EPSILON;
    LAPACKE_dgelsy_work(LAPACK_COL_MAJOR, m, n, count, qr.data, m, sides.data, m, pivots, tolerance,
                        &rank, &size, -1);
    const mdiv_matrix_work work = mdiv_matrix_scratch_work(scratch, size);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));

    equilibrate_columns(&qr, scale);
    LAPACKE_dgelsy_work(LAPACK_COL_MAJOR, m, n, count, qr.data, m, sides.data, m, pivots, tolerance,
                        &rank, work.data, work.size);
    if (rank < n)
        return MDIV_FAIL(ctx, MDIV_ERR_SINGULAR, "the matrix has %d columns but rank %d", n, rank);
    mdiv_matrix_get_block(&sides, 0, 0, x);
    scale_rows(scale, x);
    return MDIV_OK;
}

mdiv_status mdiv_matrix_least_squares(mdiv_context *ctx, const mdiv_matrix *a, const mdiv_matrix *b,
                                      mdiv_matrix *x) {
    MDIV_TRY(mdiv_matrix_admit(ctx, a, 1));
    MDIV_TRY(mdiv_matrix_admit(ctx, b, 1));
    if (a->rows < a->cols)
        return MDIV_FAIL(ctx, MDIV_ERR_SINGULAR, "the matrix has %zu columns but only %zu rows",
                         a->cols, a->rows);
    if (mdiv_matrix_count(x) == 0) return MDIV_OK;
    mdiv_arena scratch = {0};
    const mdiv_status status = solve_by_pivoted_qr(ctx, &scratch, a, b, x);
    mdiv_arena_release(&scratch);
    return status;
}

mdiv_status mdiv_matrix_determinant(mdiv_context *ctx, const mdiv_matrix *a, double *fraction,
                                    int *exponent) {
    MDIV_TRY(mdiv_matrix_admit(ctx, a, 1));
    const int n = (int)a->rows;
    mdiv_arena scratch = {0};
    const mdiv_matrix lu = mdiv_matrix_scratch_copy(&scratch, a);
    int *pivots = MDIV_NEW(&scratch, n, int);
    const mdiv_status status = mdiv_arena_status(ctx, &scratch);
    if (status == MDIV_OK) {
        LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, n, n, lu.data, mdiv_matrix_stride(a), pivots);
        *fraction = frexp(1, exponent);
        for (int i = 0; i < n; i++) {
            const double pivot = *mdiv_matrix_at(&lu, i, i);
            int shift = 0;
            *fraction = frexp(*fraction * (pivots[i] == i + 1 ? pivot : -pivot), &shift);
            *exponent += shift;
        }
    }
    mdiv_arena_release(&scratch);
    return status;
}
