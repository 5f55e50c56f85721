/* A workbook's table of contents: its sheets, and which parts hold what. */
#ifndef MDIV_READ_CONTENTS_H
#define MDIV_READ_CONTENTS_H

#include "table/read/cells/sheets.h"
#include "table/read/workbook/xml.h"

typedef struct {
    const char *sheet;            /* the part of the chosen one; NULL for a chart */
    const char *strings, *styles; /* NULL if there is none */
    bool from_1904;               /* dates count from that year, and not from 1900 */
} mdiv_contents;

/* Chooses the first sheet that is not hidden, unless the options name another. All the texts go
 * into `arena`. */
mdiv_status mdiv_read_contents(mdiv_archive *archive, const mdiv_read_options *options,
                               mdiv_arena *arena, mdiv_sheets *sheets, mdiv_contents *contents);

#endif
