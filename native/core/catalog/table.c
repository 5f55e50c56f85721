#include "core/catalog/table.h"

#include "core/fit/distance.h"
#include "core/fit/kclass.h"
#include "core/fit/weak.h"
#include "core/gmm/gmm.h"
#include "core/jackknife/jackknife.h"
#include "core/pairwise/pairwise.h"

/* A list of errors. ONE marks those that hold only for one endogenous regressor. */
enum { END = -1, SINGLE = 1 << 8 };
#define ERRORS(...) ((const int[]){__VA_ARGS__, END})
#define ANY(error) MDIV_SE_##error
#define ONE(error) (MDIV_SE_##error | SINGLE)

#define DEFAULT MDIV_IS_DEFAULT
#define K_CLASS (MDIV_IS_K_CLASS | MDIV_HAS_SMALL_FORM)
#define JACKKNIFE (MDIV_LEAVES_OUT | MDIV_NEEDS_ROWS)
#define ROWS MDIV_NEEDS_ROWS
#define SMALL MDIV_HAS_SMALL_FORM
#define COSTLY (MDIV_IS_COSTLY | MDIV_NEEDS_ROWS)

#define FEW MDIV_ASSUMES_FEW_INSTRUMENTS
#define FEW_CONTROLS MDIV_ASSUMES_FEW_CONTROLS
#define MANY MDIV_ASSUMES_MANY_INSTRUMENTS
#define STRENGTH MDIV_ASSUMES_STRENGTH
#define EQUAL (MDIV_ASSUMES_HOMOSKEDASTICITY | MDIV_ASSUMES_NO_CLUSTERS)
#define NORMAL MDIV_ASSUMES_NORMALITY
#define ONE_EFFECT MDIV_ASSUMES_ONE_EFFECT
#define NO_CLUSTERS MDIV_ASSUMES_NO_CLUSTERS
#define NO_CLUSTER_BIAS MDIV_ASSUMES_NO_CLUSTER_BIAS

#define K_CLASS_FUNCTIONS .estimate = mdiv_kclass_estimate, .covariance = mdiv_kclass_covariance
#define JACKKNIFE_FUNCTIONS                                                                        \
    .estimate = mdiv_jackknife_estimate, .covariance = mdiv_jackknife_covariance
#define HLIM_FUNCTIONS                                                                             \
    .estimate = mdiv_hlim_estimate, .covariance = mdiv_hlim_covariance, .cost = mdiv_hlim_cost

