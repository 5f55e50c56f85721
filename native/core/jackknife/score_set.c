/* The jackknife score test, ((Gx)'u)^2 / V(u) at u = y - x beta, under cujive's G. The scores are
 * linear in u, so those of y and x give V at every beta, and the set is a quadratic's. */
#include "core/estimate/undefined.h"
#include "core/fit/test.h"
#include "core/jackknife/equations.h"
#include "core/jackknife/jackknife.h"
#include "core/math/region.h"

typedef struct {
    double products[2], variance[4]; /* of y and x */
} score;

static mdiv_status make(mdiv_context *ctx, mdiv_arena *kept, void *fit, int variant, void *result) {
    (void)kept, (void)variant;
    score *self = result;
    const mdiv_equations *equations = NULL;
    MDIV_TRY(mdiv_fit_equations(ctx, fit, MDIV_CUJIVE, &equations));
    mdiv_copy(2, equations->products, self->products);
    const mdiv_mix columns[] = {mdiv_mix_of(&equations->splits[0]),
                                mdiv_mix_of(&equations->splits[1])};
    return mdiv_pair_variance(ctx, (mdiv_moment_pairs){equations->instruments, 1, columns, 2},
                              MDIV_SE_ADJUSTED, self->variance);
}

static const mdiv_recipe SCORE = {sizeof(score), make};

/* V(Yb). Its size is that of x's first stage times the variance of Yb, unless the scores cancel. */
static mdiv_status variance_of(mdiv_context *ctx, mdiv_fit *fit, const double b[2],
                               const score **self, double *variance) {
    MDIV_TRY(mdiv_fit_memo(ctx, fit, &SCORE, 0, self));
    const mdiv_summary *summary = fit->roots.summary;
    const double size = (summary->n * summary->t[3] + summary->k * summary->s[3]) *
                        mdiv_bilinear(2, summary->s, b, b);
    *variance = mdiv_bilinear(2, (*self)->variance, b, b);
    return *variance > MDIV_NEGLIGIBLE * size ? MDIV_OK : mdiv_no_variance(ctx);
}

static mdiv_status standardise(mdiv_context *ctx, mdiv_fit *fit, const double b[2], double *z) {
    const score *self = NULL;
    double variance = 0;
    MDIV_TRY(variance_of(ctx, fit, b, &self, &variance));
    *z = mdiv_dot(2, self->products, b) / sqrt(variance);
    return MDIV_OK;
}

mdiv_status mdiv_cujive_variance(mdiv_context *ctx, mdiv_fit *fit, double beta, double *variance) {
    const score *self = NULL;
    return variance_of(ctx, fit, (double[]){1, -beta}, &self, variance);
}

mdiv_status mdiv_jackknife_t(mdiv_context *ctx, mdiv_fit *fit, double *t) {
    return standardise(ctx, fit, (double[]){0, 1}, t);
}

mdiv_status mdiv_jackknife_score_test(mdiv_context *ctx, mdiv_fit *fit, mdiv_weak_test which,
                                      double beta0, mdiv_test *test) {
    (void)which;
    const double beta = beta0 - fit->origin[0], scale = fmax(1, fabs(beta));
    double z = 0;
    MDIV_TRY(standardise(ctx, fit, (double[]){1 / scale, -beta / scale}, &z));
    *test = mdiv_chi2_test(z * z, 1);
    return MDIV_OK;
}

/* A two-way variance can be negative. The set needs it positive where the numerator is zero, and
 * far away from there. */
mdiv_status mdiv_jackknife_score_region(mdiv_context *ctx, mdiv_fit *fit, mdiv_weak_test which,
                                        double level, mdiv_region *region) {
    (void)which;
    const score *self = NULL;
    double of_x = 0, at_estimate = 0;
    MDIV_TRY(variance_of(ctx, fit, (double[]){0, 1}, &self, &of_x));
    const double unit = sqrt(mdiv_partialled_product(fit->roots.summary, 0, 0) /
                             mdiv_partialled_product(fit->roots.summary, 1, 1));
    const double scale = sqrt(of_x) * unit, y = self->products[0] / scale,
                 x = self->products[1] * unit / scale;
    MDIV_TRY(variance_of(ctx, fit, (double[]){x, -y * unit}, &self, &at_estimate));
    const double critical = mdiv_chi2_quantile(1 - level, 1);
    mdiv_quadratic_region(
        (double[]){y * y - critical * self->variance[0] / scale / scale,
                   -2 * (y * x - critical * self->variance[1] * unit / scale / scale),
                   x * x - critical},
        region);
    mdiv_move_region(fit->origin[0], unit, region);
    return MDIV_OK;
}
