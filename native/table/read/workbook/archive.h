/* The parts of a workbook, which are XML files in a zip archive. A part is unpacked and parsed a
 * piece at a time, and is never held whole. */
#ifndef MDIV_READ_ARCHIVE_H
#define MDIV_READ_ARCHIVE_H

#include "table/read/bytes/file.h"

typedef struct {
    mdiv_context *ctx;
    mdiv_file *file; /* whole, and not a pipe */
    uint64_t position;
    mdiv_status status; /* of reading the file, which minizip cannot pass on */
    void *zip;
} mdiv_archive;

/* Close the archive whatever the status. It must not be moved. */
mdiv_status mdiv_archive_open(mdiv_context *ctx, mdiv_file *file, mdiv_archive *archive);
void mdiv_archive_close(mdiv_archive *archive);

bool mdiv_archive_has(mdiv_archive *archive, const char *part);

/* Elements' names come without their prefixes. `end` and `text` may be NULL. */
typedef struct {
    mdiv_status (*start)(void *job, const char *name, const char **attributes);
    mdiv_status (*end)(void *job, const char *name);
    mdiv_status (*text)(void *job, mdiv_text piece);
} mdiv_xml_handlers;

mdiv_status mdiv_archive_parse(mdiv_archive *archive, const char *part, mdiv_xml_handlers handlers,
                               void *job);

/* The value of the attribute with that name, whatever its prefix; or "". */
const char *mdiv_attribute(const char **attributes, const char *name);

/* The value of up to nine digits, or -1 for any other text. */
int mdiv_xml_count(mdiv_text digits);

static inline bool mdiv_is(const char *name, const char *expected) {
    return *name == *expected && strcmp(name, expected) == 0;
}

static inline mdiv_status mdiv_workbook_damaged(mdiv_context *ctx, const char *reason) {
    return MDIV_FAIL(ctx, MDIV_ERR_DATA,
                     "the workbook is truncated or damaged (%s); copy or save it again", reason);
}

#endif
