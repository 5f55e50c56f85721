/* The working quantities, the likelihoods and the criterion for choosing instruments. */
#include <math.h>

#include "core/estimate/kclass.h"
#include "core/estimate/likelihood.h"
#include "core/estimate/overid.h"
#include "core/fit/check.h"
#include "core/jackknife/jackknife.h"

/* The length of one side, with d = 1 + J. */
typedef enum { ONE, THREE, J, D, D_SQUARED, VECH } extent;

typedef enum { NOTHING, ONE_REGRESSOR, MOMENTS } requirement;

static const struct {
    const char *name;
    extent rows, cols;
    requirement needs;
} QUANTITIES[] = {
    [MDIV_Q_S] = {"s", D, D, NOTHING},
    [MDIV_Q_T] = {"t", D, D, NOTHING},
    [MDIV_Q_ROOTS] = {"roots", D, ONE, NOTHING},
    [MDIV_Q_LAMBDA_RE] = {"lambda_re", ONE, ONE, ONE_REGRESSOR},
    [MDIV_Q_OMEGA_RE] = {"omega_re", D, D, NOTHING},
    [MDIV_Q_XI_RE] = {"xi_re", D, D, NOTHING},
    [MDIV_Q_XI_UMD] = {"xi_umd", D, D, NOTHING},
    [MDIV_Q_LAMBDA_IL] = {"lambda_il", ONE, ONE, ONE_REGRESSOR},
    [MDIV_Q_OMEGA_IL] = {"omega_il", D, D, ONE_REGRESSOR},
    [MDIV_Q_DELTA] = {"delta", ONE, ONE, MOMENTS},
    [MDIV_Q_MU] = {"mu", D, ONE, MOMENTS},
    [MDIV_Q_PSI3] = {"psi3", D_SQUARED, D, MOMENTS},
    [MDIV_Q_PSI4] = {"psi4", D_SQUARED, D_SQUARED, MOMENTS},
    [MDIV_Q_MOMENT_VCOV] = {"moment_vcov", VECH, VECH, MOMENTS},
    [MDIV_Q_KURTOSIS] = {"kurtosis", ONE, ONE, MOMENTS},
    [MDIV_Q_J_MD] = {"j_md", ONE, ONE, NOTHING},
    [MDIV_Q_M_SUMS] = {"m_sums", THREE, ONE, MOMENTS},
    [MDIV_Q_M_SUMS_ERROR] = {"m_sums_error", ONE, ONE, MOMENTS},
    [MDIV_Q_FIRST_STAGE_F] = {"first_stage_f", ONE, ONE, NOTHING},
    [MDIV_Q_REGRESSOR_F] = {"regressor_f", J, ONE, NOTHING},
    [MDIV_Q_EFFECTIVE_F] = {"effective_f", ONE, ONE, ONE_REGRESSOR},
    [MDIV_Q_JACKKNIFE_N] = {"jackknife_n", ONE, ONE, NOTHING},
    [MDIV_Q_UJIVE_LEVEL_GAP] = {"ujive_level_gap", ONE, ONE, ONE_REGRESSOR},
    [MDIV_Q_JACKKNIFE_T] = {"jackknife_t", ONE, ONE, ONE_REGRESSOR},
    [MDIV_Q_CUJIVE_K] = {"cujive_k", ONE, ONE, NOTHING},
    [MDIV_Q_CLUSTER_K] = {"cluster_k", ONE, ONE, NOTHING},
    [MDIV_Q_CLUSTERS_LEFT_OUT] = {"clusters_left_out", ONE, ONE, NOTHING},
    [MDIV_Q_UJIVE_CENTRED] = {"ujive_centred", ONE, ONE, ONE_REGRESSOR},
    [MDIV_Q_CUJIVE_STRENGTH] = {"cujive_strength", ONE, ONE, ONE_REGRESSOR},
};

const char *mdiv_quantity_name(mdiv_quantity quantity) {
    return (size_t)quantity < MDIV_COUNT(QUANTITIES) ? QUANTITIES[quantity].name : NULL;
}

