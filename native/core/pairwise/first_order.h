/* Where leverages are small, the cross-fit's g_ij is P_ij^2 / ((1 - P_ii)(1 - P_jj)) to first
 * order. Its form is then the inner product of two k x k matrices, and needs no pairs. */
#ifndef MDIV_PAIRWISE_FIRST_ORDER_H
#define MDIV_PAIRWISE_FIRST_ORDER_H

#include "core/design/design.h"

/* Rough steps for mdiv_sum_first_order. */
double mdiv_first_order_cost(const mdiv_design *design);

/* A bound on its relative error, for values of like size. Needs both projections prepared. */
double mdiv_first_order_error(const mdiv_design *design);

/* Adds the form of the n x count `values` to the count x count `sums`. */
mdiv_status mdiv_sum_first_order(mdiv_context *ctx, mdiv_arena *scratch, mdiv_design *design,
                                 const double *values, size_t count, double *sums);

#endif
