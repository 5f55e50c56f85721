#include "core/estimate/distance.h"

#include "core/estimate/kclass.h"
#include "core/estimate/undefined.h"

static mdiv_status minimize_efficiently(mdiv_context *ctx, mdiv_arena *scratch,
                                        const mdiv_roots *roots, double *beta) {
    const size_t d = roots->summary->d, size = mdiv_vech_size(d);
    mdiv_moment_model model;
    MDIV_TRY(mdiv_moment_model_at(ctx, scratch, roots, MDIV_AT_RANDOM_EFFECTS, &model));
    MDIV_TRY(mdiv_require_regular(ctx, roots));
    const mdiv_weight weight = {.matrix = MDIV_NEW(scratch, size * size, double),
                                .inverse = MDIV_NEW(scratch, size * size, double)};
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    mdiv_moment_variance(&model, size, weight.inverse);
    mdiv_copy(size * size, weight.inverse, weight.matrix);
    if (!mdiv_invert_definite(size, weight.matrix)) return mdiv_unusable_moments(ctx);
    mdiv_small_vector from_liml = {0};
    if (!mdiv_minimize_distance(d, model.observed, &weight, from_liml))
        return mdiv_too_weak(ctx, roots->summary);
    for (size_t j = 0; j + 1 < d; j++) beta[j] = model.beta[j] + from_liml[j];
    return MDIV_OK;
}

mdiv_status mdiv_efficient_distance(mdiv_context *ctx, const mdiv_roots *roots, double *beta) {
    mdiv_arena scratch = {0};
    const mdiv_status status = minimize_efficiently(ctx, &scratch, roots, beta);
    mdiv_arena_release(&scratch);
    return status;
}

mdiv_status mdiv_weighted_distance(mdiv_context *ctx, const mdiv_roots *roots,
                                   const mdiv_user_weight *user, double *beta) {
    const mdiv_summary *summary = roots->summary;
    const size_t d = summary->d;
    MDIV_TRY(mdiv_require_signal(ctx, roots));
    MDIV_TRY(mdiv_kclass(ctx, summary, roots->m[0], beta));
    mdiv_small_matrix observed;
    mdiv_pencil(summary, mdiv_noise_root(summary), observed);
    mdiv_unshear(d, 2, user->origin, observed);
    for (size_t j = 0; j + 1 < d; j++) beta[j] += user->origin[j];
    if (!mdiv_minimize_distance(d, observed, &user->weight, beta))
        return mdiv_too_weak(ctx, summary);
    for (size_t j = 0; j + 1 < d; j++) beta[j] -= user->origin[j];
    return MDIV_OK;
}

/* The covariances that the user's weight implies between the first column of the observed matrix,
 * in the model's coordinates, and its first entry. */
static void implied_covariances(const mdiv_moment_model *model, const mdiv_user_weight *user,
                                double *column) {
    const size_t d = model->summary->d;
    mdiv_small_vector b;
    mdiv_small_matrix covariance;
    mdiv_error_weights(d, model->beta, b);
    for (size_t j = 1; j < d; j++) b[j] -= user->origin[j - 1];
    mdiv_weight_covariance(d, &user->weight, b, b, covariance);
    mdiv_apply(d, covariance, b, column);
    column[0] = mdiv_dot(d, b, column);
}

/* The sandwich (G'WG)^-1 G'W Delta WG (G'WG)^-1, reduced by hand. Call the first column of the
 * observed matrix g, in the model's coordinates, where its mean is zero. To first order the error
 * in beta is Xi_xx^-1 (g_x - slope g_0), and the weight matters only through `slope`, the
 * regression of g_x on g_0 that W^-1 implies. So only the leading d x d block of Delta counts. */
static mdiv_status sandwich(mdiv_context *ctx, const mdiv_moment_model *model,
                            mdiv_estimator estimator, const mdiv_user_weight *user,
                            double *covariance) {
    const size_t d = model->summary->d, count = d - 1;
    mdiv_small_matrix delta, bread;
    mdiv_moment_variance(model, d, delta);
    mdiv_small_vector column = {1}; /* MBTSLS ignores g_0 */
    if (estimator == MDIV_LIML) mdiv_copy(d, model->omega, column);
    if (estimator == MDIV_EMD) mdiv_copy(d, delta, column);
    if (estimator == MDIV_MD) implied_covariances(model, user, column);
    for (size_t j = 1; j < d; j++)
        for (size_t i = 1; i < d; i++) {
            const double slope_i = column[i] / column[0], slope_j = column[j] / column[0];
            covariance[i - 1 + (j - 1) * count] =
                (delta[i + j * d] - (slope_i * delta[j] + slope_j * delta[i]) +
                 slope_i * slope_j * delta[0]) /
                model->summary->n;
        }
    mdiv_trailing_block(d, model->xi, bread);
    if (!mdiv_invert_definite(count, bread)) return mdiv_too_weak(ctx, model->summary);
    mdiv_sandwich(count, bread, covariance);
    for (size_t j = 0; j < count; j++)
        if (!(covariance[j + j * count] > 0)) return mdiv_unusable_moments(ctx);
    return MDIV_OK;
}

mdiv_status mdiv_distance_covariance(mdiv_context *ctx, const mdiv_roots *roots,
                                     mdiv_estimator estimator, mdiv_plug_in plug_in,
                                     const mdiv_user_weight *user, double *covariance) {
    mdiv_arena scratch = {0};
    mdiv_moment_model model;
    mdiv_status status = mdiv_moment_model_at(ctx, &scratch, roots, plug_in, &model);
    if (status == MDIV_OK) status = sandwich(ctx, &model, estimator, user, covariance);
    mdiv_arena_release(&scratch);
    return status;
}
