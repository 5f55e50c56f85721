/* What the caller of the reader may settle, instead of leaving it to be guessed. */
#ifndef MDIV_READ_OPTIONS_H
#define MDIV_READ_OPTIONS_H

#include "table/read/cells/cell.h"

enum { MDIV_GUESS = -1 };

/* The texts are borrowed for as long as the reader lives. */
typedef struct {
    const char *encoding;          /* iconv's name, or NULL to guess */
    const char *sheet;             /* a name, or NULL */
    int sheet_number;              /* from 1, if no sheet has that name; or MDIV_GUESS */
    int separator, quote, decimal; /* characters, as in mdiv_syntax, or MDIV_GUESS */
    int skip, footer;              /* lines above and below the table, or MDIV_GUESS */
    int header, row_names;         /* true, false or MDIV_GUESS */
    bool fill;                     /* a row may lack its last cells */
    bool percent_points;           /* 12% is 12, not 0.12 */
    mdiv_missing_marks marks;
} mdiv_read_options;

#endif
