/* Dates. lua/mdiv/data/dates.lua decides which columns hold them, and in what order of parts. */
#include "binding/table/column.h"
#include "table/read/cells/date.h"

static const char *const orders[] = {
    [MDIV_DMY] = "dmy", [MDIV_MDY] = "mdy", [MDIV_YMD] = "ymd", NULL};
static const char *const periods[] = {[MDIV_TIME] = "time",
                                      [MDIV_DAY] = "day",
                                      [MDIV_WEEK] = "week",
                                      [MDIV_MONTH] = "month",
                                      [MDIV_QUARTER] = "quarter",
                                      [MDIV_HALF] = "half",
                                      NULL};
static const char *const clocks[] = {[MDIV_NO_CLOCK] = "none",
                                     [MDIV_CLOCK_DAYS] = "day",
                                     [MDIV_CLOCK_SECONDS] = "second",
                                     [MDIV_CLOCK_MILLISECONDS] = "millisecond",
                                     [MDIV_CLOCK_LEAP_MILLISECONDS] = "leap millisecond",
                                     [MDIV_CLOCK_WEEKS] = "week",
                                     [MDIV_CLOCK_MONTHS] = "month",
                                     [MDIV_CLOCK_QUARTERS] = "quarter",
                                     [MDIV_CLOCK_HALVES] = "half",
                                     [MDIV_CLOCK_SPSS] = "SPSS second",
                                     NULL};

const char *mdiv_lua_clock_name(mdiv_clock clock) {
    return clocks[clock];
}

/* Parses an entry of the list of texts that is the first argument. */
static bool parse_entry(lua_State *L, size_t index, mdiv_written_date *date) {
    mdiv_text text = {0};
    lua_rawgeti(L, 1, (lua_Integer)index);
    text.start = luaL_checklstring(L, -1, &text.length);
    const bool shaped = mdiv_parse_date(text, date);
    lua_pop(L, 1);
    return shaped;
}

/* What some texts show. An index counts from 1, and is of the first such text. */
typedef struct {
    size_t shaped, dates, fitting[MDIV_DATE_ORDERS];
    size_t ambiguous, short_year; /* indices */
    mdiv_period period;
    char separator;
    bool year_later;
} survey;

static void add_date(survey *seen, size_t index, const mdiv_written_date *date) {
    bool exists = false;
    for (int order = 0; order < MDIV_DATE_ORDERS; order++) {
        seen->fitting[order] += !isnan(date->days[order]);
        exists |= !isnan(date->days[order]);
    }
    seen->shaped++;
    if (!exists) return;
    seen->dates++;
    if (!seen->ambiguous && islessgreater(date->days[MDIV_DMY], date->days[MDIV_MDY]))
        seen->ambiguous = index;
    if (!seen->short_year && date->short_year) seen->short_year = index;
    if (date->period < seen->period) seen->period = date->period;
    if (date->separator) seen->separator = date->separator;
    seen->year_later |= !date->year_first;
}

/* survey_dates(texts): see mdiv.DateSurvey. */
static int l_survey_dates(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    survey seen = {.period = MDIV_HALF};
    mdiv_written_date date;
    for (size_t i = 1, count = lua_rawlen(L, 1); i <= count; i++)
        if (parse_entry(L, i, &date)) add_date(&seen, i, &date);
    lua_newtable(L);
    mdiv_lua_set_count(L, "shaped", seen.shaped);
    mdiv_lua_set_count(L, "dates", seen.dates);
    for (int order = 0; order < MDIV_DATE_ORDERS; order++)
        mdiv_lua_set_count(L, orders[order], seen.fitting[order]);
    mdiv_lua_set_count(L, "ambiguous", seen.ambiguous);
    mdiv_lua_set_count(L, "short_year", seen.short_year);
    mdiv_lua_set_count(L, "separator", (size_t)seen.separator);
    mdiv_lua_set_flag(L, "year_first", !seen.year_later);
    lua_pushstring(L, periods[seen.period]);
    lua_setfield(L, -2, "period");
    return 1;
}

/* parse_dates(texts, order): a column of days, missing where a text is no date. */
static int l_parse_dates(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    const int order = luaL_checkoption(L, 2, NULL, orders);
    const size_t count = lua_rawlen(L, 1);
    double *days = mdiv_lua_new_numbers(L, count);
    mdiv_written_date date;
    for (size_t i = 0; i < count; i++)
        days[i] = parse_entry(L, i + 1, &date) ? date.days[order] : NAN;
    return 1;
}

/* stored_dates(numbers, clock): a column of days. */
static int l_stored_dates(lua_State *L) {
    const mdiv_column *counts = mdiv_lua_check_column(L, 1);
    const mdiv_clock clock = (mdiv_clock)luaL_checkoption(L, 2, NULL, clocks);
    mdiv_context ctx = mdiv_lua_context(L, 0);
    mdiv_column *days = mdiv_lua_new_column(L);
    return mdiv_lua_return_columns(L, &ctx, mdiv_column_days(&ctx, counts, clock, days), 1);
}

/* format_date(days, period): nil outside the years 1 to 9999. */
static int l_format_date(lua_State *L) {
    const double days = luaL_checknumber(L, 1);
    const mdiv_period period = (mdiv_period)luaL_checkoption(L, 2, NULL, periods);
    if (!mdiv_is_date(days)) return 0;
    char place[MDIV_DATE_SIZE];
    const mdiv_text text = mdiv_format_date(days, period, place);
    lua_pushlstring(L, text.start, text.length);
    return 1;
}

void mdiv_lua_open_column_dates(lua_State *L) {
    static const luaL_Reg functions[] = {{"survey_dates", l_survey_dates},
                                         {"parse_dates", l_parse_dates},
                                         {"stored_dates", l_stored_dates},
                                         {"format_date", l_format_date},
                                         {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
