/* Plain numbers, such as -12.5 and 1e-3, correctly rounded and in any locale. */
#ifndef MDIV_READ_NUMBER_H
#define MDIV_READ_NUMBER_H

#include "table/read/bytes/buffer.h"

typedef enum {
    MDIV_NOT_A_NUMBER,
    MDIV_FRACTIONAL, /* with a decimal mark or an exponent, or infinite */
    MDIV_INTEGER,
    /* Integers that may be identifiers, which their values would not tell apart: */
    MDIV_PADDED_INTEGER, /* with a leading zero */
    MDIV_LONG_INTEGER    /* past 2^53 */
} mdiv_number_form;

static inline bool mdiv_is_plain(mdiv_number_form form) {
    return form == MDIV_INTEGER || form == MDIV_FRACTIONAL;
}

/* All of `text` must be the number. `decimal` is the mark, or NUL to allow none. */
mdiv_number_form mdiv_parse_number(mdiv_text text, char decimal, double *value);

/* The same, but faster, for cells that are `stride` apart and lie in an mdiv_buffer. Returns how
 * many are not plain, whose values are NaN. Adds to `abbreviated` those that mdiv_is_abbreviated
 * finds. */
size_t mdiv_parse_plain_numbers(const mdiv_text *cells, size_t stride, size_t count, char decimal,
                                double *values, size_t *abbreviated);

/* Whether a large number is written without its last digits, as a spreadsheet shows a long ID:
 * 3.67200E+11. R's 1e+06 is not taken for one. */
bool mdiv_is_abbreviated(mdiv_text text, double value);

/* A writer of exact numbers abbreviates a round one now and then. */
static inline bool mdiv_looks_rounded(size_t abbreviated, size_t rows) {
    return abbreviated > rows / 1000;
}

/* The number in `text`, which is known to be one, times 10^shift, rounded once. */
double mdiv_shifted_number(mdiv_text text, char decimal, int shift);

#endif
