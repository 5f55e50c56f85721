/* Coefficients, their covariance matrices and their intervals. */
#include <math.h>

#include "core/estimate/boundary.h"
#include "core/estimate/kclass.h"
#include "core/estimate/likelihood.h"
#include "core/estimate/undefined.h"
#include "core/fit/check.h"
#include "core/math/distribution.h"

static bool is_jackknife(mdiv_estimator estimator) {
    return estimator >= MDIV_UJIVE && estimator <= MDIV_JIVE1;
}

static void add_origin(const mdiv_fit *fit, double *beta) {
    for (size_t j = 0; j < mdiv_fit_endogenous(fit); j++) beta[j] += fit->origin[j];
}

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
    add_origin(fit, result->beta);
    return MDIV_OK;
}

static mdiv_status need_weight(mdiv_context *ctx, const mdiv_fit *fit) {
    if (fit->md.weight.matrix) return MDIV_OK;
    return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "the md estimator needs a weight matrix");
}

/* The coefficients less the fit's origin. */
static mdiv_status working_estimate(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                                    double *beta) {
    if (estimator == MDIV_EMD) {
        MDIV_TRY(mdiv_fit_need_moments(ctx, fit));
        return mdiv_efficient_distance(ctx, &fit->roots, beta);
    }
    if (estimator == MDIV_MD) {
        MDIV_TRY(need_weight(ctx, fit));
        return mdiv_weighted_distance(ctx, &fit->roots, &fit->md, beta);
    }
    double m = 0;
    MDIV_TRY(kclass_m(ctx, fit, estimator, &m));
    return blame_kappa(ctx, fit, estimator, m, mdiv_kclass(ctx, fit->roots.summary, m, beta));
}

mdiv_status mdiv_fit_estimate(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                              double *beta) {
    MDIV_TRY(mdiv_check_pointers(ctx, fit && beta));
    MDIV_TRY(mdiv_check_estimator(ctx, fit, estimator));
    if (is_jackknife(estimator)) {
        mdiv_jackknife jackknife;
        MDIV_TRY(mdiv_fit_jackknife(ctx, fit, estimator, &jackknife));
        *beta = jackknife.beta;
    } else {
        MDIV_TRY(working_estimate(ctx, fit, estimator, beta));
        add_origin(fit, beta);
    }
    return mdiv_check_range(ctx, mdiv_fit_endogenous(fit), beta);
}

mdiv_small_sample mdiv_fit_small_sample(const mdiv_fit *fit, mdiv_inference inference,
                                        bool least_squares, double coefficients) {
    const double n = fit->summary->n;
    mdiv_small_sample stata = {.factor = n / (n - coefficients), .df = n - coefficients};
    if (inference == MDIV_SE_CLUSTER) {
        const double groups = (double)mdiv_design_clusters(fit->design);
        stata.factor = (n - 1) / (n - coefficients) * groups / (groups - 1);
        stata.df = groups - 1;
    }
    if (fit->small) return stata;
    return (mdiv_small_sample){.factor = least_squares ? stata.factor : 1, .df = 0};
}

/* Only the errors that Stata has, those of the k-class, have a small-sample form. */
static mdiv_small_sample small_sample_of(const mdiv_fit *fit, mdiv_estimator estimator,
                                         mdiv_inference inference) {
    if (is_jackknife(estimator) || inference > MDIV_SE_CLUSTER)
        return (mdiv_small_sample){.factor = 1, .df = 0};
    const double coefficients = fit->summary->l + (double)mdiv_fit_endogenous(fit);
    return mdiv_fit_small_sample(fit, inference, estimator == MDIV_OLS, coefficients);
}