/* clang-format off */
static const mdiv_estimator_row ESTIMATORS[] = {
    [MDIV_OLS] = {
        {"ols", "OLS", .traits = K_CLASS | DEFAULT, .assumes = MDIV_ASSUMES_EXOGENEITY},
        ERRORS(ANY(CLUSTER), ANY(ROBUST), ANY(CONVENTIONAL)),
        .spares = FEW | ONE_EFFECT, K_CLASS_FUNCTIONS},
    [MDIV_TSLS] = {
        {"tsls", "TSLS", "two-stage least squares", .traits = K_CLASS | DEFAULT, .assumes = FEW},
        ERRORS(ANY(CLUSTER), ANY(ROBUST), ANY(CONVENTIONAL), ONE(HTE), ANY(ADJUSTED)),
        K_CLASS_FUNCTIONS},
    [MDIV_LIML] = {
        {"liml", "LIML", "limited-information maximum likelihood", .traits = K_CLASS | DEFAULT},
        ERRORS(ANY(CLUSTER), ANY(MD), ANY(ROBUST), ONE(RE), ANY(CONVENTIONAL), ONE(IL), ONE(LIL)),
        K_CLASS_FUNCTIONS},
    [MDIV_FULLER] = {
        {"fuller", "Fuller", .option = "fuller_c", .traits = K_CLASS},
        ERRORS(ANY(CLUSTER), ANY(ROBUST), ANY(CONVENTIONAL)),
        K_CLASS_FUNCTIONS},
    [MDIV_KCLASS] = {
        {"kclass", "k-class", .option = "kappa", .traits = K_CLASS | MDIV_NEEDS_OPTION},
        ERRORS(ANY(CLUSTER), ANY(ROBUST), ANY(CONVENTIONAL)),
        K_CLASS_FUNCTIONS},
    [MDIV_BTSLS] = {
        {"btsls", "BTSLS", "bias-corrected TSLS", .traits = K_CLASS},
        ERRORS(ONE(CLUSTER), ONE(ROBUST), ONE(CONVENTIONAL)),
        K_CLASS_FUNCTIONS},
    [MDIV_MBTSLS] = {
        {"mbtsls", "MBTSLS", "modified bias-corrected TSLS", .traits = K_CLASS | DEFAULT},
        ERRORS(ANY(CLUSTER), ANY(UMD), ANY(MD), ANY(ROBUST), ANY(CONVENTIONAL), ONE(HTE)),
        K_CLASS_FUNCTIONS},
    [MDIV_EMD] = {
        {"emd", "EMD", "efficient minimum distance", .traits = DEFAULT | ROWS},
        ERRORS(ANY(MD)),
        .estimate = mdiv_distance_estimate},
    [MDIV_PSD] = {
        {"psd", "PSD", "positive semi-definite minimum distance", .traits = 0},
        ERRORS(ONE(UMD), ONE(BOUNDARY)),
        .estimate = mdiv_kclass_estimate},
    [MDIV_UJIVE] = {
        {"ujive", "UJIVE", "unbiased jackknife IV",
         .traits = JACKKNIFE | DEFAULT, .assumes = NO_CLUSTER_BIAS},
        ERRORS(ONE(CLUSTER), ONE(HTE), ONE(ROBUST), ANY(ADJUSTED)),
        .spares = FEW, JACKKNIFE_FUNCTIONS},
    [MDIV_IJIVE] = {
        {"ijive", "IJIVE", "improved jackknife IV",
         .traits = JACKKNIFE, .assumes = FEW_CONTROLS | NO_CLUSTER_BIAS},
        ERRORS(ONE(CLUSTER), ONE(HTE), ONE(ROBUST)),
        .spares = FEW, JACKKNIFE_FUNCTIONS},
    [MDIV_JIVE1] = {
        {"jive1", "JIVE1", "jackknife IV",
         .traits = JACKKNIFE, .assumes = FEW_CONTROLS | NO_CLUSTER_BIAS},
        ERRORS(ONE(CLUSTER), ONE(HTE), ONE(ROBUST)),
        .spares = FEW, JACKKNIFE_FUNCTIONS},
    [MDIV_MD] = {
        {"md", "MD", "minimum distance with a given weight",
         .option = "md_weight", .traits = MDIV_NEEDS_OPTION},
        ERRORS(ANY(MD)),
        .estimate = mdiv_distance_estimate},
    [MDIV_GMM] = {
        {"gmm", "GMM", "two-step generalised method of moments",
         .traits = COSTLY | SMALL | MDIV_WEIGHS_BY_CLUSTERS, .assumes = STRENGTH},
        ERRORS(ANY(CLUSTER), ANY(ROBUST)),
        .estimate = mdiv_gmm_estimate, .covariance = mdiv_gmm_covariance, .cost = mdiv_gmm_cost},
    [MDIV_HLIM] = {
        {"hlim", "HLIM", "heteroskedasticity-robust LIML",
         .traits = COSTLY, .assumes = FEW_CONTROLS},
        ERRORS(ANY(ROBUST)),
        .spares = FEW, HLIM_FUNCTIONS},
    [MDIV_HFUL] = {
        {"hful", "HFUL", "heteroskedasticity-robust Fuller",
         .traits = COSTLY, .assumes = FEW_CONTROLS},
        ERRORS(ANY(ROBUST)),
        .spares = FEW, HLIM_FUNCTIONS},
    [MDIV_CUJIVE] = {
        {"cujive", "CUJIVE", "centred UJIVE that leaves out clusters",
         .traits = JACKKNIFE | DEFAULT},
        ERRORS(ANY(ADJUSTED)),
        JACKKNIFE_FUNCTIONS},
    [MDIV_CJIVE] = {
        {"cjive", "CJIVE", "cluster jackknife IV",
         .traits = COSTLY | MDIV_NEEDS_CLUSTERS, .assumes = FEW_CONTROLS},
        ERRORS(ONE(CLUSTER)),
        .spares = FEW, JACKKNIFE_FUNCTIONS, .cost = mdiv_cjive_cost},
};

