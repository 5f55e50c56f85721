/* Robust Wald tests that the instruments do not predict some combination of Y's columns. */
#include <math.h>

#include "core/base/blas.h"
#include "core/base/product.h"
#include "core/estimate/undefined.h"
#include "core/fit/test.h"
#include "core/gmm/gmm.h"
#include "core/gmm/moments.h"
#include "core/math/distribution.h"
#include "core/math/noncentral.h"

/* Takes the unit vector u out of the variance, and leaves the variance's size in its place. For a
 * g orthogonal to u, g'S^-1 g is then the Wald statistic in u's orthogonal complement. */
static void set_aside(const double *u, mdiv_iv_variance variance, double *work) {
    const size_t k = variance.order;
    mdiv_apply(k, variance.matrix, u, work);
    mdiv_add_multiple(k, -(mdiv_dot(k, u, work) + variance.size) / 2, u, work);
    for (size_t j = 0; j < k; j++) {
        mdiv_add_multiple(k, -u[j], work, variance.matrix + j * k);
        mdiv_add_multiple(k, -work[j], u, variance.matrix + j * k);
    }
}

/* Wald(A, Y b, e), where e is a residual of Y b. A is what is left of Q without the fits of the
 * `count` combinations in `others`, which are orthogonal to each other and to that of Y b. */
static mdiv_status wald(mdiv_context *ctx, mdiv_arena *scratch, mdiv_fit *fit, mdiv_residual e,
                        const double *others, size_t count, double *statistic) {
    const size_t k = mdiv_design_k(fit->design);
    const mdiv_iv_moments *moments = NULL;
    mdiv_iv_variance variance;
    MDIV_TRY(mdiv_fit_iv_moments(ctx, fit, k - count, &moments));
    double *g = MDIV_NEW(scratch, k, double), *work = MDIV_NEW(scratch, k, double);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    MDIV_TRY(mdiv_iv_variance_new(ctx, scratch, fit, e, &variance));
    for (size_t j = 0; j < count; j++) {
        mdiv_combine_moments(moments, others + j * moments->d, g);
        const double square = mdiv_dot(k, g, g);
        if (!(square > MDIV_NEGLIGIBLE)) return mdiv_too_weak(ctx, fit->summary);
        for (size_t i = 0; i < k; i++) g[i] /= sqrt(square);
        set_aside(g, variance, work);
    }
    mdiv_combine_moments(moments, e.b, g);
    MDIV_TRY(mdiv_whiten(ctx, scratch, variance, g, 1));
    *statistic = mdiv_dot(k, g, g);
    return MDIV_OK;
}

/* A Wald statistic over `df` and over the small-sample factor of a regression on (W Z). */
static mdiv_test f_test(const mdiv_fit *fit, double statistic, double df) {
    const mdiv_summary *summary = fit->summary;
    const mdiv_small_sample stata = mdiv_stata_small_sample(
        fit, mdiv_design_clusters(fit->design) > 0, summary->k + summary->l);
    const double f = statistic / (df * stata.factor);
    return (mdiv_test){f, df, stata.df, mdiv_f_tail(f, df, stata.df)};
}

/* The F is read against Stock and Yogo's tables, so it has no p-value. */
mdiv_status mdiv_kleibergen_paap(mdiv_context *ctx, mdiv_arena *scratch, mdiv_fit *fit,
                                 mdiv_question question, mdiv_test *test) {
    const size_t count = mdiv_fit_endogenous(fit);
    const bool lagrange = question.which == MDIV_KLEIBERGEN_PAAP_LM;
    mdiv_small_matrix directions;
    double statistic = 0;
    MDIV_TRY(mdiv_canonical_directions(ctx, fit, directions));
    const mdiv_residual e = {directions, lagrange ? MDIV_SPAN_CONTROLS : MDIV_SPAN_ALL};
    MDIV_TRY(wald(ctx, scratch, fit, e, directions + count + 1, count - 1, &statistic));
    *test = lagrange ? mdiv_chi2_test(statistic, mdiv_fit_restrictions(fit) + 1)
                     : mdiv_bare_statistic(f_test(fit, statistic, fit->summary->k).statistic);
    return MDIV_OK;
}

/* A regressor less its TSLS fit on the others is x times its column of T_xx^-1, up to scale. The
 * others' own block is inverted, since T_xx is singular in just the case that is tested for. */
