/* A model with a known effect, on any design:
 *
 *     x_j = f_j + v_j,    y = x beta + effect_sd g x + direct_sd h + s e.
 *
 * The first stages f_j, and g and h, are fixed functions of the instruments. e and v_j have unit
 * variance, and are independent from row to row. */
#ifndef MDIV_RESAMPLE_SIMULATION_H
#define MDIV_RESAMPLE_SIMULATION_H

#include "core/math/dense.h"
#include "core/resample/sampler.h"

typedef enum {
    MDIV_NORMAL_ERRORS,
    MDIV_SKEWED_ERRORS,         /* chi-squared, with 3 degrees of freedom */
    MDIV_HEAVY_TAILED_ERRORS,   /* t, with 5 */
    MDIV_HETEROSKEDASTIC_ERRORS /* normal; s^2 grows with P_ii and f_1^2, and is otherwise 1 */
} mdiv_error_law;

typedef struct {
    uint64_t seed; /* for f, g and h */
    size_t endogenous;
    mdiv_small_vector beta;
    const double *first_stage; /* rows x J, whose projections give the f_j; NULL for random ones */
    double strength;           /* f_j'f_j/n; the f_j are made orthogonal */
    double endogeneity;        /* the correlation of e with each v_j */
    mdiv_error_law errors;
    double effect_sd; /* J = 1. g averages 0 when weighted by f^2, so beta stays TSLS's estimand. */
    double direct_sd; /* h is orthogonal to the f_j, which does the same */
} mdiv_scenario;

mdiv_status mdiv_simulation_sampler(mdiv_context *ctx, mdiv_design *design,
                                    const mdiv_scenario *scenario, mdiv_sampler *sampler);

#endif
