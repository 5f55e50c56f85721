/* HLIM and HFUL (Hausman, Newey, Woutersen, Chao and Swanson, 2012), and the test of Chao and
 * others (2014). With y* and x* the residuals that eliminate W and A the pencil's block in x, the
 * columns of XB that belong to x are x* A^-1. So e = y* - x* beta, and xi = (x* - e e'x* / e'e)
 * A^-1. */
#include <math.h>

#include "core/design/leverage.h"
#include "core/estimate/undefined.h"
#include "core/fit/test.h"
#include "core/pairwise/forms.h"
#include "core/pairwise/pairwise.h"
#include "core/pairwise/pencil.h"
#include "core/summary/rows.h"

typedef struct {
    mdiv_small_vector beta; /* less the fit's origin */
    mdiv_small_matrix covariance;
    double criterion, criterion_variance; /* e'(H - D)e, and its sum over pairs */
} hlim_fit;

typedef struct {
    const mdiv_sample *sample;
    mdiv_pencil_at pencil;
    mdiv_small_vector b;     /* (1, -beta) */
    mdiv_small_vector slope; /* of each column of Y* on e */
} residuals;

static double hlim_alpha(double root, double n) {
    (void)n;
    return root;
}

static double hful_alpha(double root, double n) {
    const double step = (1 - root) / n;
    return (root - step) / (1 - step);
}

/* A row of Y* and of MY*, which is V. */
static void load_row(const residuals *self, size_t row, double *star, double *v) {
    const mdiv_cells *cells = &self->sample->design->cells;
    for (size_t j = 0; j < self->sample->d; j++) {
        v[j] = mdiv_sample_v(self->sample, row, j);
        star[j] = v[j] + mdiv_sample_py(self->sample, row, j) +
                  self->pencil.shifts[mdiv_cell_of(cells, row) + j * cells->count];
    }
}

static void find_slopes(residuals *self) {
    const mdiv_design *design = self->sample->design;
    const size_t d = self->sample->d;
    mdiv_small_vector star, v, products = {0};
    for (size_t i = 0; i < mdiv_design_n(design); i++) {
        load_row(self, i, star, v);
        const double e = mdiv_dot(d, star, self->b);
        mdiv_add_multiple(d, mdiv_or_one(design->all.rows.weights, i) * e, star, products);
    }
    for (size_t j = 0; j < d; j++) self->slope[j] = products[j] / mdiv_dot(d, products, self->b);
}

/* Sums the criterion and the variance's first term, without A^-1. Leaves e^2 and each e xi in the
 * columns of `values`. H - D is (1 - h) - M. */
static void sum_rows(const residuals *self, double *values, hlim_fit *result) {
    const mdiv_design *design = self->sample->design;
    const size_t d = self->sample->d, n = mdiv_design_n(design);
    mdiv_small_vector star, v, scores;
    for (size_t i = 0; i < n; i++) {
        load_row(self, i, star, v);
        const double e = mdiv_dot(d, star, self->b), me = mdiv_dot(d, v, self->b);
        const double left = 1 - mdiv_leverage(design, &design->all, i);
        const double weight = mdiv_or_one(design->all.rows.weights, i);
        result->criterion += weight * e * (left * e - me);
        values[i] = e * e;
        for (size_t j = 1; j < d; j++) {
            const double xi = star[j] - self->slope[j] * e;
            values[i + j * n] = e * xi;
            scores[j - 1] = e * (left * xi - (v[j] - self->slope[j] * me));
        }
        mdiv_add_outer(d - 1, weight * mdiv_copy_weight(design, i), scores, result->covariance);
    }
}

