#include "core/design/leverage.h"

#include <float.h>
#include <math.h>

#include "core/design/m_sums.h"

/* Sets one field of the design, unless it is set. What it keeps, it takes from `kept`. */
typedef mdiv_status (*step_fn)(mdiv_context *ctx, mdiv_arena *kept, mdiv_design *design,
                               mdiv_projection *projection);

/* A step that fails leaves the design as it was, so the call can be repeated. */
static mdiv_status run_locked(mdiv_context *ctx, step_fn step, mdiv_design *design,
                              mdiv_projection *projection) {
    mdiv_arena kept = {0};
    pthread_mutex_lock(&design->lock);
    const mdiv_status status = step(ctx, &kept, design, projection);
    if (status == MDIV_OK) mdiv_arena_adopt(&design->arena, &kept);
    pthread_mutex_unlock(&design->lock);
    mdiv_arena_release(&kept);
    return status;
}

static mdiv_status refuse_weights(mdiv_context *ctx) {
    return MDIV_FAIL(ctx, MDIV_ERR_UNDEFINED,
                     "the weights are too unequal for this to be computed; leave out the rows "
                     "whose weights are negligible, or overwhelming");
}

/* K_cc is at most one over the cell's weight, so only weights can make its powers overflow. */
static mdiv_status check_kernel(mdiv_context *ctx, size_t cells, const double *kernel,
                                double most) {
    bool in_range = true;
    for (size_t c = 0; c < cells; c++) in_range &= kernel[c] <= most;
    return in_range ? MDIV_OK : refuse_weights(ctx);
}

static mdiv_status make_inverse(mdiv_context *ctx, mdiv_arena *kept, void *owner, int variant,
                                void *result) {
    (void)variant;
    const mdiv_cholesky *cholesky =
        &((const mdiv_owned_projection *)owner)->projection->projector.sparse.cholesky;
    double *inverse = *(double **)result = MDIV_NEW(kept, cholesky->pattern.entries, double);
    MDIV_TRY(mdiv_arena_status(ctx, kept));
    return mdiv_cholesky_invert(ctx, cholesky, inverse);
}

mdiv_status mdiv_projection_inverse(mdiv_context *ctx, mdiv_owned_projection *owner,
                                    const double **inverse) {
    static const mdiv_recipe recipe = {sizeof *inverse, make_inverse};
    const double *const *kept = NULL;
    MDIV_TRY(mdiv_factor_memo(ctx, owner, &recipe, &kept));
    *inverse = *kept;
    return MDIV_OK;
}

/* The inverse is as large as the factor, so it is kept only where clusters will want it again. */
static mdiv_status add_leverages(mdiv_context *ctx, mdiv_owned_projection owner, double *kernel) {
    const mdiv_projector *projector = &owner.projection->projector;
    mdiv_arena scratch = {0};
    const double *inverse = NULL;
    mdiv_status status = owner.design->clusters.codes
                             ? mdiv_projection_inverse(ctx, &owner, &inverse)
                             : make_inverse(ctx, &scratch, &owner, 0, &inverse);
    if (status == MDIV_OK)
        status = mdiv_sparse_add_leverages(ctx, &projector->sparse, inverse, kernel);
    mdiv_arena_release(&scratch);
    MDIV_TRY(status);
    return mdiv_dense_add_leverages(ctx, &projector->dense, kernel);
}

static mdiv_status find_kernel(mdiv_context *ctx, mdiv_arena *kept, mdiv_design *design,
                               mdiv_projection *projection) {
    if (projection->kernel) return MDIV_OK;
    double *kernel = MDIV_NEW(kept, design->cells.count, double);
    MDIV_TRY(mdiv_arena_status(ctx, kept));
    MDIV_TRY(add_leverages(ctx, (mdiv_owned_projection){design, projection}, kernel));
    MDIV_TRY(check_kernel(ctx, design->cells.count, kernel, DBL_MAX));
    projection->kernel = kernel;
    return MDIV_OK;
}

/* The jackknife divides by 1 - h. Among crossed factors, a row that outweighs the rest by r has
 * 1 - h near 1/r and a rounding error near r epsilon, so past some r no digit is left. */
static mdiv_status check_leave_out(mdiv_context *ctx, const mdiv_design *design,
                                   const mdiv_projection *all) {
    const double *weights = all->rows.weights, least_margin = 1e3;
    if (!weights) return MDIV_OK;
    double lightest = INFINITY;
    for (size_t i = 0; i < all->rows.count; i++)
        if (weights[i] < lightest) lightest = weights[i];
    const double cancellation = all->projector.sparse.cholesky.cancellation;
    for (size_t i = 0; i < all->rows.count; i++) {
        const double h = mdiv_leverage(design, all, i);
        const double rounding = DBL_EPSILON * fmin(cancellation, weights[i] / lightest);
        if (h <= MDIV_LEVERAGE_ONE && 1 - h < least_margin * rounding) return refuse_weights(ctx);
    }
    return MDIV_OK;
}

