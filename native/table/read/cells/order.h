/* The order in which people sort: without regard to case, and with runs of digits by their value,
 * so that J2 comes before j10. No locale changes it. */
#ifndef MDIV_READ_ORDER_H
#define MDIV_READ_ORDER_H

#include "core/base/context.h"
#include "table/read/cells/cell.h"

typedef struct {
    mdiv_text text;
    int32_t code;
    bool alike; /* out: it differs from the one before at most in case and in leading zeros */
} mdiv_label;

mdiv_status mdiv_sort_labels(mdiv_context *ctx, mdiv_label *labels, size_t count);

#endif
