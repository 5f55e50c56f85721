/* beta = ((Gx)'x)^-1 (Gx)'y, with the sandwich of its scores. */
#include "core/jackknife/jackknife.h"

#include "core/cluster/left_out.h"
#include "core/design/leverage.h"
#include "core/estimate/undefined.h"
#include "core/jackknife/equations.h"

typedef struct {
    const mdiv_equations *equations;
    mdiv_small_vector beta; /* from the fit's origin */
    mdiv_small_matrix bread;
} solution;

static mdiv_status solve(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                         solution *self) {
    MDIV_TRY(mdiv_fit_equations(ctx, fit, estimator, &self->equations));
    return mdiv_solve_products(ctx, fit, self->equations->products, self->beta, self->bread);
}

mdiv_status mdiv_jackknife_estimate(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                                    double *beta) {
    solution self;
    MDIV_TRY(solve(ctx, fit, estimator, &self));
    mdiv_copy(self.equations->count, self.beta, beta);
    mdiv_fit_add_origin(fit, beta);
    return MDIV_OK;
}

static mdiv_status make_variance(mdiv_context *ctx, mdiv_arena *kept, void *owner, int inference,
                                 void *result) {
    const solution *self = owner;
    const size_t count = self->equations->count;
    double *variance = *(double **)result = MDIV_NEW(kept, count * count, double);
    MDIV_TRY(mdiv_arena_status(ctx, kept));
    mdiv_small_vector b;
    mdiv_error_weights(count + 1, self->beta, b);
    const mdiv_mix u = {self->equations->splits, b, count + 1, MDIV_RAW};
    return mdiv_pair_variance(ctx, (mdiv_moment_pairs){self->equations->instruments, count, &u, 1},
                              (mdiv_inference)inference, variance);
}

static mdiv_status find_variance(mdiv_context *ctx, mdiv_fit *fit, solution *self,
                                 mdiv_inference inference, double *variance) {
    static const mdiv_recipe recipe = {sizeof(double *), make_variance};
    double *const *kept = NULL;
    MDIV_TRY(mdiv_memo_get(ctx, &fit->memo,
                           (mdiv_memo_key){&recipe, (int)inference, self->equations}, self, &kept));
    mdiv_copy(self->equations->count * self->equations->count, *kept, variance);
    return MDIV_OK;
}

mdiv_status mdiv_jackknife_covariance(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                                      mdiv_inference inference, double *covariance) {
    const size_t count = mdiv_fit_endogenous(fit);
    solution self;
    MDIV_TRY(solve(ctx, fit, estimator, &self));
    MDIV_TRY(estimator == MDIV_CUJIVE && count == 1
                 ? mdiv_cujive_variance(ctx, fit, self.beta[0], covariance)
                 : find_variance(ctx, fit, &self, inference, covariance));
    mdiv_sandwich(count, self.bread, covariance);
    /* Far below that of least squares, a variance is what rounding left of scores that cancel. */
    mdiv_kclass_fit ols;
    MDIV_TRY(mdiv_fit_kclass(ctx, fit, MDIV_OLS, &ols));
    for (size_t i = 0; i < count * count; i += count + 1)
        if (covariance[i] < MDIV_NEGLIGIBLE * ols.bread[i] * ols.residual_variance)
            return mdiv_no_variance(ctx);
    return MDIV_OK;
}

/* At worst, each cluster's products solve with the whole factor. */
mdiv_status mdiv_cjive_cost(mdiv_context *ctx, mdiv_fit *fit, double *steps) {
    (void)ctx;
    *steps = (double)fit->design->clusters.levels *
             (double)fit->design->all.projector.sparse.cholesky.pattern.entries;
    return MDIV_OK;
}

/* UJIVE with another part of y and x, from the fit's origin. */
static mdiv_status vary_ujive(mdiv_context *ctx, mdiv_fit *fit, mdiv_part part, double *beta) {
    const mdiv_equations *equations = NULL;
    double products[2], bread = 0;
    MDIV_TRY(mdiv_fit_equations(ctx, fit, MDIV_UJIVE, &equations));
    MDIV_TRY(mdiv_equations_multiply(ctx, equations, part, products));
    return mdiv_solve_products(ctx, fit, products, beta, &bread);
}

static mdiv_status measure_strength(mdiv_context *ctx, mdiv_fit *fit, double *strength) {
    const mdiv_equations *equations = NULL;
    MDIV_TRY(mdiv_fit_equations(ctx, fit, MDIV_CUJIVE, &equations));
    *strength = equations->products[1] / (fit->summary->n * fit->summary->s[3]);
    return MDIV_OK;
}

mdiv_status mdiv_jackknife_quantity(mdiv_context *ctx, mdiv_fit *fit, mdiv_quantity quantity,
                                    double *value) {
    MDIV_TRY(mdiv_fit_need_rows(ctx, fit));
    solution ujive;
    mdiv_g g;
    switch (quantity) {
    case MDIV_Q_JACKKNIFE_N:
        MDIV_TRY(mdiv_design_prepare_jackknife(ctx, fit->design));
        *value = fit->design->observations -
                 (double)(mdiv_design_n(fit->design) - fit->design->jackknife_rows);
        return MDIV_OK;
    case MDIV_Q_UJIVE_LEVEL_GAP:
        MDIV_TRY(solve(ctx, fit, MDIV_UJIVE, &ujive));
        MDIV_TRY(vary_ujive(ctx, fit, MDIV_PARTIALLED, value));
        *value = ujive.beta[0] - *value;
        return MDIV_OK;
    case MDIV_Q_UJIVE_CENTRED:
        if (!mdiv_design_clusters(fit->design))
            return mdiv_jackknife_estimate(ctx, fit, MDIV_CUJIVE, value);
        MDIV_TRY(vary_ujive(ctx, fit, MDIV_CENTRED, value));
        mdiv_fit_add_origin(fit, value);
        return MDIV_OK;
    case MDIV_Q_CLUSTER_K: return mdiv_count_cluster_instruments(ctx, fit->design, value);
    case MDIV_Q_JACKKNIFE_T: return mdiv_jackknife_t(ctx, fit, value);
    case MDIV_Q_CUJIVE_STRENGTH: return measure_strength(ctx, fit, value);
    default:
        MDIV_TRY(mdiv_g_of(ctx, fit->design, MDIV_CUJIVE, &g));
        *value = quantity == MDIV_Q_CUJIVE_K ? (double)g.k : g.unit == MDIV_CLUSTERS_OUT;
        return MDIV_OK;
    }
}
