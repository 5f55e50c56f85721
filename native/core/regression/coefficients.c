/* Tables of coefficients. A control's k-class coefficient is its least-squares one for y, less
 * Pi beta, where Pi holds its least-squares ones for x. So with g = A^-1 Pi' and the notation of
 * influence.h, row i moves it by c_i e_i - g's_i. */
#include "core/regression/coefficients.h"

#include <math.h>
#include <stdlib.h>

#include "core/base/array.h"
#include "core/fit/check.h"

struct mdiv_coefficients {
    mdiv_arena arena;
    mdiv_coefficient *rows;
    size_t count;
};

/* The variance of a control's coefficient; conventionally, over that of e. */
static double k_class_variance(const mdiv_table_request *self, const double *pi,
                               const double *sums) {
    const size_t order = self->influence.sample->d - 1;
    mdiv_small_vector g;
    mdiv_apply(order, self->kclass->bread, pi, g);
    if (self->influence.inference == MDIV_SE_CONVENTIONAL) return sums[0] + mdiv_dot(order, g, pi);
    double variance = sums[0];
    for (size_t j = 0; j < order; j++)
        variance += g[j] * (mdiv_dot(order, self->meat + j * order, g) - 2 * sums[1 + j]);
    return variance;
}

/* The residuals of an instrument's or a control's own rows may cancel within clusters, or be zero.
 * What is left of the variance is then rounding, and no error is given; nor for one that is past
 * the range of a double, or that two-way clusters leave negative. */
static mdiv_interval find_row(const mdiv_table_request *self, size_t column, const double *sums) {
    const mdiv_listing *listing = self->influence.listing;
    const mdiv_dense *dense = &listing->projector.dense;
    const double *coefficients = listing->coefficients + column * self->influence.sample->d;
    mdiv_interval row = {coefficients[self->influence.column], NAN, NAN, NAN, NAN};
    double variance = sums[0];
    if (self->kclass) {
        row.estimate -=
            mdiv_dot(self->influence.sample->d - 1, coefficients + 1, self->kclass->beta);
        variance = k_class_variance(self, coefficients + 1, sums);
    }
    if (self->influence.inference == MDIV_SE_CONVENTIONAL) variance *= self->residual_variance;
    const double size =
        dense->inverse[column * (listing->count + 1)] * dense->columns.columns[column].scale;
    if (!isnormal(variance) || variance <= 1e-16 * self->residual_variance * size * size)
        return row;
    row.se = sqrt(variance * self->small.factor);
    mdiv_complete_interval(self->level, self->small.df, &row);
    return row;
}

static int compare_rows(const void *first, const void *second) {
    const mdiv_coefficient *a = first, *b = second;
    return a->term != b->term ? (a->term > b->term) - (a->term < b->term) : a->level - b->level;
}

static mdiv_status fill(mdiv_context *ctx, mdiv_arena *scratch, mdiv_table_request *self,
                        mdiv_coefficients *table) {
    const size_t d = self->influence.sample->d;
    mdiv_listing *listing = MDIV_NEW(scratch, 1, mdiv_listing);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    MDIV_TRY(mdiv_listing_new(ctx, scratch, self->influence.sample, self->span, listing));
    self->influence.listing = listing;
    double *sums = MDIV_NEW(scratch, listing->count * d, double);
    table->rows = MDIV_NEW(&table->arena, listing->count, mdiv_coefficient);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    MDIV_TRY(mdiv_arena_status(ctx, &table->arena));
    MDIV_TRY(mdiv_influence_sums(ctx, &self->influence, sums));
    for (size_t j = 0; j < listing->count; j++) {
        if (listing->projector.dense.uses[j] == MDIV_TERM_REDUNDANT) continue;
        mdiv_coefficient *row = &table->rows[table->count++];
        *row = listing->labels[j];
        row->value = find_row(self, j, sums + j * d);
        MDIV_TRY(mdiv_check_range(ctx, 1, &row->value.estimate));
    }
    qsort(table->rows, table->count, sizeof *table->rows, compare_rows);
    return MDIV_OK;
}

