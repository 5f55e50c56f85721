/* The jackknife estimators, beta = (Gx)'y / (Gx)'x. With u = y - x beta and a diagonal matrix D:
 *
 *     ujive          Gx = M_W x - D Mx        G'u = M_W u - M D u         D = (1 - w) / (1 - h)
 *     ijive, jive1   Gx = M_W x - M_W D Mx    G'u = M_W u - M D M_W u     D = 1 / (1 - h + w), or
 *                                                                             1 / (1 - h)
 * Values are in the data's units, and the weights enter the sums. A row of leverage one has no
 * weight here, and M does not pass its value to other rows. Only the cells' fits are stored. */
#include "core/jackknife/jackknife.h"

#include <math.h>

#include "core/base/array.h"
#include "core/base/vector.h"
#include "core/design/leverage.h"
#include "core/estimate/undefined.h"
#include "core/summary/rows.h"

typedef struct {
    double beta;
    double robust, cluster, hte; /* variances; cluster is NaN without clusters */
    double n;
    double level_gap; /* MDIV_Q_UJIVE_LEVEL_GAP; 0 for the other two */
} mdiv_jackknife;

typedef struct {
    const mdiv_sample *sample;
    const mdiv_design *design;
    const mdiv_projection *controls;
    mdiv_estimator estimator;
    double beta;

    /* For each cell; NULL where it is zero, or is not yet known. */
    double *refit[2]; /* how the fit of y, and of x, on W changes with the rows that are left out */
    double *dx_fit;   /* of D Mx on W */
    double *du_fit;   /* of D u, or D M_W u, on (W Z) */
} jackknife;

typedef struct {
    double partialled[2][MDIV_BLOCK]; /* M_W y and M_W x */
    double v[2][MDIV_BLOCK];
    double d[MDIV_BLOCK];
    double gx[MDIV_BLOCK]; /* times the weight */
} jackknife_rows;

enum { Y, X };
enum { GX_Y, GX_X, GX_RAW_Y, GX_RAW_X, PRODUCTS };
enum { ROBUST, HTE, FIRST_CLUSTER };

static void add_cell_values(const jackknife *self, double sign, const double *of_cells,
                            mdiv_block block, double *values) {
    if (!of_cells) return;
    double spread[MDIV_BLOCK];
    mdiv_cells_spread(&self->design->cells, of_cells, block, spread);
    mdiv_add_multiple(block.count, sign, spread, values);
}

MDIV_WIDE static void load_partialled(const jackknife *self, mdiv_block block, size_t column,
                                      jackknife_rows *rows) {
    mdiv_sample_load_column(self->sample, block, column, rows->v[column], rows->partialled[column]);
    mdiv_add_multiple(block.count, 1, rows->v[column], rows->partialled[column]);
    add_cell_values(self, -1, self->refit[column], block, rows->partialled[column]);
}

MDIV_WIDE static void load_diagonal(const jackknife *self, mdiv_block block, jackknife_rows *rows) {
    const double above = self->estimator == MDIV_UJIVE, below = self->estimator == MDIV_IJIVE;
    double h[MDIV_BLOCK], w[MDIV_BLOCK];
    mdiv_load_leverages(self->design, &self->design->all, block, h);
    mdiv_load_leverages(self->design, self->controls, block, w);
    for (size_t i = 0; i < block.count; i++) {
        const double finite = h[i] > MDIV_LEVERAGE_ONE ? 0 : h[i];
        rows->d[i] = (1 - above * w[i]) / (1 - finite + below * w[i]);
    }
}

static void load_rows(const jackknife *self, mdiv_block block, jackknife_rows *rows) {
    load_partialled(self, block, Y, rows);
    load_partialled(self, block, X, rows);
    load_diagonal(self, block, rows);
}

MDIV_WIDE static void find_gx(const jackknife *self, mdiv_block block, jackknife_rows *rows) {
    const double *weights = self->controls->rows.weights;
    for (size_t i = 0; i < block.count; i++)
        rows->gx[i] = rows->partialled[X][i] - rows->d[i] * rows->v[X][i];
    add_cell_values(self, 1, self->dx_fit, block, rows->gx);
    for (size_t i = 0; weights && i < block.count; i++) rows->gx[i] *= weights[block.first + i];
}

MDIV_WIDE static void find_du(const jackknife *self, mdiv_block block, const jackknife_rows *rows,
                              double *restrict du) {
    const bool raw = self->estimator == MDIV_UJIVE;
    const double *y = raw ? self->sample->columns[Y] + block.first : rows->partialled[Y];
    const double *x = raw ? self->sample->columns[X] + block.first : rows->partialled[X];
    for (size_t i = 0; i < block.count; i++) du[i] = rows->d[i] * (y[i] - self->beta * x[i]);
}

