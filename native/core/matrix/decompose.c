#include "core/matrix/decompose.h"

#include <math.h>

#include "core/base/blas.h"
#include "core/matrix/workspace.h"

static mdiv_status converged(mdiv_context *ctx, int info) {
    if (info == 0) return MDIV_OK;
    return MDIV_FAIL(ctx, MDIV_ERR_SINGULAR, "the decomposition did not converge");
}

static void make_diagonal_positive(mdiv_matrix *q, mdiv_matrix *triangle) {
    for (size_t p = 0; p < triangle->rows; p++) {
        if (*mdiv_matrix_at(triangle, p, p) >= 0) continue;
        for (size_t j = p; j < triangle->cols; j++) *mdiv_matrix_at(triangle, p, j) *= -1;
        for (size_t i = 0; i < q->rows; i++) *mdiv_matrix_at(q, i, p) *= -1;
    }
}

mdiv_status mdiv_matrix_qr(mdiv_context *ctx, const mdiv_matrix *a, mdiv_matrix *q,
                           mdiv_matrix *triangle) {
    MDIV_TRY(mdiv_matrix_admit(ctx, a, 1));
    const int m = (int)a->rows, n = (int)a->cols, r = (int)q->cols;
    if (r == 0) return MDIV_OK;
    mdiv_arena scratch = {0};
    const mdiv_matrix packed = mdiv_matrix_scratch_copy(&scratch, a);
    double *tau = MDIV_NEW(&scratch, r, double), size = 0;
    LAPACKE_dgeqrf_work(LAPACK_COL_MAJOR, m, n, packed.data, m, tau, &size, -1);
    const mdiv_matrix_work work = mdiv_matrix_scratch_work(&scratch, size); /* dorgqr needs less */
    const mdiv_status status = mdiv_arena_status(ctx, &scratch);
    if (status == MDIV_OK) {
        LAPACKE_dgeqrf_work(LAPACK_COL_MAJOR, m, n, packed.data, m, tau, work.data, work.size);
        LAPACKE_dlacpy_work(LAPACK_COL_MAJOR, 'U', r, n, packed.data, m, triangle->data, r);
        mdiv_matrix_get_block(&packed, 0, 0, q);
        LAPACKE_dorgqr_work(LAPACK_COL_MAJOR, m, r, r, q->data, m, tau, work.data, work.size);
        make_diagonal_positive(q, triangle);
    }
    mdiv_arena_release(&scratch);
    return status;
}

mdiv_status mdiv_matrix_svd(mdiv_context *ctx, const mdiv_matrix *a, mdiv_matrix *values,
                            mdiv_matrix *u, mdiv_matrix *vt) {
    MDIV_TRY(mdiv_matrix_admit(ctx, a, u ? 5 : 1));
    const int m = (int)a->rows, n = (int)a->cols, r = (int)values->rows;
    if (r == 0) return MDIV_OK;
    const char job = u ? 'S' : 'N';
    double *left = u ? u->data : NULL, *right = u ? vt->data : NULL, size = 0;
    mdiv_arena scratch = {0};
    const mdiv_matrix copy = mdiv_matrix_scratch_copy(&scratch, a);
    int *iwork = MDIV_NEW(&scratch, 8 * values->rows, int);
    LAPACKE_dgesdd_work(LAPACK_COL_MAJOR, job, m, n, copy.data, m, values->data, left, m, right, r,
                        &size, -1, iwork);
    const mdiv_matrix_work work = mdiv_matrix_scratch_work(&scratch, size);
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    if (status == MDIV_OK) {
        const int info =
            LAPACKE_dgesdd_work(LAPACK_COL_MAJOR, job, m, n, copy.data, m, values->data, left, m,
                                right, r, work.data, work.size, iwork);
        status = converged(ctx, info);
    }
    mdiv_arena_release(&scratch);
    return status;
}

/* LAPACK reads one triangle, and would silently answer for another matrix. The allowance is for
 * the rounding in a product such as ABA'. */
static mdiv_status admit_symmetric(mdiv_context *ctx, const mdiv_matrix *a, int copies) {
    MDIV_TRY(mdiv_matrix_admit(ctx, a, copies));
    const double allowance = 1e-8 * mdiv_matrix_norm(a);
    for (size_t j = 0; j < a->cols; j++)
        for (size_t i = 0; i < j; i++)
            if (fabs(*mdiv_matrix_at(a, i, j) - *mdiv_matrix_at(a, j, i)) > allowance)
                return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT,
                                 "the matrix is not symmetric: (%zu, %zu) and (%zu, %zu) differ",
                                 i + 1, j + 1, j + 1, i + 1);
    return MDIV_OK;
}

mdiv_status mdiv_matrix_cholesky(mdiv_context *ctx, const mdiv_matrix *a, mdiv_matrix *lower) {
    MDIV_TRY(admit_symmetric(ctx, a, 0));
    const int n = (int)a->rows, stride = mdiv_matrix_stride(a);
    LAPACKE_dlacpy_work(LAPACK_COL_MAJOR, 'L', n, n, a->data, stride, lower->data, stride);
    if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', n, lower->data, stride) == 0) return MDIV_OK;
    return MDIV_FAIL(ctx, MDIV_ERR_SINGULAR, "the matrix is not positive definite");
}

mdiv_status mdiv_matrix_eigen(mdiv_context *ctx, const mdiv_matrix *a, const mdiv_matrix *b,
                              mdiv_matrix *values, mdiv_matrix *vectors) {
    MDIV_TRY(admit_symmetric(ctx, a, 3));
    if (b) MDIV_TRY(admit_symmetric(ctx, b, 0));
    const int n = (int)a->rows, isize = 3 + 5 * n; /* both routines document these two sizes */
    if (n == 0) return MDIV_OK;
    mdiv_arena scratch = {0};
    const mdiv_matrix_work work = mdiv_matrix_scratch_work(&scratch, 1 + 6.0 * n + 2.0 * n * n);
    int *iwork = MDIV_NEW(&scratch, isize, int);
    double *factor = b ? mdiv_matrix_scratch_copy(&scratch, b).data : NULL;
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    if (status == MDIV_OK) {
        mdiv_matrix_get_block(a, 0, 0, vectors);
        const int info =
            b ? LAPACKE_dsygvd_work(LAPACK_COL_MAJOR, 1, 'V', 'L', n, vectors->data, n, factor, n,
                                    values->data, work.data, work.size, iwork, isize)
              : LAPACKE_dsyevd_work(LAPACK_COL_MAJOR, 'V', 'L', n, vectors->data, n, values->data,
                                    work.data, work.size, iwork, isize);
        status = b && info > n ? MDIV_FAIL(ctx, MDIV_ERR_SINGULAR,
                                           "the second matrix is not positive definite")
                               : converged(ctx, info);
    }
    mdiv_arena_release(&scratch);
    return status;
}
