/* The robust Anderson-Rubin test, m'S^-1 m with m = Q'u and S the sum of a_g a_g', where a_g is
 * Q_g' times Bell and McCaffrey's residual of u. With u = e - tx, both are polynomials in t. */
#include "core/base/blas.h"
#include "core/design/instruments.h"
#include "core/fit/test.h"
#include "core/jackknife/equations.h"
#include "core/jackknife/jackknife.h"
#include "core/jackknife/residual.h"
#include "core/math/region.h"

enum { MOST_INSTRUMENTS = MDIV_MAX_PIECES - 1 };

/* e is the least-squares residual, and both it and x are scaled to a mean square of one. */
typedef struct {
    size_t k;
    double centre, unit; /* beta is centre + unit t */
    double *moments;     /* k x 2: Q'(e, x) */
    double *variance;    /* of those, stacked */
} polynomials;

static void weigh_rows(const mdiv_design *design, const mdiv_corrected *columns, double *factors) {
    const size_t n = mdiv_design_n(design);
    const double *weights = design->all.rows.weights;
    for (size_t j = 0; j < 2; j++, factors += n) {
        for (size_t first = 0; first < n; first += MDIV_BLOCK)
            mdiv_corrected_load(&columns[j], mdiv_block_at(first, n), factors + first);
        for (size_t i = 0; weights && i < n; i++) factors[i] *= weights[i];
    }
}

static mdiv_status sum_rows(mdiv_context *ctx, mdiv_arena *scratch, mdiv_design *design,
                            const mdiv_mix *columns, polynomials *self) {
    const mdiv_instruments *basis = NULL;
    MDIV_TRY(mdiv_design_instruments(ctx, design, &basis));
    MDIV_TRY(mdiv_require_memory(ctx, 16 * (double)mdiv_design_n(design),
                                 "the robust Anderson-Rubin test"));
    double *factors = MDIV_NEW(scratch, 2 * mdiv_design_n(design), double);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    mdiv_corrected residuals[] = {{.partialled = columns[0]}, {.partialled = columns[1]}};
    weigh_rows(design, residuals, factors);
    MDIV_TRY(mdiv_instruments_sum(ctx, basis, factors, 2, self->moments));
    for (size_t w = 0; w < design->clustering.count; w++) {
        const mdiv_way *way = &design->clustering.ways[w];
        MDIV_TRY(mdiv_correct_residuals(ctx, scratch,
                                        (mdiv_owned_projection){design, &design->controls}, w,
                                        columns, 2, residuals));
        weigh_rows(design, residuals, factors);
        MDIV_TRY(mdiv_instruments_add_variance(ctx, basis, &way->groups, way->sign, factors, 2,
                                               self->variance));
    }
    return MDIV_OK;
}

static mdiv_status check_size(mdiv_context *ctx, const mdiv_design *design) {
    const size_t k = mdiv_design_k(design), clusters = mdiv_design_clusters(design);
    if (k > MOST_INSTRUMENTS)
        return MDIV_FAIL(ctx, MDIV_ERR_LIMIT,
                         "%zu instruments are past the robust Anderson-Rubin test's limit of %d; "
                         "use the jackknife score test",
                         k, MOST_INSTRUMENTS);
    if (clusters > 0 && clusters < k)
        return MDIV_FAIL(ctx, MDIV_ERR_UNDEFINED,
                         "%zu clusters are too few to estimate the covariance of %zu instruments' "
                         "moments; use the jackknife score test",
                         clusters, k);
    return MDIV_OK;
}

static mdiv_status make(mdiv_context *ctx, mdiv_arena *kept, void *owner, int variant,
                        void *result) {
    (void)variant;
    mdiv_fit *fit = owner;
    polynomials *self = result;
    const mdiv_summary *summary = fit->roots.summary;
    const mdiv_split *splits = NULL;
    MDIV_TRY(check_size(ctx, fit->design));
    MDIV_TRY(mdiv_fit_splits(ctx, fit, &fit->design->controls, &splits));
    const double xx = mdiv_partialled_product(summary, 1, 1),
                 slope = mdiv_partialled_product(summary, 0, 1) / xx;
    const double ee = mdiv_partialled_product(summary, 0, 0) - slope * slope * xx;
    const double per_e = sqrt(summary->n / ee), per_x = sqrt(summary->n / xx);
    const size_t k = mdiv_design_k(fit->design);
    *self = (polynomials){k, fit->origin[0] + slope, per_x / per_e, MDIV_NEW(kept, 2 * k, double),
                          MDIV_NEW(kept, 4 * k * k, double)};
    MDIV_TRY(mdiv_arena_status(ctx, kept));
    const mdiv_mix columns[] = {{splits, (double[]){per_e, -slope * per_e}, 2, MDIV_PARTIALLED},
                                {splits + 1, &per_x, 1, MDIV_PARTIALLED}};
    mdiv_arena scratch = {0};
    const mdiv_status status = sum_rows(ctx, &scratch, fit->design, columns, self);
    mdiv_arena_release(&scratch);
    return status;
}

static const mdiv_recipe POLYNOMIALS = {sizeof(polynomials), make};

typedef struct {
    const polynomials *of;
    double critical;
    double *work; /* k x (k + 1) */
} tester;

/* Entry (i, j) of the block of S that pairs column a, of e and x, with column b. */
static double variance_at(const polynomials *self, size_t a, size_t i, size_t b, size_t j) {
    return self->variance[a * self->k + i + (b * self->k + j) * 2 * self->k];
}