static bool find_tsls_residual(const mdiv_summary *summary, size_t own, double *b) {
    const size_t d = (size_t)summary->d;
    mdiv_small_matrix inverse;
    mdiv_small_vector products;
    for (size_t j = 0; j < d; j++) {
        const bool other = j != 0 && j != own;
        products[j] = other ? -summary->t[j + own * d] : 0;
        for (size_t i = 0; i < d; i++)
            inverse[i + j * d] = other && i != 0 && i != own ? summary->t[i + j * d] : i == j;
    }
    if (!mdiv_invert_definite(d, inverse)) return false;
    mdiv_apply(d, inverse, products, b);
    b[own] = 1;
    return true;
}

mdiv_status mdiv_sanderson_windmeijer(mdiv_context *ctx, mdiv_arena *scratch, mdiv_fit *fit,
                                      mdiv_question question, mdiv_test *test) {
    mdiv_small_vector b;
    double statistic = 0;
    if (!find_tsls_residual(fit->summary, 1 + question.regressor, b))
        return mdiv_too_weak(ctx, fit->summary);
    MDIV_TRY(wald(ctx, scratch, fit, (mdiv_residual){b, MDIV_SPAN_ALL}, NULL, 0, &statistic));
    *test = f_test(fit, statistic, mdiv_fit_restrictions(fit) + 1);
    return MDIV_OK;
}

mdiv_status mdiv_anderson_rubin_wald(mdiv_context *ctx, mdiv_arena *scratch, mdiv_fit *fit,
                                     mdiv_question question, mdiv_test *test) {
    mdiv_small_vector b = {1};
    double statistic = 0, largest = 1;
    for (size_t j = 0; j < mdiv_fit_endogenous(fit); j++) {
        b[1 + j] = fit->origin[j] - (question.beta0 ? question.beta0[j] : 0);
        largest = fmax(largest, fabs(b[1 + j]));
    }
    for (size_t j = 0; j <= mdiv_fit_endogenous(fit); j++) b[j] /= largest;
    MDIV_TRY(wald(ctx, scratch, fit, (mdiv_residual){b, MDIV_SPAN_ALL}, NULL, 0, &statistic));
    *test = f_test(fit, statistic, fit->summary->k);
    return MDIV_OK;
}

/* Rising. Destroys the variance. */
static mdiv_status find_eigenvalues(mdiv_context *ctx, mdiv_arena *scratch,
                                    mdiv_iv_variance variance, double **values) {
    const int order = (int)variance.order, size = 64 * order;
    double *work = MDIV_NEW(scratch, (size_t)size, double);
    *values = MDIV_NEW(scratch, variance.order, double);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    MDIV_TRY(mdiv_check_range(ctx, variance.order * variance.order, variance.matrix));
    const int info = LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'N', 'U', order, variance.matrix, order,
                                        *values, work, size);
    return info == 0 ? MDIV_OK : mdiv_singular_moments(ctx);
}

/* Montiel Olea and Pflueger's simplified test, of size 5%, that TSLS has over 10% of the worst
 * bias. It needs no inverse, so the variance may be singular. */
mdiv_status mdiv_effective_f_critical(mdiv_context *ctx, mdiv_arena *scratch, mdiv_fit *fit,
                                      mdiv_question question, mdiv_test *test) {
    (void)question;
    const double size = 0.05, inverse_bias = 10;
    const mdiv_residual e = {(mdiv_small_vector){0, 1}, MDIV_SPAN_ALL};
    const mdiv_iv_moments *moments = NULL;
    mdiv_iv_variance variance;
    MDIV_TRY(mdiv_fit_iv_moments(ctx, fit, 0, &moments));
    MDIV_TRY(mdiv_iv_variance_new(ctx, scratch, fit, e, &variance));
    const size_t k = moments->k;
    double *values = NULL;
    MDIV_TRY(find_eigenvalues(ctx, scratch, variance, &values));
    double total = 0;
    for (size_t j = 0; j < k; j++) total += values[j];
    if (!(total > 1e-10 * (double)k * variance.size) || values[0] < -1e-10 * total)
        return mdiv_singular_moments(ctx);
    const double squares = mdiv_dot(k, values, values) / (total * total);
    const double df = (1 + 2 * inverse_bias) / (squares + 2 * inverse_bias * values[k - 1] / total);
    *test = mdiv_bare_statistic(mdiv_noncentral_chi2_quantile(size, df, inverse_bias * df) / df);
    return MDIV_OK;
}