void mdiv_quantity_shape(mdiv_quantity quantity, int endogenous, size_t *rows, size_t *cols) {
    const bool valid =
        mdiv_quantity_name(quantity) && endogenous >= 1 && endogenous <= MDIV_MAX_ENDOGENOUS;
    const size_t d = (size_t)endogenous + 1;
    const size_t lengths[] = {
        [ONE] = 1, [THREE] = 3,         [J] = d - 1,
        [D] = d,   [D_SQUARED] = d * d, [VECH] = mdiv_vech_size(d),
    };
    if (rows) *rows = valid ? lengths[QUANTITIES[quantity].rows] : 0;
    if (cols) *cols = valid ? lengths[QUANTITIES[quantity].cols] : 0;
}

/* Copies an array of the working summary, rewriting it for the user's own y. */
static mdiv_status give_array(const mdiv_fit *fit, int axes, const double *array, double *values) {
    const size_t d = fit->summary->d;
    mdiv_copy(mdiv_array_size(d, axes), array, values);
    mdiv_unshear(d, axes, fit->origin, values);
    return MDIV_OK;
}

static mdiv_status give_random_effects(const mdiv_fit *fit, mdiv_quantity quantity,
                                       double *values) {
    mdiv_small_matrix xi, omega;
    mdiv_random_effects(&fit->roots, xi, omega);
    return give_array(fit, 2, quantity == MDIV_Q_XI_RE ? xi : omega, values);
}

static mdiv_status give_invariant(mdiv_context *ctx, const mdiv_fit *fit, mdiv_quantity quantity,
                                  double *values) {
    double omega[4];
    MDIV_TRY(mdiv_invariant_estimates(ctx, &fit->roots, values, omega));
    return quantity == MDIV_Q_OMEGA_IL ? give_array(fit, 2, omega, values) : MDIV_OK;
}

static mdiv_status give_effective_f(mdiv_context *ctx, const mdiv_fit *fit, double *value) {
    double noise = 0;
    MDIV_TRY(mdiv_fit_need_rows(ctx, fit));
    MDIV_TRY(mdiv_sample_first_stage_noise(ctx, fit->sample, &noise));
    const double k_variances = fit->summary->k * fit->summary->s[3]; /* its homoskedastic value */
    if (!(noise > MDIV_NEGLIGIBLE * k_variances))
        return MDIV_FAIL(ctx, MDIV_ERR_UNDEFINED,
                         "the first stage is fitted exactly in every row that the instruments pick "
                         "out, so its robust variance is zero; read the first-stage F instead");
    *value = fit->summary->n * fit->summary->t[3] / noise;
    return MDIV_OK;
}

static mdiv_status give(mdiv_context *ctx, mdiv_fit *fit, mdiv_quantity quantity, double *values) {
    const mdiv_roots *roots = &fit->roots;
    const mdiv_summary *summary = fit->summary, *working = roots->summary;
    const size_t d = summary->d;
    switch (quantity) {
    case MDIV_Q_S: mdiv_copy(d * d, summary->s, values); break;
    case MDIV_Q_T: mdiv_copy(d * d, summary->t, values); break;
    case MDIV_Q_ROOTS: mdiv_copy(d, roots->m, values); break;
    case MDIV_Q_LAMBDA_RE: *values = mdiv_lambda_re(roots); return mdiv_require_regular(ctx, roots);
    case MDIV_Q_OMEGA_RE:
    case MDIV_Q_XI_RE: return give_random_effects(fit, quantity, values);
    case MDIV_Q_XI_UMD: mdiv_pencil(summary, mdiv_noise_root(summary), values); break;
    case MDIV_Q_LAMBDA_IL:
    case MDIV_Q_OMEGA_IL: return give_invariant(ctx, fit, quantity, values);
    case MDIV_Q_DELTA: *values = working->delta; break;
    case MDIV_Q_MU: return give_array(fit, 1, working->mu, values);
    case MDIV_Q_PSI3:
        MDIV_TRY(mdiv_require_skewness(ctx, working));
        return give_array(fit, 3, working->psi3, values);
    case MDIV_Q_PSI4: return give_array(fit, 4, working->psi4, values);
    case MDIV_Q_MOMENT_VCOV: return mdiv_moment_variance_re(ctx, roots, fit->origin, values);
    case MDIV_Q_KURTOSIS: *values = mdiv_error_kurtosis(roots); break;
    case MDIV_Q_J_MD: *values = mdiv_distance_statistic(roots); break;
    case MDIV_Q_M_SUMS: mdiv_copy(3, working->m_sums, values); break;
    case MDIV_Q_M_SUMS_ERROR: *values = working->m_sums_error; break;
    case MDIV_Q_FIRST_STAGE_F: *values = mdiv_first_stage_f(summary); break;
    case MDIV_Q_REGRESSOR_F: mdiv_regressor_f(summary, values); break;
    case MDIV_Q_EFFECTIVE_F: return give_effective_f(ctx, fit, values);
    case MDIV_Q_JACKKNIFE_N:
    case MDIV_Q_UJIVE_LEVEL_GAP:
    case MDIV_Q_JACKKNIFE_T:
    case MDIV_Q_CUJIVE_K:
    case MDIV_Q_CLUSTER_K:
    case MDIV_Q_CLUSTERS_LEFT_OUT:
    case MDIV_Q_CUJIVE_STRENGTH:
    case MDIV_Q_UJIVE_CENTRED: return mdiv_jackknife_quantity(ctx, fit, quantity, values);
    }
    return MDIV_OK;
}

