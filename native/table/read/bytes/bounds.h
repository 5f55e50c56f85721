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
    MDIV_MAX_UNPACKING = 500
};

static inline mdiv_status mdiv_too_many_columns(mdiv_context *ctx) {
    return MDIV_FAIL(ctx, MDIV_ERR_LIMIT, "the table has more than %d columns, which is the limit",
                     MDIV_MAX_COLUMNS);
}

#endif
