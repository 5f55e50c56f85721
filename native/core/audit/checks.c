/* The checks of Goldsmith-Pinkham, Hull and Kolesar (2026), "Leniency designs: an operator's
 * manual". With a yes-or-no d, the effect of d on vd is the mean of v among the compliers. */
#include <math.h>

#include "core/audit/distribution.h"
#include "core/audit/placebo.h"
#include "core/fit/check.h"

enum { BATCH = 8 }; /* outcomes that are held at once, where no test joins them */

static mdiv_status check_covariates(mdiv_context *ctx, const mdiv_design *design,
                                    const double *const *covariates, size_t count) {
    for (size_t j = 0; j < count; j++) {
        MDIV_TRY(mdiv_check_pointers(ctx, covariates[j]));
        MDIV_TRY(mdiv_check_finite(ctx, "a covariate", covariates[j], mdiv_design_n(design)));
    }
    return MDIV_OK;
}

static bool is_yes_or_no(const mdiv_fit *fit) {
    const double *x = fit->sample->columns[1];
    for (size_t i = 0; i < mdiv_design_n(fit->design); i++)
        if (x[i] != 0 && x[i] != 1) return false;
    return true;
}

static void standardise(const mdiv_fit *fit, const double *const *covariates, size_t count,
                        mdiv_audit_row *results) {
    const mdiv_rows rows = fit->design->all.rows;
    const double step = is_yes_or_no(fit) ? 1 : mdiv_spread_of(rows, fit->sample->columns[1]).sd;
    for (size_t j = 0; j < count; j++) {
        const mdiv_spread spread = mdiv_spread_of(rows, covariates[j]);
        results[j].mean = spread.mean;
        results[j].only = NAN;
        results[j].scale = spread.sd > 0 ? step / spread.sd : NAN;
    }
}

mdiv_status mdiv_fit_balance(mdiv_context *ctx, mdiv_fit *fit, const double *const *covariates,
                             size_t count, double level, mdiv_audit_row *rows, mdiv_test *joint) {
    MDIV_TRY(mdiv_check_pointers(ctx, fit && covariates && rows));
    MDIV_TRY(mdiv_check_level(ctx, level));
    MDIV_TRY(mdiv_check_audited(ctx, fit, "the check of balance"));
    MDIV_TRY(check_covariates(ctx, fit->design, covariates, count));
    standardise(fit, covariates, count, rows);
    mdiv_arena scratch = {0};
    mdiv_placebo placebo;
    mdiv_status status = mdiv_placebo_new(ctx, &scratch, fit, fit->sample->columns[1], &placebo);
    if (status == MDIV_OK)
        status = mdiv_placebo_run(ctx, &placebo, covariates, count, level, rows, joint);
    mdiv_arena_release(&scratch);
    return status;
}

static mdiv_status check_yes_or_no(mdiv_context *ctx, mdiv_fit *fit, const char *what) {
    MDIV_TRY(mdiv_check_audited(ctx, fit, what));
    if (is_yes_or_no(fit)) return MDIV_OK;
    return MDIV_FAIL(ctx, MDIV_ERR_UNSUPPORTED, "%s needs a treatment that is 0 or 1", what);
}

/* The effects of d = `untreated` + (`treated` - `untreated`) x on vd, for `count` columns v. */
typedef struct {
    double treated, untreated, level;
    size_t count;
    /* Writes v less some number, and the row's `mean` and `only`. Returns that number. */
    double (*load)(const void *data, mdiv_rows rows, size_t j, double *v, mdiv_audit_row *row);
    const void *data;
    size_t stride; /* between the rows of results */
} complier_means;

static mdiv_status run_batches(mdiv_context *ctx, mdiv_arena *scratch, mdiv_fit *fit,
                               const complier_means *self, mdiv_audit_row *results) {
    const mdiv_rows rows = fit->design->all.rows;
    const size_t n = rows.count, width = mdiv_min(self->count, BATCH);
    MDIV_TRY(mdiv_require_memory(ctx, 8 * (double)n * (double)(width + 1), "the audit"));
    double *d = MDIV_NEW(scratch, n * (width + 1), double);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    for (size_t i = 0; i < n; i++)
        d[i] = fit->sample->columns[1][i] != 0 ? self->treated : self->untreated;
    mdiv_placebo placebo;
    MDIV_TRY(mdiv_placebo_new(ctx, scratch, fit, d, &placebo));
    for (size_t first = 0; first < self->count; first += BATCH) {
        const size_t count = mdiv_min(BATCH, self->count - first);
        const double *outcomes[BATCH];
        double origins[BATCH];
        mdiv_audit_row batch[BATCH];
        for (size_t j = 0; j < count; j++) {
            double *v = d + (j + 1) * n;
            origins[j] = self->load(self->data, rows, first + j, v, &batch[j]);
            for (size_t i = 0; i < n; i++) v[i] *= d[i];
            outcomes[j] = v;
        }
        MDIV_TRY(mdiv_placebo_run(ctx, &placebo, outcomes, count, self->level, batch, NULL));
        for (size_t j = 0; j < count; j++) {
            batch[j].value.estimate += origins[j];
            batch[j].value.low += origins[j];
            batch[j].value.high += origins[j];
            batch[j].value.p = batch[j].scale = NAN;
            results[(first + j) * self->stride] = batch[j];
        }
    }
    return MDIV_OK;
}

