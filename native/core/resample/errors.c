#include "core/resample/errors.h"

#include "core/base/array.h"
#include "core/design/leverage.h"
#include "core/resample/rows.h"
#include "core/summary/rows.h"

/* Under weights it is the scaled residuals that are alike, so those are what the pool holds. */
typedef struct {
    double *residuals; /* d x rows: a row's entries are side by side, for one miss of the cache */
    bool *unseen;      /* wild: the rows of leverage one, whose residuals are zero */
    mdiv_groups clusters;
} error_pool;

static mdiv_status new_pool(mdiv_context *ctx, const mdiv_sample *sample, mdiv_sampler *sampler,
                            error_pool **made) {
    const size_t d = sampler->d;
    error_pool *pool = MDIV_NEW(&sampler->arena, 1, error_pool);
    double *residuals = MDIV_NEW(&sampler->arena, d * sampler->rows, double);
    MDIV_TRY(mdiv_arena_status(ctx, &sampler->arena));
    for (size_t i = 0; i < sampler->rows; i++)
        for (size_t j = 0; j < d; j++)
            residuals[j + i * d] = mdiv_sample_v(sample, i, j) / mdiv_error_scale(sampler, i);
    pool->residuals = residuals;
    sampler->state = *made = pool;
    return MDIV_OK;
}

static void set_row(const mdiv_sampler *sampler, size_t row, double factor, const double *error,
                    double *const *columns) {
    factor *= mdiv_error_scale(sampler, row);
    for (size_t j = 0; j < sampler->d; j++)
        columns[j][row] = sampler->mean[row + j * sampler->rows] + factor * error[j];
}

enum { AHEAD = 128 };

/* Chooses the errors of the rows from `first`, a block ahead of their use, so that the memory is
 * fetched meanwhile. Returns how many. */
static size_t choose_ahead(const mdiv_sampler *sampler, mdiv_random *rng, size_t first,
                           const double **chosen) {
    const double *residuals = ((const error_pool *)sampler->state)->residuals;
    const size_t rows = sampler->rows, d = sampler->d, count = mdiv_min(AHEAD, rows - first);
    mdiv_random own = *rng; /* a copy stays in registers */
    for (size_t i = 0; i < count; i++) {
        chosen[i] = residuals + d * mdiv_random_below(&own, rows);
        __builtin_prefetch(chosen[i]);
    }
    *rng = own;
    return count;
}

static void draw_resampled(const mdiv_sampler *sampler, mdiv_random *rng, double *const *columns) {
    for (size_t first = 0; first < sampler->rows; first += AHEAD) {
        const double *chosen[AHEAD];
        const size_t count = choose_ahead(sampler, rng, first, chosen);
        for (size_t j = 0; j < sampler->d; j++) {
            const double *mean = sampler->mean + first + j * sampler->rows;
            double *column = columns[j] + first;
            for (size_t i = 0; i < count; i++)
                column[i] = mean[i] + mdiv_error_scale(sampler, first + i) * chosen[i][j];
        }
    }
}

void mdiv_sum_resampled_errors(const mdiv_sampler *sampler, const mdiv_cells *cells,
                               mdiv_random *rng, double *restrict sums, double *restrict products) {
    for (size_t first = 0; first < sampler->rows; first += AHEAD) {
        const double *chosen[AHEAD];
        const size_t count = choose_ahead(sampler, rng, first, chosen);
        double yy = 0, yx = 0, xx = 0;
        for (size_t i = 0; i < count; i++) {
            const double y = chosen[i][0], x = chosen[i][1];
            const double root = sampler->error_scale ? 1 / sampler->error_scale[first + i] : 1;
            const size_t cell = (size_t)cells->of_row[first + i];
            sums[cell] += root * y;
            sums[cell + cells->count] += root * x;
            yy += y * y;
            yx += y * x;
            xx += x * x;
        }
        mdiv_add_multiple(4, 1, (const double[]){yy, yx, yx, xx}, products);
    }
}

