/* Plain numbers, such as -12.5 and 1e-3, correctly rounded and in any locale. */
#ifndef MDIV_READ_NUMBER_H
#define MDIV_READ_NUMBER_H

#include "table/read/buffer.h"

typedef enum {
    MDIV_NOT_A_NUMBER,
    MDIV_FRACTIONAL, /* with a decimal mark or an exponent, or infinite */
    MDIV_INTEGER,
    /* Integers that may be identifiers, which their values would not tell apart: */
    MDIV_PADDED_INTEGER, /* with a leading zero */
    MDIV_LONG_INTEGER    /* past 2^53 */
} mdiv_number_form;

/* All of `text` must be the number. `decimal` is the mark, or NUL to allow none. */
mdiv_number_form mdiv_parse_number(mdiv_text text, char decimal, double *value);

/* The number in `text`, which is known to be one, times 10^shift, rounded once. */
double mdiv_shifted_number(mdiv_text text, char decimal, int shift);

#endif
