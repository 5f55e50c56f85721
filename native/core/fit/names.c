/* The names of estimators, errors and tests, and which errors each estimator has. */
#include "core/base/context.h"

#define SE(name) (1U << MDIV_SE_##name)
#define KCLASS_ERRORS (SE(CONVENTIONAL) | SE(ROBUST) | SE(CLUSTER))
#define JACKKNIFE_ERRORS (SE(ROBUST) | SE(CLUSTER) | SE(HTE))

/* The inferences that hold for any J, and those that hold only for J = 1. */
static const struct {
    const char *name;
    unsigned any, single;
} ESTIMATORS[] = {
    [MDIV_OLS] = {"ols", KCLASS_ERRORS, 0},
    [MDIV_TSLS] = {"tsls", KCLASS_ERRORS, SE(HTE)},
    [MDIV_LIML] = {"liml", KCLASS_ERRORS | SE(MD), SE(LIL) | SE(RE) | SE(IL)},
    [MDIV_FULLER] = {"fuller", KCLASS_ERRORS, 0},
    [MDIV_KCLASS] = {"kclass", KCLASS_ERRORS, 0},
    [MDIV_BTSLS] = {"btsls", 0, KCLASS_ERRORS},
    [MDIV_MBTSLS] = {"mbtsls", KCLASS_ERRORS | SE(MD) | SE(UMD), SE(HTE)},
    [MDIV_EMD] = {"emd", SE(MD), 0},
    [MDIV_PSD] = {"psd", 0, SE(UMD) | SE(BOUNDARY)},
    [MDIV_UJIVE] = {"ujive", 0, JACKKNIFE_ERRORS},
    [MDIV_IJIVE] = {"ijive", 0, JACKKNIFE_ERRORS},
    [MDIV_JIVE1] = {"jive1", 0, JACKKNIFE_ERRORS},
    [MDIV_MD] = {"md", SE(MD), 0},
};

const char *mdiv_estimator_name(mdiv_estimator estimator) {
    return (size_t)estimator < MDIV_COUNT(ESTIMATORS) ? ESTIMATORS[estimator].name : NULL;
}

const char *mdiv_inference_name(mdiv_inference inference) {
    static const char *const names[] = {
        [MDIV_SE_CONVENTIONAL] = "conventional",
        [MDIV_SE_ROBUST] = "robust",
        [MDIV_SE_CLUSTER] = "cluster",
        [MDIV_SE_HTE] = "hte",
        [MDIV_SE_LIL] = "lil",
        [MDIV_SE_RE] = "re",
        [MDIV_SE_IL] = "il",
        [MDIV_SE_MD] = "md",
        [MDIV_SE_UMD] = "umd",
        [MDIV_SE_BOUNDARY] = "boundary",
    };
    return (size_t)inference < MDIV_COUNT(names) ? names[inference] : NULL;
}

const char *mdiv_overid_test_name(mdiv_overid_test test) {
    static const char *const names[] = {
        [MDIV_SARGAN] = "sargan",
        [MDIV_CRAGG_DONALD] = "cragg_donald",
        [MDIV_ANDERSON_RUBIN_LR] = "anderson_rubin_lr",
        [MDIV_MODIFIED_CD] = "modified_cd",
    };
    return (size_t)test < MDIV_COUNT(names) ? names[test] : NULL;
}

const char *mdiv_weak_test_name(mdiv_weak_test test) {
    static const char *const names[] = {
        [MDIV_ANDERSON_RUBIN] = "anderson_rubin",
        [MDIV_CLR] = "clr",
    };
    return (size_t)test < MDIV_COUNT(names) ? names[test] : NULL;
}

int mdiv_supports(mdiv_estimator estimator, mdiv_inference inference, int endogenous) {
    if (!mdiv_estimator_name(estimator) || !mdiv_inference_name(inference)) return 0;
    if (endogenous < 1 || endogenous > MDIV_MAX_ENDOGENOUS) return 0;
    const unsigned single = endogenous == 1 ? ESTIMATORS[estimator].single : 0;
    return ((ESTIMATORS[estimator].any | single) >> inference & 1U) != 0;
}
