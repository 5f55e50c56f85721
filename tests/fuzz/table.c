/* A libFuzzer target for text tables and workbooks. Beyond crashes and leaks, it looks for a result
 * that is not well formed, or that depends on the number of threads or on which columns are read.
 */
#include <assert.h>
#include <minizip/zip.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "table/read/reader.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

/* The input's length chooses them, so that the input itself stays an ordinary file. */
static mdiv_read_options options_for(size_t size) {
    static const mdiv_text marks[] = {{"n/a", 3}, {"-9", 2}};
    mdiv_read_options options = {.sheet_number = MDIV_GUESS,
                                 .separator = MDIV_GUESS,
                                 .quote = MDIV_GUESS,
                                 .decimal = MDIV_GUESS,
                                 .skip = MDIV_GUESS,
                                 .footer = MDIV_GUESS,
                                 .header = MDIV_GUESS,
                                 .row_names = MDIV_GUESS};
    switch (size % 16) {
    case 0: options.separator = MDIV_BLANKS; break;
    case 1: options.quote = '\0'; break;
    case 2: options.decimal = ','; break;
    case 3: options.skip = 1; break;
    case 4: options.footer = 1; break;
    case 5: options.header = false; break;
    case 6: options.row_names = true; break;
    case 7: options.fill = true; break;
    case 8: options.marks.missing = (mdiv_text_list){marks, MDIV_COUNT(marks)}; break;
    case 9: options.sheet_number = 2; break;
    default: break;
    }
    return options;
}

/* Reads the fields from `first` on. NULL if the file is refused. */
static mdiv_reader *read_table(const char *path, const mdiv_read_options *options, int threads,
                               size_t first) {
    mdiv_context ctx = {.threads = threads};
    mdiv_reader *reader = NULL;
    mdiv_status status = mdiv_reader_open(&ctx, path, options, &reader);
    if (status == MDIV_OK) {
        const size_t fields = MDIV_ITEM_COUNT(reader->names, mdiv_text);
        mdiv_wanted_type *types = mdiv_allocate(fields, sizeof *types);
        for (size_t i = first; i < fields; i++) types[i] = MDIV_AS_FOUND;
        status = mdiv_reader_read(&ctx, reader, types);
        free(types);
    }
    if (status == MDIV_OK) return reader;
    assert(ctx.message[0] != '\0');
    mdiv_reader_free(reader);
    return NULL;
}

static void check_same(const mdiv_read_column *a, const mdiv_read_column *b, size_t rows) {
    const mdiv_column *x = &a->column, *y = &b->column;
    assert(x->kind == y->kind && x->levels == y->levels && x->length == rows && y->length == rows);
    assert(memcmp(x->owned, y->owned, rows * (x->codes ? sizeof(int32_t) : sizeof(double))) == 0);
    assert(MDIV_ITEM_COUNT(a->labels, mdiv_text) == (size_t)x->levels);
    for (size_t row = 0; x->codes && row < rows; row++)
        assert(x->codes[row] >= MDIV_MISSING_CODE && x->codes[row] < x->levels);
    for (int32_t i = 0; i < x->levels; i++)
        assert(mdiv_text_equal(MDIV_ITEMS(a->labels, mdiv_text)[i],
                               MDIV_ITEMS(b->labels, mdiv_text)[i]));
}

/* A change to a zip archive seldom gets past its checksums, so an input that starts as XML is the
 * parts of a workbook instead, with a form feed after each. */
static void write_workbook(const char *path, mdiv_text parts) {
    static const char *const names[] = {"xl/sheet.xml",
                                        "xl/strings.xml",
                                        "xl/styles.xml",
                                        "xl/workbook.xml",
                                        "xl/_rels/workbook.xml.rels",
                                        "_rels/.rels"};
    zipFile zip = zipOpen64(path, APPEND_STATUS_CREATE);
    assert(zip);
    for (size_t i = 0; i < MDIV_COUNT(names) && parts.length > 0; i++) {
        const char *end = memchr(parts.start, '\f', parts.length);
        const size_t length = end ? (size_t)(end - parts.start) + 1 : parts.length;
        zipOpenNewFileInZip(zip, names[i], NULL, NULL, 0, NULL, 0, NULL, 0, 0);
        zipWriteInFileInZip(zip, parts.start, (unsigned)(length - (end != NULL)));
        zipCloseFileInZip(zip);
        parts = (mdiv_text){parts.start + length, parts.length - length};
    }
    zipClose(zip, NULL);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    const mdiv_text input = {(const char *)bytes, size};
    mdiv_context ctx = {0};
    mdiv_format format = MDIV_FORMAT_TEXT;
    mdiv_recognise_format(&ctx, "", input, &format);
    /* ReadStat has fuzzers of its own. */
    if (format != MDIV_FORMAT_TEXT && format != MDIV_FORMAT_WORKBOOK) return 0;

    const int file = memfd_create("input", 0);
    if (file < 0 || write(file, bytes, size) != (ssize_t)size) abort();
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    if (size > 0 && *bytes == '<') write_workbook(path, input);
    const mdiv_read_options options = options_for(size);
    mdiv_reader *all = read_table(path, &options, 1, 0);
    mdiv_reader *some = all ? read_table(path, &options, size % 7 == 0 ? 3 : 1, 1) : NULL;
    assert(!all || some);
    for (size_t i = 0; some && i < some->count; i++)
        check_same(&all->columns[i + 1], &some->columns[i], all->text.body.rows);
    mdiv_reader_free(all);
    mdiv_reader_free(some);
    close(file);
    return 0;
}
