/* Numbers as spreadsheets show them: 1,234.5 or 1.234,5, 12%, $40, (7). */
#ifndef MDIV_READ_NOTATION_H
#define MDIV_READ_NOTATION_H

#include "table/read/cells/number.h"

typedef struct {
    mdiv_number_form form;
    double value;
    const char *unit; /* "%", a currency sign, or NULL; equal units are the same pointer */
    bool grouped, bracketed, percent;
} mdiv_formatted;

/* `decimal` is '.' or ','; the other may separate thousands. 12% is 0.12, or 12 `in_points`. */
mdiv_formatted mdiv_parse_formatted(mdiv_text content, char decimal, bool in_points);

static inline bool mdiv_has_mark(mdiv_text content) {
    return memchr(content.start, '.', content.length) || memchr(content.start, ',', content.length);
}

/* What some cells show of their decimal mark. All zeros is a tally of none. */
typedef struct {
    size_t words;      /* cells that are numbers with neither mark */
    size_t numbers;    /* the rest, among which: */
    size_t point_only; /* such as 1.5 and 1,234,567 */
    size_t comma_only; /* such as 1,5 and 1.234.567 */
} mdiv_tally;

void mdiv_tally_cell(mdiv_tally *tally, mdiv_text content);

/* The mark that more of the cells need, or NUL if none needs either. */
char mdiv_tally_mark(const mdiv_tally *tally);

#endif