static mdiv_status estimate(mdiv_context *ctx, mdiv_arena *scratch, mdiv_fit *fit,
                            mdiv_estimator estimator, hlim_fit *result) {
    const size_t count = mdiv_fit_endogenous(fit), d = count + 1;
    residuals self = {.sample = fit->working};
    MDIV_TRY(mdiv_fit_need_rows(ctx, fit));
    mdiv_form form;
    MDIV_TRY(mdiv_form_new(ctx, scratch, fit->design, MDIV_SQUARES_OF_H, &form));
    MDIV_TRY(mdiv_check_form(ctx, &form));
    MDIV_TRY(mdiv_require_memory(ctx, 5 * 8 * (double)(d * mdiv_design_n(fit->design)), "HLIM"));
    MDIV_TRY(mdiv_projection_prepare(ctx, fit->design, &fit->design->all));
    MDIV_TRY(mdiv_eliminate_controls(ctx, scratch, fit->working,
                                     estimator == MDIV_HFUL ? hful_alpha : hlim_alpha,
                                     &self.pencil));
    mdiv_small_matrix bread, pairs, of_xi;
    mdiv_trailing_block(d, self.pencil.matrix, bread);
    for (size_t j = 0; j < count; j++)
        if (!(bread[j + j * count] >
              MDIV_NEGLIGIBLE * mdiv_partialled_product(fit->summary, j + 1, j + 1)))
            return mdiv_too_weak(ctx, fit->summary);
    if (!mdiv_invert_definite(count, bread)) return mdiv_too_weak(ctx, fit->summary);
    mdiv_apply(count, bread, self.pencil.matrix + 1, result->beta);
    mdiv_error_weights(d, result->beta, self.b);

    double *values = MDIV_NEW(scratch, mdiv_design_n(fit->design) * d, double);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    find_slopes(&self);
    sum_rows(&self, values, result);
    MDIV_TRY(mdiv_sum_form(ctx, &form, values, d, pairs));
    result->criterion_variance = pairs[0];
    mdiv_trailing_block(d, pairs, of_xi);
    mdiv_add_multiple(count * count, 1, of_xi, result->covariance);
    mdiv_sandwich(count, bread, result->covariance);
    return MDIV_OK;
}

static mdiv_status make(mdiv_context *ctx, mdiv_arena *kept, void *fit, int estimator,
                        void *result) {
    (void)kept;
    mdiv_arena scratch = {0};
    const mdiv_status status = estimate(ctx, &scratch, fit, (mdiv_estimator)estimator, result);
    mdiv_arena_release(&scratch);
    return status;
}

static const mdiv_recipe HLIM = {sizeof(hlim_fit), make};

mdiv_status mdiv_hlim_cost(mdiv_context *ctx, mdiv_fit *fit, double *steps) {
    const double projections = 20;
    const mdiv_design *design = fit->design;
    const mdiv_projector *controls = &design->controls.projector;
    const size_t each_cell = 10 + controls->sparse.basis.count + controls->dense.columns.count;
    const size_t each = design->cells.count * each_cell + controls->sparse.cholesky.pattern.entries;
    mdiv_arena scratch = {0};
    mdiv_form form;
    const mdiv_status status = mdiv_form_new(ctx, &scratch, fit->design, MDIV_SQUARES_OF_H, &form);
    if (status == MDIV_OK)
        *steps = mdiv_form_cost(&form) + projections * fit->summary->d * (double)each;
    mdiv_arena_release(&scratch);
    return status;
}

mdiv_status mdiv_hlim_estimate(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                               double *beta) {
    const hlim_fit *result = NULL;
    MDIV_TRY(mdiv_fit_memo(ctx, fit, &HLIM, (int)estimator, &result));
    mdiv_copy(mdiv_fit_endogenous(fit), result->beta, beta);
    mdiv_fit_add_origin(fit, beta);
    return MDIV_OK;
}

mdiv_status mdiv_hlim_covariance(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                                 mdiv_inference inference, double *covariance) {
    (void)inference;
    const hlim_fit *result = NULL;
    MDIV_TRY(mdiv_fit_memo(ctx, fit, &HLIM, (int)estimator, &result));
    mdiv_copy(mdiv_fit_endogenous(fit) * mdiv_fit_endogenous(fit), result->covariance, covariance);
    return MDIV_OK;
}

mdiv_status mdiv_chao(mdiv_context *ctx, mdiv_arena *scratch, mdiv_fit *fit, mdiv_question question,
                      mdiv_test *test) {
    (void)scratch, (void)question;
    const hlim_fit *result = NULL;
    MDIV_TRY(mdiv_fit_memo(ctx, fit, &HLIM, MDIV_HFUL, &result));
    if (!(result->criterion_variance > 0)) return mdiv_no_variance(ctx);
    const double columns = fit->summary->k + fit->summary->l;
    *test = mdiv_chi2_test(result->criterion / sqrt(result->criterion_variance / columns) + columns,
                           mdiv_fit_restrictions(fit));
    return MDIV_OK;
}
