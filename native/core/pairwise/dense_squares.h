/* A projector's kernel is K = F + QQ', for the kernel F of its sparse columns and its orthonormal
 * dense columns Q. Of the sum of K_cd^2 a_c b_d, only the part in F_cd^2 needs the pairs. */
#ifndef MDIV_PAIRWISE_DENSE_SQUARES_H
#define MDIV_PAIRWISE_DENSE_SQUARES_H

#include "core/factor/projector.h"

/* Adds the rest, over all c and d, to the count x count `sums`; `masses` is rows x count. */
mdiv_status mdiv_add_dense_squares(mdiv_context *ctx, mdiv_arena *scratch,
                                   const mdiv_projector *projector, const double *masses,
                                   size_t count, double *sums);

#endif
