#include "table/read/statistical/clock.h"

#include "table/read/cells/cell.h"

/* %ty is a year and %tb a business calendar, which both stay numbers. */
static mdiv_clock stata_clock(mdiv_text display) {
    static const struct {
        const char *code;
        mdiv_clock clock;
    } codes[] = {{"d", MDIV_CLOCK_DAYS},          {"td", MDIV_CLOCK_DAYS},
                 {"tc", MDIV_CLOCK_MILLISECONDS}, {"tC", MDIV_CLOCK_LEAP_MILLISECONDS},
                 {"tw", MDIV_CLOCK_WEEKS},        {"tm", MDIV_CLOCK_MONTHS},
                 {"tq", MDIV_CLOCK_QUARTERS},     {"th", MDIV_CLOCK_HALVES}};
    if (!mdiv_take_prefix(&display, "%")) return MDIV_NO_CLOCK;
    mdiv_take_prefix(&display, "-");
    for (size_t i = 0; i < MDIV_COUNT(codes); i++)
        if (mdiv_take_prefix(&display, codes[i].code)) return codes[i].clock;
    return MDIV_NO_CLOCK;
}

/* Whether `name` is among `names`, in which a last ? stands for one more letter or none, and * for
 * any. */
static bool is_among(mdiv_text name, const char *const *names) {
    for (; *names; names++) {
        const size_t stem = strcspn(*names, "?*");
        const char wild = (*names)[stem];
        size_t same = 0;
        while (same < mdiv_min(stem, name.length) &&
               mdiv_fold_case(name.start[same]) == (*names)[same])
            same++;
        if (same == stem && (wild == '*' || name.length <= stem + (wild == '?'))) return true;
    }
    return false;
}

mdiv_clock mdiv_clock_of(mdiv_format format, const char *display) {
    static const char *const spss[] = {"date", "adate", "edate",    "jdate",  "sdate", "qyr",
                                       "moyr", "wkyr",  "datetime", "ymdhms", NULL};
    static const char *const sas_seconds[] = {
        "datetime", "dateampm", "mdyampm",  "dtdate",  "dtmonyy", "dtwkdatx", "dtyear",  "dtyyqc",
        "e8601dn",  "e8601dt",  "e8601dx",  "e8601dz", "b8601dn", "b8601dt",  "b8601dx", "b8601dz",
        "is8601dn", "is8601dt", "is8601dz", "eurdfdt", "nldatm*", NULL};
    static const char *const sas_days[] = {
        "date",     "ddmmyy?",  "mmddyy?", "yymmdd?",  "mmyy?",    "yymm?",    "yymon",
        "monyy",    "yyq?",     "yyqr?",   "weekdate", "weekdatx", "worddate", "worddatx",
        "julian",   "e8601da",  "b8601da", "is8601da", "eurdfdd",  "eurdfde",  "eurdfmy",
        "eurdfwdx", "eurdfwkx", "nldate*", NULL};
    mdiv_text name = mdiv_text_of(display ? display : "");
    if (format == MDIV_FORMAT_STATA) return stata_clock(name);
    while (name.length > 0 && strchr("0123456789.", name.start[name.length - 1])) name.length--;
    if (format == MDIV_FORMAT_SPSS || format == MDIV_FORMAT_SPSS_PORTABLE)
        return is_among(name, spss) ? MDIV_CLOCK_SPSS : MDIV_NO_CLOCK;
    if (is_among(name, sas_seconds)) return MDIV_CLOCK_SECONDS;
    return is_among(name, sas_days) ? MDIV_CLOCK_DAYS : MDIV_NO_CLOCK;
}
