/* The triangle R of X = QR for partialled dense columns X, and which of them are redundant. */
#ifndef MDIV_FACTOR_TRIANGLE_H
#define MDIV_FACTOR_TRIANGLE_H

#include "core/factor/partialled.h"

/* Norms of a column, in the units of its scale. */
typedef struct {
    double spread;      /* about its origin */
    double uncertainty; /* of the rounding in it, which is no evidence of rank */
} mdiv_column_size;

/* Writes R^-1, in which a redundant column's row and column are zero, and each column's use.
 * Of columns that span each other the first are kept. `inverse` starts as zeros. */
mdiv_status mdiv_invert_triangle(mdiv_context *ctx, const mdiv_partialled *columns,
                                 const mdiv_column_size *sizes, double *inverse,
                                 mdiv_term_use *uses);

#endif
