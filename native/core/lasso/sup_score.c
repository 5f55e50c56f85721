/* Each column allows the values where a quadratic in beta is not positive, and the set is what
 * they all allow. */
#include "core/lasso/sup_score.h"

#include <math.h>

#include "core/math/distribution.h"
#include "core/math/region.h"

/* A variance of scores, for columns of length one, that is this small is that of exact zeros. */
static const double ONLY_ROUNDING = 1e-26;

/* What one column allows. Two-way clusters can give a variance that is not positive, and there the
 * column has no test, and rejects nothing. */
typedef struct {
    mdiv_region passes, untested;
    const mdiv_region *so_far;
} column_test;

static bool contains(const mdiv_region *region, double x) {
    for (int i = 0; i < region->pieces; i++)
        if (region->low[i] <= x && x <= region->high[i]) return true;
    return false;
}

static bool is_allowed(double x, void *data) {
    const column_test *test = data;
    return contains(test->so_far, x) &&
           (contains(&test->passes, x) || contains(&test->untested, x));
}

/* Adds a region's finite ends to `points`, and returns their new count. */
static size_t add_ends(const mdiv_region *region, size_t count, double *points) {
    for (int i = 0; i < 2 * region->pieces; i++) {
        const double end = i % 2 ? region->high[i / 2] : region->low[i / 2];
        if (isfinite(end)) points[count++] = end;
    }
    return count;
}

/* A column that lies within one cluster has a statistic of one at every beta. Its quadratic has a
 * double root, which rounding would open into a gap. */
static bool never_rejects(const double c[3]) {
    const double rounding = 1e-9;
    return c[0] <= 0 && c[2] <= 0 && c[1] * c[1] * (1 - rounding) <= 4 * c[0] * c[2];
}

static mdiv_status narrow(mdiv_context *ctx, column_test *test, mdiv_region *region) {
    const mdiv_region before = *region;
    double points[2 * MDIV_MAX_PIECES];
    if (before.pieces > MDIV_MAX_PIECES - 3)
        return MDIV_FAIL(ctx, MDIV_ERR_LIMIT, "the sup-score set has about %d pieces, or more",
                         MDIV_MAX_PIECES);
    test->so_far = &before;
    size_t count = add_ends(&before, 0, points);
    count = add_ends(&test->untested, add_ends(&test->passes, count, points), points);
    mdiv_region_between(count, points, is_allowed, test, region);
    return MDIV_OK;
}

mdiv_status mdiv_sup_score_region(mdiv_context *ctx, mdiv_arena *scratch, mdiv_lasso_scores *scores,
                                  double level, mdiv_region *region) {
    const mdiv_candidates *candidates = scores->candidates;
    const size_t rows = candidates->rows, count = candidates->count;
    double *e = MDIV_NEW(scratch, rows, double), *sums = MDIV_NEW(scratch, 5 * count, double);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    double *ze = sums, *zx = ze + count, *ee = zx + count, *ex = ee + count, *xx = ex + count;

    /* About least squares, u = e - xb, so that a large effect does not cancel the digits. */
    const double *x = candidates->y + rows, origin = mdiv_dot(rows, x, candidates->y);
    for (size_t i = 0; i < rows; i++) e[i] = candidates->y[i] - origin * x[i];
    MDIV_TRY(mdiv_lasso_products(ctx, scores, e, ze));
    MDIV_TRY(mdiv_lasso_products(ctx, scores, x, zx));
    MDIV_TRY(mdiv_lasso_covariances(ctx, scores, e, e, ee));
    MDIV_TRY(mdiv_lasso_covariances(ctx, scores, e, x, ex));
    MDIV_TRY(mdiv_lasso_covariances(ctx, scores, x, x, xx));

    const double bound = MDIV_LASSO_SLACK * mdiv_normal_quantile((1 - level) / (2 * (double)count));
    const double c = bound * bound;
    *region = (mdiv_region){.pieces = 1, .low = {-INFINITY}, .high = {INFINITY}};
    for (size_t j = 0; j < count; j++) {
        column_test test = {0};
        if (fabs(xx[j]) < ONLY_ROUNDING) zx[j] = ex[j] = xx[j] = 0;
        if (fabs(ee[j]) < ONLY_ROUNDING) ze[j] = ex[j] = ee[j] = 0;
        const double variance[] = {ee[j], -2 * ex[j], xx[j]};
        const double excess[] = {ze[j] * ze[j] - c * variance[0],
                                 -2 * ze[j] * zx[j] - c * variance[1],
                                 zx[j] * zx[j] - c * variance[2]};
        if (never_rejects(excess)) continue;
        mdiv_quadratic_region(excess, &test.passes);
        if (scores->ways > 1) mdiv_quadratic_region(variance, &test.untested);
        MDIV_TRY(narrow(ctx, &test, region));
    }
    const double scale = candidates->lengths[0] / candidates->lengths[1];
    mdiv_move_region(origin * scale, scale, region);
    return mdiv_check_range(ctx, 1, &scale);
}
