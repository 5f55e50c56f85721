/* Choosing and moving rows. A list of rows is a numeric column of row numbers, counted from 1. */
#ifndef MDIV_TABLE_ROWS_H
#define MDIV_TABLE_ROWS_H

#include "table/column.h"

/* Lists the rows where `condition` is known and not zero. */
mdiv_status mdiv_rows_where(mdiv_context *ctx, const mdiv_column *condition, mdiv_column *rows);

/* Lists each row as many times as its count, a whole number, says. */
mdiv_status mdiv_rows_repeat(mdiv_context *ctx, const mdiv_column *counts, mdiv_column *rows);

/* Splits the rows where `condition` holds (all `length` of them, if it is NULL) into those where
 * none of the `count` columns is missing or infinite, and the rest. */
mdiv_status mdiv_rows_complete(mdiv_context *ctx, size_t length, const mdiv_column *condition,
                               const mdiv_column *columns, size_t count, mdiv_column *complete,
                               mdiv_column *incomplete);

/* result[i] = column[rows[i]], and is missing where rows[i] is. */
mdiv_status mdiv_column_take(mdiv_context *ctx, const mdiv_column *column, const mdiv_column *rows,
                             mdiv_column *result);

/* result[rows[i]] = column[i]; the rest of its `length` rows are missing. */
mdiv_status mdiv_column_scatter(mdiv_context *ctx, const mdiv_column *column,
                                const mdiv_column *rows, size_t length, mdiv_column *result);

#endif
