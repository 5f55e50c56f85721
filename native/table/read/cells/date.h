/* Dates as people and programs write them, for cells and for the literals of a formula. */
#ifndef MDIV_READ_DATE_H
#define MDIV_READ_DATE_H

#include "table/read/bytes/buffer.h"

/* The order of the parts in a date such as 7/1/2012 or 12-07-01. */
typedef enum { MDIV_DMY, MDIV_MDY, MDIV_YMD, MDIV_DATE_ORDERS } mdiv_date_order;

/* What a date names, from the shortest. */
typedef enum { MDIV_TIME, MDIV_DAY, MDIV_WEEK, MDIV_MONTH, MDIV_QUARTER, MDIV_HALF } mdiv_period;

typedef struct {
    double days[MDIV_DATE_ORDERS]; /* as in calendar.h, for each order; NaN if there is none such */
    mdiv_period period;
    char separator;  /* if only the order tells the day from the month; otherwise NUL */
    bool year_first; /* and in digits, so that such texts sort as their dates do */
    bool short_year; /* of two digits, which were taken to be from 1930 to 2029 */
} mdiv_written_date;

/* Whether all of `text` has the shape of a date, as 2012-02-30 has too. A time zone is ignored. */
bool mdiv_parse_date(mdiv_text text, mdiv_written_date *date);

enum { MDIV_DATE_SIZE = 32 };

/* Writes such as 2012-07-01 09:30:00, 2012-07 or 2012q3 to `place`, which has MDIV_DATE_SIZE bytes.
 * `days` must pass mdiv_is_date. */
mdiv_text mdiv_format_date(double days, mdiv_period period, char *place);

#endif
