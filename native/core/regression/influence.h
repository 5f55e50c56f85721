/* The sums over rows behind the variances of listed coefficients. */
#ifndef MDIV_REGRESSION_INFLUENCE_H
#define MDIV_REGRESSION_INFLUENCE_H

#include "core/regression/listing.h"

/* Row i moves coefficient j by c_ij e_i, where c_i = (X'X)^-1 x_i, and moves the J estimates
 * through its scores s_i. Both are summed within clusters if there are any. */
typedef struct {
    const mdiv_sample *sample;
    const mdiv_listing *listing;
    mdiv_inference inference;
    const double *beta; /* e = M_W (y - x beta); or NULL, for e = the column of V, with no scores */
    size_t column;
    bool ols;
} mdiv_influence;

/* For each listed column, a row of d sums: of (c e)^2, and of c e times each score. Conventional
 * inference gives only the first, with e = 1. `sums` starts as zeros. */
mdiv_status mdiv_influence_sums(mdiv_context *ctx, const mdiv_influence *influence, double *sums);

#endif
