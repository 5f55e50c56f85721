/* Stata's long strings (strL). A row holds only a key to a table after the rows. ReadStat 1.1.8
 * loses them in format 119 or if the table is out of order, and never decodes them, so it is shown
 * an empty table and they are read here. */
#ifndef MDIV_READ_STATA_H
#define MDIV_READ_STATA_H

#include "table/read/cells/dictionary.h"
#include "table/read/statistical/view.h"

/* All zeros is a file with no long strings. */
typedef struct {
    int release;
    uint64_t types_at, rows_at, table_at;
    mdiv_buffer offsets; /* of each variable in a row, and of the row's end (uint64_t) */
    mdiv_buffer entries; /* of the table, once it has been read */
} mdiv_stata_strings;

/* Refuses a format that is too new, and hides the table in `view`. */
mdiv_status mdiv_stata_open(mdiv_context *ctx, mdiv_view *view, mdiv_stata_strings *strings);
void mdiv_stata_release(mdiv_stata_strings *strings);

typedef struct {
    size_t field, rows;
    const char *encoding; /* or NULL to leave the bytes as they are */
    mdiv_dictionary *texts;
    int32_t *codes; /* out: each row's, in `texts` */
} mdiv_long_strings;

mdiv_status mdiv_stata_read_strings(mdiv_context *ctx, mdiv_view *view, mdiv_stata_strings *strings,
                                    const mdiv_long_strings *wanted);

#endif
