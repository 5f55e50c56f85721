/* Least squares of one outcome on a design, with no endogenous regressor. */
#include <math.h>

#include "core/fit/check.h"
#include "core/math/distribution.h"
#include "core/regression/coefficients.h"

enum { MOST_TESTED = 100 }; /* the joint test's work grows as their square, for each row */

/* The weighted mean of (column - origin)^power. */
static double mean_power(const mdiv_design *design, const double *column, double origin,
                         int power) {
    double sum = 0, total = 0;
    for (size_t i = 0; i < mdiv_design_n(design); i++) {
        const double weight = mdiv_or_one(design->all.rows.weights, i), gap = column[i] - origin;
        sum += weight * (power == 2 ? gap * gap : gap);
        total += weight;
    }
    return sum / total;
}

mdiv_status mdiv_design_mean(mdiv_context *ctx, const mdiv_design *design, const double *column,
                             double *mean) {
    MDIV_TRY(mdiv_check_pointers(ctx, design && column && mean));
    MDIV_TRY(mdiv_check_finite(ctx, "a column to average", column, mdiv_design_n(design)));
    *mean = column[0] + mean_power(design, column, column[0], 1);
    return mdiv_check_range(ctx, 1, mean);
}

static bool is_slope(const mdiv_listing *listing, size_t j) {
    const mdiv_dense *dense = &listing->projector.dense;
    const mdiv_term_column *source = &dense->columns.columns[j].source;
    return dense->uses[j] != MDIV_TERM_REDUNDANT && (source->values || source->codes);
}

/* A coefficient in the units of its scaled column. */
static double scaled_coefficient(const mdiv_listing *listing, size_t j) {
    return listing->coefficients[j] / listing->projector.dense.columns.columns[j].scale;
}

/* Adds the squares of what the listed columns fit, beyond the fixed effects. */
static void add_explained(const void *job, mdiv_block block, double *sums, double *scratch) {
    const mdiv_listing *listing = job;
    const mdiv_projector *projector = &listing->projector;
    mdiv_partialled_load(&projector->dense.columns, block, scratch);
    for (size_t i = 0; i < block.count; i++) {
        double fit = 0;
        for (size_t j = 0; j < listing->count; j++)
            fit += scaled_coefficient(listing, j) * scratch[i + j * MDIV_BLOCK];
        *sums += mdiv_or_one(projector->sparse.rows.weights, block.first + i) * fit * fit;
    }
}

static mdiv_status measure_fit(mdiv_context *ctx, const mdiv_table_request *request,
                               mdiv_goodness *goodness) {
    const mdiv_sample *sample = request->influence.sample;
    const mdiv_listing *listing = request->influence.listing;
    const mdiv_design *design = sample->design;
    double centre = 0, explained = 0;
    if (design->all.projector.sparse.basis.spans_constant)
        MDIV_TRY(mdiv_design_mean(ctx, design, sample->columns[0], &centre));
    goodness->r_squared =
        1 - request->residual_variance / mean_power(design, sample->columns[0], centre, 2);
    goodness->residual_sd = sqrt(sample->summary.s[0]);
    goodness->within_r_squared = NAN;
    if (listing->projector.sparse.cholesky.rank == 0) return MDIV_OK;
    const mdiv_sweep sweep = {.stage = "measuring the fit",
                              .rows = design->cells.count,
                              .cost = mdiv_partialled_cost(&listing->projector.dense.columns),
                              .sums = 1,
                              .scratch = listing->count,
                              .visit = add_explained,
                              .job = listing};
    MDIV_TRY(mdiv_run_sweep(ctx, sweep, &explained));
    goodness->within_r_squared =
        explained / (explained + sample->summary.n * request->residual_variance);
    return MDIV_OK;
}

/* Each row's x e. Conventional errors have the root of e'e/n in place of every weighted e. */
static const double *load_scores(const void *job, mdiv_block block, double *scratch) {
    const mdiv_table_request *request = job;
    const mdiv_sample *sample = request->influence.sample;
    const mdiv_listing *listing = request->influence.listing;
    mdiv_block cells = block;
    cells.list = sample->design->cells.of_row;
    mdiv_partialled_load(&listing->projector.dense.columns, cells, scratch);
    for (size_t i = 0; i < block.count; i++) {
        const double weight = mdiv_or_one(sample->design->all.rows.weights, block.first + i);
        const double copies = mdiv_copies(sample->design, block.first + i);
        const double e = request->influence.inference == MDIV_SE_CONVENTIONAL
                             ? sqrt(weight * copies * request->residual_variance)
                             : weight * mdiv_sample_v(sample, block.first + i, 0);
        for (size_t j = 0; j < listing->count; j++) scratch[i + j * MDIV_BLOCK] *= e;
    }
    return scratch;
}

