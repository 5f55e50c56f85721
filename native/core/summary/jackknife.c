/* The jackknife estimators, beta = (Gx)'y / (Gx)'x. With u = y - x beta and a diagonal matrix D:
 *
 *     ujive          Gx = M_W x - D Mx        G'u = M_W u - M D u         D = (1 - w) / (1 - h)
 *     ijive, jive1   Gx = M_W x - M_W D Mx    G'u = M_W u - M D M_W u     D = 1 / (1 - h + w), or
 *                                                                             1 / (1 - h)
 * Vectors are kept in the data's units, and the weights enter the sums. A row of leverage one has
 * no weight here, and M does not pass its value to other rows. */
#include <math.h>

#include "core/base/product.h"
#include "core/design/leverage.h"
#include "core/summary/rows.h"

typedef struct {
    const mdiv_sample *sample;
    const mdiv_design *design;
    const mdiv_projection *controls;
    mdiv_estimator estimator;
    double *y, *x; /* M_W y and M_W x, side by side */
    double *gx;    /* first D Mx, and what is taken from M_W x to make Gx */
    double *gu;    /* first D, and then what is taken from M_W u to make G'u */
    double beta;
} jackknife;

enum { GX_Y, GX_X, GX_RAW_Y, GX_RAW_X, PRODUCTS };
enum { ROBUST, HTE, FIRST_CLUSTER };

static void start_rows(const void *job, mdiv_block block, double *sums, double *scratch) {
    (void)sums, (void)scratch;
    const jackknife self = *(const jackknife *)job;
    const double w_above = self.estimator == MDIV_UJIVE, w_below = self.estimator == MDIV_IJIVE;
    for (size_t i = block.first; i < block.first + block.count; i++) {
        const double h = mdiv_leverage(self.design, &self.design->all, i);
        const double w = mdiv_leverage(self.design, self.controls, i);
        const double mx = mdiv_sample_v(self.sample, i, 1);
        self.y[i] = mdiv_sample_partialled(self.sample, i, 0);
        self.x[i] = mx + mdiv_sample_py(self.sample, i, 1);
        self.gu[i] = h > MDIV_LEVERAGE_ONE ? 0 : (1 - w_above * w) / (1 - h + w_below * w);
        self.gx[i] = self.gu[i] * mx;
    }
}

static void add_products(const void *job, mdiv_block block, double *sums, double *scratch) {
    const jackknife self = *(const jackknife *)job;
    const size_t first = block.first;
    for (size_t i = first; i < first + block.count; i++) {
        self.gx[i] = self.x[i] - self.gx[i];
        scratch[i - first] = mdiv_or_one(self.controls->rows.weights, i) * self.gx[i];
    }
    sums[GX_Y] += mdiv_inner(scratch, self.y + first, block.count);
    sums[GX_X] += mdiv_inner(scratch, self.x + first, block.count);
    if (self.estimator != MDIV_UJIVE) return;
    sums[GX_RAW_Y] += mdiv_inner(scratch, self.sample->columns[0] + first, block.count);
    sums[GX_RAW_X] += mdiv_inner(scratch, self.sample->columns[1] + first, block.count);
}

static void scale_errors(const void *job, mdiv_block block, double *sums, double *scratch) {
    (void)sums, (void)scratch;
    const jackknife self = *(const jackknife *)job;
    const bool raw = self.estimator == MDIV_UJIVE;
    const double *y = raw ? self.sample->columns[0] : self.y;
    const double *x = raw ? self.sample->columns[1] : self.x;
    for (size_t i = block.first; i < block.first + block.count; i++)
        self.gu[i] *= y[i] - self.beta * x[i];
}

