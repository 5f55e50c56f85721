#include "table/read/workbook/xml.h"

#include <expat.h>

#include "table/read/cells/cell.h"

enum { STEP = 64 << 10, MOST_DIGITS = 9 };

/* No workbook comes near these, past which the parser's time and memory would outgrow its input. */
enum { DEEPEST = 256, LONGEST_TAG = 4 << 20 };

static const char *without_prefix(const char *name) {
    for (const char *at = name; *at; at++)
        if (*at == ':') return at + 1;
    return name;
}

const char *mdiv_attribute(const char **attributes, const char *name) {
    for (; *attributes; attributes += 2)
        if (mdiv_is(without_prefix(attributes[0]), name) && strncmp(*attributes, "xmlns", 5) != 0)
            return attributes[1];
    return "";
}

int mdiv_xml_count(mdiv_text digits) {
    int count = digits.length > 0 && digits.length <= MOST_DIGITS ? 0 : -1;
    for (size_t i = 0; count >= 0 && i < digits.length; i++)
        count = mdiv_is_digit(digits.start[i]) ? 10 * count + (digits.start[i] - '0') : -1;
    return count;
}

typedef struct {
    mdiv_archive *archive;
    XML_Parser parser;
    mdiv_xml_handlers handlers;
    void *job;
    mdiv_status status;
    int depth;
    size_t silent; /* bytes that the parser has had since it last found anything */
} parse_run;

static void take_status(parse_run *run, mdiv_status status) {
    run->silent = 0;
    run->status = status;
    if (status != MDIV_OK) XML_StopParser(run->parser, XML_FALSE);
}

static void on_start(void *argument, const char *name, const char **attributes) {
    parse_run *run = argument;
    if (run->status != MDIV_OK) return;
    if (++run->depth > DEEPEST)
        take_status(run, mdiv_workbook_damaged(run->archive->ctx, "its XML is nested too deeply"));
    else
        take_status(run, run->handlers.start(run->job, without_prefix(name), attributes));
}

static void on_end(void *argument, const char *name) {
    parse_run *run = argument;
    run->depth--;
    if (run->status == MDIV_OK && run->handlers.end)
        take_status(run, run->handlers.end(run->job, without_prefix(name)));
}

static void on_text(void *argument, const char *text, int length) {
    parse_run *run = argument;
    run->silent = 0;
    if (run->status == MDIV_OK && run->handlers.text)
        take_status(run, run->handlers.text(run->job, (mdiv_text){text, (size_t)length}));
}

/* The format forbids one, and its entities could multiply the text. */
static void on_doctype(void *argument, const char *name, const char *system, const char *public,
                       int has_subset) {
    (void)name, (void)system, (void)public, (void)has_subset;
    parse_run *run = argument;
    take_status(run, mdiv_workbook_damaged(run->archive->ctx, "its XML has a DOCTYPE"));
}

static mdiv_status xml_failure(const parse_run *run) {
    const enum XML_Error error = XML_GetErrorCode(run->parser);
    if (run->status != MDIV_OK) return run->status;
    return error == XML_ERROR_NO_MEMORY
               ? mdiv_out_of_memory(run->archive->ctx)
               : mdiv_workbook_damaged(run->archive->ctx, XML_ErrorString(error));
}

static mdiv_status feed(parse_run *run, uint64_t size) {
    mdiv_archive *archive = run->archive;
    XML_SetUserData(run->parser, run);
    XML_SetElementHandler(run->parser, on_start, on_end);
    XML_SetCharacterDataHandler(run->parser, on_text);
    XML_SetStartDoctypeDeclHandler(run->parser, on_doctype);
    for (uint64_t done = 0;;) {
        void *place = XML_GetBuffer(run->parser, STEP);
        if (!place) return xml_failure(run);
        int got = 0;
        MDIV_TRY(mdiv_archive_unpack(archive, STEP, place, &got));
        done += (uint64_t)got;
        run->silent += (size_t)got;
        if (XML_ParseBuffer(run->parser, got, got == 0) != XML_STATUS_OK) return xml_failure(run);
        if (run->silent > LONGEST_TAG)
            return mdiv_workbook_damaged(archive->ctx, "a tag never ends");
        if (got == 0) return MDIV_OK;
        MDIV_TRY(mdiv_report_progress(archive->ctx, "unpacking", (double)done / (double)size));
    }
}

mdiv_status mdiv_xml_parse(mdiv_archive *archive, const char *part, mdiv_xml_handlers handlers,
                           void *job) {
    uint64_t size = 0;
    MDIV_TRY(mdiv_archive_start(archive, part, &size));
    parse_run run = {archive, XML_ParserCreate(NULL), handlers, .job = job};
    const mdiv_status status = run.parser ? feed(&run, size) : mdiv_out_of_memory(archive->ctx);
    XML_ParserFree(run.parser);
    return status;
}