typedef struct {
    const mdiv_sample *sample;
    size_t column;
} sample_column;

static void source_partialled(const void *data, mdiv_block block, double *values) {
    const sample_column *self = data;
    double v[MDIV_BLOCK];
    mdiv_sample_load_column(self->sample, block, self->column, v, values);
    mdiv_add_multiple(block.count, 1, v, values);
}

static void source_dx(const void *data, mdiv_block block, double *values) {
    jackknife_rows rows;
    load_partialled(data, block, X, &rows);
    load_diagonal(data, block, &rows);
    for (size_t i = 0; i < block.count; i++) values[i] = rows.d[i] * rows.v[X][i];
}

static void source_du(const void *data, mdiv_block block, double *values) {
    jackknife_rows rows;
    load_rows(data, block, &rows);
    find_du(data, block, &rows, values);
}

static void add_products(const void *job, mdiv_block block, double *sums, double *scratch) {
    (void)scratch;
    const jackknife *self = job;
    jackknife_rows rows;
    load_rows(self, block, &rows);
    find_gx(self, block, &rows);
    for (size_t j = Y; j <= X; j++) {
        sums[GX_Y + j] += mdiv_dot(block.count, rows.gx, rows.partialled[j]);
        sums[GX_RAW_Y + j] +=
            mdiv_dot(block.count, rows.gx, self->sample->columns[j] + block.first);
    }
}

MDIV_WIDE static void add_scores(const void *job, mdiv_block block, double *sums, double *scratch) {
    const jackknife *self = job;
    const double *weights = self->controls->rows.weights;
    double *robust = scratch, *hte = scratch + MDIV_BLOCK, mdu[MDIV_BLOCK];
    jackknife_rows rows;
    load_rows(self, block, &rows);
    find_gx(self, block, &rows);
    find_du(self, block, &rows, mdu);
    add_cell_values(self, -1, self->du_fit, block, mdu);
    for (size_t i = 0; i < block.count; i++) {
        const double e = rows.partialled[Y][i] - self->beta * rows.partialled[X][i];
        robust[i] = rows.gx[i] * e;
        hte[i] = robust[i] + mdiv_or_one(weights, block.first + i) * (e - mdu[i]) * rows.v[X][i];
    }
    sums[ROBUST] += mdiv_dot(block.count, robust, robust);
    sums[HTE] += mdiv_dot(block.count, hte, hte);
    const int32_t *clusters = self->design->clusters.codes;
    for (size_t i = 0; clusters && i < block.count; i++)
        sums[FIRST_CLUSTER + clusters[block.first + i]] += robust[i];
}

static mdiv_status sum_rows(mdiv_context *ctx, const jackknife *self,
                            void (*visit)(const void *, mdiv_block, double *, double *),
                            size_t count, double *sums) {
    const mdiv_sweep sweep = {.stage = "leaving each row out",
                              .rows = mdiv_design_n(self->design),
                              .cost = 10,
                              .sums = count,
                              .scratch = 2,
                              .visit = visit,
                              .job = self};
    return mdiv_run_sweep(ctx, sweep, sums);
}

static mdiv_status fit_cells(mdiv_context *ctx, mdiv_arena *scratch, const mdiv_design *design,
                             const mdiv_projection *projection, mdiv_row_source source,
                             double **fitted) {
    MDIV_TRY(mdiv_require_memory(ctx, 8 * (double)design->cells.count, "the jackknife"));
    *fitted = MDIV_NEW(scratch, design->cells.count, double);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    return mdiv_projection_fit(ctx, design, projection, source, *fitted);
}

/* Sets beta, and gives (Gx)'x in `denominator`. */
static mdiv_status find_estimate(mdiv_context *ctx, mdiv_arena *scratch, jackknife *self,
                                 mdiv_jackknife *result, double *denominator) {
    const mdiv_design *design = self->design;
    const bool raw = self->estimator == MDIV_UJIVE; /* the other two have Gx orthogonal to W */
    for (size_t j = Y; j <= X && self->controls != &design->controls; j++) {
        const mdiv_row_source source = {source_partialled, &(sample_column){self->sample, j}};
        MDIV_TRY(fit_cells(ctx, scratch, design, self->controls, source, &self->refit[j]));
    }
    if (!raw)
        MDIV_TRY(fit_cells(ctx, scratch, design, self->controls, (mdiv_row_source){source_dx, self},
                           &self->dx_fit));
    double products[PRODUCTS] = {0};
    MDIV_TRY(sum_rows(ctx, self, add_products, PRODUCTS, products));

    const mdiv_summary *summary = &self->sample->summary;
    *denominator = products[raw ? GX_RAW_X : GX_X];
    const double rounding = 1e-12 * (summary->n * summary->t[3] + summary->k * summary->s[3]);
    if (fabs(*denominator) <= rounding)
        return MDIV_FAIL(ctx, MDIV_ERR_UNDEFINED,
                         "the leave-out first stage is uncorrelated with the regressor");
    result->beta = self->beta = products[raw ? GX_RAW_Y : GX_Y] / *denominator;
    result->level_gap =
        fabs(products[GX_X]) > rounding ? self->beta - products[GX_Y] / products[GX_X] : NAN;
    return MDIV_OK;
}

