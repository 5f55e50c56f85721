/* Rewrites the terms that have codes as fewer and better conditioned ones with the same span. */
#ifndef MDIV_FACTOR_BASIS_H
#define MDIV_FACTOR_BASIS_H

#include "core/factor/term.h"

/* Every term of a basis has codes, and those with the most levels come first. */
typedef struct {
    mdiv_term *terms;
    size_t count;
    bool spans_constant;
} mdiv_basis;

/* Takes the constant and the terms with codes, and ignores the others. */
mdiv_status mdiv_basis_new(mdiv_context *ctx, mdiv_arena *arena, mdiv_rows rows,
                           const mdiv_term *terms, size_t count, mdiv_basis *basis);

#endif