/* NaN unless S is positive definite. */
static double statistic_at(const tester *self, double t) {
    const size_t k = self->of->k;
    const double least_pivot = 1e-6, b[] = {1 / hypot(1, t), -t / hypot(1, t)};
    double *s = self->work, *m = s + k * k;
    for (size_t j = 0; j < k; j++) {
        m[j] = b[0] * self->of->moments[j] + b[1] * self->of->moments[k + j];
        for (size_t i = 0; i <= j; i++)
            s[i + j * k] =
                b[0] * b[0] * variance_at(self->of, 0, i, 0, j) +
                b[1] * b[1] * variance_at(self->of, 1, i, 1, j) +
                b[0] * b[1] *
                    (variance_at(self->of, 0, i, 1, j) + variance_at(self->of, 1, i, 0, j));
    }
    if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', (int)k, s, (int)k) != 0) return NAN;
    for (size_t j = 0; j < k; j++) {
        if (s[j + j * k] < least_pivot) return NAN;
        m[j] = (m[j] - mdiv_dot(j, s + j * k, m)) / s[j + j * k];
    }
    return mdiv_dot(k, m, m);
}

static mdiv_status no_covariance(mdiv_context *ctx) {
    return MDIV_FAIL(
        ctx, MDIV_ERR_UNDEFINED,
        "the robust covariance of the instruments' moments is not positive definite, as happens "
        "with few clusters, or when instruments mark single rows or clusters");
}

static mdiv_status start_tester(mdiv_context *ctx, mdiv_arena *scratch, mdiv_fit *fit,
                                tester *self) {
    MDIV_TRY(mdiv_fit_memo(ctx, fit, &POLYNOMIALS, 0, &self->of));
    self->work = MDIV_NEW(scratch, self->of->k * (self->of->k + 1), double);
    return mdiv_arena_status(ctx, scratch);
}

mdiv_status mdiv_robust_ar_test(mdiv_context *ctx, mdiv_fit *fit, mdiv_weak_test which,
                                double beta0, mdiv_test *test) {
    (void)which;
    mdiv_arena scratch = {0};
    tester self = {0};
    const mdiv_status status = start_tester(ctx, &scratch, fit, &self);
    const double statistic =
        status == MDIV_OK ? statistic_at(&self, (beta0 - self.of->centre) / self.of->unit) : NAN;
    mdiv_arena_release(&scratch);
    MDIV_TRY(status);
    if (isnan(statistic)) return no_covariance(ctx);
    *test = mdiv_chi2_test(statistic, (double)self.of->k);
    return MDIV_OK;
}

/* The statistic passes c only where cS - mm' = K0 + t K1 + t^2 K2 is singular. Those t are the
 * eigenvalues of (0 I; -K0 -K1) against (I 0; 0 K2). */
static void fill_pencil(const tester *self, double *left, double *right) {
    const polynomials *of = self->of;
    const size_t k = of->k, order = 2 * k;
    const double *e = of->moments, *x = e + k;
    for (size_t j = 0; j < k; j++) {
        left[j + (k + j) * order] = right[j + j * order] = 1;
        for (size_t i = 0; i < k; i++) {
            left[k + i + j * order] = e[i] * e[j] / self->critical - variance_at(of, 0, i, 0, j);
            left[k + i + (k + j) * order] = variance_at(of, 0, i, 1, j) +
                                            variance_at(of, 1, i, 0, j) -
                                            (e[i] * x[j] + x[i] * e[j]) / self->critical;
            right[k + i + (k + j) * order] =
                variance_at(of, 1, i, 1, j) - x[i] * x[j] / self->critical;
        }
    }
}

static bool accepts(double t, void *data) {
    const tester *self = data;
    return statistic_at(self, t) <= self->critical;
}

static mdiv_status find_region(mdiv_context *ctx, mdiv_arena *scratch, mdiv_fit *fit, double level,
                               mdiv_region *region) {
    tester self = {0};
    MDIV_TRY(start_tester(ctx, scratch, fit, &self));
    const size_t order = 2 * self.of->k, room = 8 * order + 16;
    self.critical = mdiv_chi2_quantile(1 - level, (double)self.of->k);
    if (isnan(statistic_at(&self, 0))) return no_covariance(ctx);
    double *left = MDIV_NEW(scratch, 2 * order * order + 3 * order + room, double);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    double *right = left + order * order, *real = right + order * order, *imaginary = real + order,
           *divisor = imaginary + order;
    fill_pencil(&self, left, right);
    const int n = (int)order;
    if (LAPACKE_dggev_work(LAPACK_COL_MAJOR, 'N', 'N', n, left, n, right, n, real, imaginary,
                           divisor, NULL, 1, NULL, 1, divisor + order, (int)room) != 0)
        return no_covariance(ctx);
    size_t count = 0;
    for (size_t i = 0; i < order; i++)
        if (imaginary[i] == 0 && isfinite(real[i] / divisor[i]))
            real[count++] = real[i] / divisor[i];
    mdiv_region_between(count, real, accepts, &self, region);
    mdiv_move_region(self.of->centre, self.of->unit, region);
    return MDIV_OK;
}

mdiv_status mdiv_robust_ar_region(mdiv_context *ctx, mdiv_fit *fit, mdiv_weak_test which,
                                  double level, mdiv_region *region) {
    (void)which;
    mdiv_arena scratch = {0};
    const mdiv_status status = find_region(ctx, &scratch, fit, level, region);
    mdiv_arena_release(&scratch);
    return status;
}