static const mdiv_inference_row INFERENCES[] = {
    [MDIV_SE_CONVENTIONAL] = {
        {"conventional", .traits = SMALL, .assumes = FEW | EQUAL | ONE_EFFECT}, NULL},
    [MDIV_SE_ROBUST] = {
        {"robust", .traits = ROWS | SMALL, .assumes = FEW | NO_CLUSTERS | ONE_EFFECT}, NULL},
    [MDIV_SE_CLUSTER] = {
        {"cluster", .traits = ROWS | SMALL | MDIV_NEEDS_CLUSTERS, .assumes = FEW | ONE_EFFECT},
        NULL},
    [MDIV_SE_HTE] = {
        {"hte", .title = "heterogeneous effects", .traits = ROWS, .assumes = FEW | NO_CLUSTERS},
        NULL},
    [MDIV_SE_LIL] = {
        {"lil", .title = "limited-information likelihood", .assumes = FEW | EQUAL | ONE_EFFECT},
        mdiv_likelihood_covariance},
    [MDIV_SE_RE] = {
        {"re", .title = "random effects", .assumes = NORMAL | EQUAL | ONE_EFFECT},
        mdiv_likelihood_covariance},
    [MDIV_SE_IL] = {
        {"il", .title = "invariant likelihood", .assumes = NORMAL | EQUAL | ONE_EFFECT},
        mdiv_likelihood_covariance},
    [MDIV_SE_MD] = {
        {"md", .title = "minimum distance", .traits = ROWS, .assumes = EQUAL | ONE_EFFECT},
        mdiv_moment_covariance},
    [MDIV_SE_UMD] = {
        {"umd", .title = "unrestricted minimum distance", .traits = ROWS, .assumes = EQUAL},
        mdiv_moment_covariance},
    [MDIV_SE_BOUNDARY] = {
        {"boundary", .traits = ROWS, .assumes = EQUAL | ONE_EFFECT}, mdiv_boundary_covariance},
    [MDIV_SE_ADJUSTED] = {{"adjusted", .traits = ROWS}, mdiv_jackknife_covariance},
};

static const mdiv_method OVERID_TESTS[] = {
    [MDIV_SARGAN] = {"sargan", "Sargan", .traits = DEFAULT, .assumes = FEW | EQUAL},
    [MDIV_CRAGG_DONALD] = {
        "cragg_donald", "Cragg-Donald", .traits = DEFAULT, .assumes = FEW | EQUAL},
    [MDIV_ANDERSON_RUBIN_LR] = {
        "anderson_rubin_lr", "Anderson-Rubin LR", .traits = DEFAULT, .assumes = FEW | EQUAL},
    [MDIV_MODIFIED_CD] = {
        "modified_cd", "Modified Cragg-Donald", .traits = DEFAULT | ROWS, .assumes = EQUAL},
};

static const mdiv_weak_test_row WEAK_TESTS[] = {
    [MDIV_ANDERSON_RUBIN] = {
        {"anderson_rubin", "Anderson-Rubin", .traits = DEFAULT, .assumes = EQUAL | ONE_EFFECT},
        mdiv_homoskedastic_test, mdiv_homoskedastic_region},
    [MDIV_CLR] = {
        {"clr", "CLR", .traits = DEFAULT, .assumes = EQUAL | ONE_EFFECT},
        mdiv_homoskedastic_test, mdiv_homoskedastic_region},
    [MDIV_JACKKNIFE_AR] = {
        {"jackknife_ar", "Jackknife AR",
         .traits = COSTLY, .assumes = MANY | FEW_CONTROLS | NO_CLUSTERS | ONE_EFFECT},
        mdiv_jackknife_ar_test, mdiv_jackknife_ar_region},
    [MDIV_JACKKNIFE_SCORE] = {
        {"jackknife_score", "Jackknife score", .traits = DEFAULT | ROWS},
        mdiv_jackknife_score_test, mdiv_jackknife_score_region},
    [MDIV_ROBUST_AR] = {
        {"robust_ar", "Robust AR", .traits = ROWS, .assumes = FEW | ONE_EFFECT},
        mdiv_robust_ar_test, mdiv_robust_ar_region},
};

static const mdiv_diagnostic_row DIAGNOSTICS[] = {
    [MDIV_KLEIBERGEN_PAAP_LM] = {
        {"kleibergen_paap_lm", "Kleibergen-Paap LM", .traits = ROWS, .assumes = FEW},
        mdiv_kleibergen_paap},
    [MDIV_KLEIBERGEN_PAAP_F] = {
        {"kleibergen_paap_f", "Kleibergen-Paap F", .traits = ROWS, .assumes = FEW},
        mdiv_kleibergen_paap},
    [MDIV_SANDERSON_WINDMEIJER_F] = {
        {"sanderson_windmeijer_f", "Sanderson-Windmeijer F",
         .traits = ROWS | MDIV_IS_PER_REGRESSOR, .assumes = FEW},
        mdiv_sanderson_windmeijer},
    [MDIV_EFFECTIVE_F_CRITICAL] = {
        {"effective_f_critical", "Critical value of the effective F",
         .traits = ROWS | MDIV_NEEDS_ONE_REGRESSOR, .assumes = FEW},
        mdiv_effective_f_critical},
    [MDIV_F_TILDE] = {
        {"f_tilde", "F-tilde",
         .traits = ROWS | MDIV_NEEDS_ONE_REGRESSOR, .assumes = MANY | FEW_CONTROLS | NO_CLUSTERS},
        mdiv_f_tilde},
    [MDIV_HANSEN_J] = {
        {"hansen_j", "Hansen J",
         .traits = ROWS | MDIV_NEEDS_RESTRICTIONS, .assumes = FEW | STRENGTH},
        mdiv_hansen_j},
    [MDIV_SARGAN_TSLS] = {
        {"sargan_tsls", "Sargan (TSLS)",
         .traits = MDIV_NEEDS_RESTRICTIONS, .assumes = FEW | STRENGTH | EQUAL},
        mdiv_sargan_tsls},
    [MDIV_CHAO] = {
        {"chao", "Chao and others",
         .traits = ROWS | MDIV_NEEDS_RESTRICTIONS, .assumes = FEW_CONTROLS | NO_CLUSTERS},
        mdiv_chao},
    [MDIV_ANDERSON_RUBIN_WALD] = {
        {"anderson_rubin_wald", "Anderson-Rubin Wald",
         .option = "beta0", .traits = ROWS, .assumes = FEW | ONE_EFFECT},
        mdiv_anderson_rubin_wald},
    [MDIV_ENDOGENEITY] = {
        {"endogeneity", "Endogeneity", .traits = ROWS, .assumes = FEW | STRENGTH | ONE_EFFECT},
        mdiv_endogeneity},
};
/* clang-format on */

