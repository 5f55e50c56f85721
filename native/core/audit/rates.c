/* The picture of a first stage that papers on judges print: the histogram of the residualised
 * leave-out treatment rate, and the local linear regression of the treatment on it. */
#include <math.h>

#include "core/audit/distribution.h"
#include "core/audit/placebo.h"
#include "core/jackknife/matrix.h"

/* The histogram leaves out this share of the weight at each end. */
static const double TAIL = 0.01;

/* The Gaussian kernel's standard deviation, as a share of the histogram's width. */
static const double BANDWIDTH = 0.15;

/* (M_W x)_i, in the data's units. */
static double residual(const mdiv_sample *sample, size_t row) {
    return mdiv_sample_v(sample, row, 1) + mdiv_sample_py(sample, row, 1);
}

typedef struct {
    double weight, sum;
    size_t rows;
} tally;

typedef struct {
    const mdiv_sample *sample;
    const int32_t *judge_of_cell;
    tally *all, *own; /* for each judge: over all rows, and over those that are left out */
} rater;

static size_t judge_of(const rater *self, size_t row) {
    return (size_t)self->judge_of_cell[mdiv_cell_of(&self->sample->design->cells, row)];
}

static void add_row(const rater *self, size_t row, tally *tallies) {
    const double weight = mdiv_or_one(self->sample->design->all.rows.weights, row);
    tally *entry = &tallies[judge_of(self, row)];
    entry->weight += weight;
    entry->sum += weight * residual(self->sample, row);
    entry->rows++;
}

static double rate_without(tally all, tally own) {
    return own.rows < all.rows ? (all.sum - own.sum) / (all.weight - own.weight) : NAN;
}

static void leave_out_rows(const rater *self, double *rates) {
    const mdiv_design *design = self->sample->design;
    for (size_t i = 0; i < mdiv_design_n(design); i++) {
        const double weight = mdiv_or_one(design->all.rows.weights, i);
        const tally own = {weight, weight * residual(self->sample, i), 1};
        rates[i] = rate_without(self->all[judge_of(self, i)], own);
    }
}

static mdiv_status leave_out_clusters(mdiv_context *ctx, mdiv_arena *scratch, const rater *self,
                                      double *rates) {
    const mdiv_term *clusters = &self->sample->design->clusters;
    const size_t n = mdiv_design_n(self->sample->design), count = (size_t)clusters->levels;
    size_t *start = MDIV_NEW(scratch, count + 1, size_t);
    int32_t *order = MDIV_NEW(scratch, n, int32_t);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    mdiv_sort_by_key(clusters->codes, n, count, start, order);
    for (size_t g = 0; g < count; g++) {
        const int32_t *first = order + start[g], *end = order + start[g + 1];
        for (const int32_t *row = first; row < end; row++) add_row(self, (size_t)*row, self->own);
        for (const int32_t *row = first; row < end; row++) {
            const size_t judge = judge_of(self, (size_t)*row);
            rates[*row] = rate_without(self->all[judge], self->own[judge]);
        }
        for (const int32_t *row = first; row < end; row++)
            self->own[judge_of(self, (size_t)*row)] = (tally){0};
    }
    return MDIV_OK;
}

static mdiv_status rate_judges(mdiv_context *ctx, mdiv_arena *scratch, mdiv_fit *fit,
                               const mdiv_term *judges, double *rates) {
    mdiv_g g;
    MDIV_TRY(mdiv_g_of(ctx, fit->design, MDIV_CUJIVE, &g));
    const rater self = {fit->sample, judges->codes,
                        MDIV_NEW(scratch, (size_t)judges->levels, tally),
                        MDIV_NEW(scratch, (size_t)judges->levels, tally)};
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    for (size_t i = 0; i < mdiv_design_n(fit->design); i++) add_row(&self, i, self.all);
    if (g.unit == MDIV_CLUSTERS_OUT) return leave_out_clusters(ctx, scratch, &self, rates);
    leave_out_rows(&self, rates);
    return MDIV_OK;
}

