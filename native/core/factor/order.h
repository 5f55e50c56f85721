/* The order in which a sparse matrix's columns are eliminated, chosen so that its factor is small.
 */
#ifndef MDIV_FACTOR_ORDER_H
#define MDIV_FACTOR_ORDER_H

#include "core/factor/gram.h"

/* Gives each column's position. MDIV_ERR_MEMORY if the factor is already seen to be too large. */
mdiv_status mdiv_choose_order(mdiv_context *ctx, const mdiv_gram *gram, int32_t *position);

/* MDIV_ERR_MEMORY unless a factor with so many entries fits, together with those of its inverse. */
static inline mdiv_status mdiv_require_factor(mdiv_context *ctx, double entries) {
    return mdiv_require_memory(ctx, 2 * 8 * entries, "factorising the crossed factors");
}

#endif
