#include "table/read/text/parse.h"

#include <math.h>

#include "table/read/bytes/bounds.h"
#include "table/read/cells/notation.h"

/* Rows are split a batch at a time, and then converted a column at a time, in loops whose branches
 * the processor can learn. */
enum { BATCH_CELLS = 1536 };

bool mdiv_plain_value(const mdiv_row_plan *plan, mdiv_text cell, char decimal, double *value) {
    const mdiv_text content = mdiv_cell_content(cell, plan->layout->syntax.quote);
    if (mdiv_is_plain(mdiv_parse_number(content, decimal, value))) return true;
    *value = NAN;
    const mdiv_missing_marks *marks = &plan->options->marks;
    return mdiv_is_error_mark(content) ? mdiv_is_listed(marks->missing, content)
                                       : mdiv_means_missing(marks, content);
}

bool mdiv_is_stray_word(const mdiv_row_plan *plan, mdiv_text cell) {
    const mdiv_text content = mdiv_cell_content(cell, plan->layout->syntax.quote);
    if (content.length >= MDIV_STRAY_SIZE || mdiv_is_error_mark(content)) return false;
    for (const char *at = content.start; at < content.start + content.length; at++)
        if (*at < ' ' || *at > '~' || *at == '"' || *at == '\'') return false;
    mdiv_tally tally = {0};
    mdiv_tally_cell(&tally, content);
    return tally.words > 0;
}

/* `row` counts from the start of the piece. */
static void fault_stray_word(const mdiv_row_plan *plan, const mdiv_target *target, mdiv_text cell,
                             size_t row, mdiv_piece *piece) {
    if (piece->fault) return;
    const mdiv_line_jump *jump = MDIV_ITEMS(piece->jumps, mdiv_line_jump);
    jump += MDIV_ITEM_COUNT(piece->jumps, mdiv_line_jump) - 1;
    while (jump->row > row) jump--;
    piece->fault = MDIV_ROWS_STRAY_WORD;
    piece->lines = jump->line + row - jump->row;
    piece->stray_column = target->name;
    const mdiv_text word = mdiv_cell_content(cell, plan->layout->syntax.quote);
    memcpy(piece->stray_word, word.start, word.length);
}

/* A watched column is searched to the end, so that the word found does not depend on timing. */
static void convert_numbers(const mdiv_row_plan *plan, mdiv_target *target, const mdiv_text *cells,
                            size_t rows, mdiv_piece *piece) {
    if (!target->watched && atomic_load_explicit(&target->not_plain, memory_order_relaxed)) return;
    double *values = (double *)target->cells + piece->slot + piece->rows;
    const size_t stride = plan->layout->fields;
    const char decimal = target->decimal;
    size_t abbreviated = 0;
    size_t others = mdiv_parse_plain_numbers(cells, stride, rows, decimal, values, &abbreviated);
    for (size_t row = 0; others > 0; row++) {
        if (!isnan(values[row])) continue;
        others--;
        if (mdiv_plain_value(plan, cells[row * stride], decimal, &values[row])) {
            abbreviated += mdiv_is_abbreviated(cells[row * stride], values[row]);
            continue;
        }
        atomic_store_explicit(&target->not_plain, true, memory_order_relaxed);
        if (!target->watched) return;
        if (mdiv_is_stray_word(plan, cells[row * stride]))
            fault_stray_word(plan, target, cells[row * stride], piece->rows + row, piece);
    }
    if (abbreviated > 0) target->abbreviated += abbreviated;
}

static void convert_batch(const mdiv_row_plan *plan, const mdiv_text *cells, size_t rows,
                          mdiv_piece *piece) {
    const size_t slot = piece->slot + piece->rows;
    for (size_t i = 0; i < plan->count; i++) {
        mdiv_target *target = &plan->targets[i];
        if (!target->as_text)
            convert_numbers(plan, target, cells + target->field, rows, piece);
        else if (!mdiv_dictionary_encode(&target->texts[piece->worker], cells + target->field,
                                         plan->layout->fields, rows,
                                         (int32_t *)target->cells + slot))
            piece->fault = MDIV_ROWS_NO_MEMORY;
    }
    piece->rows += rows;
}

static bool is_empty_row(const mdiv_text *cells, size_t count, char quote) {
    if (count > 0 && cells->length > 0 && (signed char)*cells->start > '\'') return false;
    for (size_t i = 0; i < count; i++)
        if (mdiv_cell_content(cells[i], quote).length > 0) return false;
    return true;
}

/* Two stray quotes in one column make a valid cell of all that lies between them. It shows by
 * having a row's worth of separators for each of its line ends. */
static bool swallows_rows(const mdiv_layout *layout, const mdiv_text *cells, size_t count) {
    for (size_t i = 0; i < count && layout->fields > 2; i++) {
        size_t separators = 0;
        for (size_t at = 0; at < cells[i].length; at++)
            separators += cells[i].start[at] == layout->syntax.separator;
        if (separators > 0 && separators == mdiv_count_lines(cells[i]) * (layout->fields - 1))
            return true;
    }
    return false;
}

