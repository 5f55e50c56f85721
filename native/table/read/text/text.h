/* A text table: its layout and names from its start, and then the columns that are asked for. */
#ifndef MDIV_READ_TEXT_H
#define MDIV_READ_TEXT_H

#include "table/read/cells/distinct.h"
#include "table/read/text/pass.h"

typedef struct {
    mdiv_chunks chunks;
    mdiv_layout layout; /* its texts last only until the columns are read */
    mdiv_conventions conventions;
    struct mdiv_profile *profiles; /* what the sample shows of each field */
    size_t start, first_line;      /* of the body */
    mdiv_body body;
} mdiv_text_table;

/* Takes `head`, what has been read of `source` so far. Adds each field's name, as it is written, to
 * `names`, a buffer of mdiv_text. */
mdiv_status mdiv_text_open(mdiv_context *ctx, const mdiv_read_options *options, mdiv_source *source,
                           mdiv_buffer *head, mdiv_text_table *table, mdiv_buffer *names);

mdiv_status mdiv_text_read(mdiv_context *ctx, mdiv_text_table *table, mdiv_read_column *columns,
                           size_t count);

void mdiv_text_close(mdiv_text_table *table);

#endif
