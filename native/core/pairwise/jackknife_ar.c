/* Mikusheva and Sun's (2022) jackknife Anderson-Rubin test, with its cross-fit variance. At
 * u = M_W (y - x beta), N is a quadratic in beta and Phi a quartic, so one sum over pairs gives the
 * test of every beta and the exact ends of the set. */
#include <math.h>

#include "core/design/leverage.h"
#include "core/fit/test.h"
#include "core/math/region.h"
#include "core/math/solve.h"
#include "core/pairwise/forms.h"
#include "core/pairwise/pairwise.h"
#include "core/summary/rows.h"

enum { QUADRATIC = 2 };

/* Polynomials in t = (beta - centre) / unit, from the constant up. u is y - x centre less t x,
 * where both have norm one; the centre is least squares, so they are orthogonal. */
typedef struct {
    double centre, unit;
    double numerator[MDIV_QUARTIC + 1], variance[MDIV_QUARTIC + 1];
    double rounding; /* of the variance, where u has norm one */
} polynomials;

static mdiv_status find_polynomials(mdiv_context *ctx, mdiv_arena *scratch, mdiv_fit *fit,
                                    polynomials *self) {
    mdiv_design *design = fit->design;
    const mdiv_summary *summary = fit->roots.summary;
    const size_t n = mdiv_design_n(design);
    mdiv_form form;
    MDIV_TRY(mdiv_form_new(ctx, scratch, design, MDIV_CROSS_FIT, &form));
    MDIV_TRY(mdiv_check_form(ctx, &form));
    MDIV_TRY(mdiv_projection_prepare(ctx, design, &design->all));
    MDIV_TRY(mdiv_projection_prepare(ctx, design, &design->controls));
    double *values = MDIV_NEW(scratch, n * (QUADRATIC + 1), double); /* of u_i (Mu)_i */
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    const double xx = mdiv_partialled_product(summary, 1, 1);
    const double slope = mdiv_partialled_product(summary, 0, 1) / xx;
    const double y_norm = sqrt(mdiv_partialled_product(summary, 0, 0) - slope * slope * xx);
    *self = (polynomials){.centre = fit->origin[0] + slope,
                          .unit = y_norm / sqrt(xx),
                          .rounding = MDIV_NEGLIGIBLE * summary->k / (summary->n * summary->n)};
    for (size_t i = 0; i < n; i++) {
        const double v = mdiv_sample_v(fit->working, i, 1), p = mdiv_sample_py(fit->working, i, 1);
        const double my = (mdiv_sample_v(fit->working, i, 0) - slope * v) / y_norm;
        const double py = (mdiv_sample_py(fit->working, i, 0) - slope * p) / y_norm;
        const double mx = v / sqrt(xx), px = p / sqrt(xx), y = my + py, x = mx + px;
        const double weight = mdiv_or_one(design->all.rows.weights, i);
        const double own = mdiv_instrument_leverage(design, i);
        self->numerator[0] += weight * (py * py - own * y * y);
        self->numerator[1] -= 2 * weight * (py * px - own * y * x);
        self->numerator[2] += weight * (px * px - own * x * x);
        values[i] = y * my;
        values[i + n] = -(y * mx + x * my);
        values[i + 2 * n] = x * mx;
    }
    double sums[QUADRATIC + 1][QUADRATIC + 1];
    MDIV_TRY(mdiv_sum_form(ctx, &form, values, QUADRATIC + 1, &sums[0][0]));
    for (int a = 0; a <= QUADRATIC; a++)
        for (int b = 0; b <= QUADRATIC; b++) self->variance[a + b] += 2 * sums[a][b];
    return mdiv_check_range(ctx, MDIV_QUARTIC + 1, self->variance);
}

static mdiv_status make(mdiv_context *ctx, mdiv_arena *kept, void *fit, int variant, void *result) {
    (void)kept, (void)variant;
    mdiv_arena scratch = {0};
    const mdiv_status status = find_polynomials(ctx, &scratch, fit, result);
    mdiv_arena_release(&scratch);
    return status;
}

