/* An orthonormal basis Q of M_W Z, as an operator: no n x k matrix is stored. Row i, in cell c, has
 * Q_i = sqrt(w_i) q_c. The sums here are of q_c f_i, for `factors` f that hold the weights: so Q'e
 * has f_i = w_i e_i for an e in the data's units. */
#ifndef MDIV_DESIGN_INSTRUMENTS_H
#define MDIV_DESIGN_INSTRUMENTS_H

#include "core/design/design.h"

/* q_c is a row of `columns` times `rotation`. It borrows the design. */
typedef struct {
    const mdiv_design *design;
    size_t k;
    mdiv_partialled columns; /* W's numeric ones, then Z's, less their fits on W's factors */
    double *rotation;        /* columns.count x k */
} mdiv_instruments;

/* Takes about cells x (k + W's numeric columns)^2 steps, so the caller limits k. */
mdiv_status mdiv_instruments_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_design *design,
                                 mdiv_instruments *instruments);

/* The same, made once and kept by the design. */
mdiv_status mdiv_design_instruments(mdiv_context *ctx, mdiv_design *design,
                                    const mdiv_instruments **instruments);

/* The k x count sums of q_c f_i, for n x count factors. */
mdiv_status mdiv_instruments_sum(mdiv_context *ctx, const mdiv_instruments *instruments,
                                 const double *factors, size_t count, double *sums);

/* For each column of the cells x count `masses`, the k x k sum of m_c q_c q_c'. `grams` starts as
 * zeros. */
mdiv_status mdiv_instruments_grams(mdiv_context *ctx, const mdiv_instruments *instruments,
                                   const double *masses, size_t count, double *grams);

/* Adds sign x the sum over clusters of a_g a_g' to `variance`, of order count x k. a_g stacks
 * cluster g's sums of q_c f_i for each of the `count` factors. Without codes a row is a cluster. */
mdiv_status mdiv_instruments_add_variance(mdiv_context *ctx, const mdiv_instruments *instruments,
                                          const mdiv_term *clusters, double sign,
                                          const double *factors, size_t count, double *variance);

#endif
