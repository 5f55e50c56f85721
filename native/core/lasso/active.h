/* Minimises |x - Z pi|^2 / 2 + sum t_j |pi_j| exactly, by an active set. Coordinate descent would
 * crawl on the nearly collinear series that the lasso is for, and leave the choice to a tolerance.
 * Only the columns of Z'Z that are needed are ever computed. */
#ifndef MDIV_LASSO_ACTIVE_H
#define MDIV_LASSO_ACTIVE_H

#include "core/lasso/candidates.h"

typedef struct {
    const mdiv_candidates *candidates;
    mdiv_arena *arena;
    const double **gram; /* each column of Z'Z, or NULL until it is needed */
    double *gradient;    /* Z'(x - Z pi) */
    double *urgency;     /* above 1 for a column that should enter */
    size_t count;        /* of the active columns, which the arrays below follow */
    size_t *members;
    double *coefficients, *signs;
    double **factor; /* the columns of R, where R'R is their block of Z'Z; made when first used */
    double *direction;
} mdiv_active_set;

/* It goes on allocating from `arena`. */
mdiv_status mdiv_active_set_new(mdiv_context *ctx, mdiv_arena *arena,
                                const mdiv_candidates *candidates, mdiv_active_set *set);

/* Makes the set the `count` columns that have the largest |products|, less those that the others
 * span. `products` is Z'x, here and below. */
mdiv_status mdiv_activate_strongest(mdiv_context *ctx, mdiv_active_set *set, const double *products,
                                    size_t count);

/* Makes it the lasso's choice. */
mdiv_status mdiv_activate_lasso(mdiv_context *ctx, mdiv_active_set *set, const double *products,
                                const double *thresholds);

/* The least-squares fit of x on the set, with an entry for each cell. */
void mdiv_active_fit(mdiv_active_set *set, const double *products, double *fitted);

#endif
