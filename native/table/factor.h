/* Making factors. Each has only the levels that occur, and comes with columns that say what every
 * level stands for, so that labels can wait until one is asked for. */
#ifndef MDIV_TABLE_FACTOR_H
#define MDIV_TABLE_FACTOR_H

#include "table/column.h"

/* A level for each distinct number, rising. `values` gets each level's number. */
mdiv_status mdiv_factor_from_numbers(mdiv_context *ctx, const mdiv_column *numbers,
                                     mdiv_column *factor, mdiv_column *values);

/* A level for each pair of levels, ordered by a and then b. Memory is linear in the rows.
 * `of_a` and `of_b` get each cell's codes. */
mdiv_status mdiv_factor_cross(mdiv_context *ctx, const mdiv_column *a, const mdiv_column *b,
                              mdiv_column *cells, mdiv_column *of_a, mdiv_column *of_b);

/* Drops the levels that do not occur; `old` gets each level's old code. When all occur, it copies
 * nothing and leaves both outputs empty. */
mdiv_status mdiv_factor_compact(mdiv_context *ctx, const mdiv_column *factor, mdiv_column *compact,
                                mdiv_column *old);

/* The number of rows at each level. */
mdiv_status mdiv_factor_counts(mdiv_context *ctx, const mdiv_column *factor, mdiv_column *counts);

/* Each row's level, counted from 1. */
mdiv_status mdiv_factor_numbers(mdiv_context *ctx, const mdiv_column *factor, mdiv_column *numbers);

#endif
