/* With the sparse columns B, each column of masses a gives Q'AQ and B'AQ, for A = diag(a). The rest
 * is the inner product of two of the first, and twice that of the second under (B'B)^-1. */
#include "core/pairwise/dense_squares.h"

#include "core/base/product.h"

/* For each column of masses, the pass sums Q'AQ and then B'AQ. */
typedef struct {
    const mdiv_projector *projector;
    const double *masses;
    size_t count, order, stride;
} dense_job;

static void add_products(const void *job, mdiv_block block, double *sums, double *scratch) {
    const dense_job *self = job;
    const mdiv_projector *projector = self->projector;
    const size_t order = self->order;
    double *q = scratch + order * MDIV_BLOCK, *scaled = scratch;
    mdiv_partialled_load(&projector->dense.columns, block, scratch);
    mdiv_dense_orthonormalise(&projector->dense, block.count, MDIV_BLOCK, scratch, q);
    for (size_t a = 0; a < self->count; a++, sums += self->stride) {
        const double *masses = self->masses + a * projector->sparse.rows.count + block.first;
        for (size_t j = 0; j < order; j++)
            for (size_t i = 0; i < block.count; i++)
                scaled[i + j * MDIV_BLOCK] = masses[i] * q[i + j * MDIV_BLOCK];
        mdiv_add_product(order, order, block.count, 1, mdiv_transposed(q, MDIV_BLOCK),
                         mdiv_plain(scaled, MDIV_BLOCK), sums, order);
        mdiv_sparse_add_sums(&projector->sparse, block, scaled, order, sums + order * order);
    }
}

mdiv_status mdiv_add_dense_squares(mdiv_context *ctx, mdiv_arena *scratch,
                                   const mdiv_projector *projector, const double *masses,
                                   size_t count, double *sums) {
    if (projector->dense.rank == 0) return MDIV_OK;
    const mdiv_cholesky *cholesky = &projector->sparse.cholesky;
    const size_t order = projector->dense.columns.count, square = order * order;
    const size_t sparse_size = mdiv_sparse_order(&projector->sparse) * order;
    const dense_job job = {projector, masses, count, order, square + sparse_size};
    MDIV_TRY(
        mdiv_require_memory(ctx, 4 * 8 * (double)job.stride * (double)count, "summing over pairs"));
    double *products = MDIV_NEW(scratch, job.stride * count, double);
    double *solved = MDIV_NEW(scratch, sparse_size, double);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    const mdiv_sweep sweep = {
        .stage = "summing over pairs",
        .rows = projector->sparse.rows.count,
        .cost = (1 + count) * (mdiv_partialled_cost(&projector->dense.columns) + square / 4),
        .sums = job.stride * count,
        .scratch = 2 * order,
        .visit = add_products,
        .job = &job};
    MDIV_TRY(mdiv_run_sweep(ctx, sweep, products));
    for (size_t b = 0; b < count; b++) {
        const double *of_b = products + b * job.stride;
        mdiv_copy(sparse_size, of_b + square, solved);
        mdiv_cholesky_solve(cholesky, 0, cholesky->pattern.panel_count,
                            (mdiv_right_sides){solved, order, 0});
        for (size_t a = 0; a < count; a++) {
            const double *of_a = products + a * job.stride;
            sums[a + b * count] +=
                mdiv_dot(square, of_a, of_b) + 2 * mdiv_dot(sparse_size, of_a + square, solved);
        }
    }
    return MDIV_OK;
}
