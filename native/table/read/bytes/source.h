/* A file's content from start to end: unpacked if it is gzip, and in UTF-8 on request. */
#ifndef MDIV_READ_SOURCE_H
#define MDIV_READ_SOURCE_H

#include <iconv.h>
#include <zlib.h>

#include "table/read/bytes/file.h"

typedef struct {
    mdiv_file file;
    uint64_t offset; /* of the next byte to take from the file */
    mdiv_buffer raw; /* bytes taken from the file, of which `raw_used` have been passed on */
    size_t raw_used;

    bool gzip, inside_member;
    z_stream inflater;
    uint64_t unpacked;

    const char *encoding; /* NULL when the bytes pass unchanged */
    iconv_t decoder;
    mdiv_buffer undecoded;

    uint64_t delivered;
    bool ended;
} mdiv_source;

/* Close the source whatever the status. It must not be moved. */
mdiv_status mdiv_source_open(mdiv_context *ctx, const char *path, mdiv_source *source);
void mdiv_source_close(mdiv_source *source);

/* Appends to `content` until it has at least `size` bytes, or the source has ended. */
mdiv_status mdiv_source_fill(mdiv_context *ctx, mdiv_source *source, size_t size,
                             mdiv_buffer *content);
void mdiv_source_rewind(mdiv_source *source);

/* Decodes from `encoding`, which is borrowed. `content`, all that was read so far, is redone. */
mdiv_status mdiv_source_decode(mdiv_context *ctx, mdiv_source *source, const char *encoding,
                               mdiv_buffer *content);

/* Damage to a gzip file shows first as nonsense in its content. Given such a failure, this looks
 * some way on for the damage itself, and returns the failure that explains more. */
mdiv_status mdiv_source_explain(mdiv_context *ctx, mdiv_source *source, mdiv_status status);

/* The likely size of the whole content, by the share of the file that is read; 0 for a pipe. */
double mdiv_source_expected_size(const mdiv_source *source);

/* Makes `source->file` hold the whole unpacked content, for a reader that jumps about in it. */
mdiv_status mdiv_source_store(mdiv_context *ctx, mdiv_source *source);

/* Starts again with `file`, which it takes over, and which is not packed. */
void mdiv_source_replace(mdiv_source *source, mdiv_file file);

#endif
