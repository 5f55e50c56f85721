/* The sup-score set of Belloni, Chen, Chernozhukov and Hansen (2012), for J = 1. */
#ifndef MDIV_LASSO_SUP_SCORE_H
#define MDIV_LASSO_SUP_SCORE_H

#include "core/lasso/scores.h"

/* Their c, by which the penalty and the set's critical value exceed the noise. */
#define MDIV_LASSO_SLACK 1.1

/* {beta: max_j |z_j'u| / sqrt S(z_j, u) <= c Phi^-1(1 - alpha/2p)}, with u = y - x beta. */
mdiv_status mdiv_sup_score_region(mdiv_context *ctx, mdiv_arena *scratch, mdiv_lasso_scores *scores,
                                  double level, mdiv_region *region);

#endif
