/* Two-step GMM, and the tests that compare its criterion: Hansen's J and that of endogeneity. */
#include <math.h>

#include "core/base/product.h"
#include "core/estimate/kclass.h"
#include "core/estimate/undefined.h"
#include "core/fit/kclass.h"
#include "core/fit/test.h"
#include "core/gmm/gmm.h"
#include "core/gmm/moments.h"
#include "core/summary/rows.h"

typedef struct {
    mdiv_small_vector beta; /* less the fit's origin */
    mdiv_small_matrix covariance;
    double criterion;
} gmm_fit;

/* Minimises g'S^-1 g over g = moments x (1, -beta), which is least squares once they are whitened.
 * Destroys the moments and the variance. */
static mdiv_status minimise(mdiv_context *ctx, mdiv_arena *scratch, const mdiv_fit *fit,
                            mdiv_iv_variance variance, double *moments, gmm_fit *result) {
    const size_t order = variance.order, count = mdiv_fit_endogenous(fit);
    MDIV_TRY(mdiv_whiten(ctx, scratch, variance, moments, count + 1));
    double *y = moments, *x = moments + order;
    mdiv_small_vector xy;
    for (size_t j = 0; j < count; j++) {
        xy[j] = mdiv_dot(order, x + j * order, y);
        for (size_t i = 0; i < count; i++)
            result->covariance[i + j * count] = mdiv_dot(order, x + i * order, x + j * order);
    }
    if (!mdiv_invert_definite(count, result->covariance)) return mdiv_too_weak(ctx, fit->summary);
    mdiv_apply(count, result->covariance, xy, result->beta);
    for (size_t j = 0; j < count; j++) mdiv_add_multiple(order, -result->beta[j], x + j * order, y);
    result->criterion = mdiv_dot(order, y, y);
    return MDIV_OK;
}

/* (1, -beta) for a k-class estimate on the working sample. */
static mdiv_status weights_of_error(mdiv_context *ctx, const mdiv_fit *fit, double kappa,
                                    double *b) {
    const mdiv_summary *summary = fit->roots.summary;
    mdiv_small_vector beta;
    MDIV_TRY(mdiv_kclass(ctx, summary, mdiv_m_of_kappa(summary, kappa), beta));
    mdiv_error_weights((size_t)summary->d, beta, b);
    return MDIV_OK;
}

static mdiv_status take_two_steps(mdiv_context *ctx, mdiv_arena *scratch, mdiv_fit *fit,
                                  gmm_fit *result) {
    const mdiv_iv_moments *moments = NULL;
    mdiv_small_vector b;
    mdiv_iv_variance variance;
    MDIV_TRY(mdiv_fit_iv_moments(ctx, fit, mdiv_design_k(fit->design), &moments));
    MDIV_TRY(weights_of_error(ctx, fit, 1, b));
    double *products = MDIV_NEW(scratch, moments->k * moments->d, double);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    MDIV_TRY(
        mdiv_iv_variance_new(ctx, scratch, fit, (mdiv_residual){b, MDIV_SPAN_CONTROLS}, &variance));
    mdiv_copy(moments->k * moments->d, moments->products, products);
    return minimise(ctx, scratch, fit, variance, products, result);
}

static mdiv_status make(mdiv_context *ctx, mdiv_arena *kept, void *fit, int variant, void *result) {
    (void)kept, (void)variant;
    mdiv_arena scratch = {0};
    const mdiv_status status = take_two_steps(ctx, &scratch, fit, result);
    mdiv_arena_release(&scratch);
    return status;
}

static const mdiv_recipe TWO_STEP = {sizeof(gmm_fit), make};

mdiv_status mdiv_gmm_estimate(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                              double *beta) {
    (void)estimator;
    const gmm_fit *result = NULL;
    MDIV_TRY(mdiv_fit_memo(ctx, fit, &TWO_STEP, 0, &result));
    mdiv_copy(mdiv_fit_endogenous(fit), result->beta, beta);
    mdiv_fit_add_origin(fit, beta);
    return MDIV_OK;
}

