/* At each maximum, Omega = w_0 f_0 f_0' + w_1 f_1 f_1' in the loadings of roots.h, with
 * w_0 = (nu + n m_min)/(n - l). The likelihoods differ in lambda and in Q_T = m_max/w_1. */
#include "core/estimate/likelihood.h"

#include <math.h>
#include <string.h>

#include "core/estimate/kclass.h"
#include "core/estimate/undefined.h"
#include "core/math/bessel.h"
#include "core/math/solve.h"

typedef struct {
    double lambda, q_t;
} maximum;

static double error_variance_ratio(const mdiv_roots *roots) {
    const mdiv_summary *summary = roots->summary;
    return (mdiv_residual_df(summary) + summary->n * roots->m[0]) / (summary->n - summary->l);
}

/* The invariant likelihood's maximum over Omega, where rho^2 = lambda/Q_T. */
static maximum invariant_profile(const mdiv_roots *roots, double rho) {
    const mdiv_summary *summary = roots->summary;
    const double m = roots->m[1];
    const double q_t = m * (summary->n - summary->l) /
                       (mdiv_residual_df(summary) + summary->n * m * (1 - rho) * (1 + rho));
    return (maximum){.lambda = rho * rho * q_t, .q_t = q_t};
}

/* The first-order condition for lambda is that the Bessel ratio equals rho. Dividing by rho removes
 * the solution at zero. */
static double invariant_score(double rho, const void *data) {
    const mdiv_roots *roots = data;
    const double t = roots->summary->n * rho * invariant_profile(roots, rho).q_t;
    return mdiv_bessel_ratio(t, roots->summary->k) / rho - 1;
}

static maximum invariant_maximum(const mdiv_roots *roots) {
    if (mdiv_lambda_re(roots) == 0) return invariant_profile(roots, 0);
    return invariant_profile(roots, mdiv_solve(invariant_score, roots, 1e-9, 1));
}

mdiv_status mdiv_invariant_estimates(mdiv_context *ctx, const mdiv_roots *roots, double *lambda,
                                     double *omega) {
    MDIV_TRY(mdiv_require_regular(ctx, roots));
    const mdiv_summary *summary = roots->summary;
    *lambda = invariant_maximum(roots).lambda;
    const double w_1 = (mdiv_residual_df(summary) + summary->n * roots->m[1]) /
                       (summary->n - summary->l + summary->n * *lambda);
    memset(omega, 0, 4 * sizeof *omega);
    mdiv_add_loading(roots, 0, error_variance_ratio(roots), omega);
    mdiv_add_loading(roots, 1, w_1, omega);
    return MDIV_OK;
}

/* The inverse of the Hessian's (beta, beta) entry, over b'Sb a'S^-1 a.
 *
 * In the basis of the loadings, changing the sign of the first axis leaves either likelihood
 * unchanged. So the Hessian links beta only to the off-diagonal of Omega^-1, and in that 2 x 2
 * block the first-order condition for lambda cancels the Bessel function. What is left is
 * Proposition 1(ii) for both: b'Omega b a'Omega^-1 a / (n lambda (1 - s/(1 - c))), with s = Q_S/Q_T
 * and c = s n lambda/(n - l). */
static double inverse_curvature(const mdiv_roots *roots, maximum at) {
    const mdiv_summary *summary = roots->summary;
    const double w_0 = error_variance_ratio(roots), w_1 = roots->m[1] / at.q_t;
    const double s = roots->m[0] / (w_0 * at.q_t);
    const double c = s * summary->n * at.lambda / (summary->n - summary->l);
    return w_0 / (w_1 * summary->n * at.lambda * (1 - s / (1 - c)));
}

mdiv_status mdiv_likelihood_variance(mdiv_context *ctx, const mdiv_roots *roots,
                                     mdiv_inference inference, double *variance) {
    const mdiv_summary *summary = roots->summary;
    const double m_max = roots->m[1];
    MDIV_TRY(mdiv_require_regular(ctx, roots));
    mdiv_small_vector beta;
    mdiv_small_matrix bread;
    MDIV_TRY(mdiv_kclass_with_bread(ctx, summary, roots->m[0], beta, bread));
    const double b[] = {1, -beta[0]};
    /* T - m_min S = (m_max - m_min) aa' / a'S^-1 a, which gives a'S^-1 a with no inverse. */
    const double scale =
        mdiv_bilinear(2, summary->s, b, b) * (m_max - roots->m[0]) * summary->n * bread[0];
    if (inference == MDIV_SE_LIL) {
        const double lambda = (summary->n - summary->l) * m_max / mdiv_residual_df(summary);
        *variance = scale / (summary->n * lambda);
        return MDIV_OK;
    }
    MDIV_TRY(mdiv_require_signal(ctx, roots));
    const maximum random_effects = {.lambda = mdiv_lambda_re(roots), .q_t = m_max};
    const maximum at = inference == MDIV_SE_RE ? random_effects : invariant_maximum(roots);
    *variance = scale * inverse_curvature(roots, at);
    return MDIV_OK;
}

mdiv_status mdiv_log_likelihood(mdiv_context *ctx, const mdiv_summary *summary,
                                mdiv_likelihood which, double beta, double lambda,
                                const double *omega, double *value) {
    const double n = summary->n, k = summary->k, a[] = {beta, 1};
    double precision[4], direction[2];
    mdiv_copy(4, omega, precision);
    if (!mdiv_invert_definite(2, precision))
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "omega must be positive definite");
    mdiv_apply(2, precision, a, direction);
    const double q_t =
        fmax(mdiv_bilinear(2, summary->t, direction, direction), 0) / mdiv_dot(2, a, direction);
    const double trace = mdiv_residual_df(summary) * mdiv_dot(4, precision, summary->s) +
                         n * mdiv_dot(4, precision, summary->t);
    const double log_determinant = log(omega[0]) - log(precision[3]);
    const double signal = which == MDIV_RANDOM_EFFECTS
                              ? n * lambda * q_t / (k / n + lambda) - k * log1p(n * lambda / k)
                              : 2 * mdiv_log_bessel(n * sqrt(lambda * q_t), k) - n * lambda;
    *value = (signal - (n - summary->l) * log_determinant - trace) / 2;
    return MDIV_OK;
}
