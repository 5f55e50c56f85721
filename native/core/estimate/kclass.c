#include "core/estimate/kclass.h"

#include <math.h>
#include <string.h>

#include "core/estimate/undefined.h"

double mdiv_m_of_kappa(const mdiv_summary *summary, double kappa) {
    return (kappa - 1) * mdiv_residual_df(summary) / summary->n;
}

typedef enum { SINGULAR, INDEFINITE, DEFINITE } definiteness;

/* Finds beta and the inverse of n(T - mS)_xx, from the eigenvalues of that block once each variable
 * is scaled by the size of the terms that cancel in it. The floor under |m| makes a T of pure
 * rounding singular. */
static definiteness solve(const mdiv_summary *summary, double m, double *beta, double *inverse) {
    const size_t d = summary->d, count = d - 1;
    const double *s = summary->s, *t = summary->t;
    mdiv_small_matrix block, vectors;
    mdiv_small_vector scale, right_side, values;
    for (size_t j = 0; j < count; j++) {
        const size_t top = (j + 1) * d, diagonal = top + j + 1;
        scale[j] = 1 / sqrt(t[diagonal] + (fabs(m) + 1e-6) * s[diagonal]);
        right_side[j] = t[top] - m * s[top];
        for (size_t i = 0; i <= j; i++)
            block[i + j * count] = block[j + i * count] =
                (t[top + i + 1] - m * s[top + i + 1]) * scale[i] * scale[j];
    }
    mdiv_eigen(count, block, values, vectors);

    definiteness found = DEFINITE;
    memset(beta, 0, count * sizeof *beta);
    memset(inverse, 0, count * count * sizeof *inverse);
    for (size_t j = 0; j < count; j++) {
        if (!(fabs(values[j]) > MDIV_NEGLIGIBLE)) return SINGULAR;
        if (values[j] < 0) found = INDEFINITE;
        double *vector = vectors + j * count;
        for (size_t i = 0; i < count; i++) vector[i] *= scale[i];
        const double along = mdiv_dot(count, vector, right_side) / values[j];
        for (size_t i = 0; i < count; i++) beta[i] += along * vector[i];
        mdiv_add_outer(count, 1 / (summary->n * values[j]), vector, inverse);
    }
    return found;
}

mdiv_status mdiv_kclass(mdiv_context *ctx, const mdiv_summary *summary, double m, double *beta) {
    mdiv_small_matrix inverse;
    return solve(summary, m, beta, inverse) == SINGULAR ? mdiv_too_weak(ctx, summary) : MDIV_OK;
}

mdiv_status mdiv_kclass_with_bread(mdiv_context *ctx, const mdiv_summary *summary, double m,
                                   double *beta, double *bread) {
    return solve(summary, m, beta, bread) == DEFINITE ? MDIV_OK : mdiv_too_weak(ctx, summary);
}

double mdiv_residual_variance(const mdiv_summary *summary, const double *beta) {
    const size_t d = summary->d;
    mdiv_small_vector b;
    mdiv_error_weights(d, beta, b);
    return mdiv_bilinear(d, summary->t, b, b) +
           mdiv_bilinear(d, summary->s, b, b) * mdiv_residual_df(summary) / summary->n;
}

mdiv_status mdiv_approximate_mse(mdiv_context *ctx, const mdiv_summary *candidate,
                                 const mdiv_roots *largest, mdiv_estimator estimator, double *mse) {
    const double *s = largest->summary->s;
    mdiv_small_vector beta = {0};
    MDIV_TRY(mdiv_kclass(ctx, largest->summary, largest->m[0], beta));
    const double b[] = {1, -beta[0]};
    const double var_e = mdiv_bilinear(2, s, b, b), var_u = s[3], cov = mdiv_dot(2, s + 2, b);
    const double k = candidate->k, rows = candidate->n - candidate->l;
    const double mallows = (mdiv_residual_df(candidate) * candidate->s[3] + 2 * var_u * k) / rows;
    const double bias = cov * cov * k / rows;
    switch (estimator) {
    case MDIV_TSLS: *mse = bias * k + var_e * (mallows - var_u * k / rows); return MDIV_OK;
    case MDIV_LIML:
    case MDIV_FULLER:
    case MDIV_EMD: *mse = var_e * mallows - bias; return MDIV_OK;
    case MDIV_CUJIVE: /* with equal variances and leverages, it is MBTSLS */
    case MDIV_MBTSLS:
    case MDIV_BTSLS: *mse = var_e * mallows + bias; return MDIV_OK;
    default:
        return MDIV_FAIL(ctx, MDIV_ERR_UNSUPPORTED,
                         "Donald and Newey's criterion exists for tsls, liml, fuller, emd, mbtsls, "
                         "btsls and cujive only");
    }
}
