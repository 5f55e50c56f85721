/* The quick way through a column's numbers, for those of up to sixteen digits, as in -0.125. */
#ifndef MDIV_READ_SHORT_NUMBERS_H
#define MDIV_READ_SHORT_NUMBERS_H

#include "table/read/bytes/buffer.h"

enum { MDIV_SHORT_RUN = 64 };

/* Up to MDIV_SHORT_RUN cells, which are `stride` apart and lie in an mdiv_buffer. Each value is
 * what mdiv_parse_number gives for a plain number, or else NaN, which says nothing of the cell. */
void mdiv_parse_short_numbers(const mdiv_text *cells, size_t stride, size_t count, char decimal,
                              double *values);

#endif
