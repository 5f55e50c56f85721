/* One column of a data set. An operation borrows its inputs and fills empty (all-zero) columns,
 * which the caller releases whatever the status. */
#ifndef MDIV_TABLE_COLUMN_H
#define MDIV_TABLE_COLUMN_H

#include <math.h>

#include "core/base/context.h"

typedef enum { MDIV_NUMBER, MDIV_LOGICAL, MDIV_FACTOR } mdiv_column_kind;

enum { MDIV_MISSING_CODE = -1 };

typedef struct {
    mdiv_column_kind kind;
    size_t length;
    const double *values; /* numbers, or 1 and 0 for a logical; NaN is missing */
    const int32_t *codes; /* a factor's, in [0, levels) or MDIV_MISSING_CODE */
    int32_t levels;
    void *owned; /* the block to free() with the column; NULL when the array is a host's */
} mdiv_column;

static inline size_t mdiv_entry_size(mdiv_column_kind kind) {
    return kind == MDIV_FACTOR ? sizeof(int32_t) : sizeof(double);
}

static inline size_t mdiv_column_bytes(const mdiv_column *column) {
    return column->length * mdiv_entry_size(column->kind);
}

/* A column that takes over `entries`, doubles or a factor's codes, which are for free(). */
mdiv_column mdiv_column_owning(mdiv_column_kind kind, size_t length, void *entries);

/* Gives an empty column `length` entries of its own, zeroed, to be written through `owned`. */
mdiv_status mdiv_column_allocate(mdiv_context *ctx, mdiv_column_kind kind, size_t length,
                                 mdiv_column *column);

/* Leaves the column empty. */
void mdiv_column_release(mdiv_column *column);

static inline bool mdiv_is_missing(const mdiv_column *column, size_t row) {
    return column->kind == MDIV_FACTOR ? column->codes[row] < 0 : isnan(column->values[row]);
}

/* Whether the fields agree, with every code in range: for an array that came from outside. */
bool mdiv_column_is_valid(const mdiv_column *column);

/* Whether no entry is missing or infinite. */
bool mdiv_column_is_complete(const mdiv_column *column);

/* All but `missing` are for numbers. The last four describe the finite ones; with none, the
 * figures are NaN. */
typedef struct {
    size_t missing, infinite, zeros, negative;
    double min, max, mean;
    bool whole;
} mdiv_column_summary;

mdiv_column_summary mdiv_column_summarise(const mdiv_column *column);

#endif
