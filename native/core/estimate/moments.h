/* The moment condition vech(T - (k/n)S - Xi) of section 4.2, and its variance Delta. */
#ifndef MDIV_ESTIMATE_MOMENTS_H
#define MDIV_ESTIMATE_MOMENTS_H

#include "core/estimate/roots.h"

/* The entries of an array with `axes` indices, each over the d columns of Y. */
size_t mdiv_array_size(size_t d, int axes);
/* Rewrites such an array for the columns (y - x beta, x). */
void mdiv_shear(size_t d, int axes, const double *beta, double *array);
/* The reverse: for (y + x beta, x). */
void mdiv_unshear(size_t d, int axes, const double *beta, double *array);

/* MDIV_ERR_UNDEFINED if the design left the summary's third moments unknown. */
mdiv_status mdiv_require_skewness(mdiv_context *ctx, const mdiv_summary *summary);

/* Which estimates stand in for the parameters of Delta. */
typedef enum {
    MDIV_AT_RANDOM_EFFECTS, /* LIML, Xi_re and Omega_re */
    MDIV_AT_PROPORTIONAL,   /* MBTSLS, S, and the Xi of rank J that has the x block of T - (k/n)S */
    MDIV_AT_UNRESTRICTED    /* MBTSLS, S, and T - (k/n)S */
} mdiv_plug_in;

/* Everything but beta is for the columns (y - x beta, x). There the first row of a restricted Xi is
 * exactly zero, so strong instruments cannot swamp the small entries of Delta. */
typedef struct {
    const mdiv_summary *summary;
    mdiv_small_vector beta;
    double *observed; /* T - (k/n)S */
    double *xi, *omega, *mu, *psi3, *psi4;
} mdiv_moment_model;

/* The summary must have its moments. The model's arrays belong to the arena. */
mdiv_status mdiv_moment_model_at(mdiv_context *ctx, mdiv_arena *arena, const mdiv_roots *roots,
                                 mdiv_plug_in plug_in, mdiv_moment_model *model);

/* The leading block of Delta, of any order up to d(d + 1)/2. */
void mdiv_moment_variance(const mdiv_moment_model *model, size_t order, double *variance);

/* All of Delta at the random-effects estimates, for the columns (y + x origin, x). */
mdiv_status mdiv_moment_variance_re(mdiv_context *ctx, const mdiv_roots *roots,
                                    const double *origin, double *variance);

#endif
