#include "core/gmm/moments.h"

#include <math.h>

#include "core/base/blas.h"
#include "core/base/product.h"
#include "core/estimate/undefined.h"
#include "core/gmm/gmm.h"
#include "core/summary/rows.h"

enum { MOST_INSTRUMENTS = 2000 };
#define MOST_PRODUCTS 1e11 /* in one variance: some seconds */
#define SINGULAR 1e-11     /* the share of a variance's size that its least eigenvalue must pass */

static double count_products(const mdiv_design *design) {
    const size_t columns = mdiv_design_k(design) + design->controls.projector.dense.rank;
    return (double)design->cells.count * (double)columns * (double)columns;
}

mdiv_status mdiv_gmm_cost(mdiv_context *ctx, mdiv_fit *fit, double *steps) {
    (void)ctx;
    *steps = count_products(fit->design);
    return MDIV_OK;
}

static mdiv_status check_size(mdiv_context *ctx, const mdiv_design *design, size_t rank) {
    const size_t k = mdiv_design_k(design), clusters = mdiv_design_clusters(design);
    if (design->clustering.count == 1 && clusters > 0 && clusters < rank)
        return MDIV_FAIL(ctx, MDIV_ERR_UNDEFINED,
                         "%zu clusters are too few to estimate the covariance of %zu instruments' "
                         "moments; read the jackknife t and use cujive, which do without it",
                         clusters, k);
    if (k <= MOST_INSTRUMENTS && count_products(design) <= MOST_PRODUCTS) return MDIV_OK;
    return MDIV_FAIL(ctx, MDIV_ERR_LIMIT,
                     "the covariance of %zu instruments' moments over %zu distinct rows is past "
                     "the limit of %d instruments, or %.0e for rows times instruments squared; use "
                     "the effective F and the jackknife, which do without it",
                     k, design->cells.count, MOST_INSTRUMENTS, MOST_PRODUCTS);
}

/* Q'Y = Q'PY, and PY is known in each cell. */
static mdiv_status make_moments(mdiv_context *ctx, mdiv_arena *kept, void *owner, int variant,
                                void *result) {
    (void)variant;
    const mdiv_fit *fit = owner;
    mdiv_iv_moments *self = result;
    const size_t n = mdiv_design_n(fit->design), k = mdiv_design_k(fit->design);
    *self =
        (mdiv_iv_moments){NULL, k, fit->working->d, MDIV_NEW(kept, k * fit->working->d, double)};
    MDIV_TRY(mdiv_arena_status(ctx, kept));
    MDIV_TRY(mdiv_design_instruments(ctx, fit->design, &self->basis));
    mdiv_arena scratch = {0};
    double *factors = MDIV_NEW(&scratch, n, double);
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    for (size_t j = 0; j < self->d && status == MDIV_OK; j++) {
        for (size_t i = 0; i < n; i++)
            factors[i] =
                mdiv_or_one(fit->design->all.rows.weights, i) * mdiv_sample_py(fit->working, i, j);
        status = mdiv_instruments_sum(ctx, self->basis, factors, 1, self->products + j * k);
    }
    mdiv_arena_release(&scratch);
    return status;
}

static const mdiv_recipe MOMENTS = {sizeof(mdiv_iv_moments), make_moments};

mdiv_status mdiv_fit_iv_moments(mdiv_context *ctx, mdiv_fit *fit, size_t rank,
                                const mdiv_iv_moments **moments) {
    MDIV_TRY(mdiv_fit_need_rows(ctx, fit));
    MDIV_TRY(check_size(ctx, fit->design, rank));
    return mdiv_fit_memo(ctx, fit, &MOMENTS, 0, moments);
}

void mdiv_combine_moments(const mdiv_iv_moments *moments, const double *b, double *combined) {
    memset(combined, 0, moments->k * sizeof *combined);
    for (size_t j = 0; j < moments->d; j++)
        mdiv_add_multiple(moments->k, b[j], moments->products + j * moments->k, combined);
}

void mdiv_weigh_residual(const mdiv_fit *fit, mdiv_residual e, double *factors) {
    const size_t n = mdiv_design_n(fit->design);
    const double *weights = fit->design->all.rows.weights;
    memset(factors, 0, n * sizeof *factors);
    for (size_t first = 0; first < n; first += MDIV_BLOCK) {
        const mdiv_block block = mdiv_block_at(first, n);
        for (size_t j = 0; j < fit->working->d; j++) {
            double v[MDIV_BLOCK], py[MDIV_BLOCK];
            mdiv_sample_load_column(fit->working, block, j, v, py);
            if (e.span == MDIV_SPAN_CONTROLS) mdiv_add_multiple(block.count, 1, py, v);
            mdiv_add_multiple(block.count, e.b[j], v, factors + first);
        }
    }
    for (size_t i = 0; weights && i < n; i++) factors[i] *= weights[i];
}