/* Whether each row without weight is alone in its level of W's largest factor. */
static bool drops_only_singletons(const mdiv_design *design, const double *weights) {
    const mdiv_sparse *sparse = &design->controls.projector.sparse;
    if (sparse->basis.count == 0 || sparse->basis.terms[0].values) return false;
    for (size_t i = 0; i < mdiv_design_n(design); i++) {
        if (weights[i] > 0) continue;
        const int32_t level = mdiv_sparse_position(sparse, 0, mdiv_cell_of(&design->cells, i));
        if (sparse->cholesky.diagonal[level] != mdiv_or_one(design->all.rows.weights, i))
            return false;
    }
    return true;
}

/* Such a row has no part in any other's fit, so W's factorisation and kernel serve without it. */
static mdiv_status share_controls(mdiv_context *ctx, mdiv_arena *kept, mdiv_design *design,
                                  mdiv_rows rows, size_t dropped, mdiv_projection *shared) {
    MDIV_TRY(mdiv_projection_prepare(ctx, design, &design->controls));
    *shared = design->controls;
    shared->rows = rows;
    shared->projector.dense.columns.sparse = &shared->projector.sparse;
    shared->projector.sparse.cholesky.rank -= dropped;
    return mdiv_cells_weigh(ctx, kept, &design->cells, rows, &shared->projector.sparse.rows);
}

/* Dropping a row of leverage one changes no other row's fit on (W Z), but it does change W's. */
static mdiv_status drop_leverage_one(mdiv_context *ctx, mdiv_arena *kept, mdiv_design *design,
                                     mdiv_projection *all) {
    if (design->jackknife_controls) return MDIV_OK;
    MDIV_TRY(check_leave_out(ctx, design, all));
    const size_t rows = all->rows.count;
    size_t left = 0;
    for (size_t i = 0; i < rows; i++) left += mdiv_leverage(design, all, i) <= MDIV_LEVERAGE_ONE;
    mdiv_projection *controls = &design->controls;
    if (left < rows) {
        double *weights = MDIV_NEW(kept, rows, double);
        controls = MDIV_NEW(kept, 1, mdiv_projection);
        MDIV_TRY(mdiv_arena_status(ctx, kept));
        for (size_t i = 0; i < rows; i++)
            if (mdiv_leverage(design, all, i) <= MDIV_LEVERAGE_ONE)
                weights[i] = mdiv_or_one(all->rows.weights, i);
        const mdiv_rows remaining = {rows, weights};
        MDIV_TRY(
            drops_only_singletons(design, weights)
                ? share_controls(ctx, kept, design, remaining, rows - left, controls)
                : mdiv_projection_new(ctx, kept, design, MDIV_SPAN_CONTROLS, remaining, controls));
    }
    design->jackknife_rows = left;
    design->jackknife_controls = controls;
    return MDIV_OK;
}

static mdiv_status find_m_sums(mdiv_context *ctx, mdiv_arena *kept, mdiv_design *design,
                               mdiv_projection *all) {
    if (design->m_sums) return MDIV_OK;
    const double largest_with_fourth_power = 1e60;
    MDIV_TRY(check_kernel(ctx, design->cells.count, all->kernel, largest_with_fourth_power));
    mdiv_m_sums *sums = MDIV_NEW(kept, 1, mdiv_m_sums);
    MDIV_TRY(mdiv_arena_status(ctx, kept));
    MDIV_TRY(mdiv_sum_powers_of_m(ctx, design, sums));
    design->m_sums = sums;
    return MDIV_OK;
}

mdiv_status mdiv_projection_prepare(mdiv_context *ctx, mdiv_design *design,
                                    mdiv_projection *projection) {
    return run_locked(ctx, find_kernel, design, projection);
}

mdiv_status mdiv_design_prepare_jackknife(mdiv_context *ctx, mdiv_design *design) {
    MDIV_TRY(mdiv_projection_prepare(ctx, design, &design->all));
    MDIV_TRY(run_locked(ctx, drop_leverage_one, design, &design->all));
    return mdiv_projection_prepare(ctx, design, design->jackknife_controls);
}

mdiv_status mdiv_design_prepare_moments(mdiv_context *ctx, mdiv_design *design) {
    MDIV_TRY(mdiv_projection_prepare(ctx, design, &design->controls));
    MDIV_TRY(mdiv_projection_prepare(ctx, design, &design->all));
    return run_locked(ctx, find_m_sums, design, &design->all);
}

mdiv_status mdiv_design_leverages(mdiv_context *ctx, mdiv_design *design, mdiv_span span,
                                  double *leverages) {
    MDIV_TRY(mdiv_check_pointers(ctx, design && leverages));
    MDIV_TRY(mdiv_check_span(ctx, span));
    mdiv_projection *projection = span == MDIV_SPAN_ALL ? &design->all : &design->controls;
    MDIV_TRY(mdiv_projection_prepare(ctx, design, projection));
    for (size_t i = 0; i < projection->rows.count; i++)
        leverages[i] = fmin(fmax(mdiv_leverage(design, projection, i), 0), 1);
    return MDIV_OK;
}
