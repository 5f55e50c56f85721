#include "core/estimate/overid.h"

#include <math.h>

#include "core/estimate/kclass.h"
#include "core/estimate/undefined.h"
#include "core/math/distribution.h"

double mdiv_error_kurtosis(const mdiv_roots *roots) {
    const size_t d = roots->summary->d;
    mdiv_small_matrix square = {0};
    mdiv_add_outer(d, 1, roots->vectors, square);
    return mdiv_bilinear(d * d, roots->summary->psi4, square, square) - 3;
}

double mdiv_distance_statistic(const mdiv_roots *roots) {
    const double excess = fmax(roots->m[0] - mdiv_noise_root(roots->summary), 0);
    return excess * excess;
}

/* Proposition 4: with many instruments the statistic's spread is r times the chi-squared's. */
static mdiv_status modify_p(mdiv_context *ctx, const mdiv_roots *roots, mdiv_test *test) {
    const mdiv_summary *summary = roots->summary;
    const double r2 = (summary->n - summary->l) / mdiv_residual_df(summary) +
                      summary->delta * mdiv_error_kurtosis(roots) / 2;
    if (!(r2 > 0 && isfinite(r2))) return mdiv_unusable_moments(ctx);
    test->p = mdiv_normal_tail(mdiv_chi2_score(test->statistic, test->df) / sqrt(r2));
    return MDIV_OK;
}

mdiv_status mdiv_test_overid(mdiv_context *ctx, const mdiv_roots *roots, mdiv_overid_test which,
                             mdiv_test *test) {
    const mdiv_summary *summary = roots->summary;
    const double n = summary->n, nu = mdiv_residual_df(summary), m = roots->m[0];
    /* Without LIML the smallest root belongs to the regressors, and says nothing of y. */
    mdiv_small_vector beta;
    MDIV_TRY(mdiv_kclass(ctx, summary, m, beta));
    *test = (mdiv_test){.statistic = n * m, .df = summary->k - (summary->d - 1)};
    if (which == MDIV_MODIFIED_CD) return modify_p(ctx, roots, test);
    if (which == MDIV_SARGAN) test->statistic = n * m / (nu / n + m);
    if (which == MDIV_ANDERSON_RUBIN_LR) test->statistic = n * log1p(n * m / nu);
    test->p = mdiv_chi2_tail(test->statistic, test->df);
    return MDIV_OK;
}
