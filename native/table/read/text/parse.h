/* Parses one chunk of records into the columns' arrays. Several threads do so at once. */
#ifndef MDIV_READ_PARSE_H
#define MDIV_READ_PARSE_H

#include <stdatomic.h>

#include "table/read/cells/dictionary.h"
#include "table/read/cells/result.h"
#include "table/read/text/layout.h"

/* A column as it is being read: either as plain numbers, or as codes of its cells' exact texts. */
typedef struct {
    size_t field;
    mdiv_text name;
    bool as_text;
    bool watched;              /* a stray word is a fault */
    char decimal;              /* of plain numbers; NUL allows only integers */
    atomic_bool not_plain;     /* a cell was no plain number, so it must be read again as text */
    atomic_size_t abbreviated; /* cells such as 3.672E+11 */
    void *cells;               /* doubles, or int32_t codes */
    mdiv_dictionary *texts;    /* one for each worker, whose codes differ until they are merged */
} mdiv_target;

typedef struct {
    const mdiv_layout *layout;
    const mdiv_read_options *options;
    mdiv_target *targets;
    size_t count;
} mdiv_row_plan;

typedef enum {
    MDIV_ROWS_OK,
    MDIV_ROWS_RAGGED,
    MDIV_ROWS_OPEN_QUOTE,
    MDIV_ROWS_STRAY_QUOTE,
    MDIV_ROWS_NUL,
    MDIV_ROWS_TOO_LONG,
    MDIV_ROWS_STRAY_WORD,
    MDIV_ROWS_NO_MEMORY
} mdiv_rows_fault;

enum { MDIV_STRAY_SIZE = 64 };

/* A chunk's outcome. Rows and lines are counted from its start, and from 0. */
typedef struct {
    size_t slot; /* in: where its first row goes in the arrays */
    int worker;  /* in */
    size_t rows;
    size_t lines;      /* after a fault, those before the line at fault */
    mdiv_buffer jumps; /* of mdiv_line_jump */
    mdiv_rows_fault fault;
    size_t ragged_count;
    mdiv_text stray_column;
    char stray_word[MDIV_STRAY_SIZE];
    size_t swallowing; /* 1 + the first line with a quoted cell that seems to hold rows, or 0 */
} mdiv_piece;

/* Whether a cell is a plain number or missing (NaN). */
bool mdiv_plain_value(const mdiv_row_plan *plan, mdiv_text cell, char decimal, double *value);

/* Whether a cell that is not plain is a short word, which no cleaning could make a number. */
bool mdiv_is_stray_word(const mdiv_row_plan *plan, mdiv_text cell);

/* Makes it the piece's fault if `text` has a NUL byte, and says whether it has. */
bool mdiv_find_nul(mdiv_text text, mdiv_piece *piece);

/* `chunk` has no NUL. `scratch` is the worker's own, kept from one chunk to the next. */
void mdiv_parse_rows(const mdiv_row_plan *plan, mdiv_text chunk, mdiv_buffer *scratch,
                     mdiv_piece *piece);

/* The piece's fault in words, given the number of its first line; or MDIV_OK. */
mdiv_status mdiv_piece_status(mdiv_context *ctx, const mdiv_layout *layout, const mdiv_piece *piece,
                              size_t first_line);

#endif
