/* A fit's estimating equations (Gx)'(y - x beta) = 0 under one G. They are for the fit's working
 * sample, so beta is counted from the fit's origin. */
#ifndef MDIV_JACKKNIFE_EQUATIONS_H
#define MDIV_JACKKNIFE_EQUATIONS_H

#include "core/fit/fit.h"
#include "core/jackknife/scores.h"

typedef struct {
    mdiv_g g;
    size_t count;             /* J */
    const mdiv_split *splits; /* y, then the regressors */
    mdiv_image *instruments;
    double *products; /* J x (1 + J): (Gx)'(y, x) */
} mdiv_equations;

/* The fit keeps them. MDIV_ERR_UNDEFINED if leaving out leaves fewer than J instruments. */
mdiv_status mdiv_fit_equations(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                               const mdiv_equations **equations);

/* The columns of the fit's working sample, split on one of the design's projections. */
mdiv_status mdiv_fit_splits(mdiv_context *ctx, mdiv_fit *fit, const mdiv_projection *controls,
                            const mdiv_split **splits);

/* The products with another part of y and x than G's own. */
mdiv_status mdiv_equations_multiply(mdiv_context *ctx, const mdiv_equations *self, mdiv_part part,
                                    double *products);

/* Solves the equations that have these products. `bread` is the inverse of x'Gx. */
mdiv_status mdiv_solve_products(mdiv_context *ctx, const mdiv_fit *fit, const double *products,
                                double *beta, double *bread);

#endif