static mdiv_status estimate(mdiv_context *ctx, mdiv_arena *scratch, jackknife *self,
                            mdiv_jackknife *result) {
    const mdiv_design *design = self->design;
    const size_t clusters = (size_t)design->clusters.levels;
    double *sums = MDIV_NEW(scratch, FIRST_CLUSTER + clusters, double), denominator = 0;
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    MDIV_TRY(find_estimate(ctx, scratch, self, result, &denominator));
    MDIV_TRY(fit_cells(ctx, scratch, design, &design->all, (mdiv_row_source){source_du, self},
                       &self->du_fit));
    MDIV_TRY(sum_rows(ctx, self, add_scores, FIRST_CLUSTER + clusters, sums));

    const double scale = 1 / (denominator * denominator), *totals = sums + FIRST_CLUSTER;
    result->robust = scale * sums[ROBUST];
    result->hte = scale * sums[HTE];
    result->cluster = clusters ? scale * mdiv_dot(clusters, totals, totals) : NAN;
    result->n = (double)design->jackknife_rows;
    return MDIV_OK;
}

static mdiv_status make(mdiv_context *ctx, mdiv_arena *kept, void *fit, int estimator,
                        void *result) {
    (void)kept;
    const mdiv_sample *sample = ((mdiv_fit *)fit)->sample;
    mdiv_design *design = sample->design;
    MDIV_TRY(mdiv_design_prepare_jackknife(ctx, design));
    const size_t dropped = mdiv_design_n(design) - design->jackknife_rows;
    if (mdiv_projector_rank(&design->all.projector) <=
        dropped + mdiv_projector_rank(&design->jackknife_controls->projector))
        return MDIV_FAIL(ctx, MDIV_ERR_UNDEFINED,
                         "every instrument marks a single row, so no first stage is left once "
                         "that row is left out");
    jackknife self = {.sample = sample,
                      .design = design,
                      .controls = design->jackknife_controls,
                      .estimator = estimator};
    mdiv_arena scratch = {0};
    const mdiv_status status = estimate(ctx, &scratch, &self, result);
    mdiv_arena_release(&scratch);
    return status;
}

static const mdiv_recipe JACKKNIFE = {sizeof(mdiv_jackknife), make};

mdiv_status mdiv_jackknife_estimate(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                                    double *beta) {
    const mdiv_jackknife *result = NULL;
    MDIV_TRY(mdiv_fit_memo(ctx, fit, &JACKKNIFE, (int)estimator, &result));
    *beta = result->beta;
    return MDIV_OK;
}

mdiv_status mdiv_jackknife_covariance(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                                      mdiv_inference inference, double *covariance) {
    const mdiv_jackknife *result = NULL;
    MDIV_TRY(mdiv_fit_memo(ctx, fit, &JACKKNIFE, (int)estimator, &result));
    *covariance = result->robust;
    if (inference == MDIV_SE_CLUSTER) *covariance = result->cluster;
    if (inference == MDIV_SE_HTE) *covariance = result->hte;
    /* Far below that of least squares, a variance is what rounding left of scores that cancel. */
    mdiv_kclass_fit ols;
    MDIV_TRY(mdiv_fit_kclass(ctx, fit, MDIV_OLS, &ols));
    if (*covariance < MDIV_NEGLIGIBLE * ols.bread[0] * ols.residual_variance)
        return mdiv_no_variance(ctx);
    return MDIV_OK;
}

mdiv_status mdiv_jackknife_quantity(mdiv_context *ctx, mdiv_fit *fit, mdiv_quantity quantity,
                                    double *value) {
    const mdiv_jackknife *result = NULL;
    MDIV_TRY(mdiv_fit_memo(ctx, fit, &JACKKNIFE, MDIV_UJIVE, &result));
    *value = quantity == MDIV_Q_JACKKNIFE_N ? result->n : result->level_gap;
    if (!isnan(*value)) return MDIV_OK;
    return MDIV_FAIL(ctx, MDIV_ERR_UNDEFINED, "with the controls taken out, ujive does not exist");
}
