/* The roots of |T - mS| = 0, and what follows from them at once. With S-orthonormal vectors e_j and
 * loadings f_j = S e_j, S is the sum of f_j f_j' and T the sum of m_j f_j f_j'. */
#ifndef MDIV_ESTIMATE_ROOTS_H
#define MDIV_ESTIMATE_ROOTS_H

#include "core/base/memory.h"
#include "core/math/dense.h"
#include "core/summary/summary.h"

typedef struct {
    const mdiv_summary *summary; /* borrowed */
    double *m;                   /* d, rising; infinite where S is singular */
    double *vectors;             /* d x d: the e_j. The first is a multiple of LIML's (1, -beta). */
} mdiv_roots;

mdiv_status mdiv_find_roots(mdiv_context *ctx, mdiv_arena *arena, const mdiv_summary *summary,
                            mdiv_roots *roots);

/* Adds weight f_j f_j' to a d x d matrix. */
void mdiv_add_loading(const mdiv_roots *roots, size_t j, double weight, double *matrix);

/* k/n: about what each root would be if the instruments were noise. */
static inline double mdiv_noise_root(const mdiv_summary *summary) {
    return summary->k / summary->n;
}

static inline double mdiv_tau(const mdiv_summary *summary) {
    return mdiv_noise_root(summary) * (summary->n - summary->l) / mdiv_residual_df(summary);
}

/* The d x d matrix T - mS. */
void mdiv_pencil(const mdiv_summary *summary, double m, double *matrix);

/* b = (1, -beta), so that Yb is the structural error. */
void mdiv_error_weights(size_t d, const double *beta, double *b);

/* MDIV_ERR_UNDEFINED unless every root but the smallest is above k/n. */
mdiv_status mdiv_require_signal(mdiv_context *ctx, const mdiv_roots *roots);
/* MDIV_ERR_UNDEFINED if S is singular. */
mdiv_status mdiv_require_regular(mdiv_context *ctx, const mdiv_roots *roots);

/* The random-effects estimates of Proposition 1; Xi and Omega are d x d. */
double mdiv_lambda_re(const mdiv_roots *roots);
void mdiv_random_effects(const mdiv_roots *roots, double *xi, double *omega);

/* n/k times the smallest root of the x block. */
double mdiv_first_stage_f(const mdiv_summary *summary);
/* Each of the J regressors' own F. */
void mdiv_regressor_f(const mdiv_summary *summary, double *f);

#endif
