/* The Gregorian calendar. A date is a count of days since 1970-01-01, and a time of day is its
 * fraction. There are no time zones. */
#ifndef MDIV_TABLE_CALENDAR_H
#define MDIV_TABLE_CALENDAR_H

#include "table/column.h"

enum { MDIV_DAY_MILLISECONDS = 86400000 };

typedef struct {
    int year, month, day;
    int weekday;     /* from 1 for Monday to 7 */
    int millisecond; /* of the day */
} mdiv_civil;

/* Whether `days` lies in the years 1 to 9999, as mdiv_civil_of needs. */
static inline bool mdiv_is_date(double days) {
    return days >= -719162 && days < 2932897;
}

mdiv_civil mdiv_civil_of(double days);

/* NaN if there is no such day. */
double mdiv_days_of(int year, int month, int day);

/* Every time of day is made here, from whole milliseconds, so that equal times are equal doubles.
 */
static inline double mdiv_moment(double days, double milliseconds) {
    return (days * MDIV_DAY_MILLISECONDS + round(milliseconds)) / MDIV_DAY_MILLISECONDS;
}

/* What a program counts, to store a date as a number. All but the last start with 1960. */
typedef enum {
    MDIV_NO_CLOCK,
    MDIV_CLOCK_DAYS,
    MDIV_CLOCK_SECONDS,
    MDIV_CLOCK_MILLISECONDS,
    MDIV_CLOCK_LEAP_MILLISECONDS, /* with the leap seconds among them */
    MDIV_CLOCK_WEEKS,             /* 52 in each year, from 1 January */
    MDIV_CLOCK_MONTHS,
    MDIV_CLOCK_QUARTERS,
    MDIV_CLOCK_HALVES,
    MDIV_CLOCK_SPSS /* seconds since 1582-10-14 */
} mdiv_clock;

/* The dates of a column of such counts. A period stands for its first day. */
mdiv_status mdiv_column_days(mdiv_context *ctx, const mdiv_column *counts, mdiv_clock clock,
                             mdiv_column *days);

#endif
