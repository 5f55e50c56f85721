#include "table/read/workbook/archive.h"

#include <expat.h>
#include <minizip/unzip.h>

#include "table/read/bytes/bounds.h"
#include "table/read/cells/cell.h"

enum { STEP = 64 << 10, IGNORE_CASE = 2, ENCRYPTED = 1, MOST_DIGITS = 9 };

/* No workbook comes near these, past which the parser's time and memory would outgrow its input. */
enum { DEEPEST = 256, LONGEST_TAG = 4 << 20 };

static voidpf open_file(voidpf archive, const void *path, int mode) {
    (void)path, (void)mode;
    return archive;
}

static uLong read_file(voidpf argument, voidpf stream, void *bytes, uLong count) {
    (void)stream;
    mdiv_archive *archive = argument;
    size_t done = 0;
    for (size_t got = 1; done < count && got > 0 && archive->status == MDIV_OK; done += got)
        archive->status = mdiv_file_read(archive->ctx, archive->file, archive->position + done,
                                         count - done, (char *)bytes + done, &got);
    archive->position += done;
    return done;
}

static ZPOS64_T tell_file(voidpf archive, voidpf stream) {
    (void)stream;
    return ((mdiv_archive *)archive)->position;
}

static long seek_file(voidpf argument, voidpf stream, ZPOS64_T offset, int origin) {
    (void)stream;
    mdiv_archive *archive = argument;
    if (origin == ZLIB_FILEFUNC_SEEK_CUR) offset += archive->position;
    if (origin == ZLIB_FILEFUNC_SEEK_END) offset += archive->file->size;
    if (offset > archive->file->size) return -1;
    archive->position = offset;
    return 0;
}

static int do_nothing(voidpf archive, voidpf stream) {
    (void)archive, (void)stream;
    return 0;
}

static mdiv_status zip_failure(const mdiv_archive *archive, const char *reason) {
    return archive->status != MDIV_OK ? archive->status
                                      : mdiv_workbook_damaged(archive->ctx, reason);
}

mdiv_status mdiv_archive_open(mdiv_context *ctx, mdiv_file *file, mdiv_archive *archive) {
    *archive = (mdiv_archive){.ctx = ctx, .file = file};
    zlib_filefunc64_def access = {open_file, read_file,  NULL,       tell_file,
                                  seek_file, do_nothing, do_nothing, archive};
    archive->zip = unzOpen2_64("", &access);
    return archive->zip && unzGoToFirstFile(archive->zip) == UNZ_OK
               ? MDIV_OK
               : zip_failure(archive, "its zip archive has no list of parts");
}

void mdiv_archive_close(mdiv_archive *archive) {
    if (archive->zip) unzClose(archive->zip);
    archive->zip = NULL;
}

bool mdiv_archive_has(mdiv_archive *archive, const char *part) {
    return unzLocateFile(archive->zip, part, IGNORE_CASE) == UNZ_OK;
}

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
    return error == XML_ERROR_NO_MEMORY ? mdiv_out_of_memory(run->archive->ctx)
                                        : zip_failure(run->archive, XML_ErrorString(error));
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
        const int got = unzReadCurrentFile(archive->zip, place, STEP);
        if (got < 0) return zip_failure(archive, "a part cannot be unpacked");
        done += (uint64_t)got;
        run->silent += (size_t)got;
        if (XML_ParseBuffer(run->parser, got, got == 0) != XML_STATUS_OK) return xml_failure(run);
        if (run->silent > LONGEST_TAG) return zip_failure(archive, "a tag never ends");
        if (got == 0) return MDIV_OK;
        MDIV_TRY(mdiv_report_progress(archive->ctx, "unpacking", (double)done / (double)size));
    }
}

/* minizip unpacks no more than the size that a part declares. */
static mdiv_status open_part(mdiv_archive *archive, const char *part, uint64_t *size) {
    unz_file_info64 facts;
    if (!mdiv_archive_has(archive, part) ||
        unzGetCurrentFileInfo64(archive->zip, &facts, NULL, 0, NULL, 0, NULL, 0) != UNZ_OK)
        return zip_failure(archive, "a part is lost");
    if (facts.flag & ENCRYPTED)
        return MDIV_FAIL(archive->ctx, MDIV_ERR_DATA,
                         "the workbook is encrypted; save it without a password");
    *size = facts.uncompressed_size;
    if (*size > (uint64_t)MDIV_FREE_UNPACKED_MB << 20 &&
        *size / MDIV_MAX_WORKBOOK_UNPACKING > mdiv_min(facts.compressed_size, archive->file->size))
        return mdiv_workbook_too_large(archive->ctx);
    return unzOpenCurrentFile(archive->zip) == UNZ_OK
               ? MDIV_OK
               : zip_failure(archive, "a part cannot be unpacked");
}

mdiv_status mdiv_archive_parse(mdiv_archive *archive, const char *part, mdiv_xml_handlers handlers,
                               void *job) {
    uint64_t size = 0;
    MDIV_TRY(open_part(archive, part, &size));
    parse_run run = {archive, XML_ParserCreate(NULL), handlers, .job = job};
    const mdiv_status status = run.parser ? feed(&run, size) : mdiv_out_of_memory(archive->ctx);
    XML_ParserFree(run.parser);
    const bool intact = unzCloseCurrentFile(archive->zip) == UNZ_OK;
    return status != MDIV_OK || intact ? status : zip_failure(archive, "a checksum is wrong");
}
