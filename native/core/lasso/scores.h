/* Each candidate's product z_j'u with a column of rows, and that product's robust variance. */
#ifndef MDIV_LASSO_SCORES_H
#define MDIV_LASSO_SCORES_H

#include "core/lasso/candidates.h"

/* One way to group the rows. A piece is the rows of one group that lie in one cell. */
typedef struct {
    size_t groups;
    size_t *start; /* of each group's pieces, and the end of the last */
    int32_t *of_row, *cell;
    double sign;
    double *u, *v; /* room for two columns' sums in each piece */
} mdiv_pieces;

typedef struct {
    const mdiv_candidates *candidates;
    size_t clusters, ways; /* both 0 without clusters */
    mdiv_pieces pieces[MDIV_MOST_WAYS];
    double *in_cells; /* room for a column */
} mdiv_lasso_scores;

mdiv_status mdiv_lasso_scores_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_model *model,
                                  const mdiv_candidates *candidates, mdiv_lasso_scores *scores);

/* z_j'u, for each j. */
mdiv_status mdiv_lasso_products(mdiv_context *ctx, mdiv_lasso_scores *scores, const double *u,
                                double *products);

/* The sum over groups of (z_jg'u_g)(z_jg'v_g), for each j. */
mdiv_status mdiv_lasso_covariances(mdiv_context *ctx, mdiv_lasso_scores *scores, const double *u,
                                   const double *v, double *covariances);

/* The roots of those for u = v. Where V_a + V_b - V_ab is not positive, V_a + V_b stands in. */
mdiv_status mdiv_lasso_loadings(mdiv_context *ctx, mdiv_lasso_scores *scores, const double *v,
                                double *loadings);

/* The largest share of each column's sum of squares that lies in one cluster, or else one row. */
mdiv_status mdiv_lasso_concentrations(mdiv_context *ctx, mdiv_lasso_scores *scores, double *shares);

#endif
