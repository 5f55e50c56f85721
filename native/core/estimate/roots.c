#include "core/estimate/roots.h"

#include <math.h>
#include <string.h>

#include "core/estimate/undefined.h"

mdiv_status mdiv_find_roots(mdiv_context *ctx, mdiv_arena *arena, const mdiv_summary *summary,
                            mdiv_roots *roots) {
    const size_t d = summary->d;
    double *room = MDIV_NEW(arena, d + d * d, double);
    if (!room) return mdiv_out_of_memory(ctx);
    *roots = (mdiv_roots){.summary = summary, .m = room, .vectors = room + d};
    if (!mdiv_generalized_eigen(d, summary->t, summary->s, roots->m, roots->vectors) ||
        isinf(roots->m[0]))
        return MDIV_FAIL(ctx, MDIV_ERR_EXACT_FIT,
                         "the outcome and the endogenous regressors are collinear, given the "
                         "controls: one of them is an exact combination of the others");
    if (summary->k < (double)d) roots->m[0] = 0; /* T has rank k */
    return MDIV_OK;
}

void mdiv_add_loading(const mdiv_roots *roots, size_t j, double weight, double *matrix) {
    const size_t d = roots->summary->d;
    mdiv_small_vector loading;
    mdiv_apply(d, roots->summary->s, roots->vectors + j * d, loading);
    mdiv_add_outer(d, weight, loading, matrix);
}

void mdiv_pencil(const mdiv_summary *summary, double m, double *matrix) {
    for (int i = 0; i < summary->d * summary->d; i++) matrix[i] = summary->t[i] - m * summary->s[i];
}

void mdiv_error_weights(size_t d, const double *beta, double *b) {
    b[0] = 1;
    for (size_t j = 1; j < d; j++) b[j] = -beta[j - 1];
}

mdiv_status mdiv_require_signal(mdiv_context *ctx, const mdiv_roots *roots) {
    if (roots->m[1] > mdiv_noise_root(roots->summary) * (1 + MDIV_NEGLIGIBLE)) return MDIV_OK;
    return mdiv_too_weak(ctx, roots->summary);
}

mdiv_status mdiv_require_regular(mdiv_context *ctx, const mdiv_roots *roots) {
    return isinf(roots->m[roots->summary->d - 1]) ? mdiv_singular_errors(ctx) : MDIV_OK;
}

double mdiv_lambda_re(const mdiv_roots *roots) {
    return fmax(roots->m[roots->summary->d - 1] - mdiv_noise_root(roots->summary), 0);
}

/* Xi is T - (k/n)S less its parts along the smallest root and any other that is not above k/n;
 * those parts go to Omega instead. Written so, neither needs S to be invertible. */
void mdiv_random_effects(const mdiv_roots *roots, double *xi, double *omega) {
    const mdiv_summary *summary = roots->summary;
    const size_t d = summary->d;
    const double noise = mdiv_noise_root(summary);
    mdiv_pencil(summary, noise, xi);
    mdiv_copy(d * d, summary->s, omega);
    for (size_t j = 0; j < d && (j == 0 || roots->m[j] <= noise); j++) {
        const double excess = roots->m[j] - noise;
        mdiv_add_loading(roots, j, -excess, xi);
        mdiv_add_loading(roots, j, excess * summary->n / (summary->n - summary->l), omega);
    }
    if (roots->m[d - 1] <= noise) memset(xi, 0, d * d * sizeof *xi);
}

double mdiv_first_stage_f(const mdiv_summary *summary) {
    const size_t d = summary->d;
    mdiv_small_matrix t, s, vectors;
    mdiv_small_vector m;
    mdiv_trailing_block(d, summary->t, t);
    mdiv_trailing_block(d, summary->s, s);
    return mdiv_generalized_eigen(d - 1, t, s, m, vectors) ? m[0] / mdiv_noise_root(summary) : 0;
}

void mdiv_regressor_f(const mdiv_summary *summary, double *f) {
    const size_t d = summary->d;
    for (size_t j = 1; j < d; j++)
        f[j - 1] = summary->t[j + j * d] / summary->s[j + j * d] / mdiv_noise_root(summary);
}
