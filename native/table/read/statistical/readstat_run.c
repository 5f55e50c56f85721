#include "table/read/statistical/readstat_run.h"

#include "table/read/bytes/bounds.h"

int mdiv_readstat_verdict(mdiv_readstat_run *run, mdiv_status status) {
    if (run->status == MDIV_OK) run->status = status;
    return run->status == MDIV_OK ? READSTAT_HANDLER_OK : READSTAT_HANDLER_ABORT;
}

static int open_file(const char *path, void *argument) {
    (void)path;
    ((mdiv_readstat_run *)argument)->position = 0;
    return 0;
}

static int close_file(void *argument) {
    (void)argument;
    return 0;
}

static readstat_off_t seek_file(readstat_off_t offset, readstat_io_flags_t whence, void *argument) {
    mdiv_readstat_run *run = argument;
    uint64_t position = (uint64_t)offset; /* a step back wraps around */
    if (whence == READSTAT_SEEK_CUR) position += run->position;
    if (whence == READSTAT_SEEK_END) position += run->file->view.size;
    if (position > run->file->view.size) return -1;
    run->position = position;
    return (readstat_off_t)position;
}

/* A failure is kept in `run`, and shown as the end of the file. ReadStat 1.1.8 takes -1 for a huge
 * count in an SPSS header, and would read on for ever. */
static ssize_t read_file(void *bytes, size_t count, void *argument) {
    mdiv_readstat_run *run = argument;
    mdiv_view *view = &run->file->view;
    const size_t part = mdiv_min(count, view->size - run->position);
    const mdiv_status status = mdiv_view_read(run->ctx, view, run->position, part, bytes);
    if (mdiv_readstat_verdict(run, status) != READSTAT_HANDLER_OK) return 0;
    run->position += part;
    const bool padded = view->format == MDIV_FORMAT_SAS_TRANSPORT;
    for (size_t i = 0; part < count && i < part; i++)
        run->ended_early |= !padded || (((char *)bytes)[i] != ' ' && ((char *)bytes)[i] != '\0');
    return (ssize_t)part;
}

static readstat_error_t ignore_update(long size, readstat_progress_handler handler, void *user,
                                      void *argument) {
    (void)size, (void)handler, (void)user, (void)argument;
    return READSTAT_OK;
}

static mdiv_status explain(const mdiv_readstat_run *run, readstat_error_t error) {
    const char *format = mdiv_format_name(run->file->view.format);
    switch (error) {
    case READSTAT_OK: return MDIV_OK;
    case READSTAT_ERROR_UNSUPPORTED_CHARSET:
    case READSTAT_ERROR_CONVERT:
    case READSTAT_ERROR_CONVERT_BAD_STRING:
        return MDIV_FAIL(run->ctx, MDIV_ERR_DATA,
                         "the text in the %s file cannot be decoded; give the option 'encoding' a "
                         "name that 'iconv -l' lists",
                         format);
    case READSTAT_ERROR_UNSUPPORTED_COMPRESSION:
    case READSTAT_ERROR_UNSUPPORTED_FILE_FORMAT_VERSION:
        return MDIV_FAIL(run->ctx, MDIV_ERR_DATA,
                         "this version of the %s format is not supported; save the table as CSV",
                         format);
    default: return mdiv_readstat_damaged(run, readstat_error_message(error));
    }
}

mdiv_status mdiv_readstat_parse(mdiv_readstat_run *run, readstat_callbacks_t handlers) {
    static readstat_error_t (*const parsers[])(readstat_parser_t *, const char *, void *) = {
        [MDIV_FORMAT_STATA] = readstat_parse_dta,
        [MDIV_FORMAT_SPSS] = readstat_parse_sav,
        [MDIV_FORMAT_SPSS_PORTABLE] = readstat_parse_por,
        [MDIV_FORMAT_SAS] = readstat_parse_sas7bdat,
        [MDIV_FORMAT_SAS_TRANSPORT] = readstat_parse_xport};
    const mdiv_format format = run->file->view.format;
    readstat_io_t io = {open_file, close_file, seek_file, read_file, ignore_update, run, false};
    const char *encoding = run->file->options->encoding;
    /* With no limit, ReadStat 1.1.8 reads nothing of an SPSS file that does not count its rows. */
    const long all_rows = format == MDIV_FORMAT_SPSS ? MDIV_MAX_ROWS : 0;
    /* Stata's text is UTF-8, or in older files a code page that is not recorded: see encoding.h. */
    readstat_parser_t parser = {.handlers = handlers,
                                .io = &io,
                                .input_encoding = encoding,
                                .output_encoding =
                                    format == MDIV_FORMAT_STATA && !encoding ? NULL : "UTF-8",
                                .row_limit = handlers.value ? all_rows : 1};
    const readstat_error_t error = parsers[format](&parser, "", run);
    return run->status != MDIV_OK ? run->status : explain(run, error);
}
