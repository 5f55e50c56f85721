/* The weighted cross-products of a basis's columns, numbered term after term. */
#ifndef MDIV_FACTOR_GRAM_H
#define MDIV_FACTOR_GRAM_H

#include "core/factor/basis.h"

/* A sparse symmetric matrix. Column j has its entries below the diagonal, in any order, at
 * start[j] to start[j + 1] - 1. Which entries it has does not depend on the weights. */
typedef struct {
    int32_t order;
    double *diagonal;
    int32_t *start, *row;
    double *value;
} mdiv_gram;

mdiv_status mdiv_gram_new(mdiv_context *ctx, mdiv_arena *arena, mdiv_rows rows,
                          const mdiv_basis *basis, mdiv_gram *gram);

#endif
