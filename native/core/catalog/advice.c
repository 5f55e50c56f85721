/* Chooses what to report. docs/choosing.md gives the reason for each threshold. */
#include <math.h>

#include "core/fit/check.h"
#include "core/math/distribution.h"

enum {
    STRONG_T = 4,
    MOST_FOR_ROBUST_AR = 4, /* instruments */
    CLUSTERS_FOR_EACH = 10, /* of them, or the robust AR set is needlessly wide */
    LEAST_SHARE_KEPT = 10   /* the jackknife must keep one instrument in so many */
};

typedef struct {
    mdiv_context *ctx;
    mdiv_fit *fit;
    double level;
    mdiv_advice *advice;
    mdiv_status failure; /* the first that is not about this sample, such as a cancel */
} adviser;

static bool exists(adviser *self, mdiv_status status) {
    if (status != MDIV_ERR_UNDEFINED && status != MDIV_ERR_UNSUPPORTED && status != MDIV_ERR_LIMIT)
        self->failure = status;
    return status == MDIV_OK;
}

/* Once something has failed, nothing more is tried. */
#define EXISTS(self, call) ((self)->failure == MDIV_OK && exists((self), (call)))

static double quantity(adviser *self, mdiv_quantity which) {
    double value = 0;
    return EXISTS(self, mdiv_fit_quantity(self->ctx, self->fit, which, &value)) ? value : NAN;
}

static bool try_error(adviser *self, mdiv_estimator estimator, mdiv_inference inference) {
    mdiv_interval intervals[MDIV_MAX_ENDOGENOUS];
    if (!EXISTS(self, mdiv_fit_intervals(self->ctx, self->fit, estimator, inference, self->level,
                                         intervals)))
        return false;
    self->advice->has_estimator = self->advice->has_inference = 1;
    self->advice->estimator = estimator;
    self->advice->inference = inference;
    return true;
}

/* An empty set rejects the model, and says nothing of the effect. */
static bool try_set(adviser *self, mdiv_weak_test set) {
    mdiv_region region;
    if (!EXISTS(self, mdiv_fit_weak_region(self->ctx, self->fit, set, self->level, &region)) ||
        region.pieces == 0)
        return false;
    self->advice->has_set = 1;
    self->advice->set = set;
    return true;
}

/* Normal intervals need the concentration parameter, about k(F - 1), to be large beside its own
 * noise, which grows as the root of k. At k = 1 this asks for the familiar F of 10. */
static bool is_strong(adviser *self, bool by_f) {
    mdiv_advice *advice = self->advice;
    advice->by_f = by_f;
    advice->strength = quantity(self, by_f ? MDIV_Q_FIRST_STAGE_F : MDIV_Q_JACKKNIFE_T);
    advice->needed = by_f ? 1 + 9 / sqrt(self->fit->summary->k) : STRONG_T;
    return advice->strength >= advice->needed;
}

static bool effects_differ(adviser *self) {
    mdiv_test test = {0};
    return EXISTS(self, mdiv_fit_overid_test(self->ctx, self->fit, MDIV_MODIFIED_CD, &test)) &&
           test.p < 1 - self->level;
}

/* The paper's methods, which have no form that allows for clusters. */
static void advise_homoskedastic(adviser *self) {
    const bool strong = is_strong(self, true);
    if (mdiv_design_clusters(self->fit->design)) return;
    if (!strong) {
        try_set(self, MDIV_CLR);
    } else if (effects_differ(self)) {
        try_error(self, MDIV_MBTSLS, MDIV_SE_UMD);
    } else if (!try_error(self, MDIV_LIML, MDIV_SE_MD)) {
        try_error(self, MDIV_LIML, MDIV_SE_RE);
    }
}

/* The score test is too ready to reject with a few weak instruments. But the robust AR statistic
 * cannot pass the number of clusters, so with few of those a bounded score set is far shorter. */
static bool prefers_robust_ar(const adviser *self) {
    const size_t k = mdiv_design_k(self->fit->design),
                 clusters = mdiv_design_clusters(self->fit->design);
    const double t = self->advice->strength;
    const bool score_is_bounded = t * t > mdiv_chi2_quantile(1 - self->level, 1);
    if (k > 1 && clusters > 0 && clusters < CLUSTERS_FOR_EACH * k && score_is_bounded) return false;
    return k <= MOST_FOR_ROBUST_AR;
}

static void advise_set(adviser *self, mdiv_estimator estimator) {
    const bool found = (prefers_robust_ar(self) && try_set(self, MDIV_ROBUST_AR)) ||
                       (estimator == MDIV_CUJIVE && try_set(self, MDIV_JACKKNIFE_SCORE));
    double beta = 0;
    self->advice->estimator = estimator;
    self->advice->has_estimator =
        found && EXISTS(self, mdiv_fit_estimate(self->ctx, self->fit, estimator, &beta));
}

static mdiv_situation advise(adviser *self) {
    const mdiv_fit *fit = self->fit;
    const mdiv_estimator estimator = mdiv_fit_restrictions(fit) > 0 ? MDIV_CUJIVE : MDIV_TSLS;
    if (!fit->design ||
        (estimator == MDIV_CUJIVE &&
         !(LEAST_SHARE_KEPT * quantity(self, MDIV_Q_CUJIVE_K) >= fit->summary->k))) {
        advise_homoskedastic(self);
        return fit->design ? MDIV_NO_JACKKNIFE : MDIV_ONLY_SUMMARY;
    }
    const bool one_regressor = mdiv_fit_endogenous(fit) == 1,
               strong = is_strong(self, !one_regressor);
    if (strong && try_error(self, estimator, MDIV_SE_ADJUSTED)) return MDIV_STRONG;
    if (one_regressor) advise_set(self, estimator);
    const bool unmeasured = isnan(self->advice->strength) && !self->advice->has_set;
    return strong || unmeasured ? MDIV_NO_ERROR : MDIV_WEAK;
}

mdiv_status mdiv_fit_advice(mdiv_context *ctx, mdiv_fit *fit, double level, mdiv_advice *advice) {
    MDIV_TRY(mdiv_check_pointers(ctx, fit && advice));
    MDIV_TRY(mdiv_check_level(ctx, level));
    *advice = (mdiv_advice){0};
    adviser self = {ctx, fit, level, advice, MDIV_OK};
    advice->situation = advise(&self);
    return self.failure;
}
