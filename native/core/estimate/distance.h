/* Minimum distance estimates and their many-instrument errors: sections 4 and 5. All but
 * mdiv_weighted_distance need the summary's moments. */
#ifndef MDIV_ESTIMATE_DISTANCE_H
#define MDIV_ESTIMATE_DISTANCE_H

#include "core/estimate/minimize.h"
#include "core/estimate/moments.h"

/* A weight that the user wrote for the columns (y + x origin, x). */
typedef struct {
    mdiv_weight weight;
    const double *origin;
} mdiv_user_weight;

mdiv_status mdiv_efficient_distance(mdiv_context *ctx, const mdiv_roots *roots, double *beta);
mdiv_status mdiv_weighted_distance(mdiv_context *ctx, const mdiv_roots *roots,
                                   const mdiv_user_weight *user, double *beta);

/* The J x J covariance matrix of LIML, EMD, MD (which alone reads `user`), MBTSLS or PSD. */
mdiv_status mdiv_distance_covariance(mdiv_context *ctx, const mdiv_roots *roots,
                                     mdiv_estimator estimator, mdiv_plug_in plug_in,
                                     const mdiv_user_weight *user, double *covariance);

#endif
