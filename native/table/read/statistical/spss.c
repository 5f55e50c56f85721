#include "table/read/statistical/spss.h"

enum { LAYOUT_AT = 64, HEADER_SIZE = 176 };

/* The record is of type 7 and subtype 16, with two items of 8 bytes: a 1, and the count. */
mdiv_status mdiv_spss_check_count(mdiv_context *ctx, mdiv_view *view, uint64_t start, size_t rows) {
    static const uint64_t head[] = {7, 16, 8, 2};
    char record[32];
    MDIV_TRY(mdiv_view_read(ctx, view, LAYOUT_AT, 1, record));
    view->big_endian = record[0] == 0;
    for (uint64_t at = HEADER_SIZE; at + sizeof record <= start; at++) {
        MDIV_TRY(mdiv_view_read(ctx, view, at, sizeof record, record));
        size_t same = 0;
        while (same < MDIV_COUNT(head) &&
               mdiv_view_decode(view, record + 4 * same, 4) == head[same])
            same++;
        if (same < MDIV_COUNT(head)) continue;
        const uint64_t count = mdiv_view_decode(view, record + 24, 8);
        if (count > rows && count <= INT64_MAX)
            return mdiv_view_damaged(ctx, view, "it has not the rows that it declares");
    }
    return MDIV_OK;
}

/* Eight codes, one for each value, are followed by those values that have no code of their own. */
enum { CODES = 8, VALUE_SIZE = 8, PADDING = 0, END = 252, VALUE_FOLLOWS = 253 };

mdiv_status mdiv_spss_check_end(mdiv_context *ctx, mdiv_view *view, uint64_t start, size_t rows) {
    uint64_t values = 0, at = start;
    for (bool ended = false; !ended && at < view->size;) {
        unsigned char codes[CODES];
        MDIV_TRY(mdiv_view_read(ctx, view, at, CODES, codes));
        at += CODES;
        for (int i = 0; i < CODES && !(ended = codes[i] == END); i++) {
            values += codes[i] != PADDING;
            if (codes[i] == VALUE_FOLLOWS) at += VALUE_SIZE;
        }
    }
    const bool whole = at <= view->size && (rows > 0 ? values % rows : values) == 0;
    return whole ? MDIV_OK : mdiv_view_damaged(ctx, view, "it ends inside a row");
}
