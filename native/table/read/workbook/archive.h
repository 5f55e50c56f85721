/* The parts of a workbook, which are XML files in a zip archive. A part is unpacked a piece
 * at a time, and is never held whole. */
#ifndef MDIV_READ_ARCHIVE_H
#define MDIV_READ_ARCHIVE_H

#include "table/read/bytes/file.h"

typedef struct {
    mdiv_context *ctx;
    mdiv_file *file; /* whole, and not a pipe */
    uint64_t position;
    mdiv_status status; /* of reading the file, which minizip cannot pass on */
    void *zip;
    char entry[46]; /* what minizip is shown of the list of parts at `entry_at`, if that is not 0 */
    uint64_t entry_at;
} mdiv_archive;

/* Close the archive whatever the status. It must not be moved. */
mdiv_status mdiv_archive_open(mdiv_context *ctx, mdiv_file *file, mdiv_archive *archive);
void mdiv_archive_close(mdiv_archive *archive);

bool mdiv_archive_has(mdiv_archive *archive, const char *part);

/* Starts on a part, and gives the size that it unpacks to. */
mdiv_status mdiv_archive_start(mdiv_archive *archive, const char *part, uint64_t *size);

/* The part's next bytes; none only at its end. */
mdiv_status mdiv_archive_unpack(mdiv_archive *archive, unsigned room, void *bytes, int *got);

static inline mdiv_status mdiv_workbook_damaged(mdiv_context *ctx, const char *reason) {
    return MDIV_FAIL(ctx, MDIV_ERR_DATA,
                     "the workbook is truncated or damaged (%s); copy or save it again", reason);
}

#endif
