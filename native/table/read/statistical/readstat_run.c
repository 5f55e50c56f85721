#include "table/read/statistical/readstat_run.h"

/* ReadStat asks for one row at a time, which is too little for a system call. */
enum { WINDOW = 256 << 10, TRANSPORT_RECORD = 80 };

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
    if (whence == READSTAT_SEEK_END) position += run->file.file->size;
    if (position > run->file.file->size) return -1;
    run->position = position;
    return (readstat_off_t)position;
}

static mdiv_status move_window(mdiv_readstat_run *run) {
    mdiv_file *file = run->file.file;
    run->window_start = run->position;
    MDIV_TRY(
        mdiv_file_read(run->ctx, file, run->position, WINDOW, run->window.data, &run->window.size));
    return mdiv_report_progress(run->ctx, "reading", (double)run->position / (double)file->size);
}

static ssize_t read_file(void *bytes, size_t count, void *argument) {
    mdiv_readstat_run *run = argument;
    size_t done = 0;
    while (done < count && run->position < run->file.file->size) {
        if (run->position - run->window_start >= run->window.size &&
            mdiv_readstat_verdict(run, move_window(run)) != READSTAT_HANDLER_OK)
            return -1;
        const size_t offset = (size_t)(run->position - run->window_start);
        const size_t part = mdiv_min(count - done, run->window.size - offset);
        memcpy((char *)bytes + done, run->window.data + offset, part);
        done += part;
        run->position += part;
    }
    return (ssize_t)done;
}

static readstat_error_t ignore_update(long size, readstat_progress_handler handler, void *user,
                                      void *argument) {
    (void)size, (void)handler, (void)user, (void)argument;
    return READSTAT_OK;
}

mdiv_status mdiv_readstat_damaged(const mdiv_readstat_run *run, const char *reason) {
    return MDIV_FAIL(run->ctx, MDIV_ERR_DATA,
                     "the %s file is truncated or damaged (%s); copy or save it again",
                     mdiv_format_name(run->file.format), reason);
}

static mdiv_status explain(const mdiv_readstat_run *run, readstat_error_t error) {
    const char *format = mdiv_format_name(run->file.format);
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
                         "this version of the %s format cannot be read; save the table as CSV",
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
    const mdiv_format format = run->file.format;
    /* That format has no count of rows, so only its length can show that it was cut. */
    if (format == MDIV_FORMAT_SAS_TRANSPORT && run->file.file->size % TRANSPORT_RECORD != 0)
        return mdiv_readstat_damaged(run, "it ends inside a record");
    if (!mdiv_buffer_reserve(&run->window, WINDOW)) return mdiv_out_of_memory(run->ctx);
    readstat_io_t io = {open_file, close_file, seek_file, read_file, ignore_update, run, false};
    const char *encoding = run->file.options->encoding;
    /* Stata's text is UTF-8, or in older files a code page that is not recorded: see encoding.h. */
    readstat_parser_t parser = {.handlers = handlers,
                                .io = &io,
                                .input_encoding = encoding,
                                .output_encoding =
                                    format == MDIV_FORMAT_STATA && !encoding ? NULL : "UTF-8",
                                .row_limit = handlers.value ? 0 : 1};
    const readstat_error_t error = parsers[format](&parser, "", run);
    mdiv_buffer_release(&run->window);
    return run->status != MDIV_OK ? run->status : explain(run, error);
}