static mdiv_status sum_variance(mdiv_context *ctx, const mdiv_fit *fit, mdiv_residual e,
                                double *matrix) {
    const mdiv_clustering *clustering = &fit->design->clustering;
    const mdiv_instruments *basis = NULL;
    MDIV_TRY(mdiv_design_instruments(ctx, fit->design, &basis));
    mdiv_arena scratch = {0};
    double *factors = MDIV_NEW(&scratch, mdiv_design_n(fit->design), double);
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    if (status == MDIV_OK) mdiv_weigh_residual(fit, e, factors);
    for (size_t w = 0; w < clustering->count && status == MDIV_OK; w++)
        status = mdiv_instruments_add_variance(ctx, basis, &clustering->ways[w].groups,
                                               clustering->ways[w].sign, factors, 1, matrix);
    mdiv_arena_release(&scratch);
    return status;
}

/* S(Q, Mx), which three tests of one regressor's first stage share. */
static mdiv_status make_first_stage(mdiv_context *ctx, mdiv_arena *kept, void *owner, int variant,
                                    void *result) {
    (void)variant;
    const mdiv_fit *fit = owner;
    const size_t k = mdiv_design_k(fit->design);
    double *matrix = *(double **)result = MDIV_NEW(kept, k * k, double);
    MDIV_TRY(mdiv_arena_status(ctx, kept));
    return sum_variance(ctx, fit, (mdiv_residual){(mdiv_small_vector){0, 1}, MDIV_SPAN_ALL},
                        matrix);
}

static const mdiv_recipe FIRST_STAGE = {sizeof(double *), make_first_stage};

mdiv_status mdiv_iv_variance_new(mdiv_context *ctx, mdiv_arena *scratch, mdiv_fit *fit,
                                 mdiv_residual e, mdiv_iv_variance *variance) {
    const mdiv_summary *summary = fit->roots.summary;
    const size_t k = mdiv_design_k(fit->design), d = (size_t)summary->d;
    const double explained = mdiv_bilinear(d, summary->t, e.b, e.b);
    const double left =
        mdiv_bilinear(d, summary->s, e.b, e.b) * mdiv_residual_df(summary) / summary->n;
    if (!(left > MDIV_NEGLIGIBLE * explained) && e.span == MDIV_SPAN_ALL)
        return mdiv_singular_moments(ctx);
    *variance = (mdiv_iv_variance){k, MDIV_NEW(scratch, k * k, double),
                                   e.span == MDIV_SPAN_ALL ? left : left + explained};
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    if (d > 2 || e.span != MDIV_SPAN_ALL || e.b[0] != 0)
        return sum_variance(ctx, fit, e, variance->matrix);
    double *const *shared = NULL;
    MDIV_TRY(mdiv_fit_memo(ctx, fit, &FIRST_STAGE, 0, &shared));
    mdiv_add_multiple(k * k, e.b[1] * e.b[1], *shared, variance->matrix);
    return MDIV_OK;
}

mdiv_status mdiv_singular_moments(mdiv_context *ctx) {
    return MDIV_FAIL(ctx, MDIV_ERR_UNDEFINED,
                     "the robust covariance of the moments is not positive definite, as happens "
                     "when an instrument lies within one cluster or marks a single row, when "
                     "clusters are few or two-way, or when the regressors' first-stage errors are "
                     "collinear");
}

mdiv_status mdiv_whiten(mdiv_context *ctx, mdiv_arena *scratch, mdiv_iv_variance variance,
                        double *columns, size_t count) {
    const int order = (int)variance.order;
    double *work = MDIV_NEW(scratch, 3 * variance.order, double), *s = variance.matrix;
    int *indices = MDIV_NEW(scratch, variance.order, int);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    MDIV_TRY(mdiv_check_range(ctx, variance.order * variance.order, s));
    double size = variance.size, least = 0;
    for (size_t j = 0; j < variance.order; j++) size = fmax(size, s[j + j * variance.order]);
    if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', order, s, order) == 0)
        LAPACKE_dpocon_work(LAPACK_COL_MAJOR, 'U', order, s, order, size, &least, work, indices);
    if (!(least > SINGULAR)) return mdiv_singular_moments(ctx);
    for (size_t j = 0; j < count; j++)
        cblas_dtrsv(CblasColMajor, CblasUpper, CblasTrans, CblasNonUnit, order, s, order,
                    columns + j * variance.order, 1);
    return MDIV_OK;
}

mdiv_status mdiv_canonical_directions(mdiv_context *ctx, const mdiv_fit *fit, double *directions) {
    const mdiv_summary *summary = fit->summary;
    const size_t count = mdiv_fit_endogenous(fit), d = count + 1;
    mdiv_small_matrix explained, total, vectors;
    mdiv_small_vector shares;
    mdiv_trailing_block(d, summary->t, explained);
    mdiv_trailing_block(d, summary->s, total);
    for (size_t at = 0; at < count * count; at++) {
        explained[at] *= summary->n;
        total[at] = mdiv_residual_df(summary) * total[at] + explained[at];
    }
    if (!mdiv_generalized_eigen(count, explained, total, shares, vectors))
        return mdiv_too_weak(ctx, summary);
    for (size_t j = 0; j < count; j++) {
        directions[j * d] = 0;
        mdiv_copy(count, vectors + j * count, directions + j * d + 1);
    }
    return MDIV_OK;
}