static const mdiv_recipe POLYNOMIALS = {sizeof(polynomials), make};

/* The polynomial at t, for u scaled to norm one. So t may be infinite, which gives u = x. */
static double at_unit_norm(const double *c, int degree, double t) {
    const double cosine = 1 / hypot(1, t), sine = isinf(t) ? 1 : t * cosine;
    double sum = 0;
    for (int i = 0; i <= degree; i++) sum += c[i] * pow(sine, i) * pow(cosine, degree - i);
    return sum;
}

static mdiv_status no_variance(mdiv_context *ctx) {
    return MDIV_FAIL(ctx, MDIV_ERR_UNDEFINED,
                     "the cross-fit variance is not positive in this sample, as can happen with "
                     "few rows for each instrument; use the jackknife_score set");
}

static mdiv_status find_statistic(mdiv_context *ctx, const polynomials *self, double t,
                                  double *statistic) {
    const double variance = at_unit_norm(self->variance, MDIV_QUARTIC, t);
    if (!(variance > self->rounding)) return no_variance(ctx);
    *statistic = at_unit_norm(self->numerator, QUADRATIC, t) / sqrt(variance);
    return MDIV_OK;
}

mdiv_status mdiv_jackknife_ar_test(mdiv_context *ctx, mdiv_fit *fit, mdiv_weak_test which,
                                   double beta0, mdiv_test *test) {
    (void)which;
    const polynomials *self = NULL;
    double z = 0;
    MDIV_TRY(mdiv_fit_memo(ctx, fit, &POLYNOMIALS, 0, &self));
    MDIV_TRY(find_statistic(ctx, self, (beta0 - self->centre) / self->unit, &z));
    *test = (mdiv_test){.statistic = z, .p = mdiv_normal_tail(z)};
    return MDIV_OK;
}

mdiv_status mdiv_f_tilde(mdiv_context *ctx, mdiv_arena *scratch, mdiv_fit *fit,
                         mdiv_question question, mdiv_test *test) {
    (void)scratch, (void)question;
    const polynomials *self = NULL;
    double f = 0;
    MDIV_TRY(mdiv_fit_memo(ctx, fit, &POLYNOMIALS, 0, &self));
    MDIV_TRY(find_statistic(ctx, self, INFINITY, &f));
    *test = mdiv_bare_statistic(f);
    return MDIV_OK;
}

typedef struct {
    const polynomials *of;
    double z; /* negative at a level below a half */
} acceptance;

static bool accepts(double t, void *data) {
    const acceptance *self = data;
    return at_unit_norm(self->of->numerator, QUADRATIC, t) <=
           self->z * sqrt(fmax(at_unit_norm(self->of->variance, MDIV_QUARTIC, t), 0));
}

/* The answer can change only where N, or N^2 - z^2 Phi, changes sign. */
mdiv_status mdiv_jackknife_ar_region(mdiv_context *ctx, mdiv_fit *fit, mdiv_weak_test which,
                                     double level, mdiv_region *region) {
    (void)which;
    acceptance test = {.z = mdiv_normal_quantile(1 - level)};
    MDIV_TRY(mdiv_fit_memo(ctx, fit, &POLYNOMIALS, 0, &test.of));
    double gap[MDIV_QUARTIC + 1], points[2 * MDIV_QUARTIC], largest = 0;
    for (int i = 0; i <= MDIV_QUARTIC; i++) {
        gap[i] = -test.z * test.z * test.of->variance[i];
        for (int a = 0; a <= i; a++) gap[i] += test.of->numerator[a] * test.of->numerator[i - a];
        largest = fmax(largest, fabs(test.of->variance[i]));
    }
    if (!(largest > test.of->rounding)) return no_variance(ctx);
    int count = mdiv_solve_quartic(test.of->numerator, points);
    count += mdiv_solve_quartic(gap, points + count);
    mdiv_region_between((size_t)count, points, accepts, &test, region);
    mdiv_move_region(test.of->centre, test.of->unit, region);
    return MDIV_OK;
}
