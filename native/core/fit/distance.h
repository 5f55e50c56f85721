/* Minimum distance as methods of a fit. */
#ifndef MDIV_FIT_DISTANCE_H
#define MDIV_FIT_DISTANCE_H

#include "core/fit/fit.h"

mdiv_estimate_fn mdiv_distance_estimate;     /* emd and md */
mdiv_covariance_fn mdiv_moment_covariance;   /* the md and umd errors */
mdiv_covariance_fn mdiv_boundary_covariance; /* says why there is none */

/* The interval of psd, which has no standard error. */
mdiv_status mdiv_fit_boundary_interval(mdiv_context *ctx, mdiv_fit *fit, double level,
                                       mdiv_interval *interval);

#endif
