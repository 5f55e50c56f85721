#include "table/read/cells/date.h"

#include <stdio.h>

#include "table/calendar.h"
#include "table/read/cells/cell.h"

enum { FIRST_SHORT_YEAR = 1930, MOST_DIGITS = 9 };

/* A number in a date, or a month's name, which has no digits. */
typedef struct {
    int value, digits;
} part;

static char peek(const mdiv_text *rest) {
    return (char)(rest->length > 0 ? *rest->start : '\0');
}

static void skip(mdiv_text *rest, size_t count) {
    *rest = (mdiv_text){rest->start + count, rest->length - count};
}

/* The character that was taken, or NUL. */
static char take_one_of(mdiv_text *rest, const char *characters) {
    const char next = peek(rest);
    if (!next || !strchr(characters, next)) return '\0';
    skip(rest, 1);
    return next;
}

static void skip_spaces(mdiv_text *rest) {
    while (mdiv_take_prefix(rest, " ") || mdiv_take_prefix(rest, "\u202f")) continue;
}

static part take_number(mdiv_text *rest) {
    part number = {0};
    for (; number.digits < MOST_DIGITS && mdiv_is_digit(peek(rest)); skip(rest, 1), number.digits++)
        number.value = 10 * number.value + (peek(rest) - '0');
    return number;
}

static size_t count_letters(mdiv_text text) {
    size_t count = 0;
    while (count < text.length && (unsigned)(mdiv_fold_case(text.start[count]) - 'a') < 26) count++;
    return count;
}

/* Takes one of `names`, which may be cut to three letters or more. Its place from 1, or 0. */
static int take_name(mdiv_text *rest, const char *const *names, size_t count) {
    const size_t length = count_letters(*rest);
    for (size_t i = 0; length >= 3 && i < count; i++) {
        size_t same = 0;
        while (same < length && mdiv_fold_case(rest->start[same]) == names[i][same]) same++;
        if (same < length) continue;
        skip(rest, length);
        take_one_of(rest, ".");
        return (int)i + 1;
    }
    return 0;
}

static void skip_weekday(mdiv_text *rest) {
    static const char *const names[] = {"monday", "tuesday",  "wednesday", "thursday",
                                        "friday", "saturday", "sunday"};
    if (!take_name(rest, names, MDIV_COUNT(names))) return;
    take_one_of(rest, ",");
    skip_spaces(rest);
}

static bool take_part(mdiv_text *rest, part *taken) {
    static const char *const months[] = {"january",   "february", "march",    "april",
                                         "may",       "june",     "july",     "august",
                                         "september", "october",  "november", "december"};
    static const char *const ordinals[] = {"st", "nd", "rd", "th"};
    *taken = take_number(rest);
    if (taken->digits == 0) return (taken->value = take_name(rest, months, MDIV_COUNT(months))) > 0;
    for (size_t i = 0; taken->digits <= 2 && i < MDIV_COUNT(ordinals); i++)
        if (mdiv_take_prefix(rest, ordinals[i])) break;
    return taken->digits <= 2 || taken->digits == 4;
}

static char take_separator(mdiv_text *rest) {
    const char mark = take_one_of(rest, "-/., ");
    skip_spaces(rest);
    return mark;
}

/* Such as Z, UTC, EST and +02:00. */
static void skip_zone(mdiv_text *rest) {
    size_t capitals = 0;
    while (capitals < rest->length && mdiv_is_capital(rest->start[capitals])) capitals++;
    if (capitals <= 4) skip(rest, capitals);
    mdiv_text offset = *rest;
    if (!take_one_of(&offset, "+-") || take_number(&offset).digits == 0) return;
    if (take_one_of(&offset, ":")) take_number(&offset);
    *rest = offset;
}

/* The milliseconds since midnight, which are NaN for such as 25:00. False if it is no time. */
static bool parse_time(mdiv_text rest, double *milliseconds) {
    part hour = take_number(&rest), second = {0};
    if (hour.digits < 1 || hour.digits > 2 || !take_one_of(&rest, ":")) return false;
    const part minute = take_number(&rest);
    if (take_one_of(&rest, ":") && (second = take_number(&rest)).digits != 2) return false;
    double seconds = second.value;
    if (second.digits > 0 && take_one_of(&rest, ".,")) {
        const part fraction = take_number(&rest);
        seconds += fraction.value / pow(10, fraction.digits);
    }
    skip_spaces(&rest);
    const mdiv_text word = {rest.start, count_letters(rest)};
    bool exists = hour.value < 24 && minute.value < 60 && second.value <= 60;
    if (mdiv_is_word(word, "am") || mdiv_is_word(word, "pm")) {
        exists &= hour.value <= 12;
        hour.value = hour.value % 12 + (mdiv_is_word(word, "pm") ? 12 : 0);
        skip(&rest, word.length);
        skip_spaces(&rest);
    }
    skip_zone(&rest);
    *milliseconds = exists ? 1000 * (3600 * hour.value + 60 * minute.value + seconds) : NAN;
    return minute.digits == 2 && rest.length == 0;
}

static double days_of(part year, part month, part day) {
    if (year.digits < 2 || month.digits > 2 || day.digits < 1 || day.digits > 2) return NAN;
    if (year.digits == 2)
        year.value = FIRST_SHORT_YEAR + (year.value + 100 - FIRST_SHORT_YEAR % 100) % 100;
    return mdiv_days_of(year.value, month.value, day.value);
}

static bool in_every_order(double days, mdiv_period period, mdiv_written_date *date) {
    for (int order = 0; order < MDIV_DATE_ORDERS; order++) date->days[order] = days;
    date->period = period;
    return true;
}

