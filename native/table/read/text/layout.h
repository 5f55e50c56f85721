/* Where a text table starts and how it is separated, guessed from its first records. */
#ifndef MDIV_READ_LAYOUT_H
#define MDIV_READ_LAYOUT_H

#include "table/read/cells/options.h"
#include "table/read/text/record.h"

/* So many records are looked at for a guess. */
enum { MDIV_SAMPLE_RECORDS = 256 };

typedef struct {
    mdiv_syntax syntax;
    size_t skipped;   /* lines above the header, or above the data if there is none */
    mdiv_text title;  /* the first of them with anything on it, if they were skipped by a guess */
    mdiv_text header; /* empty if there is none */
    bool row_names;   /* rows start with a cell that the header has no name for */
    bool row_names_quoted; /* as R has them, unless it is told otherwise */
    size_t fields;         /* the cells in a row */
    size_t least;          /* the cells that a row must have: up to the last with a name */
    mdiv_text body;        /* the rest of the sample */
} mdiv_layout;

/* `sample` is whole lines. The layout's texts point into it. */
mdiv_status mdiv_guess_layout(mdiv_context *ctx, const mdiv_read_options *options, mdiv_text sample,
                              mdiv_layout *layout);

#endif
