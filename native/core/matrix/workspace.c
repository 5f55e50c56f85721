#include "core/matrix/workspace.h"

#include <limits.h>
#include <math.h>

#include "core/base/array.h"

/* LAPACK counts its workspace in an int: up to 4 r^2 for the SVD, and 64 for each row or column. */
enum { MAX_ORDER = 20000, MAX_LENGTH = 30000000 };

mdiv_status mdiv_matrix_admit(mdiv_context *ctx, const mdiv_matrix *a, int copies) {
    if (mdiv_min(a->rows, a->cols) > MAX_ORDER || mdiv_max(a->rows, a->cols) > MAX_LENGTH)
        return MDIV_FAIL(ctx, MDIV_ERR_LIMIT, "the matrix is %zux%zu, and the limit is %dx%d",
                         a->rows, a->cols, MAX_LENGTH, MAX_ORDER);
    if (!mdiv_all_finite(mdiv_matrix_count(a), a->data)) {
        size_t first = 0;
        while (isfinite(a->data[first])) first++;
        return MDIV_FAIL(ctx, MDIV_ERR_DATA, "entry (%zu, %zu) is not finite", first % a->rows + 1,
                         first / a->rows + 1);
    }
    MDIV_TRY(mdiv_reserve_blas(ctx));
    const double bytes = (double)(mdiv_matrix_count(a) * sizeof(double));
    return mdiv_require_memory(ctx, copies * bytes, "the decomposition");
}

mdiv_matrix mdiv_matrix_scratch_copy(mdiv_arena *scratch, const mdiv_matrix *a) {
    mdiv_matrix copy = {a->rows, a->cols, MDIV_NEW(scratch, mdiv_matrix_count(a), double)};
    if (copy.data) mdiv_matrix_get_block(a, 0, 0, &copy);
    return copy;
}

mdiv_matrix_work mdiv_matrix_scratch_work(mdiv_arena *scratch, double size) {
    const int count = (int)fmin(fmax(size, 1), INT_MAX);
    return (mdiv_matrix_work){MDIV_NEW(scratch, count, double), count};
}