/* 2012m7, 2012w27, 2012h2, 2012q3, 2012-Q3 and Q3 2012. */
static bool parse_period(mdiv_text rest, mdiv_written_date *date) {
    part year = take_number(&rest);
    const bool apart = year.digits > 0 && take_one_of(&rest, "- ");
    const int unit = mdiv_fold_case(take_one_of(&rest, apart || !year.digits ? "qQ" : "qQmMhHw"));
    const part count = take_number(&rest);
    date->year_first = year.digits > 0;
    if (year.digits == 0 && take_one_of(&rest, "- ")) year = take_number(&rest);
    if (!unit || year.digits != 4 || count.digits < 1 || count.digits > 2 || rest.length > 0)
        return false;
    const int past = count.value - 1;
    if (unit == 'w')
        return in_every_order(past >= 0 && past < 52 ? mdiv_days_of(year.value, 1, 1) + 7 * past
                                                     : NAN,
                              MDIV_WEEK, date);
    const int months = unit == 'm' ? 1 : unit == 'q' ? 3 : 6;
    return in_every_order(mdiv_days_of(year.value, 1 + past * months, 1),
                          unit == 'm'   ? MDIV_MONTH
                          : unit == 'q' ? MDIV_QUARTER
                                        : MDIV_HALF,
                          date);
}

/* 2012-07, 7/2012 and Jul 2012; but 2012.07 is a number. */
static bool read_month(part first, char separator, part second, mdiv_written_date *date) {
    const part year = first.digits == 4 ? first : second,
               month = first.digits == 4 ? second : first;
    date->year_first = first.digits == 4 && month.digits > 0;
    if (year.digits != 4 || month.digits == 4) return false;
    if (month.digits > 0 && separator != '-' && separator != '/') return false;
    return in_every_order(mdiv_days_of(year.value, month.value, 1), MDIV_MONTH, date);
}

static bool read_day(const part *parts, const char *separators, mdiv_written_date *date) {
    const part a = parts[0], b = parts[1], c = parts[2];
    const bool in_digits = a.digits > 0 && b.digits > 0;
    if (in_digits &&
        (separators[0] != separators[1] || !separators[0] || !strchr("-/.", separators[0])))
        return false;
    date->year_first = a.digits == 4 && in_digits;
    if (a.digits == 4) return in_every_order(days_of(a, b, c), MDIV_DAY, date);
    date->short_year = c.digits == 2;
    if (in_digits) date->separator = separators[0];
    date->days[MDIV_DMY] = a.digits > 0 ? days_of(c, b, a) : days_of(c, a, b);
    date->days[MDIV_MDY] = b.digits > 0 ? days_of(c, a, b) : days_of(c, b, a);
    date->days[MDIV_YMD] = days_of(a, b, c);
    date->period = MDIV_DAY;
    return c.digits >= 2;
}

bool mdiv_parse_date(mdiv_text text, mdiv_written_date *date) {
    *date = (mdiv_written_date){0};
    mdiv_text rest = mdiv_trim(text);
    if (parse_period(rest, date)) return true;
    part parts[3];
    char separators[2];
    skip_weekday(&rest);
    if (!take_part(&rest, &parts[0])) return false;
    separators[0] = take_separator(&rest);
    if (!take_part(&rest, &parts[1])) return false;
    if (rest.length == 0) return read_month(parts[0], separators[0], parts[1], date);
    separators[1] = take_separator(&rest);
    if (!take_part(&rest, &parts[2]) || !read_day(parts, separators, date)) return false;
    if (rest.length == 0) return true;
    double milliseconds = 0;
    if (!take_one_of(&rest, "T :,_")) return false;
    skip_spaces(&rest);
    if (!parse_time(rest, &milliseconds)) return false;
    for (int order = 0; order < MDIV_DATE_ORDERS; order++)
        date->days[order] = mdiv_moment(date->days[order], milliseconds);
    date->period = MDIV_TIME;
    return true;
}

static int format_day(mdiv_civil date, bool with_time, char *place) {
    const int seconds = date.millisecond / 1000;
    const int length = snprintf(place, MDIV_DATE_SIZE, "%04d-%02d-%02d %02d:%02d:%02d.%03d",
                                date.year, date.month, date.day, seconds / 3600, seconds / 60 % 60,
                                seconds % 60, date.millisecond % 1000);
    if (!with_time) return length - (int)strlen(" 00:00:00.000");
    return length - (date.millisecond % 1000 == 0 ? (int)strlen(".000") : 0);
}

static int format_period(double days, mdiv_period period, char *place) {
    const mdiv_civil date = mdiv_civil_of(days);
    const int year = date.year, week = (int)fmin((days - mdiv_days_of(year, 1, 1)) / 7 + 1, 52);
    switch (period) {
    case MDIV_WEEK: return snprintf(place, MDIV_DATE_SIZE, "%04dw%d", year, week);
    case MDIV_MONTH: return snprintf(place, MDIV_DATE_SIZE, "%04d-%02d", year, date.month);
    case MDIV_QUARTER:
        return snprintf(place, MDIV_DATE_SIZE, "%04dq%d", year, (date.month + 2) / 3);
    case MDIV_HALF: return snprintf(place, MDIV_DATE_SIZE, "%04dh%d", year, (date.month + 5) / 6);
    default: return format_day(date, period == MDIV_TIME, place);
    }
}

mdiv_text mdiv_format_date(double days, mdiv_period period, char *place) {
    return (mdiv_text){place, (size_t)format_period(days, period, place)};
}