/* The sandwich for the scaled columns' coefficients. `variance` has room for two matrices. */
static mdiv_status find_covariance(mdiv_context *ctx, const mdiv_table_request *request,
                                   double *variance) {
    const mdiv_design *design = request->influence.sample->design;
    const mdiv_dense *dense = &request->influence.listing->projector.dense;
    const size_t count = dense->columns.count, rows = mdiv_design_n(design);
    const mdiv_score_source source = {.rows = rows,
                                      .width = count,
                                      .scratch = count,
                                      .cost = mdiv_partialled_cost(&dense->columns),
                                      .load = load_scores,
                                      .job = request};
    const mdiv_clustering clustering = mdiv_independent_units(design, request->influence.inference);
    double *meat = variance + count * count;
    MDIV_TRY(mdiv_score_variance(ctx, &clustering, source, meat));
    mdiv_dense_solve(dense, count, count, meat, variance);
    for (size_t j = 0; j < count; j++)
        for (size_t i = 0; i < count; i++) variance[i + j * count] = meat[j + i * count];
    mdiv_dense_solve(dense, count, count, variance, meat);
    return MDIV_OK;
}

static bool has_every_error(const mdiv_coefficients *table) {
    for (size_t i = 0; i < mdiv_coefficients_count(table); i++)
        if (isnan(mdiv_coefficients_row(table, i)->value.se)) return false;
    return true;
}

/* F = b'V^-1 b / q for the q slopes. C clusters give V a rank of at most C - 1. */
static mdiv_status test_slopes(mdiv_context *ctx, mdiv_arena *scratch,
                               const mdiv_table_request *request, const mdiv_coefficients *table,
                               mdiv_test *test) {
    const mdiv_listing *listing = request->influence.listing;
    const size_t count = listing->count;
    size_t slopes = 0;
    for (size_t j = 0; j < count; j++) slopes += is_slope(listing, j);
    *test = (mdiv_test){NAN, (double)slopes, request->small.df, NAN};
    const bool too_few_clusters =
        request->influence.inference == MDIV_SE_CLUSTER && test->df > test->df2;
    if (slopes == 0 || slopes > MOST_TESTED || too_few_clusters || !has_every_error(table))
        return MDIV_OK;
    double *variance = MDIV_NEW(scratch, 2 * count * count, double);
    double *b = MDIV_NEW(scratch, slopes, double);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    MDIV_TRY(find_covariance(ctx, request, variance));
    for (size_t j = 0, kept = 0, entries = 0; j < count; j++) {
        if (!is_slope(listing, j)) continue;
        b[kept++] = scaled_coefficient(listing, j);
        for (size_t i = 0; i < count; i++)
            if (is_slope(listing, i)) variance[entries++] = variance[i + j * count];
    }
    if (!mdiv_invert_definite(slopes, variance)) return MDIV_OK;
    test->statistic = mdiv_bilinear(slopes, variance, b, b) / (request->small.factor * test->df);
    test->p = mdiv_f_tail(test->statistic, test->df, test->df2);
    return MDIV_OK;
}

static mdiv_status check_inference(mdiv_context *ctx, const mdiv_design *design,
                                   mdiv_inference inference) {
    MDIV_TRY(mdiv_check_known(ctx, "inference", mdiv_inference_name(inference)));
    if (!mdiv_supports(MDIV_OLS, inference, 1))
        return MDIV_FAIL(ctx, MDIV_ERR_UNSUPPORTED,
                         "least squares has conventional, robust and cluster errors, and not %s",
                         mdiv_inference_name(inference));
    if (inference == MDIV_SE_CLUSTER && !mdiv_design_clusters(design))
        return MDIV_FAIL(ctx, MDIV_ERR_UNSUPPORTED,
                         "cluster errors need a cluster variable, and this regression has none");
    return MDIV_OK;
}

static mdiv_status describe(mdiv_context *ctx, mdiv_arena *scratch, mdiv_table_request *request,
                            mdiv_goodness *goodness, mdiv_coefficients **table) {
    MDIV_TRY(mdiv_tabulate(ctx, scratch, request, table));
    if (!goodness) return MDIV_OK;
    MDIV_TRY(measure_fit(ctx, request, goodness));
    return test_slopes(ctx, scratch, request, *table, &goodness->slopes);
}

mdiv_status mdiv_design_regress(mdiv_context *ctx, mdiv_design *design, const double *outcome,
                                const char *name, mdiv_inference inference, double level,
                                mdiv_goodness *goodness, mdiv_coefficients **table) {
    if (table) *table = NULL;
    MDIV_TRY(mdiv_check_pointers(ctx, design && outcome && table));
    MDIV_TRY(mdiv_check_level(ctx, level));
    MDIV_TRY(check_inference(ctx, design, inference));
    const size_t rank = mdiv_design_k(design) + mdiv_design_l(design);
    if (design->observations <= (double)rank)
        return MDIV_FAIL(ctx, MDIV_ERR_DATA,
                         "too few rows: the regressors and fixed effects fit all %.0f exactly",
                         design->observations);
    mdiv_sample *sample = NULL;
    MDIV_TRY(mdiv_sample_new(ctx, design, &outcome, name ? &name : NULL, 0, &sample));
    const size_t groups = inference == MDIV_SE_CLUSTER ? mdiv_design_clusters(design) : 0;
    mdiv_table_request request = mdiv_least_squares_request(
        sample, 0, inference, level,
        mdiv_small_sample_of(sample->summary.n, (double)groups, (double)rank));
    mdiv_arena scratch = {0};
    const mdiv_status status = describe(ctx, &scratch, &request, goodness, table);
    mdiv_arena_release(&scratch);
    mdiv_sample_free(sample);
    if (status != MDIV_OK) {
        mdiv_coefficients_free(*table);
        *table = NULL;
    }
    return status;
}