mdiv_status mdiv_fit_quantity(mdiv_context *ctx, mdiv_fit *fit, mdiv_quantity quantity,
                              double *values) {
    MDIV_TRY(mdiv_check_pointers(ctx, fit && values));
    MDIV_TRY(mdiv_check_known(ctx, "quantity", mdiv_quantity_name(quantity)));
    if (QUANTITIES[quantity].needs == ONE_REGRESSOR)
        MDIV_TRY(mdiv_check_one_regressor(ctx, fit, mdiv_quantity_name(quantity)));
    if (QUANTITIES[quantity].needs == MOMENTS) MDIV_TRY(mdiv_fit_need_moments(ctx, fit));
    MDIV_TRY(give(ctx, fit, quantity, values));
    if (quantity == MDIV_Q_ROOTS) return MDIV_OK; /* infinite where S is singular */
    size_t rows = 0, cols = 0;
    mdiv_quantity_shape(quantity, (int)mdiv_fit_endogenous(fit), &rows, &cols);
    return mdiv_check_range(ctx, rows * cols, values);
}

mdiv_status mdiv_fit_log_likelihood(mdiv_context *ctx, mdiv_fit *fit, mdiv_likelihood which,
                                    double beta, double lambda, const double *omega,
                                    double *value) {
    MDIV_TRY(mdiv_check_pointers(ctx, fit && omega && value));
    if (which != MDIV_RANDOM_EFFECTS && which != MDIV_INVARIANT)
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "unknown likelihood");
    MDIV_TRY(mdiv_check_one_regressor(ctx, fit, "the log-likelihood"));
    if (!isfinite(beta) || !isfinite(lambda) || lambda < 0)
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT,
                         "beta and lambda must be finite, and lambda must not be negative");
    double working_omega[4];
    MDIV_TRY(mdiv_copy_symmetric(ctx, "omega", 2, omega, working_omega));
    mdiv_shear(2, 2, fit->origin, working_omega);
    MDIV_TRY(mdiv_log_likelihood(ctx, fit->roots.summary, which, beta - fit->origin[0], lambda,
                                 working_omega, value));
    return mdiv_check_range(ctx, 1, value);
}

mdiv_status mdiv_fit_approximate_mse(mdiv_context *ctx, mdiv_fit *candidate, mdiv_fit *largest,
                                     mdiv_estimator estimator, double *mse) {
    const char *const what = "Donald and Newey's criterion";
    MDIV_TRY(mdiv_check_pointers(ctx, candidate && largest && mse));
    MDIV_TRY(mdiv_check_known(ctx, "estimator", mdiv_estimator_name(estimator)));
    MDIV_TRY(mdiv_check_one_regressor(ctx, candidate, what));
    MDIV_TRY(mdiv_check_one_regressor(ctx, largest, what));
    if (candidate->summary->n != largest->summary->n ||
        candidate->summary->l != largest->summary->l)
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "%s compares fits on the same rows and controls",
                         what);
    MDIV_TRY(mdiv_approximate_mse(ctx, candidate->summary, &largest->roots, estimator, mse));
    return mdiv_check_range(ctx, 1, mse);
}
