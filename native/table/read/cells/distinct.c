#include "table/read/cells/distinct.h"

#include <math.h>

#include "table/read/cells/order.h"
#include "table/read/cells/spelling.h"

mdiv_status mdiv_report_marked(mdiv_distinct *levels, const char *code) {
    size_t marked = 0;
    for (size_t i = 0; i < levels->count; i++) marked += levels->items[i].marked;
    if (marked == 0) return MDIV_OK;
    mdiv_finding finding = {.code = code};
    while (!levels->items[levels->codes[finding.row]].marked) finding.row++;
    finding.text = levels->items[levels->codes[finding.row]].text;
    if (marked == levels->count)
        finding.count = levels->rows;
    else
        for (size_t row = finding.row; row < levels->rows; row++)
            finding.count += levels->items[levels->codes[row]].marked;
    for (size_t i = 0; i < levels->count; i++) levels->items[i].marked = false;
    return mdiv_buffer_append(&levels->result->findings, &finding, sizeof finding)
               ? MDIV_OK
               : mdiv_out_of_memory(levels->ctx);
}

/* mdiv's own CSV puts an apostrophe before text that a spreadsheet would take for a formula. */
static mdiv_text without_guard(mdiv_text text) {
    mdiv_text rest = text;
    while (mdiv_take_prefix(&rest, "'")) continue;
    const bool guarded = rest.length < text.length;
    rest = mdiv_trim(rest);
    if (guarded && rest.length > 0 && strchr("=+-@", *rest.start)) mdiv_take_prefix(&text, "'");
    return text;
}

/* The cell moves to `place`, which is as long, or else into `arena`. */
static mdiv_status clean_cell(mdiv_context *ctx, mdiv_recoder *recoder, char quote,
                              mdiv_arena *arena, char *place, mdiv_text *cell) {
    const bool quoted = mdiv_is_quoted(*cell, quote);
    *cell = mdiv_cell_unquote(*cell, quote, place);
    MDIV_TRY(mdiv_recode(ctx, recoder, arena, cell));
    *cell = mdiv_trim(quoted ? without_guard(*cell) : *cell);
    return MDIV_OK;
}

mdiv_status mdiv_clean_copy(mdiv_context *ctx, mdiv_recoder *recoder, char quote, mdiv_arena *arena,
                            mdiv_text *cell) {
    char *place = MDIV_NEW(arena, cell->length, char);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    return clean_cell(ctx, recoder, quote, arena, place, cell);
}

static bool is_two_capitals(mdiv_text text) {
    return text.length == 2 && mdiv_is_capital(text.start[0]) && mdiv_is_capital(text.start[1]);
}

/* Among two-letter codes NA may be Namibia. It is missing if it is written as this file writes
 * missing values: bare where the codes are in quotes, or as in the numeric columns. */
static mdiv_status settle_na(mdiv_distinct *levels) {
    const mdiv_conventions *conventions = levels->conventions;
    const mdiv_text na = mdiv_text_of("NA");
    if (conventions->typed || mdiv_is_listed(conventions->options->marks.missing, na))
        return MDIV_OK;
    size_t present = 0, codes = 0, quoted = 0;
    for (const mdiv_level *level = levels->items; level < levels->items + levels->count; level++) {
        if (level->missing) continue;
        present++;
        codes += is_two_capitals(level->text);
        quoted += level->quoted;
    }
    if (2 * codes <= present) return MDIV_OK;
    for (int keep = 1; keep >= 0; keep--) {
        for (mdiv_level *level = levels->items; level < levels->items + levels->count; level++) {
            if (!level->missing || !mdiv_text_equal(level->text, na)) continue;
            const bool as_missing =
                conventions->writes_na[level->quoted] || (quoted == present && !level->quoted);
            level->marked = as_missing != keep;
            level->missing = as_missing;
        }
        MDIV_TRY(mdiv_report_marked(levels, keep ? "na_as_code" : "na_as_missing"));
    }
    return MDIV_OK;
}

