/* Lines below a table that are not rows of it: a source, a note, a total. */
#ifndef MDIV_READ_FOOTER_H
#define MDIV_READ_FOOTER_H

#include "table/read/text/layout.h"

typedef struct {
    size_t lines;   /* that are not empty */
    mdiv_text text; /* from the first of them to the end */
    bool total;     /* one is a row of totals */
} mdiv_footer;

/* `tail` is the file's last whole lines. `lines` is the footer's length, or MDIV_GUESS. */
mdiv_footer mdiv_find_footer(const mdiv_layout *layout, int lines, mdiv_text tail);

#endif
