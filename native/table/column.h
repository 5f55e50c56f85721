/* One column of a data set. */
#ifndef MDIV_TABLE_COLUMN_H
#define MDIV_TABLE_COLUMN_H

#include <stddef.h>
#include <stdint.h>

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

#endif
