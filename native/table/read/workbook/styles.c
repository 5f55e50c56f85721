#include "table/read/workbook/styles.h"

#include <stdio.h>

#include "table/calendar.h"
#include "table/read/cells/cell.h"

enum { FORMATS = 1 << 16 };

typedef struct {
    mdiv_context *ctx;
    char *formats; /* what each shows, by its ID */
    bool in_formats, in_styles;
    mdiv_buffer *styles;
} styles_job;

/* The formats that a workbook need not define, with those of East Asia and Thailand. */
static void add_standard_formats(char *formats) {
    enum { DATE = MDIV_SHOWS_DATE, TIME = MDIV_SHOWS_TIME, DURATION = MDIV_SHOWS_DURATION };
    static const struct {
        size_t first, last;
        int shows;
    } standard[] = {{14, 17, DATE}, {18, 21, TIME},    {22, 22, DATE | TIME}, {27, 31, DATE},
                    {32, 33, TIME}, {34, 36, DATE},    {45, 47, TIME},        {46, 46, DURATION},
                    {50, 58, DATE}, {71, 74, DATE},    {75, 80, TIME},        {77, 77, DATE | TIME},
                    {81, 81, DATE}, {79, 79, DURATION}};
    for (size_t i = 0; i < MDIV_COUNT(standard); i++)
        memset(formats + standard[i].first, standard[i].shows,
               standard[i].last - standard[i].first + 1);
}

/* The last character of the literal or the bracket that starts at `at`. */
static const char *pass_literal(const char *at) {
    if (*at == '\\' || *at == '_' || *at == '*') return at[1] ? at + 1 : at;
    if (*at != '"' && *at != '[') return at;
    const char *end = strchr(at + 1, *at == '"' ? '"' : ']');
    return end ? end : at + strlen(at) - 1;
}

/* A code is such as "d-mmm-yy", "[h]:mm" or "#,##0 \"days\"". Alone, m is for months. */
static int shown_by(const char *code) {
    int shows = 0;
    bool has_m = false;
    for (const char *at = code; *at && *at != ';'; at = pass_literal(at) + 1) {
        const int letter = mdiv_fold_case(*at);
        if (letter == 'd' || letter == 'y') shows |= MDIV_SHOWS_DATE;
        if (letter == 'h' || letter == 's') shows |= MDIV_SHOWS_TIME;
        if (letter == '[' && at[1 + strspn(at + 1, "hHmMsS")] == ']') shows |= MDIV_SHOWS_DURATION;
        has_m |= letter == 'm';
        const bool digit =
            letter == '#' || letter == '?' || (letter == '0' && shows < MDIV_SHOWS_TIME);
        if (digit || strncmp(at, "General", strlen("General")) == 0) return 0;
    }
    return !shows && has_m ? MDIV_SHOWS_DATE : shows;
}

static mdiv_status start_element(void *argument, const char *name, const char **attributes) {
    styles_job *job = argument;
    job->in_formats |= mdiv_is(name, "numFmts");
    job->in_styles |= mdiv_is(name, "cellXfs");
    const int id = mdiv_xml_count(mdiv_text_of(mdiv_attribute(attributes, "numFmtId")));
    const bool known = id >= 0 && id < FORMATS;
    if (job->in_formats && known)
        job->formats[id] = (char)shown_by(mdiv_attribute(attributes, "formatCode"));
    if (!job->in_styles || !mdiv_is(name, "xf")) return MDIV_OK;
    return mdiv_buffer_append(job->styles, known ? &job->formats[id] : "", 1)
               ? MDIV_OK
               : mdiv_out_of_memory(job->ctx);
}

static mdiv_status end_element(void *argument, const char *name) {
    styles_job *job = argument;
    job->in_formats &= !mdiv_is(name, "numFmts");
    job->in_styles &= !mdiv_is(name, "cellXfs");
    return MDIV_OK;
}

mdiv_status mdiv_read_styles(mdiv_archive *archive, const char *part, mdiv_buffer *styles) {
    mdiv_arena scratch = {0};
    styles_job job = {archive->ctx, MDIV_NEW(&scratch, FORMATS, char), .styles = styles};
    mdiv_status status = mdiv_arena_status(archive->ctx, &scratch);
    if (status == MDIV_OK) {
        add_standard_formats(job.formats);
        const mdiv_xml_handlers handlers = {.start = start_element, .end = end_element};
        status = mdiv_xml_parse(archive, part, handlers, &job);
    }
    mdiv_arena_release(&scratch);
    return status;
}

static mdiv_text format_clock(double serial, char *place) {
    const long long seconds = llround(serial * 86400);
    const int length = snprintf(place, MDIV_DATE_SIZE, "%02lld:%02lld:%02lld", seconds / 3600,
                                seconds / 60 % 60, seconds % 60);
    return (mdiv_text){place, (size_t)length};
}

mdiv_text mdiv_format_serial(double serial, int shows, bool from_1904, char *place) {
    /* From 1900, day 60 is a 29 February that never was. Some writers go on below day 1 as if it
     * were not there. */
    const int last_of_1899 = serial >= 1 && serial < 60 ? 31 : 30;
    const double start =
        from_1904 ? mdiv_days_of(1904, 1, 1) : mdiv_days_of(1899, 12, last_of_1899);
    const double days = mdiv_moment(start, serial * MDIV_DAY_MILLISECONDS);
    if (!mdiv_is_date(days)) return (mdiv_text){place, 0};
    if ((shows & MDIV_SHOWS_DURATION) || (shows == MDIV_SHOWS_TIME && serial < 1))
        return serial < 0 ? (mdiv_text){place, 0} : format_clock(serial, place);
    const bool with_time = (shows & MDIV_SHOWS_TIME) && days != floor(days);
    return mdiv_format_date(days, with_time ? MDIV_TIME : MDIV_DAY, place);
}
