/* The moments Q'Y of a fit's working sample, for an orthonormal basis Q of M_W Z, and their
 * variance S(Q, e): the sum over clusters, or rows, of (Q_g'e_g)(Q_g'e_g)'. */
#ifndef MDIV_GMM_MOMENTS_H
#define MDIV_GMM_MOMENTS_H

#include "core/design/instruments.h"
#include "core/fit/fit.h"

typedef struct {
    const mdiv_instruments *basis;
    size_t k, d;
    double *products; /* Q'Y */
} mdiv_iv_moments;

/* Refuses, before any work, a design that is past the limits, or whose clusters are too few for a
 * variance of order `rank`. */
mdiv_status mdiv_fit_iv_moments(mdiv_context *ctx, mdiv_fit *fit, size_t rank,
                                const mdiv_iv_moments **moments);

/* Q'Y b */
void mdiv_combine_moments(const mdiv_iv_moments *moments, const double *b, double *combined);

/* The residuals of Y b on a span. */
typedef struct {
    const double *b;
    mdiv_span span;
} mdiv_residual;

/* For each row, the residual times the row's weight. */
void mdiv_weigh_residual(const mdiv_fit *fit, mdiv_residual e, double *factors);

typedef struct {
    size_t order;
    double *matrix;
    double size; /* e'e/n, which each eigenvalue would be near if the errors were alike */
} mdiv_iv_variance;

/* S(Q, e), from `scratch`. */
mdiv_status mdiv_iv_variance_new(mdiv_context *ctx, mdiv_arena *scratch, mdiv_fit *fit,
                                 mdiv_residual e, mdiv_iv_variance *variance);

/* Replaces the `count` columns g by U^-T g, where U'U is the variance, which is destroyed. Then
 * g'S^-1 g is a sum of squares. MDIV_ERR_UNDEFINED unless the variance is positive definite. */
mdiv_status mdiv_whiten(mdiv_context *ctx, mdiv_arena *scratch, mdiv_iv_variance variance,
                        double *columns, size_t count);

mdiv_status mdiv_singular_moments(mdiv_context *ctx);

/* The directions of x, the worst predicted first: J vectors b of d entries with b[0] = 0, such that
 * the columns M_W Y b are orthonormal and the PY b are orthogonal. */
mdiv_status mdiv_canonical_directions(mdiv_context *ctx, const mdiv_fit *fit, double *directions);

#endif
