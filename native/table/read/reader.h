/* File to columns, in two steps: open the file to learn its names, then read some of them.
 *
 *     bytes/ (gzip, encoding, signature) ─┬────────────┬→ text/ (layout, rows) ─┬→ cells/
 *                                         ├→ workbook/ ─┘                        │
 *                                         └→ statistical/ (ReadStat) ───────────┘
 */
#ifndef MDIV_READ_READER_H
#define MDIV_READ_READER_H

#include "table/read/statistical/statistical.h"
#include "table/read/text/text.h"
#include "table/read/workbook/workbook.h"

typedef struct {
    mdiv_read_options options;
    mdiv_source source;
    mdiv_format format;
    bool gzip;
    mdiv_text_table text; /* if that is the format, or a workbook is */
    mdiv_workbook workbook;
    mdiv_statistical_file statistical;
    mdiv_sheets sheets;
    mdiv_buffer names;        /* of mdiv_text, for each field; it may be empty, or a repeat */
    mdiv_buffer descriptions; /* likewise, if the format has them */
    mdiv_text title, footer;  /* what was left out above and below a text table */
    bool recoded;             /* a name was not UTF-8 */
    mdiv_read_column *columns;
    size_t count;
    mdiv_arena arena;
} mdiv_reader;

/* "-" is standard input. Free the reader whatever the status. */
mdiv_status mdiv_reader_open(mdiv_context *ctx, const char *path, const mdiv_read_options *options,
                             mdiv_reader **reader);
void mdiv_reader_free(mdiv_reader *reader);

/* Reads `reader->columns`, once. `types` has an entry for each field. */
mdiv_status mdiv_reader_read(mdiv_context *ctx, mdiv_reader *reader, const mdiv_wanted_type *types);

#endif
