/* The scores are linear in the outcome, so one variance matrix, of the outcomes and the regressor,
 * gives the variance at each estimate and under the joint null. */
#include "core/audit/placebo.h"

#include <math.h>

#include "core/fit/check.h"
#include "core/fit/test.h"
#include "core/jackknife/equations.h"

/* Shares of a variance that are only rounding: of a column's own, and of a sum of scores'. */
static const double SPANNED = 1e-18, CANCELLED = 1e-10;

/* The joint test multiplies sums of squares, which must leave room for that. */
static const double WIDEST = 1e140;

mdiv_status mdiv_check_audited(mdiv_context *ctx, mdiv_fit *fit, const char *what) {
    MDIV_TRY(mdiv_check_one_regressor(ctx, fit, what));
    MDIV_TRY(mdiv_fit_need_rows(ctx, fit));
    return mdiv_check_estimator(ctx, fit, MDIV_CUJIVE);
}

mdiv_status mdiv_placebo_new(mdiv_context *ctx, mdiv_arena *arena, mdiv_fit *fit,
                             const double *regressor, mdiv_placebo *placebo) {
    const mdiv_equations *equations = NULL;
    double beta = 0, bread = 0;
    MDIV_TRY(mdiv_fit_equations(ctx, fit, MDIV_CUJIVE, &equations));
    MDIV_TRY(mdiv_solve_products(ctx, fit, equations->products, &beta, &bread));
    *placebo = (mdiv_placebo){.design = fit->design, .g = equations->g};
    MDIV_TRY(mdiv_split_new(ctx, arena, placebo->g.controls, regressor, &placebo->regressor));
    const mdiv_mix column = mdiv_mix_of(&placebo->regressor);
    return mdiv_g_multiply(ctx, arena, &placebo->g, false, &column, 1, &placebo->instrument);
}

/* The products (Gx)'v and their variance, for the outcomes and then the regressor. */
typedef struct {
    size_t order;
    double *products, *variance;
    bool *spanned; /* by the controls, so that its scores are only rounding */
} scores;

static mdiv_status check_spanned(mdiv_context *ctx, const mdiv_placebo *placebo,
                                 const mdiv_split *split, bool *spanned) {
    const mdiv_rows rows = placebo->g.controls.projection->rows;
    double left[MDIV_BLOCK], of_left = 0, of_all = 0;
    bool varies = false;
    for (size_t first = 0; first < rows.count; first += MDIV_BLOCK) {
        const mdiv_block block = mdiv_block_at(first, rows.count);
        mdiv_mix_load(mdiv_part_of(mdiv_mix_of(split), MDIV_PARTIALLED), block, left);
        for (size_t i = 0; i < block.count; i++) {
            const double whole = split->values[first + i] - split->origin;
            of_left += mdiv_or_one(rows.weights, first + i) * left[i] * left[i];
            of_all += whole * whole;
            varies |= whole != 0;
        }
    }
    *spanned = of_left <= SPANNED * of_all;
    if (!varies || (of_all > 1 / WIDEST && of_all < WIDEST)) return MDIV_OK;
    return MDIV_FAIL(ctx, MDIV_ERR_DATA,
                     "a covariate is too large or too small to square; rescale it");
}

static mdiv_status find_scores(mdiv_context *ctx, mdiv_arena *scratch, const mdiv_placebo *placebo,
                               const double *const *outcomes, size_t count, scores *self) {
    const size_t order = self->order = count + 1;
    MDIV_TRY(mdiv_require_memory(ctx, 24 * (double)order * (double)order, "the audit"));
    mdiv_split *splits = MDIV_NEW(scratch, order, mdiv_split);
    mdiv_mix *columns = MDIV_NEW(scratch, order, mdiv_mix);
    self->products = MDIV_NEW(scratch, order, double);
    self->variance = MDIV_NEW(scratch, order * order, double);
    self->spanned = MDIV_NEW(scratch, count, bool);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    for (size_t j = 0; j < count; j++) {
        MDIV_TRY(mdiv_split_new(ctx, scratch, placebo->g.controls, outcomes[j], &splits[j]));
        MDIV_TRY(check_spanned(ctx, placebo, &splits[j], &self->spanned[j]));
    }
    splits[count] = placebo->regressor;
    for (size_t j = 0; j < order; j++)
        columns[j] = mdiv_part_of(mdiv_mix_of(&splits[j]), placebo->g.outcome);
    const mdiv_moment_pairs pairs = {&placebo->instrument, 1, columns, order};
    MDIV_TRY(mdiv_pair_products(ctx, pairs, self->products));
    MDIV_TRY(mdiv_pair_variance(ctx, pairs, MDIV_SE_ADJUSTED, self->variance));
    return mdiv_check_range(ctx, order * order, self->variance);
}

static mdiv_interval interval_of(const scores *self, size_t j, double level, size_t clusters) {
    if (self->spanned[j]) return (mdiv_interval){0, NAN, NAN, NAN, NAN};
    const size_t order = self->order, x = order - 1;
    const double *v = self->variance, beta = self->products[j] / self->products[x];
    const double own = v[j + j * order], of_x = beta * beta * v[x + x * order];
    const double variance = own - 2 * beta * v[j + x * order] + of_x;
    if (!(variance > CANCELLED * (fabs(own) + fabs(of_x))))
        return (mdiv_interval){beta, NAN, NAN, NAN, NAN};
    mdiv_interval interval = {.estimate = beta, .se = sqrt(variance) / fabs(self->products[x])};
    mdiv_complete_interval(level, clusters > 0 ? (double)clusters - 1 : 0, &interval);
    return interval;
}

/* q'V^-1 q, by elimination. An outcome that the earlier ones determine, such as a factor's last
 * level, adds nothing and costs no degree of freedom. Destroys the scores. */
static mdiv_test joint_test(scores *self, size_t clusters, double *diagonal) {
    const size_t order = self->order, count = order - 1;
    const mdiv_test undefined = {NAN, 0, 0, NAN};
    double statistic = 0, *q = self->products;
    size_t rank = 0;
    for (size_t j = 0; j < count; j++) diagonal[j] = fabs(self->variance[j + j * order]);
    for (size_t j = 0; j < count; j++) {
        const double *column = self->variance + j * order, pivot = column[j];
        if (self->spanned[j] || fabs(pivot) <= CANCELLED * diagonal[j]) continue;
        if (pivot < 0) return undefined;
        statistic += q[j] * q[j] / pivot;
        rank++;
        for (size_t later = j + 1; later < count; later++) {
            const double factor = -column[later] / pivot;
            q[later] += factor * q[j];
            mdiv_add_multiple(count - later, factor, column + later,
                              self->variance + later + later * order);
        }
    }
    if (rank == 0 || (clusters > 0 && rank >= clusters)) return undefined;
    return mdiv_chi2_test(statistic, (double)rank);
}

mdiv_status mdiv_placebo_run(mdiv_context *ctx, const mdiv_placebo *placebo,
                             const double *const *outcomes, size_t count, double level,
                             mdiv_audit_row *rows, mdiv_test *joint) {
    const size_t clusters = mdiv_design_clusters(placebo->design);
    mdiv_arena scratch = {0};
    scores self = {0};
    double *diagonal = MDIV_NEW(&scratch, count, double);
    const mdiv_status status = find_scores(ctx, &scratch, placebo, outcomes, count, &self);
    for (size_t j = 0; status == MDIV_OK && j < count; j++)
        rows[j].value = interval_of(&self, j, level, clusters);
    if (status == MDIV_OK && joint) *joint = joint_test(&self, clusters, diagonal);
    mdiv_arena_release(&scratch);
    return status;
}
