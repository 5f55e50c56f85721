#include "table/read/reader.h"

#include <stdlib.h>

#include "table/read/cells/typing.h"

enum { HEAD_BYTES = 4096 };

static mdiv_status open_text(mdiv_context *ctx, mdiv_reader *reader, mdiv_buffer *head) {
    return mdiv_text_open(ctx, &reader->options, &reader->source, head, &reader->text,
                          &reader->names);
}

static mdiv_status open_workbook(mdiv_context *ctx, mdiv_reader *reader, mdiv_buffer *head) {
    mdiv_read_options *options = &reader->options;
    mdiv_file table = mdiv_file_scratch();
    const mdiv_status status =
        mdiv_workbook_convert(ctx, &reader->source.file, options, &reader->arena, &reader->sheets,
                              &reader->workbook, &table);
    mdiv_source_replace(&reader->source, table);
    MDIV_TRY(status);
    options->encoding = NULL;
    options->separator = ',';
    options->quote = '"';
    options->row_names = false;
    head->size = 0;
    MDIV_TRY(mdiv_source_fill(ctx, &reader->source, HEAD_BYTES, head));
    return open_text(ctx, reader, head);
}

static mdiv_status open_statistical(mdiv_context *ctx, mdiv_reader *reader) {
    mdiv_file *stored = &reader->source.file;
    mdiv_statistical_file *file = &reader->statistical;
    *file = (mdiv_statistical_file){
        .view = {.format = reader->format, .file = stored, .size = stored->size},
        .options = &reader->options};
    MDIV_TRY(mdiv_statistical_open(ctx, file, &reader->arena, &reader->sheets));
    return mdiv_statistical_names(ctx, file, &reader->arena, &reader->names, &reader->descriptions);
}

static mdiv_status open_format(mdiv_context *ctx, const char *path, mdiv_reader *reader,
                               mdiv_buffer *head) {
    reader->gzip = reader->source.gzip;
    MDIV_TRY(mdiv_source_fill(ctx, &reader->source, HEAD_BYTES, head));
    if (head->size == 0) return MDIV_FAIL(ctx, MDIV_ERR_DATA, "the file is empty");
    MDIV_TRY(mdiv_recognise_format(ctx, path, mdiv_buffer_text(head), &reader->format));
    if (reader->format == MDIV_FORMAT_TEXT) return open_text(ctx, reader, head);
    MDIV_TRY(mdiv_source_store(ctx, &reader->source));
    return reader->format == MDIV_FORMAT_WORKBOOK ? open_workbook(ctx, reader, head)
                                                  : open_statistical(ctx, reader);
}

/* A cell with line ends in it makes the lines of a sheet's CSV run ahead of its rows. */
static void count_in_rows(const mdiv_workbook *book, mdiv_body *body) {
    mdiv_line_jump *jumps = MDIV_ITEMS(body->jumps, mdiv_line_jump);
    for (size_t i = 0; i < MDIV_ITEM_COUNT(body->jumps, mdiv_line_jump); i++)
        jumps[i].line = mdiv_workbook_row(book, jumps[i].line);
    body->swallowing = 0; /* its quotes are beyond doubt */
}

static mdiv_status clean_texts(mdiv_context *ctx, mdiv_reader *reader, mdiv_recoder *recoder) {
    mdiv_arena *arena = &reader->arena;
    for (size_t i = 0; i < MDIV_ITEM_COUNT(reader->names, mdiv_text); i++)
        MDIV_TRY(mdiv_clean_copy(ctx, recoder, reader->text.layout.syntax.quote, arena,
                                 &MDIV_ITEMS(reader->names, mdiv_text)[i]));
    reader->recoded = recoder->count > 0;
    for (size_t i = 0; i < MDIV_ITEM_COUNT(reader->descriptions, mdiv_text); i++)
        MDIV_TRY(mdiv_clean_copy(ctx, recoder, '\0', arena,
                                 &MDIV_ITEMS(reader->descriptions, mdiv_text)[i]));
    reader->title = reader->text.layout.title;
    return mdiv_clean_copy(ctx, recoder, '\0', arena, &reader->title);
}

mdiv_status mdiv_reader_open(mdiv_context *ctx, const char *path, const mdiv_read_options *options,
                             mdiv_reader **reader) {
    *reader = mdiv_allocate(1, sizeof **reader);
    if (!*reader) return mdiv_out_of_memory(ctx);
    (*reader)->options = *options;
    mdiv_buffer head = {0};
    mdiv_recoder recoder = {0};
    mdiv_status status = mdiv_source_open(ctx, path, &(*reader)->source);
    if (status == MDIV_OK) status = open_format(ctx, path, *reader, &head);
    if (status == MDIV_OK) status = clean_texts(ctx, *reader, &recoder);
    mdiv_recoder_release(&recoder);
    mdiv_buffer_release(&head);
    return mdiv_source_explain(ctx, &(*reader)->source, status);
}

mdiv_status mdiv_reader_read(mdiv_context *ctx, mdiv_reader *reader,
                             const mdiv_wanted_type *types) {
    const size_t fields = MDIV_ITEM_COUNT(reader->names, mdiv_text);
    reader->columns = MDIV_NEW(&reader->arena, fields, mdiv_read_column);
    MDIV_TRY(mdiv_arena_status(ctx, &reader->arena));
    const bool in_workbook = reader->format == MDIV_FORMAT_WORKBOOK;
    for (size_t i = 0; i < fields; i++) {
        if (types[i] == MDIV_NOT_WANTED) continue;
        const bool without_strays = types[i] == MDIV_WITHOUT_STRAYS;
        reader->columns[reader->count++] =
            (mdiv_read_column){.field = i,
                               .name = MDIV_ITEMS(reader->names, mdiv_text)[i],
                               .type = without_strays ? MDIV_AS_FOUND : types[i],
                               .without_strays = without_strays && !in_workbook};
    }
    mdiv_status status =
        reader->format == MDIV_FORMAT_TEXT || in_workbook
            ? mdiv_text_read(ctx, &reader->text, reader->columns, reader->count)
            : mdiv_statistical_read(ctx, &reader->statistical, reader->columns, reader->count);
    if (status != MDIV_OK) return mdiv_source_explain(ctx, &reader->source, status);
    if (in_workbook) count_in_rows(&reader->workbook, &reader->text.body);
    for (size_t i = 0; i < reader->count; i++)
        mdiv_apply_missing_numbers(&reader->options.marks, reader->text.conventions.decimal,
                                   &reader->columns[i]);
    mdiv_recoder recoder = {0};
    reader->footer = mdiv_buffer_text(&reader->text.body.footer);
    status = mdiv_clean_copy(ctx, &recoder, '\0', &reader->arena, &reader->footer);
    mdiv_recoder_release(&recoder);
    return status;
}

void mdiv_reader_free(mdiv_reader *reader) {
    if (!reader) return;
    for (size_t i = 0; i < reader->count; i++) mdiv_read_column_release(&reader->columns[i]);
    mdiv_text_close(&reader->text);
    mdiv_statistical_close(&reader->statistical);
    mdiv_buffer_release(&reader->workbook.breaks);
    mdiv_buffer_release(&reader->sheets.names);
    mdiv_source_close(&reader->source);
    mdiv_buffer_release(&reader->names);
    mdiv_buffer_release(&reader->descriptions);
    mdiv_arena_release(&reader->arena);
    free(reader);
}
