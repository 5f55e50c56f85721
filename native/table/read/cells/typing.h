/* Decides, from all its distinct cells, whether a column is logical, numeric or text. */
#ifndef MDIV_READ_TYPING_H
#define MDIV_READ_TYPING_H

#include "table/read/cells/distinct.h"

/* `result->column` holds each row's code in `dictionary`, and is turned into the final column. */
mdiv_status mdiv_settle_type(mdiv_context *ctx, const mdiv_conventions *conventions,
                             const mdiv_dictionary *dictionary, mdiv_read_column *result);

/* Makes missing the values that the caller has listed as such, so that -99 covers -99.0.
 * They are compared in the column's own precision. `decimal` is the file's mark, or NUL. */
void mdiv_apply_missing_numbers(const mdiv_missing_marks *marks, char decimal,
                                mdiv_read_column *result);

#endif
