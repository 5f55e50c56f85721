#include "core/estimate/moments.h"

#include <math.h>

#include "core/estimate/kclass.h"

size_t mdiv_array_size(size_t d, int axes) {
    size_t size = 1;
    for (int axis = 0; axis < axes; axis++) size *= d;
    return size;
}

static void add_to_first_column(size_t d, int axes, double sign, const double *beta,
                                double *array) {
    const size_t size = mdiv_array_size(d, axes);
    for (size_t stride = 1; stride < size; stride *= d)
        for (size_t start = 0; start < size; start += stride * d)
            for (size_t j = 1; j < d; j++)
                for (size_t i = start; i < start + stride; i++)
                    array[i] += sign * beta[j - 1] * array[i + j * stride];
}

void mdiv_shear(size_t d, int axes, const double *beta, double *array) {
    add_to_first_column(d, axes, -1, beta, array);
}

void mdiv_unshear(size_t d, int axes, const double *beta, double *array) {
    add_to_first_column(d, axes, 1, beta, array);
}

static void shear_model(double sign, const double *beta, mdiv_moment_model *model) {
    const size_t d = model->summary->d;
    add_to_first_column(d, 1, sign, beta, model->mu);
    add_to_first_column(d, 2, sign, beta, model->observed);
    add_to_first_column(d, 2, sign, beta, model->xi);
    add_to_first_column(d, 2, sign, beta, model->omega);
    add_to_first_column(d, 3, sign, beta, model->psi3);
    add_to_first_column(d, 4, sign, beta, model->psi4);
}

mdiv_status mdiv_require_skewness(mdiv_context *ctx, const mdiv_summary *summary) {
    if (mdiv_all_finite(mdiv_array_size(summary->d, 3), summary->psi3)) return MDIV_OK;
    return MDIV_FAIL(ctx, MDIV_ERR_UNDEFINED,
                     "the errors' skewness cannot be estimated, because the residuals come in "
                     "pairs of opposite sign, as when no judge has more than two cases; use liml "
                     "with re errors, which assumes that it is zero");
}

/* Copies of the summary's arrays, with the unrestricted estimates of Xi and Omega. */
static mdiv_status copy_summary(mdiv_context *ctx, mdiv_arena *arena, const mdiv_summary *summary,
                                mdiv_moment_model *model) {
    const size_t d = summary->d, square = d * d;
    model->summary = summary;
    model->mu = MDIV_NEW(arena, d + (3 + d + square) * square, double);
    if (!model->mu) return mdiv_out_of_memory(ctx);
    model->observed = model->mu + d;
    model->xi = model->observed + square;
    model->omega = model->xi + square;
    model->psi3 = model->omega + square;
    model->psi4 = model->psi3 + square * d;
    mdiv_pencil(summary, mdiv_noise_root(summary), model->observed);
    mdiv_copy(square, model->observed, model->xi);
    mdiv_copy(square, summary->s, model->omega);
    mdiv_copy(d, summary->mu, model->mu);
    mdiv_copy(square * d, summary->psi3, model->psi3);
    mdiv_copy(square * square, summary->psi4, model->psi4);
    return MDIV_OK;
}

mdiv_status mdiv_moment_model_at(mdiv_context *ctx, mdiv_arena *arena, const mdiv_roots *roots,
                                 mdiv_plug_in plug_in, mdiv_moment_model *model) {
    const mdiv_summary *summary = roots->summary;
    const size_t d = summary->d;
    const bool random_effects = plug_in == MDIV_AT_RANDOM_EFFECTS;
    const double m = random_effects ? roots->m[0] : mdiv_noise_root(summary);
    mdiv_small_matrix bread;
    MDIV_TRY(mdiv_require_signal(ctx, roots));
    MDIV_TRY(mdiv_kclass_with_bread(ctx, summary, m, model->beta, bread));
    MDIV_TRY(mdiv_require_skewness(ctx, summary));
    MDIV_TRY(copy_summary(ctx, arena, summary, model));
    if (random_effects) mdiv_random_effects(roots, model->xi, model->omega);
    shear_model(-1, model->beta, model);
    if (plug_in == MDIV_AT_UNRESTRICTED) return MDIV_OK;
    model->mu[0] = 0;
    for (size_t j = 0; j < d; j++) model->xi[j] = model->xi[j * d] = 0;
    return MDIV_OK;
}

/* Lemma 2, entry by entry: n times the covariance of entries (i, j) and (p, q) of T - (k/n)S. */
static double covariance(const mdiv_moment_model *model, size_t i, size_t j, size_t p, size_t q) {
    const size_t d = model->summary->d, ij = i + j * d, pq = p + q * d;
    const size_t ip = i + p * d, iq = i + q * d, jp = j + p * d, jq = j + q * d;
    const double *xi = model->xi, *omega = model->omega, *mu = model->mu;
    const double *psi_ij = model->psi3 + ij * d, *psi_pq = model->psi3 + pq * d;
    const double signal =
        xi[ip] * omega[jq] + xi[iq] * omega[jp] + xi[jp] * omega[iq] + xi[jq] * omega[ip];
    const double noise = omega[ip] * omega[jq] + omega[iq] * omega[jp];
    const double kurtosis = model->psi4[ij + pq * d * d] - omega[ij] * omega[pq] - noise;
    const double skewness =
        mu[i] * psi_pq[j] + mu[j] * psi_pq[i] + mu[p] * psi_ij[q] + mu[q] * psi_ij[p];
    const double share = mdiv_noise_root(model->summary);
    return signal + mdiv_tau(model->summary) * noise + share * model->summary->delta * kurtosis +
           sqrt(share) * skewness;
}

/* Steps to the next entry of a lower triangle, in the order of vech. */
static void advance(size_t d, size_t *row, size_t *column) {
    if (++*row == d) *row = ++*column;
}

void mdiv_moment_variance(const mdiv_moment_model *model, size_t order, double *variance) {
    const size_t d = model->summary->d;
    for (size_t column = 0, p = 0, q = 0; column < order; column++, advance(d, &p, &q))
        for (size_t row = column, i = p, j = q; row < order; row++, advance(d, &i, &j))
            variance[row + column * order] = variance[column + row * order] =
                covariance(model, i, j, p, q);
}

mdiv_status mdiv_moment_variance_re(mdiv_context *ctx, const mdiv_roots *roots,
                                    const double *origin, double *variance) {
    mdiv_arena scratch = {0};
    mdiv_moment_model model;
    const mdiv_status status =
        mdiv_moment_model_at(ctx, &scratch, roots, MDIV_AT_RANDOM_EFFECTS, &model);
    if (status == MDIV_OK) {
        shear_model(1, model.beta, &model);
        shear_model(1, origin, &model);
        mdiv_moment_variance(&model, mdiv_vech_size(roots->summary->d), variance);
    }
    mdiv_arena_release(&scratch);
    return status;
}