mdiv_status mdiv_resampled_errors(mdiv_context *ctx, const mdiv_sample *sample,
                                  mdiv_sampler *sampler) {
    const mdiv_summary *summary = mdiv_sample_summary(sample);
    const double inflation = sqrt(summary->n / mdiv_residual_df(summary));
    const size_t d = sampler->d, size = d * sampler->rows;
    error_pool *pool = NULL;
    MDIV_TRY(new_pool(ctx, sample, sampler, &pool));
    for (size_t j = 0; j < d; j++) {
        double sum = 0;
        for (size_t at = j; at < size; at += d) sum += pool->residuals[at];
        for (size_t at = j; at < size; at += d)
            pool->residuals[at] = inflation * (pool->residuals[at] - sum / summary->n);
    }
    sampler->draw = draw_resampled;
    return MDIV_OK;
}

static double random_sign(mdiv_random *rng) {
    return 1 - 2 * (double)(mdiv_random_bits(rng) >> 63);
}

/* A row of leverage one has an error that no residual shows, so it takes another row's. */
static void draw_wild(const mdiv_sampler *sampler, mdiv_random *rng, double *const *columns) {
    const error_pool *pool = sampler->state;
    for (size_t i = 0; i < sampler->rows; i++) {
        size_t source = i;
        while (pool->unseen[source]) source = mdiv_random_below(rng, sampler->rows);
        set_row(sampler, i, random_sign(rng), pool->residuals + source * sampler->d, columns);
    }
}

mdiv_status mdiv_wild_errors(mdiv_context *ctx, const mdiv_sample *sample, mdiv_sampler *sampler) {
    mdiv_design *design = sample->design;
    error_pool *pool = NULL;
    MDIV_TRY(new_pool(ctx, sample, sampler, &pool));
    pool->unseen = MDIV_NEW(&sampler->arena, sampler->rows, bool);
    MDIV_TRY(mdiv_arena_status(ctx, &sampler->arena));
    MDIV_TRY(mdiv_projection_prepare(ctx, design, &design->all));
    for (size_t i = 0; i < sampler->rows; i++) {
        const double leverage = mdiv_leverage(design, &design->all, i);
        pool->unseen[i] = leverage > MDIV_LEVERAGE_ONE;
        for (size_t j = 0; j < sampler->d && !pool->unseen[i]; j++)
            pool->residuals[j + i * sampler->d] /= sqrt(1 - leverage);
    }
    sampler->draw = draw_wild;
    return MDIV_OK;
}

/* Signs alone give few clusters too few distinct samples; Webb's six points give more. */
static double cluster_multiplier(mdiv_random *rng, size_t clusters) {
    const size_t enough_for_signs = 12;
    const double sign = random_sign(rng);
    if (clusters >= enough_for_signs) return sign;
    return sign * sqrt(0.5 * (double)(1 + mdiv_random_below(rng, 3)));
}

static void draw_wild_clusters(const mdiv_sampler *sampler, mdiv_random *rng,
                               double *const *columns) {
    const error_pool *pool = sampler->state;
    const mdiv_groups *clusters = &pool->clusters;
    for (size_t g = 0; g < clusters->count; g++) {
        const double multiplier = cluster_multiplier(rng, clusters->count);
        for (size_t at = clusters->start[g]; at < clusters->start[g + 1]; at++) {
            const size_t row = (size_t)clusters->rows[at];
            set_row(sampler, row, multiplier, pool->residuals + row * sampler->d, columns);
        }
    }
}

/* V alone would not do: where instruments nest in clusters, as judges do in courts, each cluster's
 * V is orthogonal to them, whatever multiplies it, and no estimate would ever move. */
mdiv_status mdiv_wild_cluster_errors(mdiv_context *ctx, const mdiv_sample *sample,
                                     const mdiv_sample *working, const double *misfit,
                                     mdiv_sampler *sampler) {
    const mdiv_term *clusters = &sample->design->clusters;
    const size_t d = sampler->d;
    error_pool *pool = NULL;
    MDIV_TRY(new_pool(ctx, sample, sampler, &pool));
    for (size_t i = 0; i < sampler->rows; i++)
        for (size_t a = 0; a < d; a++) {
            const double py = mdiv_sample_py(working, i, a) / mdiv_error_scale(sampler, i);
            for (size_t j = 0; j < d; j++) pool->residuals[j + i * d] += py * misfit[a + j * d];
        }
    sampler->draw = draw_wild_clusters;
    return mdiv_groups_new(ctx, &sampler->arena, clusters->codes, clusters->levels, sampler->rows,
                           &pool->clusters);
}
