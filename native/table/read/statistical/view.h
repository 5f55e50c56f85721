/* A statistical file's bytes as ReadStat is shown them. Where it would misread a file, a stretch is
 * left out or some bytes are changed. */
#ifndef MDIV_READ_VIEW_H
#define MDIV_READ_VIEW_H

#include "table/read/bytes/file.h"
#include "table/read/bytes/signature.h"

typedef struct {
    mdiv_format format;
    mdiv_file *file; /* whole, and not a pipe */
    uint64_t size;
    uint64_t gap_start, gap; /* the stretch that is left out */
    mdiv_buffer patches;
    bool big_endian; /* for mdiv_view_integer */
    mdiv_buffer window;
    uint64_t window_start;
} mdiv_view;

void mdiv_view_release(mdiv_view *view);

/* Shows `count` other bytes from `offset` on. Patches must be made in the file's order. */
mdiv_status mdiv_view_patch(mdiv_context *ctx, mdiv_view *view, uint64_t offset, const void *bytes,
                            size_t count);

/* Hides `gap` bytes from `start` on, and all from `end` on. */
void mdiv_view_narrow(mdiv_view *view, uint64_t start, uint64_t gap, uint64_t end);

/* Bytes past the end are damage. */
mdiv_status mdiv_view_read(mdiv_context *ctx, mdiv_view *view, uint64_t offset, size_t count,
                           void *bytes);

/* An unsigned integer of up to 8 bytes, in the file's byte order. */
uint64_t mdiv_view_decode(const mdiv_view *view, const void *bytes, size_t count);
mdiv_status mdiv_view_integer(mdiv_context *ctx, mdiv_view *view, uint64_t offset, size_t count,
                              uint64_t *value);

/* The failure of a file that does not hold together. */
static inline mdiv_status mdiv_view_damaged(mdiv_context *ctx, const mdiv_view *view,
                                            const char *reason) {
    return MDIV_FAIL(ctx, MDIV_ERR_DATA,
                     "the %s file is truncated or damaged (%s); copy or save it again",
                     mdiv_format_name(view->format), reason);
}

#endif
