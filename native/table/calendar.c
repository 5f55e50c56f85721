#include "table/calendar.h"

enum { YEAR_1 = -719162, SPSS_START = -141428, YEAR_1960 = -3653, LAST_YEAR = 9999 };

static int year_start(int year) {
    const int past = year - 1;
    return YEAR_1 + 365 * past + past / 4 - past / 100 + past / 400;
}

/* The days of the year that come before a month, from 1 to 13. */
static int month_start(int year, int month) {
    static const int starts[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    const bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    return starts[month - 1] + (leap && month > 2);
}

double mdiv_days_of(int year, int month, int day) {
    if (year < 1 || year > LAST_YEAR || month < 1 || month > 12 || day < 1) return NAN;
    const int of_year = month_start(year, month) + day - 1;
    if (of_year >= month_start(year, month + 1)) return NAN;
    return year_start(year) + of_year;
}

mdiv_civil mdiv_civil_of(double days) {
    const int64_t since_year_1 =
        llround(days * MDIV_DAY_MILLISECONDS) - (int64_t)YEAR_1 * MDIV_DAY_MILLISECONDS;
    const int elapsed = (int)(since_year_1 / MDIV_DAY_MILLISECONDS);
    /* The first guesses of the year and the month are right, or one short. */
    mdiv_civil date = {.year = (int)(elapsed / 365.2425) + 1,
                       .weekday = elapsed % 7 + 1,
                       .millisecond = (int)(since_year_1 % MDIV_DAY_MILLISECONDS)};
    date.year += YEAR_1 + elapsed >= year_start(date.year + 1);
    const int of_year = YEAR_1 + elapsed - year_start(date.year);
    date.month = of_year / 31 + 1;
    date.month += of_year >= month_start(date.year, date.month + 1);
    date.day = of_year - month_start(date.year, date.month) + 1;
    return date;
}

static double period_start(double count, int in_a_year) {
    const double years = floor(count / in_a_year);
    if (!(fabs(years) <= LAST_YEAR)) return NAN;
    const int year = 1960 + (int)years, period = (int)(count - years * in_a_year);
    if (in_a_year > 12) return mdiv_days_of(year, 1, 1) + 7 * period;
    return mdiv_days_of(year, 1 + period * (12 / in_a_year), 1);
}

static double without_leap_seconds(double milliseconds) {
    /* The months, as YYMM from 1900, that began one second late. */
    static const int late[] = {7207, 7301, 7401, 7501, 7601,  7701,  7801,  7901,  8001,
                               8107, 8207, 8307, 8507, 8801,  9001,  9101,  9207,  9307,
                               9407, 9601, 9707, 9901, 10601, 10901, 11207, 11507, 11701};
    for (size_t i = 0; i < MDIV_COUNT(late); i++) {
        const double start = mdiv_days_of(1900 + late[i] / 100, late[i] % 100, 1) - YEAR_1960;
        if (!(milliseconds >= start * MDIV_DAY_MILLISECONDS)) break;
        milliseconds -= 1000;
    }
    return milliseconds;
}

static double date_of(double count, mdiv_clock clock) {
    switch (clock) {
    case MDIV_CLOCK_DAYS: return mdiv_moment(YEAR_1960, count * MDIV_DAY_MILLISECONDS);
    case MDIV_CLOCK_SECONDS: return mdiv_moment(YEAR_1960, count * 1000);
    case MDIV_CLOCK_MILLISECONDS: return mdiv_moment(YEAR_1960, count);
    case MDIV_CLOCK_LEAP_MILLISECONDS: return mdiv_moment(YEAR_1960, without_leap_seconds(count));
    case MDIV_CLOCK_WEEKS: return period_start(count, 52);
    case MDIV_CLOCK_MONTHS: return period_start(count, 12);
    case MDIV_CLOCK_QUARTERS: return period_start(count, 4);
    case MDIV_CLOCK_HALVES: return period_start(count, 2);
    case MDIV_CLOCK_SPSS: return mdiv_moment(SPSS_START, count * 1000);
    case MDIV_NO_CLOCK: break;
    }
    return NAN;
}

mdiv_status mdiv_column_days(mdiv_context *ctx, const mdiv_column *counts, mdiv_clock clock,
                             mdiv_column *days) {
    if (counts->kind != MDIV_NUMBER)
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "only numbers can count days");
    MDIV_TRY(mdiv_column_allocate(ctx, MDIV_NUMBER, counts->length, days));
    double *values = days->owned;
    for (size_t row = 0; row < counts->length; row++)
        values[row] = date_of(counts->values[row], clock);
    return MDIV_OK;
}
