/* A model with a known effect, on any design. A continuous treatment has
 *
 *     x_j = f_j + v_j,    y = x beta + effect_sd g x + direct_sd h + controls_sd c + s e.
 *
 * The first stages f_j, and g and h, are fixed functions of the instruments, and c of the controls.
 * A yes-or-no treatment is x = [U < p], for the row's rate p and its reluctance U = 1 - Phi(v). The
 * row's effect then has a further term, delta - selection U.
 *
 * In both, beta is what TSLS would estimate if it knew the first stage: mu_y'P mu_x / mu_x'P mu_x,
 * with mu the means given the design. g, h and delta are chosen so. */
#ifndef MDIV_RESAMPLE_SIMULATION_H
#define MDIV_RESAMPLE_SIMULATION_H

#include "core/math/dense.h"
#include "core/resample/rates.h"
#include "core/resample/shocks.h"

typedef struct {
    uint64_t seed; /* for all that is fixed */
    size_t endogenous;
    mdiv_small_vector beta;
    const double *first_stage; /* rows x J, whose projections give the f_j; NULL for random ones */
    double strength;           /* f_j'f_j/n, for a continuous treatment; the f_j are orthogonal */
    mdiv_rate_law rates;       /* J = 1. Without judges, p follows f. */
    mdiv_shock_law errors;     /* if heteroskedastic, s^2 grows with P_ii and f_1^2; or else is 1 */
    double selection, effect_sd, direct_sd, controls_sd; /* the first two need J = 1 */
} mdiv_scenario;

/* `strength` is the variance of P mu_x over that of the rest of x. */
mdiv_status mdiv_simulation_sampler(mdiv_context *ctx, mdiv_design *design,
                                    const mdiv_scenario *scenario, mdiv_sampler *sampler,
                                    double *strength);

#endif
