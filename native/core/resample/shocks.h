/* The random part of a simulated model: the outcome's error e, and each regressor's v. Each has
 * mean 0 and variance 1, and is the sum of the row's own part and of what its clusters share. */
#ifndef MDIV_RESAMPLE_SHOCKS_H
#define MDIV_RESAMPLE_SHOCKS_H

#include "core/resample/rows.h"
#include "core/resample/sampler.h"

typedef enum {
    MDIV_NORMAL_ERRORS,
    MDIV_SKEWED_ERRORS,         /* chi-squared, with 3 degrees of freedom */
    MDIV_HEAVY_TAILED_ERRORS,   /* t, with 5 */
    MDIV_HETEROSKEDASTIC_ERRORS /* normal here; the model scales e */
} mdiv_error_law;

typedef struct {
    mdiv_error_law law;
    double endogeneity;        /* the correlation of the own parts of e and of each v */
    double shared;             /* the clusters' share of each variance; two ways have half each */
    double shared_endogeneity; /* the correlation of the shared parts */
} mdiv_shock_law;

typedef struct {
    mdiv_shock_law law;
    bool latent; /* v decides a treatment, so it is normal, and the weights scale nothing */
    mdiv_groups ways[2];
    size_t way_count;
} mdiv_shocks;

/* What `shocks` needs is kept in the sampler's arena. */
mdiv_status mdiv_shocks_new(mdiv_context *ctx, const mdiv_design *design, mdiv_shock_law law,
                            bool latent, mdiv_sampler *sampler, mdiv_shocks *shocks);

/* Fills the sampler's d columns with e and then each v. */
void mdiv_draw_shocks(const mdiv_shocks *shocks, const mdiv_sampler *sampler, mdiv_random *rng,
                      double *const *columns);

#endif
