/* A column whose first rows are plain numbers is read straight into doubles. Any other is read as
 * codes of its texts, and typed afterwards. If a later row is no plain number after all, a second
 * pass reads that column as text, so the first rows never decide a type. */
#include "table/read/text/text.h"

#include <stdlib.h>

#include "table/read/bytes/bounds.h"
#include "table/read/bytes/encoding.h"
#include "table/read/cells/notation.h"
#include "table/read/cells/typing.h"

enum { SAMPLE_BYTES = 128 << 10, SAMPLE_LINES = 16 };

struct mdiv_profile {
    mdiv_tally tally;
    bool has_na[2]; /* bare, and in quotes */
    bool not_plain;
    bool formatted; /* a cell is neither plain nor a stray word */
    char decimal;
};

static mdiv_status refuse(mdiv_context *ctx, const mdiv_text_table *table, mdiv_piece piece) {
    return mdiv_piece_status(ctx, &table->layout, &piece, table->first_line);
}

/* The first whole lines from `table->start` on: enough for a guess, if the file has them. */
static mdiv_status take_sample(mdiv_context *ctx, mdiv_text_table *table, mdiv_text *sample) {
    mdiv_source *source = table->chunks.source;
    mdiv_buffer *pending = &table->chunks.pending;
    const size_t longest = (size_t)MDIV_MAX_ROW_MB << 20;
    for (size_t size = SAMPLE_BYTES;; size *= 2) {
        MDIV_TRY(mdiv_source_fill(ctx, source, size, pending));
        if (source->ended) MDIV_TRY(mdiv_finish_text(ctx, pending));
        *sample = mdiv_buffer_text(pending);
        mdiv_piece piece = {0};
        if (mdiv_find_nul(*sample, &piece)) return refuse(ctx, table, piece);
        if (!source->ended) mdiv_take_suffix(sample, "\r"); /* its LF may be still to come */
        *sample = mdiv_whole_lines(*sample);
        if (source->ended || mdiv_count_filled_lines(*sample) >= SAMPLE_LINES) return MDIV_OK;
        if (size < longest) continue;
        if (sample->length > 0) return MDIV_OK;
        return refuse(ctx, table, (mdiv_piece){.fault = MDIV_ROWS_TOO_LONG});
    }
}

static void discard(mdiv_text_table *table, size_t bytes) {
    mdiv_buffer *pending = &table->chunks.pending;
    memmove(pending->data, pending->data + bytes, pending->size - bytes);
    pending->size -= bytes;
    table->start += bytes;
}

static mdiv_status skip_lines(mdiv_context *ctx, mdiv_text_table *table, int lines) {
    while (lines > 0) {
        mdiv_text sample = {0};
        MDIV_TRY(take_sample(ctx, table, &sample));
        const size_t length = sample.length;
        for (; lines > 0 && sample.length > 0; lines--, table->first_line++)
            sample = mdiv_after_line(sample);
        if (sample.length == 0 && table->chunks.source->ended)
            return MDIV_FAIL(ctx, MDIV_ERR_DATA, "the option 'skip' leaves out the whole file");
        discard(table, length - sample.length);
    }
    return MDIV_OK;
}

/* Calls `visit` on each cell of the sample's rows. `cells` has room for a row. */
static void visit_sample(mdiv_text_table *table, mdiv_text *cells,
                         void (*visit)(mdiv_text_table *, struct mdiv_profile *, mdiv_text)) {
    const mdiv_layout *layout = &table->layout;
    mdiv_scanner scanner = mdiv_scanner_of(layout->syntax, layout->body);
    for (int row = 0; row < MDIV_SAMPLE_RECORDS && scanner.at < scanner.end; row++) {
        const mdiv_record record = mdiv_scan_record(&scanner, layout->fields, cells);
        if (record.fault) break;
        if (record.count < layout->least && !table->conventions.options->fill) continue;
        for (size_t i = 0; i < mdiv_min(record.count, layout->fields); i++)
            visit(table, &table->profiles[i], cells[i]);
    }
}

static void tally_cell(mdiv_text_table *table, struct mdiv_profile *profile, mdiv_text cell) {
    const char quote = table->layout.syntax.quote;
    const mdiv_text content = mdiv_cell_content(cell, quote);
    if (!mdiv_means_missing(&table->conventions.options->marks, content))
        mdiv_tally_cell(&profile->tally, content);
    else if (mdiv_text_equal(content, mdiv_text_of("NA")))
        profile->has_na[mdiv_is_quoted(cell, quote)] = true;
}