static void add_scores(const void *job, mdiv_block block, double *sums, double *scratch) {
    const jackknife self = *(const jackknife *)job;
    double *robust = scratch, *hte = scratch + MDIV_BLOCK;
    for (size_t at = 0, i = block.first; at < block.count; at++, i++) {
        const double weight = mdiv_or_one(self.controls->rows.weights, i);
        const double e = self.y[i] - self.beta * self.x[i];
        robust[at] = weight * self.gx[i] * e;
        hte[at] = robust[at] + weight * (e - self.gu[i]) * mdiv_sample_v(self.sample, i, 1);
    }
    sums[ROBUST] += mdiv_inner(robust, robust, block.count);
    sums[HTE] += mdiv_inner(hte, hte, block.count);
    const int32_t *clusters = self.design->clusters.codes;
    for (size_t at = 0; clusters && at < block.count; at++)
        sums[FIRST_CLUSTER + clusters[block.first + at]] += robust[at];
}

static mdiv_status pass(mdiv_context *ctx, const jackknife *self,
                        void (*visit)(const void *, mdiv_block, double *, double *), size_t count,
                        double *sums) {
    const mdiv_sweep sweep = {.stage = "leaving each row out",
                              .rows = mdiv_design_n(self->design),
                              .cost = 6,
                              .sums = count,
                              .scratch = 2,
                              .visit = visit,
                              .job = self};
    return mdiv_run_sweep(ctx, sweep, sums);
}

/* Sets beta, and returns (Gx)'x in `denominator`. */
static mdiv_status find_estimate(mdiv_context *ctx, jackknife *self, mdiv_jackknife *result,
                                 double *denominator) {
    const mdiv_design *design = self->design;
    const bool raw = self->estimator == MDIV_UJIVE; /* the other two have Gx orthogonal to W */
    MDIV_TRY(pass(ctx, self, start_rows, 0, NULL));
    if (self->controls != &design->controls)
        MDIV_TRY(mdiv_projection_residuals(ctx, design, self->controls, self->y, 2));
    if (!raw) MDIV_TRY(mdiv_projection_residuals(ctx, design, self->controls, self->gx, 1));
    double products[PRODUCTS] = {0};
    MDIV_TRY(pass(ctx, self, add_products, PRODUCTS, products));

    const mdiv_summary *summary = &self->sample->summary;
    *denominator = products[raw ? GX_RAW_X : GX_X];
    if (fabs(*denominator) <= 1e-12 * summary->n * summary->t[3])
        return MDIV_FAIL(ctx, MDIV_ERR_UNDEFINED,
                         "the leave-out first stage is uncorrelated with the regressor");
    result->beta = self->beta = products[raw ? GX_RAW_Y : GX_Y] / *denominator;
    result->level_gap = self->beta - products[GX_Y] / products[GX_X];
    return MDIV_OK;
}

static mdiv_status estimate(mdiv_context *ctx, mdiv_arena *scratch, jackknife *self,
                            mdiv_jackknife *result) {
    const mdiv_design *design = self->design;
    const size_t n = mdiv_design_n(design), clusters = (size_t)design->clusters.levels;
    MDIV_TRY(mdiv_require_memory(ctx, 4 * 8 * (double)n, "the jackknife"));
    self->y = MDIV_NEW(scratch, double, 4 * n);
    double *sums = MDIV_NEW(scratch, double, FIRST_CLUSTER + clusters), denominator = 0;
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    self->x = self->y + n;
    self->gx = self->y + 2 * n;
    self->gu = self->y + 3 * n;
    MDIV_TRY(find_estimate(ctx, self, result, &denominator));
    MDIV_TRY(pass(ctx, self, scale_errors, 0, NULL));
    MDIV_TRY(mdiv_projection_residuals(ctx, design, &design->all, self->gu, 1));
    MDIV_TRY(pass(ctx, self, add_scores, FIRST_CLUSTER + clusters, sums));

    const double scale = 1 / (denominator * denominator), *totals = sums + FIRST_CLUSTER;
    result->robust = scale * sums[ROBUST];
    result->hte = scale * sums[HTE];
    result->cluster = clusters ? scale * mdiv_inner(totals, totals, clusters) : NAN;
    result->n = (double)design->jackknife_rows;
    return MDIV_OK;
}

mdiv_status mdiv_sample_jackknife(mdiv_context *ctx, const mdiv_sample *sample,
                                  mdiv_estimator estimator, mdiv_jackknife *result) {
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
