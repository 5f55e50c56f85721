/* Orthogonal polynomials, which span what v, v^2, ... span beside a constant, and keep the digits
 * that such powers lose. */
#ifndef MDIV_TABLE_POLYNOMIAL_H
#define MDIV_TABLE_POLYNOMIAL_H

#include "table/column.h"

enum { MDIV_MAX_DEGREE = 20 };

/* Fills `degree` columns, each of mean zero and length one, as R's poly() does. `column` must be
 * complete. With m distinct values, those of degree m and above are zero. */
mdiv_status mdiv_column_polynomials(mdiv_context *ctx, const mdiv_column *column, size_t degree,
                                    mdiv_column *const *polynomials);

#endif