mdiv_status mdiv_gmm_covariance(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                                mdiv_inference inference, double *covariance) {
    const size_t count = mdiv_fit_endogenous(fit);
    const gmm_fit *result = NULL;
    MDIV_TRY(mdiv_fit_memo(ctx, fit, &TWO_STEP, 0, &result));
    const double factor = mdiv_pair_small_sample(fit, estimator, inference).factor;
    for (size_t at = 0; at < count * count; at++) covariance[at] = factor * result->covariance[at];
    return MDIV_OK;
}

mdiv_status mdiv_hansen_j(mdiv_context *ctx, mdiv_arena *scratch, mdiv_fit *fit,
                          mdiv_question question, mdiv_test *test) {
    (void)scratch, (void)question;
    const gmm_fit *result = NULL;
    MDIV_TRY(mdiv_fit_memo(ctx, fit, &TWO_STEP, 0, &result));
    *test = mdiv_chi2_test(result->criterion, mdiv_fit_restrictions(fit));
    return MDIV_OK;
}

mdiv_status mdiv_sargan_tsls(mdiv_context *ctx, mdiv_arena *scratch, mdiv_fit *fit,
                             mdiv_question question, mdiv_test *test) {
    (void)scratch, (void)question;
    const mdiv_summary *summary = fit->roots.summary;
    mdiv_small_vector beta, b;
    MDIV_TRY(mdiv_kclass(ctx, summary, 0, beta));
    mdiv_error_weights((size_t)summary->d, beta, b);
    const double explained = fmax(mdiv_bilinear((size_t)summary->d, summary->t, b, b), 0);
    *test = mdiv_chi2_test(summary->n * explained / mdiv_residual_variance(summary, beta),
                           mdiv_fit_restrictions(fit));
    return MDIV_OK;
}

/* With x among them the instruments are (Q R), for an orthonormal basis R of Mx. */
typedef struct {
    const mdiv_fit *fit;
    const mdiv_iv_moments *moments;
    size_t n, count;
    mdiv_small_matrix directions; /* R = V times these */
    double *factors;              /* each row's weight times its least-squares residual */
    double *scores;               /* n x J: those times R */
} wider_instruments;

static mdiv_status find_scores(mdiv_context *ctx, wider_instruments *self) {
    const mdiv_summary *summary = self->fit->roots.summary;
    const size_t d = self->count + 1;
    MDIV_TRY(mdiv_canonical_directions(ctx, self->fit, self->directions));
    for (size_t j = 0; j < self->count; j++) {
        double *b = self->directions + j * d, *scores = self->scores + j * self->n;
        const double left = mdiv_residual_df(summary) * mdiv_bilinear(d, summary->s, b, b);
        if (!(left > MDIV_NEGLIGIBLE)) return mdiv_singular_moments(ctx);
        for (size_t a = 0; a < d; a++) b[a] /= sqrt(left);
        for (size_t a = 1; a < d; a++)
            for (size_t i = 0; i < self->n; i++)
                scores[i] += b[a] * mdiv_sample_v(self->fit->working, i, a) * self->factors[i];
    }
    return MDIV_OK;
}

/* Adds one way's part to the last J columns of S((Q R), e). A cluster's scores on Q times its total
 * on R is a sum over its rows, and so the whole is one sum over all of them. */