static mdiv_status kclass_covariance(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                                     mdiv_inference inference, double *covariance) {
    const size_t count = mdiv_fit_endogenous(fit);
    mdiv_kclass_fit kclass;
    MDIV_TRY(mdiv_fit_kclass(ctx, fit, estimator, &kclass));
    double factor = small_sample_of(fit, estimator, inference).factor;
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

static mdiv_status jackknife_variance(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                                      mdiv_inference inference, double *variance) {
    mdiv_jackknife jackknife;
    MDIV_TRY(mdiv_fit_jackknife(ctx, fit, estimator, &jackknife));
    *variance = jackknife.robust;
    if (inference == MDIV_SE_CLUSTER) *variance = jackknife.cluster;
    if (inference == MDIV_SE_HTE) *variance = jackknife.hte;
    /* Far below that of least squares, a variance is what rounding left of scores that cancel. */
    mdiv_kclass_fit ols;
    MDIV_TRY(mdiv_fit_kclass(ctx, fit, MDIV_OLS, &ols));
    if (*variance < MDIV_NEGLIGIBLE * ols.bread[0] * ols.residual_variance)
        return mdiv_no_variance(ctx);
    return MDIV_OK;
}

/* psd borrows the errors of mbtsls, which are conservative when the constraint binds. */
static mdiv_status distance_covariance(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                                       mdiv_inference inference, double *covariance) {
    if (estimator == MDIV_EMD || estimator == MDIV_MD) {
        mdiv_small_vector beta; /* an estimate that does not exist has no variance */
        MDIV_TRY(working_estimate(ctx, fit, estimator, beta));
    }
    MDIV_TRY(mdiv_fit_need_moments(ctx, fit));
    mdiv_plug_in plug_in = MDIV_AT_RANDOM_EFFECTS;
    if (estimator == MDIV_MBTSLS) plug_in = MDIV_AT_PROPORTIONAL;
    if (inference == MDIV_SE_UMD) plug_in = MDIV_AT_UNRESTRICTED;
    return mdiv_distance_covariance(ctx, &fit->roots, estimator, plug_in, &fit->md, covariance);
}

static mdiv_status route_covariance(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                                    mdiv_inference inference, double *covariance) {
    if (is_jackknife(estimator))
        return jackknife_variance(ctx, fit, estimator, inference, covariance);
    switch (inference) {
    case MDIV_SE_LIL:
    case MDIV_SE_RE:
    case MDIV_SE_IL: return mdiv_likelihood_variance(ctx, &fit->roots, inference, covariance);
    case MDIV_SE_MD:
    case MDIV_SE_UMD: return distance_covariance(ctx, fit, estimator, inference, covariance);
    case MDIV_SE_BOUNDARY:
        return MDIV_FAIL(ctx, MDIV_ERR_UNSUPPORTED,
                         "boundary gives an interval and no standard error, since the estimate's "
                         "distribution is skewed");
    default: return kclass_covariance(ctx, fit, estimator, inference, covariance);
    }
}

mdiv_status mdiv_fit_covariance(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                                mdiv_inference inference, double *covariance) {
    MDIV_TRY(mdiv_check_pointers(ctx, fit && covariance));
    MDIV_TRY(mdiv_check_pair(ctx, fit, estimator, inference));
    MDIV_TRY(route_covariance(ctx, fit, estimator, inference, covariance));
    const size_t count = mdiv_fit_endogenous(fit);
    for (size_t i = 0; i < count * count; i += count + 1)
        if (!(covariance[i] > 0 && isfinite(covariance[i]))) return mdiv_no_variance(ctx);
    return MDIV_OK;
}

void mdiv_complete_interval(double level, double df, mdiv_interval *interval) {
    const double tail = (1 - level) / 2, z = fabs(interval->estimate / interval->se);
    const double critical = df > 0 ? mdiv_t_quantile(tail, df) : mdiv_normal_quantile(tail);
    interval->low = interval->estimate - critical * interval->se;
    interval->high = interval->estimate + critical * interval->se;
    interval->p = 2 * (df > 0 ? mdiv_t_tail(z, df) : mdiv_normal_tail(z));
}

static mdiv_status wald_intervals(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                                  mdiv_inference inference, double level,
                                  mdiv_interval *intervals) {
    const size_t count = mdiv_fit_endogenous(fit);
    mdiv_small_vector beta;
    mdiv_small_matrix covariance;
    MDIV_TRY(mdiv_fit_estimate(ctx, fit, estimator, beta));
    MDIV_TRY(mdiv_fit_covariance(ctx, fit, estimator, inference, covariance));
    for (size_t j = 0; j < count; j++) {
        intervals[j] = (mdiv_interval){.estimate = beta[j], .se = sqrt(covariance[j + j * count])};
        mdiv_complete_interval(level, small_sample_of(fit, estimator, inference).df, &intervals[j]);
    }
    return MDIV_OK;
}

/* The supplement's pre-test: its level falls with n, so that it is consistent. An exactly
 * identified model is on the boundary for certain. */
static mdiv_status boundary_interval(mdiv_context *ctx, mdiv_fit *fit, double level,
                                     mdiv_interval *interval) {
    mdiv_test test = {.p = 1};
    if (fit->summary->k > 1) MDIV_TRY(mdiv_fit_overid_test(ctx, fit, MDIV_MODIFIED_CD, &test));
    if (test.p < fmin(0.05, 1 / sqrt(fit->summary->n))) {
        MDIV_TRY(wald_intervals(ctx, fit, MDIV_PSD, MDIV_SE_UMD, level, interval));
    } else {
        MDIV_TRY(mdiv_fit_estimate(ctx, fit, MDIV_PSD, &interval->estimate));
        MDIV_TRY(mdiv_boundary_interval(ctx, &fit->roots, level, interval));
    }
    interval->se = NAN;
    return MDIV_OK;
}

mdiv_status mdiv_fit_intervals(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                               mdiv_inference inference, double level, mdiv_interval *intervals) {
    MDIV_TRY(mdiv_check_pointers(ctx, fit && intervals));
    MDIV_TRY(mdiv_check_level(ctx, level));
    MDIV_TRY(mdiv_check_pair(ctx, fit, estimator, inference));
    if (inference == MDIV_SE_BOUNDARY) return boundary_interval(ctx, fit, level, intervals);
    return wald_intervals(ctx, fit, estimator, inference, level, intervals);
}
