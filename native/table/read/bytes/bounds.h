/* The reader's limits, as docs/data.md states them. */
#ifndef MDIV_READ_BOUNDS_H
#define MDIV_READ_BOUNDS_H

#include "core/base/context.h"

enum {
    MDIV_MAX_COLUMNS = 200000,
    MDIV_MAX_ROWS = INT32_MAX,
    MDIV_MAX_ROW_MB = 32,
    /* Past this size, gzip content may be only so many times as large as what it came from. */
    MDIV_FREE_UNPACKED_MB = 128,
    MDIV_MAX_UNPACKING = 500,
    MDIV_MAX_WORKBOOK_UNPACKING = 100 /* likewise; real ones are near 10 */
};

static inline mdiv_status mdiv_too_many_columns(mdiv_context *ctx) {
    return MDIV_FAIL(ctx, MDIV_ERR_LIMIT, "the table has more than %d columns, which is the limit",
                     MDIV_MAX_COLUMNS);
}

static inline mdiv_status mdiv_workbook_too_large(mdiv_context *ctx) {
    return MDIV_FAIL(ctx, MDIV_ERR_LIMIT,
                     "the workbook unpacks to more than %d MB and more than %d times its size, "
                     "which is the limit; if it is real data, save the sheet as CSV",
                     MDIV_FREE_UNPACKED_MB, MDIV_MAX_WORKBOOK_UNPACKING);
}

#endif
