/* A workbook stores a date as a count of days, and only the cell's style shows that it is one. */
#ifndef MDIV_READ_STYLES_H
#define MDIV_READ_STYLES_H

#include "table/read/cells/date.h"
#include "table/read/workbook/xml.h"

/* What a style shows of a number. None of these means that it shows the number. */
enum { MDIV_SHOWS_DATE = 1, MDIV_SHOWS_TIME = 2, MDIV_SHOWS_DURATION = 4 };

/* Appends one byte of those bits to `styles` for each style of a cell. */
mdiv_status mdiv_read_styles(mdiv_archive *archive, const char *part, mdiv_buffer *styles);

/* Writes such as 2012-07-01, 2012-07-01 09:30:00 or 09:30:00 to `place`, which has MDIV_DATE_SIZE
 * bytes. The text is empty if the number is no date. */
mdiv_text mdiv_format_serial(double serial, int shows, bool from_1904, char *place);

#endif