static mdiv_status add_border(mdiv_context *ctx, mdiv_arena *scratch, const wider_instruments *self,
                              const mdiv_way *way, double *border) {
    const size_t k = self->moments->k, n = self->n;
    const int32_t *codes = way->groups.codes;
    double *totals = MDIV_NEW(scratch, (size_t)way->groups.levels, double);
    double *spread = MDIV_NEW(scratch, n, double), *sums = MDIV_NEW(scratch, k, double);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    for (size_t j = 0; j < self->count; j++, border += k + self->count) {
        const double *scores = self->scores + j * n;
        memset(totals, 0, (size_t)way->groups.levels * sizeof *totals);
        for (size_t i = 0; codes && i < n; i++) totals[codes[i]] += scores[i];
        for (size_t i = 0; i < n; i++)
            spread[i] = codes ? totals[codes[i]] : scores[i] / mdiv_copies(self->fit->design, i);
        for (size_t a = 0; a < self->count; a++)
            border[k + a] += way->sign * mdiv_dot(n, self->scores + a * n, spread);
        for (size_t i = 0; i < n; i++) spread[i] *= self->factors[i];
        MDIV_TRY(mdiv_instruments_sum(ctx, self->moments->basis, spread, 1, sums));
        mdiv_add_multiple(k, way->sign, sums, border);
    }
    return MDIV_OK;
}

/* The upper triangle of S((Q R), e) from its block S(Q, e), and the moments (Q R)'Y. */
static mdiv_status widen(mdiv_context *ctx, mdiv_arena *scratch, const wider_instruments *self,
                         const double *block, double *variance, double *products) {
    const mdiv_summary *summary = self->fit->roots.summary;
    const mdiv_clustering *clustering = &self->fit->design->clustering;
    const size_t k = self->moments->k, d = self->moments->d, order = k + self->count;
    for (size_t j = 0; j < k; j++) mdiv_copy(k, block + j * k, variance + j * order);
    for (size_t w = 0; w < clustering->count; w++)
        MDIV_TRY(add_border(ctx, scratch, self, &clustering->ways[w], variance + k * order));
    for (size_t a = 0; a < d; a++, products += order) {
        mdiv_copy(k, self->moments->products + a * k, products);
        for (size_t j = 0; j < self->count; j++)
            products[k + j] = mdiv_residual_df(summary) *
                              mdiv_dot(d, self->directions + j * d, summary->s + a * d);
    }
    return MDIV_OK;
}

mdiv_status mdiv_endogeneity(mdiv_context *ctx, mdiv_arena *scratch, mdiv_fit *fit,
                             mdiv_question question, mdiv_test *test) {
    (void)question;
    const size_t k = mdiv_design_k(fit->design), n = mdiv_design_n(fit->design);
    const size_t count = mdiv_fit_endogenous(fit), order = k + count, d = count + 1;
    wider_instruments self = {.fit = fit, .n = n, .count = count};
    mdiv_small_vector b;
    const mdiv_residual e = {b, MDIV_SPAN_CONTROLS};
    MDIV_TRY(mdiv_fit_iv_moments(ctx, fit, order, &self.moments));
    MDIV_TRY(weights_of_error(ctx, fit, 0, b));
    self.factors = MDIV_NEW(scratch, n, double);
    self.scores = MDIV_NEW(scratch, n * count, double);
    double *matrix = MDIV_NEW(scratch, order * order, double);
    double *products = MDIV_NEW(scratch, order * d, double);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    mdiv_weigh_residual(fit, e, self.factors);
    MDIV_TRY(find_scores(ctx, &self));

    mdiv_iv_variance block;
    gmm_fit exogenous, endogenous;
    MDIV_TRY(mdiv_iv_variance_new(ctx, scratch, fit, e, &block));
    MDIV_TRY(widen(ctx, scratch, &self, block.matrix, matrix, products));
    const mdiv_iv_variance whole = {order, matrix, block.size};
    MDIV_TRY(minimise(ctx, scratch, fit, whole, products, &exogenous));
    mdiv_copy(k * d, self.moments->products, products);
    MDIV_TRY(minimise(ctx, scratch, fit, block, products, &endogenous));
    *test = mdiv_chi2_test(fmax(exogenous.criterion - endogenous.criterion, 0), (double)count);
    return MDIV_OK;
}
