/* Numbers the distinct keys of a column's rows in rising order: the step behind every factor. */
#ifndef MDIV_TABLE_LEVELS_H
#define MDIV_TABLE_LEVELS_H

#include "table/column.h"

#define MDIV_MISSING_KEY UINT64_MAX

/* Whether keys below `range` are few enough to index a table no larger than a column. */
bool mdiv_keys_are_dense(double range, size_t rows);

/* Renumbers the codes of `factor`, which owns them, so that every level occurs. Sets *keys to each
 * new level's old code, for the caller to free() whatever the status. */
mdiv_status mdiv_levels_from_codes(mdiv_context *ctx, mdiv_column *factor, uint64_t **keys);

typedef uint64_t (*mdiv_key_fn)(const void *source, size_t row);

/* The same for keys of any size, through a hash table. It writes all of the factor's codes. */
mdiv_status mdiv_levels_from_keys(mdiv_context *ctx, mdiv_key_fn key_at, const void *source,
                                  mdiv_column *factor, uint64_t **keys);

/* Sets seen[code] to 1 for each code that occurs, and returns how many do. `seen` starts zeroed. */
int32_t mdiv_mark_levels(const mdiv_column *factor, int32_t *seen);

#endif