static mdiv_status estimate_means(mdiv_context *ctx, mdiv_fit *fit, complier_means request,
                                  mdiv_audit_row *results) {
    mdiv_arena scratch = {0};
    const mdiv_status status = run_batches(ctx, &scratch, fit, &request, results);
    mdiv_arena_release(&scratch);
    return status;
}

/* A covariate's level adds to its estimate exactly, so it is kept out of the sums. */
static double load_covariate(const void *data, mdiv_rows rows, size_t j, double *v,
                             mdiv_audit_row *row) {
    const double *covariate = ((const double *const *)data)[j];
    row->mean = mdiv_spread_of(rows, covariate).mean;
    row->only = NAN;
    for (size_t i = 0; i < rows.count; i++) v[i] = covariate[i] - row->mean;
    return row->mean;
}

mdiv_status mdiv_fit_compliers(mdiv_context *ctx, mdiv_fit *fit, const double *const *covariates,
                               size_t count, double level, mdiv_audit_row *rows) {
    MDIV_TRY(mdiv_check_pointers(ctx, fit && covariates && rows));
    MDIV_TRY(mdiv_check_level(ctx, level));
    MDIV_TRY(check_yes_or_no(ctx, fit, "the description of compliers"));
    MDIV_TRY(check_covariates(ctx, fit->design, covariates, count));
    return estimate_means(
        ctx, fit, (complier_means){1, -1, level, count, load_covariate, covariates, 1}, rows);
}

typedef struct {
    const double *y, *cuts;
    size_t count;
} bins;

static double load_bin(const void *data, mdiv_rows rows, size_t j, double *v, mdiv_audit_row *row) {
    const bins *self = data;
    const double low = j > 0 ? self->cuts[j - 1] : -INFINITY;
    const double high = j < self->count ? self->cuts[j] : INFINITY;
    double least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < rows.count; i++) {
        const double y = self->y[i];
        v[i] = y > low && y <= high;
        if (v[i] != 0 && y < least) least = y;
        if (v[i] != 0 && y > most) most = y;
    }
    row->only = least == most ? least : NAN;
    row->mean = mdiv_spread_of(rows, v).mean;
    return 0;
}

mdiv_status mdiv_fit_monotonicity(mdiv_context *ctx, mdiv_fit *fit, const double *cuts,
                                  size_t count, double level, mdiv_audit_row *rows) {
    MDIV_TRY(mdiv_check_pointers(ctx, fit && cuts && rows));
    MDIV_TRY(mdiv_check_level(ctx, level));
    for (size_t j = 0; j < count; j++)
        if (!isfinite(cuts[j]) || (j > 0 && cuts[j] <= cuts[j - 1]))
            return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "the cuts must be finite, and must rise");
    MDIV_TRY(check_yes_or_no(ctx, fit, "the check of monotonicity"));
    const bins data = {fit->sample->columns[0], cuts, count};
    MDIV_TRY(estimate_means(ctx, fit, (complier_means){1, 0, level, count + 1, load_bin, &data, 2},
                            rows));
    return estimate_means(ctx, fit, (complier_means){0, 1, level, count + 1, load_bin, &data, 2},
                          rows + 1);
}

/* Each bin takes an equal share of what the earlier ones leave. Without ties those are quantiles,
 * and a mass of zeros does not use up several of them. */
static size_t cut_evenly(const mdiv_distribution *y, double *cuts) {
    enum { BINS = 5 };
    size_t count = 0;
    for (double below = 0; count < BINS - 1;) {
        const size_t at = mdiv_quantile_place(y, below + (1 - below) / (double)(BINS - count));
        const struct mdiv_mass *end = &y->points[mdiv_min(at, y->count - 2)];
        if (count > 0 && end->value <= cuts[count - 1]) break;
        cuts[count++] = end->value;
        below = end->share;
    }
    return count;
}

mdiv_status mdiv_fit_default_cuts(mdiv_context *ctx, mdiv_fit *fit, double *cuts, size_t *count) {
    MDIV_TRY(mdiv_check_pointers(ctx, fit && cuts && count));
    MDIV_TRY(mdiv_fit_need_rows(ctx, fit));
    mdiv_arena scratch = {0};
    mdiv_distribution y = {0};
    const mdiv_status status =
        mdiv_distribution_new(ctx, &scratch, fit->design->all.rows, fit->sample->columns[0], &y);
    *count = 0;
    if (y.count > MDIV_MAX_DEFAULT_CUTS + 1) {
        *count = cut_evenly(&y, cuts);
    } else {
        for (; *count + 1 < y.count; ++*count) cuts[*count] = y.points[*count].value;
    }
    mdiv_arena_release(&scratch);
    return status;
}