mdiv_status mdiv_tabulate(mdiv_context *ctx, mdiv_arena *scratch, mdiv_table_request *request,
                          mdiv_coefficients **table) {
    mdiv_arena arena = {0};
    mdiv_coefficients *made = MDIV_NEW(&arena, 1, mdiv_coefficients);
    MDIV_TRY(mdiv_arena_status(ctx, &arena));
    made->arena = arena;
    const mdiv_status status = fill(ctx, scratch, request, made);
    if (status == MDIV_OK) {
        *table = made;
    } else {
        mdiv_coefficients_free(made);
    }
    return status;
}

static mdiv_status tabulate(mdiv_context *ctx, mdiv_table_request *self,
                            mdiv_coefficients **table) {
    mdiv_arena scratch = {0};
    const mdiv_status status = mdiv_tabulate(ctx, &scratch, self, table);
    mdiv_arena_release(&scratch);
    return status;
}

mdiv_table_request mdiv_least_squares_request(const mdiv_sample *sample, size_t column,
                                              mdiv_inference inference, double level,
                                              mdiv_small_sample small) {
    const mdiv_summary *summary = &sample->summary;
    const double s = summary->s[column * (sample->d + 1)];
    return (mdiv_table_request){
        .influence = {.sample = sample, .inference = inference, .column = column},
        .span = MDIV_SPAN_ALL,
        .level = level,
        .small = small,
        .residual_variance = s * mdiv_residual_df(summary) / summary->n};
}

static mdiv_status check_request(mdiv_context *ctx, const mdiv_fit *fit, mdiv_inference inference,
                                 double level, mdiv_coefficients **table) {
    if (table) *table = NULL;
    MDIV_TRY(mdiv_check_pointers(ctx, fit && table));
    MDIV_TRY(mdiv_check_level(ctx, level));
    MDIV_TRY(mdiv_fit_need_rows(ctx, fit));
    return mdiv_check_pair(ctx, fit, MDIV_OLS, inference);
}

mdiv_status mdiv_fit_controls(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                              mdiv_inference inference, double level, mdiv_coefficients **table) {
    MDIV_TRY(check_request(ctx, fit, inference, level, table));
    MDIV_TRY(mdiv_check_estimator(ctx, fit, estimator));
    mdiv_kclass_fit kclass;
    MDIV_TRY(mdiv_fit_kclass(ctx, fit, estimator, &kclass));
    const bool ols = estimator == MDIV_OLS;
    const double coefficients = fit->summary->l + (double)mdiv_fit_endogenous(fit);
    mdiv_table_request self = {.influence = {.sample = fit->sample,
                                             .inference = inference,
                                             .beta = kclass.beta,
                                             .ols = ols},
                               .span = MDIV_SPAN_CONTROLS,
                               .level = level,
                               .small = mdiv_fit_small_sample(fit, inference, ols, coefficients),
                               .residual_variance = kclass.residual_variance,
                               .kclass = &kclass};
    if (inference != MDIV_SE_CONVENTIONAL)
        MDIV_TRY(
            mdiv_sample_score_variance(ctx, fit->sample, inference, ols, kclass.beta, self.meat));
    return tabulate(ctx, &self, table);
}

mdiv_status mdiv_fit_regression(mdiv_context *ctx, mdiv_fit *fit, int column,
                                mdiv_inference inference, double level, mdiv_coefficients **table) {
    MDIV_TRY(check_request(ctx, fit, inference, level, table));
    const mdiv_summary *summary = fit->summary;
    if (column < 0 || column >= summary->d)
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "Y has no column %d", column);
    mdiv_table_request self = mdiv_least_squares_request(
        fit->sample, (size_t)column, inference, level,
        mdiv_fit_small_sample(fit, inference, true, summary->k + summary->l));
    return tabulate(ctx, &self, table);
}

size_t mdiv_coefficients_count(const mdiv_coefficients *table) {
    return table ? table->count : 0;
}

const mdiv_coefficient *mdiv_coefficients_row(const mdiv_coefficients *table, size_t row) {
    return row < mdiv_coefficients_count(table) ? &table->rows[row] : NULL;
}

void mdiv_coefficients_free(mdiv_coefficients *table) {
    if (table) mdiv_arena_release(&table->arena);
}
