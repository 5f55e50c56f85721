/* Row-by-row arithmetic, comparison and logic. An operand of one entry stands for every row.
 * A missing operand gives a missing result, unless the result cannot depend on it. */
#ifndef MDIV_TABLE_COMPUTE_H
#define MDIV_TABLE_COMPUTE_H

#include "table/column.h"

enum { MDIV_MAX_OPERANDS = 3 };

/* Applies the operation called `name`, such as "+", "<=", "log" or "ifelse", to `count` operands.
 * Only "is.na" takes a factor. */
mdiv_status mdiv_column_compute(mdiv_context *ctx, const char *name,
                                const mdiv_column *const *operands, size_t count,
                                mdiv_column *result);

/* Whether each value is in `set`, whose values rise. As in R, a missing value is in no set. */
mdiv_status mdiv_column_member(mdiv_context *ctx, const mdiv_column *column, const mdiv_column *set,
                               mdiv_column *result);

#endif
