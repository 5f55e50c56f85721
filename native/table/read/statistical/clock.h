/* Whether a numeric variable holds dates, which only its display format shows. */
#ifndef MDIV_READ_CLOCK_H
#define MDIV_READ_CLOCK_H

#include "table/calendar.h"
#include "table/read/bytes/signature.h"

/* `display` is such as "%td", "ADATE10" or "YYMMDD10", or NULL. */
mdiv_clock mdiv_clock_of(mdiv_format format, const char *display);

#endif