static void try_plain(mdiv_text_table *table, struct mdiv_profile *profile, mdiv_text cell) {
    const mdiv_row_plan plan = {.layout = &table->layout, .options = table->conventions.options};
    double value = 0;
    if (profile->formatted || mdiv_plain_value(&plan, cell, profile->decimal, &value)) return;
    profile->not_plain = true;
    profile->formatted = !mdiv_is_stray_word(&plan, cell);
}

/* The file's decimal mark is the one that its numeric columns need, if they agree. It is drawn from
 * every column, so that no column's values depend on which others are read. */
static void learn_conventions(mdiv_text_table *table) {
    mdiv_conventions *conventions = &table->conventions;
    const int given = conventions->options->decimal;
    struct mdiv_profile *first = table->profiles, *end = first + table->layout.fields;
    bool point = false, comma = false;
    for (struct mdiv_profile *profile = first; profile < end; profile++) {
        if (profile->tally.numbers <= profile->tally.words) continue;
        profile->decimal = mdiv_tally_mark(&profile->tally);
        point |= profile->decimal == '.';
        comma |= profile->decimal == ',';
        for (int i = 0; i < 2; i++) conventions->writes_na[i] |= profile->has_na[i];
    }
    if (point != comma) conventions->decimal = point ? '.' : ',';
    if (given != MDIV_GUESS) conventions->decimal = (char)given;
    /* Where 1.234 would need a word of explanation, it is not plain. */
    char usual = conventions->decimal;
    if (conventions->separator == ',') usual = usual == ',' ? '\0' : '.';
    for (struct mdiv_profile *profile = first; profile < end; profile++) {
        const bool differs = usual && profile->decimal && profile->decimal != usual;
        if (given != MDIV_GUESS || differs || !profile->decimal) profile->decimal = usual;
    }
}

static mdiv_status take_names(mdiv_context *ctx, const mdiv_text_table *table, mdiv_text *names) {
    const mdiv_layout *layout = &table->layout;
    for (size_t i = 0; i < layout->fields; i++) names[i] = mdiv_text_of("");
    if (layout->header.length == 0) return MDIV_OK;
    mdiv_scanner scanner = mdiv_scanner_of(layout->syntax, layout->header);
    const size_t unnamed = layout->row_names;
    if (!mdiv_scan_record(&scanner, layout->fields - unnamed, names + unnamed).fault)
        return MDIV_OK;
    return mdiv_piece_status(ctx, layout, &(mdiv_piece){.fault = MDIV_ROWS_STRAY_QUOTE},
                             layout->skipped + 1);
}

mdiv_status mdiv_text_open(mdiv_context *ctx, const mdiv_read_options *options, mdiv_source *source,
                           mdiv_buffer *head, mdiv_text_table *table, mdiv_buffer *names) {
    *table = (mdiv_text_table){.chunks = {.source = source, .pending = *head}, .first_line = 1};
    *head = (mdiv_buffer){0};
    mdiv_buffer *pending = &table->chunks.pending;
    const char *encoding = options->encoding;
    if (!encoding) encoding = mdiv_wide_encoding(mdiv_buffer_text(pending));
    if (encoding) MDIV_TRY(mdiv_source_decode(ctx, source, encoding, pending));
    discard(table, mdiv_mark_length(mdiv_buffer_text(pending)));
    MDIV_TRY(skip_lines(ctx, table, options->skip));

    mdiv_text sample = {0};
    mdiv_layout *layout = &table->layout;
    MDIV_TRY(take_sample(ctx, table, &sample));
    MDIV_TRY(mdiv_guess_layout(ctx, options, sample, layout));
    layout->skipped += table->first_line - 1;
    table->first_line = layout->skipped + mdiv_count_lines(layout->header) + 1;
    table->chunks.syntax = layout->syntax;
    table->conventions = (mdiv_conventions){
        .options = options, .separator = layout->syntax.separator, .quote = layout->syntax.quote};

    table->profiles = mdiv_allocate(layout->fields, sizeof *table->profiles);
    if (!table->profiles || !mdiv_buffer_reserve(names, layout->fields * sizeof(mdiv_text)))
        return mdiv_out_of_memory(ctx);
    names->size = layout->fields * sizeof(mdiv_text);
    mdiv_text *cells = MDIV_ITEMS(*names, mdiv_text);
    visit_sample(table, cells, tally_cell);
    learn_conventions(table);
    visit_sample(table, cells, try_plain);
    return take_names(ctx, table, cells);
}

