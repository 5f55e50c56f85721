/* Cuts a source into chunks of whole records, which threads can then parse each by itself. */
#ifndef MDIV_READ_CHUNKS_H
#define MDIV_READ_CHUNKS_H

#include "table/read/bytes/source.h"
#include "table/read/text/record.h"

typedef struct {
    size_t size;
    size_t records; /* at most so many are not empty */
    bool last;      /* it then has at least the file's last 32 kB, where a footer would be */
    bool endless;   /* it is the start of a record that is longer than the limit */
} mdiv_chunk;

typedef struct {
    mdiv_source *source;
    mdiv_syntax syntax;
    mdiv_buffer pending; /* read, and not yet taken; it starts with a record */
    mdiv_chunk next;
} mdiv_chunks;

/* Makes the last line of a file like any other. */
mdiv_status mdiv_finish_text(mdiv_context *ctx, mdiv_buffer *text);

/* Sets `chunks->next`, reading as much as that needs. Doing so again changes nothing. */
mdiv_status mdiv_chunks_peek(mdiv_context *ctx, mdiv_chunks *chunks);

/* Exchanges `text` for a buffer that holds that chunk. */
mdiv_status mdiv_chunks_take(mdiv_context *ctx, mdiv_chunks *chunks, mdiv_buffer *text);

#endif
