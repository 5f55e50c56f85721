/* The blocks of a projector's kernel that lie within groups of rows, as a quadratic form. */
#ifndef MDIV_FACTOR_GROUPED_H
#define MDIV_FACTOR_GROUPED_H

#include "core/factor/projector.h"

/* Group g has the entries start[g] to start[g + 1] - 1, each with a projector's row and a value. */
typedef struct {
    size_t groups;
    const size_t *start;
    const int32_t *rows;
    const double *values;
} mdiv_grouped_vector;

/* The sum over groups of v_g' K v_g. */
mdiv_status mdiv_grouped_form(mdiv_context *ctx, const mdiv_projector *projector,
                              const mdiv_grouped_vector *vector, double *total);

#endif