const mdiv_estimator_row *mdiv_estimator_row_of(mdiv_estimator estimator) {
    return &ESTIMATORS[estimator];
}

const mdiv_inference_row *mdiv_inference_row_of(mdiv_inference inference) {
    return &INFERENCES[inference];
}

const mdiv_weak_test_row *mdiv_weak_test_row_of(mdiv_weak_test test) {
    return &WEAK_TESTS[test];
}

const mdiv_diagnostic_row *mdiv_diagnostic_row_of(mdiv_diagnostic diagnostic) {
    return &DIAGNOSTICS[diagnostic];
}

const mdiv_method *mdiv_estimator_method(mdiv_estimator estimator) {
    return (size_t)estimator < MDIV_COUNT(ESTIMATORS) ? &ESTIMATORS[estimator].method : NULL;
}

const mdiv_method *mdiv_inference_method(mdiv_inference inference) {
    return (size_t)inference < MDIV_COUNT(INFERENCES) ? &INFERENCES[inference].method : NULL;
}

const mdiv_method *mdiv_overid_test_method(mdiv_overid_test test) {
    return (size_t)test < MDIV_COUNT(OVERID_TESTS) ? &OVERID_TESTS[test] : NULL;
}

const mdiv_method *mdiv_weak_test_method(mdiv_weak_test test) {
    return (size_t)test < MDIV_COUNT(WEAK_TESTS) ? &WEAK_TESTS[test].method : NULL;
}

const mdiv_method *mdiv_diagnostic_method(mdiv_diagnostic diagnostic) {
    return (size_t)diagnostic < MDIV_COUNT(DIAGNOSTICS) ? &DIAGNOSTICS[diagnostic].method : NULL;
}

static const char *name_of(const mdiv_method *method) {
    return method ? method->name : NULL;
}

const char *mdiv_estimator_name(mdiv_estimator estimator) {
    return name_of(mdiv_estimator_method(estimator));
}

const char *mdiv_inference_name(mdiv_inference inference) {
    return name_of(mdiv_inference_method(inference));
}

const char *mdiv_overid_test_name(mdiv_overid_test test) {
    return name_of(mdiv_overid_test_method(test));
}

const char *mdiv_weak_test_name(mdiv_weak_test test) {
    return name_of(mdiv_weak_test_method(test));
}

bool mdiv_estimator_error(mdiv_estimator estimator, size_t rank, mdiv_inference *inference) {
    const int *error = ESTIMATORS[estimator].errors;
    for (; rank > 0 && *error != END; rank--) error++;
    if (*error != END) *inference = (mdiv_inference)(*error & ~SINGLE);
    return *error != END;
}

int mdiv_supports(mdiv_estimator estimator, mdiv_inference inference, int endogenous) {
    if (!mdiv_estimator_method(estimator) || !mdiv_inference_method(inference)) return 0;
    if (endogenous < 1 || endogenous > MDIV_MAX_ENDOGENOUS) return 0;
    for (const int *error = ESTIMATORS[estimator].errors; *error != END; error++)
        if ((*error & ~SINGLE) == (int)inference) return endogenous == 1 || !(*error & SINGLE);
    return 0;
}

unsigned mdiv_assumptions(mdiv_estimator estimator, mdiv_inference inference) {
    if (!mdiv_supports(estimator, inference, 1)) return 0;
    const mdiv_estimator_row *row = &ESTIMATORS[estimator];
    return row->method.assumes | (INFERENCES[inference].method.assumes & ~row->spares);
}
