/* The products (Gx)'u, and their variance. The score of a cluster, or of a row, is
 *
 *     s_g(u) = (Gx)_g' r_g + (Mx)_g' (G'u)_g.
 *
 * For robust and cluster errors r is M*u, and the second term is left out. That term allows for
 * effects that vary, and makes the hte error. The adjusted error also corrects r. */
#ifndef MDIV_JACKKNIFE_SCORES_H
#define MDIV_JACKKNIFE_SCORES_H

#include "core/jackknife/matrix.h"

/* Each of some instruments Gx, under one G, paired with each of some outcomes u. Results run
 * through the instruments first. */
typedef struct {
    const mdiv_image *instruments;
    size_t instrument_count;
    const mdiv_mix *outcomes;
    size_t outcome_count;
} mdiv_moment_pairs;

/* Takes of each outcome the part that it names, which as a rule is G's `outcome`. */
mdiv_status mdiv_pair_products(mdiv_context *ctx, mdiv_moment_pairs pairs, double *products);

/* The sum of s_g s_g' for the stacked scores of all the pairs. Cluster and adjusted errors follow
 * the design's clusters, one-way or two-way. */
mdiv_status mdiv_pair_variance(mdiv_context *ctx, mdiv_moment_pairs pairs, mdiv_inference inference,
                               double *variance);

#endif
