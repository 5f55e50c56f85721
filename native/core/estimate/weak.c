#include "core/estimate/weak.h"

#include <math.h>

#include "core/estimate/undefined.h"
#include "core/math/distribution.h"
#include "core/math/gamma.h"
#include "core/math/quadrature.h"

/* Moreira's likelihood ratio L, with k instruments and Q + L = n m_max. */
typedef struct {
    double k, total, ratio;
} conditional_ratio;

/* The chi2(k - 1) density at total sin^2(angle), times the chance that chi2(1) does the rest. */
static double clr_integrand(double angle, const void *data) {
    const conditional_ratio *clr = data;
    const double sine = sin(angle), cosine = cos(angle);
    const double kernel = mdiv_gamma_log_kernel((clr->k - 1) / 2, clr->total * sine * sine / 2);
    return 2 * cosine / sine * exp(kernel) * erfc(sqrt(clr->ratio / 2) * cosine);
}

/* The ratio exceeds L when chi2(1)/L + chi2(k - 1)/(Q + L) > 1. Integrating over the second
 * variable gives the usual p-value with no incomplete gamma function under the integral. As a
 * function of sqrt(Q) sin(angle), the integrand is close to a chi density, which is negligible
 * further than `reach` from its peak. */
static double clr_p(conditional_ratio clr) {
    if (clr.k == 1 || isinf(clr.total) || clr.ratio <= 0) return mdiv_chi2_tail(clr.ratio, 1);
    const double reach = 9, peak = sqrt(clr.k - 1), end = sqrt(fmax(clr.total - clr.ratio, 0));
    const double low = fmin(peak, end) > reach ? asin((fmin(peak, end) - reach) / end) : 0;
    const double high = peak + reach < end ? asin((peak + reach) / end) : M_PI_2;
    const double p =
        mdiv_chi2_tail(clr.total, clr.k - 1) + mdiv_integrate(clr_integrand, &clr, low, high);
    return fmin(p, 1);
}

mdiv_status mdiv_test_weak(mdiv_context *ctx, const mdiv_roots *roots, mdiv_weak_test which,
                           double beta0, mdiv_test *test) {
    const mdiv_summary *summary = roots->summary;
    const double n = summary->n, k = summary->k, nu = mdiv_residual_df(summary), *s = summary->s;
    const double size = fmax(fabs(beta0), 1), b[] = {1 / size, -beta0 / size};
    const double variance = mdiv_bilinear(2, s, b, b);
    if (!(variance > MDIV_NEGLIGIBLE * b[0] * b[0] * s[0])) return mdiv_singular_errors(ctx);
    const double m = fmax(mdiv_bilinear(2, summary->t, b, b) / variance, roots->m[0]);
    if (which == MDIV_ANDERSON_RUBIN) {
        const double f = m * n / k;
        *test = (mdiv_test){.statistic = f, .df = k, .df2 = nu, .p = mdiv_f_tail(f, k, nu)};
    } else {
        const conditional_ratio clr = {k, n * roots->m[1], n * (m - roots->m[0])};
        *test = (mdiv_test){.statistic = clr.ratio, .df = k, .p = clr_p(clr)};
    }
    return MDIV_OK;
}

typedef struct {
    double k, total, alpha;
} critical_problem;

static double clr_gap(double ratio, const void *data) {
    const critical_problem *problem = data;
    return log(clr_p((conditional_ratio){problem->k, problem->total, ratio}) / problem->alpha);
}

/* The critical value lies between those of chi2(1) and chi2(k). The ratio cannot pass n m_max,
 * so the search stops there, and then nothing is rejected. */
static double clr_critical_value(const mdiv_roots *roots, double alpha) {
    const critical_problem problem = {roots->summary->k, roots->summary->n * roots->m[1], alpha};
    const double low = mdiv_chi2_quantile(alpha, 1), high = mdiv_chi2_quantile(alpha, problem.k);
    return high < problem.total ? mdiv_solve(clr_gap, &problem, low, high) : INFINITY;
}

/* Solves b'(T - cS)b <= 0 at c = m_min + margin. The quadratic's discriminant is
 * |S| (c - m_min)(m_max - c), which is written so that it holds for a singular S too. */
static mdiv_set sublevel_set(const mdiv_roots *roots, double margin) {
    const double *s = roots->summary->s, *t = roots->summary->t, c = roots->m[0] + margin;
    if (margin < 0) return (mdiv_set){.pieces = 0};
    if (c >= roots->m[1] * (1 - MDIV_NEGLIGIBLE))
        return (mdiv_set){.pieces = 1, .low = {-INFINITY}, .high = {INFINITY}};
    const double room = s[0] * t[3] + s[3] * t[0] - 2 * s[1] * t[1] -
                        (s[0] * s[3] - s[1] * s[1]) * (roots->m[0] + c);
    double a[4];
    mdiv_pencil(roots->summary, c, a);
    const double far = a[1] + copysign(sqrt(margin * fmax(room, 0)), a[1]);
    const double low = fmin(far / a[3], a[0] / far), high = fmax(far / a[3], a[0] / far);
    if (a[3] >= 0) return (mdiv_set){.pieces = 1, .low = {low}, .high = {high}};
    return (mdiv_set){.pieces = 2, .low = {-INFINITY, high}, .high = {low, INFINITY}};
}

mdiv_set mdiv_weak_set(const mdiv_roots *roots, mdiv_weak_test which, double level) {
    const mdiv_summary *summary = roots->summary;
    if (which == MDIV_CLR)
        return sublevel_set(roots, clr_critical_value(roots, 1 - level) / summary->n);
    const double f = mdiv_f_quantile(1 - level, summary->k, mdiv_residual_df(summary));
    return sublevel_set(roots, f * mdiv_noise_root(summary) - roots->m[0]);
}