mdiv_status mdiv_clean_levels(mdiv_distinct *levels, const mdiv_dictionary *dictionary) {
    const mdiv_conventions *conventions = levels->conventions;
    const mdiv_missing_marks *marks = &conventions->options->marks;
    mdiv_arena *arena = &levels->result->texts;
    char *place = MDIV_NEW(arena, dictionary->bytes.size, char);
    mdiv_status status = mdiv_arena_status(levels->ctx, arena);
    mdiv_recoder recoder = {0};
    for (size_t i = 0; status == MDIV_OK && i < levels->count; i++) {
        mdiv_level *level = &levels->items[i];
        const mdiv_text written = mdiv_dictionary_text(dictionary, (int32_t)i);
        const size_t recoded = recoder.count;
        level->text = written;
        level->quoted = mdiv_is_quoted(written, conventions->quote);
        status = clean_cell(levels->ctx, &recoder, conventions->quote, arena, place, &level->text);
        place += written.length;
        level->marked = recoder.count > recoded;
        level->missing =
            conventions->typed && levels->result->type != MDIV_AS_NUMBER
                ? level->text.length == 0 || mdiv_is_listed(marks->missing, level->text)
                : mdiv_means_missing(marks, level->text);
    }
    mdiv_recoder_release(&recoder);
    MDIV_TRY(status);
    MDIV_TRY(mdiv_report_marked(levels, "windows_1252"));
    for (mdiv_level *level = levels->items; level < levels->items + levels->count; level++)
        level->marked = level->missing && mdiv_is_error_mark(level->text) &&
                        !mdiv_is_listed(marks->missing, level->text);
    MDIV_TRY(mdiv_report_marked(levels, "error_cells"));
    return settle_na(levels);
}

/* Cells that were only written differently, as with a trailing space, become one level. */
static mdiv_status renumber(mdiv_distinct *levels, mdiv_label *labels, int32_t *final_codes) {
    size_t count = 0;
    for (size_t i = 0; i < levels->count; i++) {
        final_codes[i] = MDIV_MISSING_CODE;
        if (!levels->items[i].missing)
            labels[count++] = (mdiv_label){.text = levels->items[i].text, .code = (int32_t)i};
    }
    MDIV_TRY(mdiv_sort_labels(levels->ctx, labels, count));
    mdiv_read_column *result = levels->result;
    bool other_case = false;
    for (const mdiv_label *label = labels; label < labels + count; label++) {
        if (!label->alike || !mdiv_text_equal(label->text, label[-1].text)) {
            if (!mdiv_buffer_append(&result->labels, &label->text, sizeof label->text))
                return mdiv_out_of_memory(levels->ctx);
            result->column.levels++;
            other_case = label->alike && label->text.length == label[-1].text.length;
        }
        if (other_case) levels->items[label->code].marked = true;
        final_codes[label->code] = result->column.levels - 1;
    }
    MDIV_TRY(mdiv_report_marked(levels, "mixed_case"));
    MDIV_TRY(mdiv_report_punctuation(levels));
    MDIV_TRY(mdiv_report_accents(levels));
    for (size_t row = 0; row < levels->rows; row++)
        levels->codes[row] = final_codes[levels->codes[row]];
    return MDIV_OK;
}

mdiv_status mdiv_distinct_to_factor(mdiv_distinct *levels) {
    mdiv_arena scratch = {0};
    mdiv_label *labels = MDIV_NEW(&scratch, levels->count, mdiv_label);
    int32_t *final_codes = MDIV_NEW(&scratch, levels->count, int32_t);
    mdiv_status status = mdiv_arena_status(levels->ctx, &scratch);
    if (status == MDIV_OK) status = renumber(levels, labels, final_codes);
    mdiv_arena_release(&scratch);
    return status;
}

mdiv_status mdiv_distinct_to_values(mdiv_distinct *levels, mdiv_column_kind kind) {
    double *values = mdiv_allocate(levels->rows, sizeof *values);
    if (!values) return mdiv_out_of_memory(levels->ctx);
    for (size_t i = 0; i < levels->count; i++)
        if (levels->items[i].missing) levels->items[i].value = NAN;
    for (size_t row = 0; row < levels->rows; row++)
        values[row] = levels->items[levels->codes[row]].value;
    mdiv_read_column_adopt(levels->result, kind, levels->rows, values);
    levels->codes = NULL;
    return MDIV_OK;
}
