/* A column that is asked for, and what comes back: its cells, and what was found on the way. The
 * reader gives only facts; lua/mdiv/data/read/findings.lua puts them into words. */
#ifndef MDIV_READ_RESULT_H
#define MDIV_READ_RESULT_H

#include "table/calendar.h"
#include "table/read/bytes/buffer.h"

typedef enum {
    MDIV_NOT_WANTED,
    MDIV_AS_FOUND,
    MDIV_WITHOUT_STRAYS, /* as found, but a word among fractions may end the reading at once */
    MDIV_AS_NUMBER,
    MDIV_AS_TEXT
} mdiv_wanted_type;

typedef struct {
    const char *code; /* such as "thousands_separator" */
    size_t row;       /* of the first such cell, from 0 */
    size_t count;     /* of such cells */
    mdiv_text text;   /* the first one's */
} mdiv_finding;

typedef struct {
    double value;
    mdiv_text label;
} mdiv_value_label;

typedef struct {
    size_t field;          /* in: its place in the file, from 0 */
    mdiv_text name;        /* in */
    mdiv_wanted_type type; /* in: never MDIV_WITHOUT_STRAYS, which is the next field */
    bool without_strays;   /* in */

    mdiv_column column;
    mdiv_clock clock;         /* if its numbers are dates */
    bool single;              /* they were stored in single precision */
    bool rounded;             /* as IDs, they would have lost their last digits */
    mdiv_buffer labels;       /* a factor's, of mdiv_text */
    mdiv_buffer value_labels; /* names for some of a numeric column's values, of mdiv_value_label */
    mdiv_buffer findings;     /* of mdiv_finding */
    mdiv_arena texts;         /* what those point into */
} mdiv_read_column;

/* From `row` on, rows are on the lines that follow `line`, until the next jump. */
typedef struct {
    uint64_t row, line;
} mdiv_line_jump;

/* Gives the column `cells`, doubles or a factor's codes, to own. */
void mdiv_read_column_adopt(mdiv_read_column *result, mdiv_column_kind kind, size_t length,
                            void *cells);
void mdiv_read_column_release(mdiv_read_column *result);

#endif
