#include "core/fit/kclass.h"

#include <math.h>

#include "core/estimate/kclass.h"
#include "core/estimate/likelihood.h"
#include "core/estimate/undefined.h"
#include "core/fit/check.h"

static mdiv_status kclass_m(mdiv_context *ctx, const mdiv_fit *fit, mdiv_estimator estimator,
                            double *m) {
    const mdiv_summary *summary = fit->summary;
    const double n = summary->n, k = summary->k, m_min = fit->roots.m[0];
    switch (estimator) {
    case MDIV_OLS: *m = mdiv_m_of_kappa(summary, 0); break;
    case MDIV_TSLS: *m = 0; break;
    case MDIV_LIML: *m = m_min; break;
    case MDIV_FULLER: *m = m_min - fit->fuller_c / n; break;
    case MDIV_BTSLS: *m = (k - 2) / n * mdiv_residual_df(summary) / (n - k + 2); break;
    case MDIV_MBTSLS: *m = k / n; break;
    case MDIV_PSD: *m = fmin(m_min, k / n); break;
    case MDIV_KCLASS:
        if (isnan(fit->kappa))
            return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "the kclass estimator needs a value of kappa");
        *m = mdiv_m_of_kappa(summary, fit->kappa);
        break;
    default:
        return MDIV_FAIL(ctx, MDIV_ERR_UNSUPPORTED, "%s is not a k-class estimator",
                         mdiv_estimator_name(estimator));
    }
    return MDIV_OK;
}

/* Up to LIML's kappa only the instruments can be at fault; past it, the user's choice may be. */
static mdiv_status blame_kappa(mdiv_context *ctx, const mdiv_fit *fit, mdiv_estimator estimator,
                               double m, mdiv_status status) {
    if (status == MDIV_OK || estimator != MDIV_KCLASS || m <= fit->roots.m[0]) return status;
    return MDIV_FAIL(ctx, MDIV_ERR_UNDEFINED,
                     "kappa is too large for instruments of this strength; use a kappa nearer to "
                     "1, or liml");
}

mdiv_status mdiv_fit_kclass(mdiv_context *ctx, const mdiv_fit *fit, mdiv_estimator estimator,
                            mdiv_kclass_fit *result) {
    const mdiv_summary *working = fit->roots.summary;
    MDIV_TRY(mdiv_check_estimator(ctx, fit, estimator));
    MDIV_TRY(kclass_m(ctx, fit, estimator, &result->m));
    const mdiv_status status =
        mdiv_kclass_with_bread(ctx, working, result->m, result->beta, result->bread);
    MDIV_TRY(blame_kappa(ctx, fit, estimator, result->m, status));
    result->residual_variance = mdiv_residual_variance(working, result->beta);
    mdiv_fit_add_origin(fit, result->beta);
    return MDIV_OK;
}

mdiv_status mdiv_kclass_estimate(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                                 double *beta) {
    double m = 0;
    MDIV_TRY(kclass_m(ctx, fit, estimator, &m));
    MDIV_TRY(blame_kappa(ctx, fit, estimator, m, mdiv_kclass(ctx, fit->roots.summary, m, beta)));
    mdiv_fit_add_origin(fit, beta);
    return MDIV_OK;
}

mdiv_small_sample mdiv_small_sample_of(double n, double groups, double coefficients) {
    if (groups == 0) return (mdiv_small_sample){n / (n - coefficients), n - coefficients};
    return (mdiv_small_sample){(n - 1) / (n - coefficients) * groups / (groups - 1), groups - 1};
}

mdiv_small_sample mdiv_stata_small_sample(const mdiv_fit *fit, bool clustered,
                                          double coefficients) {
    const size_t groups = clustered ? mdiv_design_clusters(fit->design) : 0;
    return mdiv_small_sample_of(fit->summary->n, (double)groups, coefficients);
}

mdiv_small_sample mdiv_fit_small_sample(const mdiv_fit *fit, mdiv_inference inference,
                                        bool least_squares, double coefficients) {
    const mdiv_small_sample stata =
        mdiv_stata_small_sample(fit, inference == MDIV_SE_CLUSTER, coefficients);
    if (fit->small) return stata;
    return (mdiv_small_sample){.factor = least_squares ? stata.factor : 1, .df = 0};
}

mdiv_small_sample mdiv_pair_small_sample(const mdiv_fit *fit, mdiv_estimator estimator,
                                         mdiv_inference inference) {
    const unsigned both =
        mdiv_estimator_method(estimator)->traits & mdiv_inference_method(inference)->traits;
    if (!(both & MDIV_HAS_SMALL_FORM)) return (mdiv_small_sample){.factor = 1, .df = 0};
    const double coefficients = fit->summary->l + (double)mdiv_fit_endogenous(fit);
    return mdiv_fit_small_sample(fit, inference, estimator == MDIV_OLS, coefficients);
}

mdiv_status mdiv_kclass_covariance(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                                   mdiv_inference inference, double *covariance) {
    const size_t count = mdiv_fit_endogenous(fit);
    mdiv_kclass_fit kclass;
    MDIV_TRY(mdiv_fit_kclass(ctx, fit, estimator, &kclass));
    double factor = mdiv_pair_small_sample(fit, estimator, inference).factor;
    if (inference == MDIV_SE_CONVENTIONAL) {
        mdiv_copy(count * count, kclass.bread, covariance);
        factor *= kclass.residual_variance;
    } else {
        MDIV_TRY(mdiv_fit_need_rows(ctx, fit));
        MDIV_TRY(mdiv_sample_score_variance(ctx, fit->sample, inference, estimator == MDIV_OLS,
                                            kclass.beta, covariance));
        mdiv_sandwich(count, kclass.bread, covariance);
        /* Scores that cancel within every cluster leave only rounding. */
        for (size_t i = 0; i < count * count; i += count + 1)
            if (covariance[i] < MDIV_NEGLIGIBLE * kclass.bread[i] * kclass.residual_variance)
                return mdiv_no_variance(ctx);
    }
    for (size_t i = 0; i < count * count; i++) covariance[i] *= factor;
    return MDIV_OK;
}

mdiv_status mdiv_likelihood_covariance(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                                       mdiv_inference inference, double *covariance) {
    (void)estimator;
    return mdiv_likelihood_variance(ctx, &fit->roots, inference, covariance);
}
