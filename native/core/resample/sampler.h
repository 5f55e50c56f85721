/* A sampler draws new outcomes and regressors Y* for a design that stays fixed, so that every
 * replicate of a bootstrap or a simulation reuses one factorisation. */
#ifndef MDIV_RESAMPLE_SAMPLER_H
#define MDIV_RESAMPLE_SAMPLER_H

#include "core/base/memory.h"
#include "core/math/random.h"

/* Replicate r draws from stream r of the seed. What is drawn once for a study uses this one. */
#define MDIV_SETUP_STREAM UINT64_MAX

typedef struct mdiv_sampler mdiv_sampler;

/* It borrows nothing, and a draw does not change it, so threads may share it. */
struct mdiv_sampler {
    mdiv_arena arena; /* the owner releases it, also after a failure to make the sampler */
    size_t rows, d;
    double *mean;        /* rows x d: the expectation of Y* */
    double *error_scale; /* one over the root of each row's weight; NULL without weights */
    void (*draw)(const mdiv_sampler *sampler, mdiv_random *rng, double *const *columns);
    const void *state; /* what else `draw` needs */

    const double *pooled_signal; /* cells x d: P times the mean, where pooled.h applies; or NULL */
    size_t cells;
};

/* Gives a zeroed sampler its sizes, its error scale and a mean of zero. */
mdiv_status mdiv_sampler_start(mdiv_context *ctx, const mdiv_design *design, size_t d,
                               mdiv_sampler *sampler);

/* Fills the d columns of one replicate's Y*. */
void mdiv_sampler_draw(const mdiv_sampler *sampler, uint64_t seed, uint64_t replicate,
                       double *const *columns);

static inline double mdiv_error_scale(const mdiv_sampler *sampler, size_t row) {
    return sampler->error_scale ? sampler->error_scale[row] : 1;
}

/* The weighted mean of a_i b_i. */
double mdiv_mean_product(const mdiv_sampler *sampler, const double *a, const double *b);

/* Replaces a column by P times it: the part that the instruments explain beyond the controls. */
mdiv_status mdiv_keep_instrumented(mdiv_context *ctx, mdiv_design *design, double *column,
                                   double *scratch);

#endif