/* Splits the next record into a full row of `cells`. False if it is empty, or at fault. */
static bool take_row(const mdiv_row_plan *plan, mdiv_scanner *scanner, mdiv_text *cells,
                     mdiv_piece *piece) {
    const mdiv_layout *layout = plan->layout;
    const size_t line = scanner->lines;
    const mdiv_record record = mdiv_scan_record(scanner, layout->fields, cells);
    const size_t count = mdiv_min(record.count, layout->fields);
    if (record.fault) {
        piece->fault =
            record.fault == MDIV_RECORD_OPEN_QUOTE ? MDIV_ROWS_OPEN_QUOTE : MDIV_ROWS_STRAY_QUOTE;
    } else if (!record.overflow && is_empty_row(cells, count, layout->syntax.quote)) {
        return false;
    } else if (record.overflow || (count < layout->least && !plan->options->fill)) {
        piece->fault = MDIV_ROWS_RAGGED;
        piece->ragged_count = record.count;
    }
    if (piece->fault) return false;
    if (scanner->lines > line + 1 && !piece->swallowing && swallows_rows(layout, cells, count))
        piece->swallowing = line + 1;
    for (size_t i = count; i < layout->fields; i++) cells[i] = (mdiv_text){scanner->at, 0};
    return true;
}

void mdiv_parse_rows(const mdiv_row_plan *plan, mdiv_text chunk, mdiv_buffer *scratch,
                     mdiv_piece *piece) {
    const size_t fields = plan->layout->fields, batch = mdiv_max(BATCH_CELLS / fields, 1);
    if (!mdiv_buffer_reserve(scratch, batch * fields * sizeof(mdiv_text))) {
        piece->fault = MDIV_ROWS_NO_MEMORY;
        return;
    }
    mdiv_text *cells = MDIV_ITEMS(*scratch, mdiv_text);
    mdiv_scanner scanner = mdiv_scanner_of(plan->layout->syntax, chunk);
    size_t expected_line = SIZE_MAX;
    while (scanner.at < scanner.end && !piece->fault) {
        size_t rows = 0;
        while (rows < batch && scanner.at < scanner.end && !piece->fault) {
            const mdiv_line_jump place = {piece->rows + rows, scanner.lines};
            piece->lines = scanner.lines;
            if (!take_row(plan, &scanner, cells + rows * fields, piece)) continue;
            if (place.line != expected_line &&
                !mdiv_buffer_append(&piece->jumps, &place, sizeof place))
                piece->fault = MDIV_ROWS_NO_MEMORY;
            expected_line = place.line + 1;
            rows++;
        }
        convert_batch(plan, cells, rows, piece);
    }
    if (!piece->fault) piece->lines = scanner.lines;
}

static mdiv_status ragged_row(mdiv_context *ctx, const mdiv_layout *layout, size_t line,
                              size_t count) {
    const bool more = count > layout->fields;
    return MDIV_FAIL(
        ctx, MDIV_ERR_DATA, "line %zu has %zu cell%s, but line %zu%s has %zu%s; %s", line, count,
        count == 1 ? "" : "s", layout->skipped + 1,
        layout->header.length > 0 ? ", the header," : "", layout->fields - layout->row_names,
        layout->row_names ? " and each row a name" : "",
        more ? "a cell with the separator in it needs quotes, and a wrong guess is "
               "mended by the options 'separator' and 'skip'"
             : "if the file is whole, the option 'fill' reads absent cells as missing, "
               "and 'footer' leaves out lines at the end");
}

mdiv_status mdiv_piece_status(mdiv_context *ctx, const mdiv_layout *layout, const mdiv_piece *piece,
                              size_t first_line) {
    static const char advice[] = "write a quote inside quotes twice, or set the option 'quote' to "
                                 "none if quotes are ordinary characters here";
    const size_t line = first_line + piece->lines;
    switch (piece->fault) {
    case MDIV_ROWS_OK: return MDIV_OK;
    case MDIV_ROWS_RAGGED: return ragged_row(ctx, layout, line, piece->ragged_count);
    case MDIV_ROWS_OPEN_QUOTE:
        return MDIV_FAIL(ctx, MDIV_ERR_DATA, "a quote on line %zu is never closed; %s", line,
                         advice);
    case MDIV_ROWS_STRAY_QUOTE:
        return MDIV_FAIL(ctx, MDIV_ERR_DATA,
                         "a quote on line %zu is not closed at the end of its cell; %s", line,
                         advice);
    case MDIV_ROWS_NUL:
        return MDIV_FAIL(ctx, MDIV_ERR_DATA,
                         "line %zu has a NUL byte: the file is damaged, or is a binary format that "
                         "mdiv does not read; save the table as CSV",
                         line);
    case MDIV_ROWS_TOO_LONG:
        return MDIV_FAIL(ctx, MDIV_ERR_LIMIT,
                         "the row on line %zu is longer than %d MB, which is the limit; is a quote "
                         "left open?",
                         line, MDIV_MAX_ROW_MB);
    case MDIV_ROWS_STRAY_WORD:
        return MDIV_FAIL(ctx, MDIV_ERR_DATA,
                         "column '%.*s' must be numbers, but '%s' on line %zu is not a number; if "
                         "that stands for a missing value, list it under the option 'missing', and "
                         "if the column holds codes, make it a factor",
                         (int)mdiv_min(piece->stray_column.length, MDIV_MESSAGE_SIZE / 2),
                         piece->stray_column.start, piece->stray_word, line);
    case MDIV_ROWS_NO_MEMORY: break;
    }
    return mdiv_out_of_memory(ctx);
}

bool mdiv_find_nul(mdiv_text text, mdiv_piece *piece) {
    const char *nul = memchr(text.start, '\0', text.length);
    if (!nul) return false;
    piece->fault = MDIV_ROWS_NUL;
    piece->lines = mdiv_count_lines((mdiv_text){text.start, (size_t)(nul - text.start)});
    return true;
}
