/* PY is the sum of its parts (PY e_j)(S e_j)' along the roots. The part along the smallest is the
 * model's misfit, and is dropped; each other part is shrunk by sqrt(1 - noise / m_j), since the
 * bootstrap's errors will add that noise again. With J = 1 and noise k/n, what is left is f a',
 * where f is a multiple of PY S^-1 a at LIML and f'f/n is the random-effects Xi_22. */
#include "core/resample/bootstrap.h"

#include "core/base/array.h"
#include "core/estimate/undefined.h"
#include "core/fit/fit.h"
#include "core/resample/errors.h"
#include "core/resample/pooled.h"
#include "core/summary/rows.h"

/* Adds share e_j (S e_j)' to a d x d matrix. The roots are for the working columns, (y - x origin,
 * x); the working PY times the matrix gains that share of the part, in the fit's own columns. */
static void add_part(const mdiv_fit *fit, size_t root, double share, double *matrix) {
    const size_t d = fit->summary->d;
    const double *vector = fit->roots.vectors + root * d;
    mdiv_small_vector loading;
    mdiv_apply(d, fit->roots.summary->s, vector, loading);
    loading[0] += mdiv_dot(d - 1, fit->origin, loading + 1);
    for (size_t j = 0; j < d; j++) mdiv_add_multiple(d, share * loading[j], vector, matrix + j * d);
}

/* Y e_j, for columns like the fit's own. */
static void combine(const mdiv_fit *fit, size_t root, double *const *columns, size_t rows,
                    double *along) {
    const size_t d = fit->summary->d;
    const double *vector = fit->roots.vectors + root * d;
    for (size_t i = 0; i < rows; i++) along[i] = vector[0] * columns[0][i];
    for (size_t j = 1; j < d; j++)
        mdiv_add_multiple(rows, vector[j] - fit->origin[j - 1] * vector[0], columns[j], along);
}

/* What wild errors add to each root, on average. It depends on their variances and clusters, and
 * is measured on a fixed set of draws, made while the sampler's mean is still zero. */
static mdiv_status measure_noise(mdiv_context *ctx, mdiv_arena *scratch, const mdiv_fit *fit,
                                 const mdiv_sampler *sampler, double *noise) {
    const uint64_t draws = 32;
    const size_t rows = sampler->rows, d = sampler->d;
    double *columns[MDIV_MAX_ORDER];
    for (size_t j = 0; j < d; j++) columns[j] = MDIV_NEW(scratch, rows, double);
    double *along = MDIV_NEW(scratch, rows, double), *spare = MDIV_NEW(scratch, rows, double);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    for (uint64_t draw = 0; draw < draws; draw++) {
        mdiv_sampler_draw(sampler, draw, MDIV_SETUP_STREAM, columns);
        for (size_t root = 1; root < d; root++) {
            combine(fit, root, columns, rows, along);
            MDIV_TRY(mdiv_keep_instrumented(ctx, fit->design, along, spare));
            noise[root] += mdiv_mean_product(sampler, along, along) / (double)draws;
        }
    }
    return MDIV_OK;
}

/* Gives the sampler its errors, and finds the noise that they add to each root. */
static mdiv_status choose_errors(mdiv_context *ctx, const mdiv_fit *fit,
                                 mdiv_bootstrap_method method, const double *misfit,
                                 mdiv_sampler *sampler, double *noise) {
    if (method == MDIV_RESIDUAL_BOOTSTRAP) {
        for (size_t root = 1; root < sampler->d; root++)
            noise[root] = mdiv_noise_root(fit->summary);
        return mdiv_resampled_errors(ctx, fit->sample, sampler);
    }
    MDIV_TRY(mdiv_design_clusters(fit->design)
                 ? mdiv_wild_cluster_errors(ctx, fit->sample, fit->working, misfit, sampler)
                 : mdiv_wild_errors(ctx, fit->sample, sampler));
    mdiv_arena scratch = {0};
    const mdiv_status status = measure_noise(ctx, &scratch, fit, sampler, noise);
    mdiv_arena_release(&scratch);
    return status;
}

/* Y - V - PY removed. The controls' part stays, so that their coefficients can be bootstrapped. */
static void fill_mean(const mdiv_fit *fit, const double *removed, mdiv_sampler *sampler) {
    const size_t d = sampler->d;
    for (size_t j = 0; j < d; j++)
        for (size_t i = 0; i < sampler->rows; i++) {
            double mean = fit->sample->columns[j][i] - mdiv_sample_v(fit->sample, i, j);
            for (size_t a = 0; a < d; a++)
                mean -= mdiv_sample_py(fit->working, i, a) * removed[a + j * d];
            sampler->mean[i + j * sampler->rows] = mean;
        }
}

mdiv_status mdiv_bootstrap_sampler(mdiv_context *ctx, const mdiv_fit *fit,
                                   mdiv_bootstrap_method method, mdiv_sampler *sampler) {
    MDIV_TRY(mdiv_fit_need_rows(ctx, fit));
    MDIV_TRY(mdiv_require_signal(ctx, &fit->roots));
    MDIV_TRY(mdiv_sampler_start(ctx, fit->design, fit->summary->d, sampler));
    mdiv_small_matrix removed = {0};
    mdiv_small_vector noise = {0};
    add_part(fit, 0, 1, removed);
    MDIV_TRY(choose_errors(ctx, fit, method, removed, sampler, noise));
    for (size_t root = 1; root < sampler->d; root++) {
        if (noise[root] >= fit->roots.m[root]) return mdiv_too_weak(ctx, fit->summary);
        add_part(fit, root, 1 - sqrt(1 - noise[root] / fit->roots.m[root]), removed);
    }
    fill_mean(fit, removed, sampler);
    if (method != MDIV_RESIDUAL_BOOTSTRAP) return MDIV_OK;
    return mdiv_offer_pooling(ctx, fit, removed, sampler);
}