mdiv_status mdiv_fit_treatment_rates(mdiv_context *ctx, mdiv_fit *fit, size_t term, double *rates) {
    MDIV_TRY(mdiv_check_pointers(ctx, fit && rates));
    MDIV_TRY(mdiv_check_audited(ctx, fit, "the treatment rate"));
    mdiv_design *design = fit->design;
    const bool is_instrument =
        term < design->term_count && design->terms[term].role == MDIV_INSTRUMENT;
    const mdiv_term *judges = is_instrument ? &design->terms[term].term : &(mdiv_term){0};
    if (mdiv_is_column(judges)) {
        for (size_t i = 0; i < mdiv_design_n(design); i++)
            rates[i] = judges->values[mdiv_cell_of(&design->cells, i)];
        return mdiv_design_residuals(ctx, design, MDIV_SPAN_CONTROLS, rates, 1, rates);
    }
    if (!mdiv_is_factor(judges))
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT,
                         "the treatment rate needs an instrument that is a factor or one column");
    mdiv_arena scratch = {0};
    const mdiv_status status = rate_judges(ctx, &scratch, fit, judges, rates);
    mdiv_arena_release(&scratch);
    return status;
}

/* A bin's weight, and its weighted sums of t, t^2, x and tx, where t is the rate counted in bins.
 */
enum { WEIGHT, T, TT, X, TX, SUMS };

/* The kernel is taken at each bin's middle. The moments within a bin are exact, so a first stage
 * that is a line comes out as that line. */
static double local_line(double sums[MDIV_RATE_BINS][SUMS], size_t bin) {
    double local[SUMS] = {0};
    for (size_t b = 0; b < MDIV_RATE_BINS; b++) {
        const double distance = ((double)b - (double)bin) / (BANDWIDTH * MDIV_RATE_BINS);
        mdiv_add_multiple(SUMS, exp(-distance * distance / 2), sums[b], local);
    }
    const double t = local[T] / local[WEIGHT], x = local[X] / local[WEIGHT];
    const double spread = local[TT] / local[WEIGHT] - t * t;
    const double slope = spread > 1e-9 ? (local[TX] / local[WEIGHT] - t * x) / spread : 0;
    return x + slope * ((double)bin + 0.5 - t);
}

static void fill_bins(const mdiv_sample *sample, const double *rates, mdiv_rate_picture *picture) {
    const mdiv_rows rows = sample->design->all.rows;
    double sums[MDIV_RATE_BINS][SUMS] = {{0}}, total = 0;
    for (size_t i = 0; i < rows.count; i++) {
        const double weight = mdiv_or_one(rows.weights, i), x = residual(sample, i);
        const double t =
            (rates[i] - picture->low) / (picture->high - picture->low) * MDIV_RATE_BINS;
        total += isnan(t) ? 0 : weight;
        if (t >= 0 && t <= MDIV_RATE_BINS)
            mdiv_add_multiple(SUMS, weight, (const double[]){1, t, t * t, x, t * x},
                              sums[mdiv_min((size_t)t, MDIV_RATE_BINS - 1)]);
    }
    const double mean = mdiv_spread_of(rows, sample->columns[1]).mean;
    for (size_t b = 0; b < MDIV_RATE_BINS; b++) {
        picture->shares[b] = sums[b][WEIGHT] / total;
        picture->first_stage[b] = mean + local_line(sums, b);
    }
    picture->sd = mdiv_spread_of(rows, rates).sd;
}

mdiv_status mdiv_fit_rate_picture(mdiv_context *ctx, mdiv_fit *fit, const double *rates,
                                  mdiv_rate_picture *picture) {
    MDIV_TRY(mdiv_check_pointers(ctx, fit && rates && picture));
    MDIV_TRY(mdiv_check_audited(ctx, fit, "the picture of the first stage"));
    mdiv_arena scratch = {0};
    mdiv_distribution all = {0};
    const mdiv_status status =
        mdiv_distribution_new(ctx, &scratch, fit->design->all.rows, rates, &all);
    picture->low = all.count > 0 ? all.points[mdiv_quantile_place(&all, TAIL)].value : NAN;
    picture->high = all.count > 0 ? all.points[mdiv_quantile_place(&all, 1 - TAIL)].value : NAN;
    mdiv_arena_release(&scratch);
    MDIV_TRY(status);
    if (!(picture->low < picture->high) || isinf(picture->high - picture->low))
        return MDIV_FAIL(ctx, MDIV_ERR_UNDEFINED,
                         "nearly all the rows have the same rate, or none");
    fill_bins(fit->sample, rates, picture);
    return MDIV_OK;
}