static mdiv_status return_to_body(mdiv_context *ctx, mdiv_text_table *table) {
    mdiv_buffer *pending = &table->chunks.pending;
    const size_t start = table->start;
    mdiv_source_rewind(table->chunks.source);
    for (table->start = pending->size = 0; table->start < start && !table->chunks.source->ended;) {
        MDIV_TRY(mdiv_source_fill(ctx, table->chunks.source, SAMPLE_BYTES, pending));
        discard(table, mdiv_min(pending->size, start - table->start));
    }
    return MDIV_OK;
}

static mdiv_status finish_column(mdiv_context *ctx, const mdiv_text_table *table,
                                 mdiv_target *target, mdiv_read_column *result) {
    if (target->not_plain) return MDIV_OK;
    mdiv_read_column_adopt(result, target->as_text ? MDIV_FACTOR : MDIV_NUMBER, table->body.rows,
                           target->cells);
    target->cells = NULL;
    result->rounded = mdiv_looks_rounded(target->abbreviated, table->body.rows);
    if (!target->as_text) return MDIV_OK;
    MDIV_TRY(mdiv_settle_type(ctx, &table->conventions, target->texts, result));
    mdiv_dictionary_release(target->texts);
    return mdiv_report_progress(ctx, "reading", 1);
}

/* Such a column is no list of codes, and as text it would have about a level for each row. */
static bool is_mostly_fractions(const struct mdiv_profile *profile) {
    const mdiv_tally *tally = &profile->tally;
    return !profile->formatted &&
           2 * (tally->point_only + tally->comma_only) > tally->numbers + tally->words;
}

static void aim(const mdiv_text_table *table, const mdiv_read_column *column, bool again,
                mdiv_arena *arena, mdiv_target *target) {
    const struct mdiv_profile *profile = &table->profiles[column->field];
    target->field = column->field;
    target->decimal = profile->decimal;
    target->name = column->name;
    target->watched = !again && column->without_strays && is_mostly_fractions(profile);
    target->as_text =
        again || (profile->not_plain && !target->watched) || column->type == MDIV_AS_TEXT;
    if (target->as_text) target->texts = MDIV_NEW(arena, MDIV_MAX_READERS, mdiv_dictionary);
}

/* Reads the columns that have no cells yet. */
static mdiv_status read_pass(mdiv_context *ctx, mdiv_text_table *table, bool again,
                             mdiv_read_column *columns, size_t count) {
    mdiv_arena scratch = {0};
    mdiv_row_plan plan = {.layout = &table->layout,
                          .options = table->conventions.options,
                          .targets = MDIV_NEW(&scratch, count, mdiv_target)};
    for (size_t i = 0; i < count && !scratch.failed; i++)
        if (!columns[i].column.owned)
            aim(table, &columns[i], again, &scratch, &plan.targets[plan.count++]);
    const size_t rows = table->body.rows;
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    if (status == MDIV_OK)
        status = mdiv_read_body(ctx, &plan, &table->chunks, table->first_line, &table->body);
    if (status == MDIV_OK && again && table->body.rows != rows)
        status = MDIV_FAIL(ctx, MDIV_ERR_IO, "the file changed while it was being read");
    for (size_t i = 0, next = 0; status == MDIV_OK && i < count; i++)
        if (!columns[i].column.owned)
            status = finish_column(ctx, table, &plan.targets[next++], &columns[i]);
    for (mdiv_target *target = plan.targets; plan.count > 0; plan.count--, target++) {
        free(target->cells);
        for (int i = 0; target->texts && i < MDIV_MAX_READERS; i++)
            mdiv_dictionary_release(&target->texts[i]);
    }
    mdiv_arena_release(&scratch);
    return status;
}

mdiv_status mdiv_text_read(mdiv_context *ctx, mdiv_text_table *table, mdiv_read_column *columns,
                           size_t count) {
    discard(table, (size_t)(table->layout.body.start - table->chunks.pending.data));
    MDIV_TRY(read_pass(ctx, table, false, columns, count));
    size_t done = 0;
    while (done < count && columns[done].column.owned) done++;
    if (done == count) return MDIV_OK;
    MDIV_TRY(return_to_body(ctx, table));
    return read_pass(ctx, table, true, columns, count);
}

void mdiv_text_close(mdiv_text_table *table) {
    mdiv_buffer_release(&table->chunks.pending);
    mdiv_body_release(&table->body);
    free(table->profiles);
    *table = (mdiv_text_table){0};
}
