#include "table/read/text/layout.h"

#include <stdlib.h>

#include "table/read/bytes/bounds.h"
#include "table/read/cells/dictionary.h"
#include "table/read/cells/notation.h"

/* The outline of a record that is not empty. */
typedef struct {
    mdiv_text text, first; /* all of it, and its first cell as written */
    size_t line;           /* from the start of the sample */
    size_t lines;          /* that it takes up */
    size_t count, used;    /* cells in all, and up to the last that is filled */
    size_t filled;
    bool after_gap;
} shape;

/* The sample as one separator cuts it. */
typedef struct {
    mdiv_syntax syntax;
    const mdiv_read_options *options;
    mdiv_text *cells; /* scratch */
    size_t room;
    shape records[MDIV_SAMPLE_RECORDS];
    size_t count;
    size_t usual_count, usual_used, most_filled;
    size_t top; /* the header, or else the first row */
    bool has_header;
    size_t agreeing; /* records, from the top on, with the usual count */
    size_t covered;  /* the lines of those */
} survey;

/* A line with a faulty quote counts as one cell, since it may be a title. */
static size_t split(survey *cut, mdiv_scanner *scanner) {
    const char *start = scanner->at;
    const mdiv_record record = mdiv_scan_record(scanner, cut->room, cut->cells);
    if (!record.fault) return mdiv_min(record.count, cut->room);
    if (record.fault == MDIV_RECORD_OPEN_QUOTE && cut->most_filled > 1) {
        scanner->at = scanner->end; /* the rest of the sample is inside a cell */
        return 0;
    }
    cut->cells[0] = (mdiv_text){start, (size_t)(scanner->at - start)};
    return 1;
}

static void outline_records(survey *cut, mdiv_text sample) {
    mdiv_scanner scanner = mdiv_scanner_of(cut->syntax, sample);
    cut->count = cut->most_filled = 0;
    for (bool gap = false; scanner.at < scanner.end && cut->count < MDIV_SAMPLE_RECORDS;) {
        shape record = {.text.start = scanner.at, .line = scanner.lines, .after_gap = gap};
        record.count = split(cut, &scanner);
        record.text.length = (size_t)(scanner.at - record.text.start);
        record.lines = scanner.lines - record.line;
        record.first = cut->cells[0];
        for (size_t i = 0; i < record.count; i++) {
            if (mdiv_cell_content(cut->cells[i], cut->syntax.quote).length == 0) continue;
            record.filled++;
            record.used = i + 1;
        }
        gap = record.filled == 0;
        if (!gap) cut->records[cut->count++] = record;
        cut->most_filled = mdiv_max(cut->most_filled, record.filled);
    }
}

/* The count that holds the most cells, so that a long title does not outvote a short table. */
static void find_usual_count(survey *cut) {
    size_t most = 0;
    cut->usual_count = cut->usual_used = 0;
    for (size_t i = 0; i < cut->count; i++) {
        const size_t count = cut->records[i].count;
        if (count == cut->usual_count) continue;
        size_t votes = 0;
        for (size_t j = 0; j < cut->count; j++) votes += cut->records[j].count == count;
        votes *= mdiv_min(count, 3);
        if (votes < most) continue;
        most = votes;
        cut->usual_count = count;
    }
    for (size_t i = 0; i < cut->count; i++)
        if (cut->records[i].count == cut->usual_count)
            cut->usual_used = mdiv_max(cut->usual_used, cut->records[i].used);
}

static mdiv_tally tally_record(survey *cut, size_t index) {
    mdiv_scanner scanner = mdiv_scanner_of(cut->syntax, cut->records[index].text);
    mdiv_tally tally = {0};
    for (size_t i = 0, count = split(cut, &scanner); i < count; i++) {
        const mdiv_text content = mdiv_cell_content(cut->cells[i], cut->syntax.quote);
        if (!mdiv_means_missing(&cut->options->marks, content)) mdiv_tally_cell(&tally, content);
    }
    return tally;
}

enum { NEIGHBOURS = 8 };

/* Whether a record has words where those below it have numbers. */
static bool stands_out(survey *cut, size_t index) {
    const size_t words = tally_record(cut, index).words;
    size_t fewer = 0, below = 0;
    for (; below < NEIGHBOURS && index + 1 + below < cut->count; below++) {
        const mdiv_tally row = tally_record(cut, index + 1 + below);
        fewer += row.words < words && row.numbers > 0;
    }
    return 2 * fewer > below;
}

static bool is_comment(const shape *record) {
    return *record->text.start == '#';
}

static bool is_title(survey *cut, size_t index) {
    const shape *record = &cut->records[index], *next = record + 1;
    const bool starts_filled = mdiv_cell_content(record->first, cut->syntax.quote).length > 0;
    if (record->count + 1 < cut->usual_used) return true;
    if (2 * record->filled <= cut->most_filled && (starts_filled || cut->most_filled > 2))
        return true;
    if (is_comment(record) && is_comment(next)) return true;
    const bool set_apart = next->after_gap || is_comment(record) || record->count != next->count ||
                           record->filled < next->filled;
    return set_apart && next->count + 1 >= cut->usual_used &&
           tally_record(cut, index + 1).numbers == 0 && stands_out(cut, index + 1);
}

static void find_top(survey *cut) {
    const mdiv_read_options *options = cut->options;
    cut->top = 0;
    while (options->skip == MDIV_GUESS && cut->top + 1 < cut->count && is_title(cut, cut->top))
        cut->top++;
    cut->has_header = options->header == MDIV_GUESS
                          ? tally_record(cut, cut->top).numbers == 0 || stands_out(cut, cut->top)
                          : options->header;
    cut->agreeing = cut->covered = cut->has_header;
    for (size_t i = cut->top + cut->has_header; i < cut->count; i++) {
        if (cut->records[i].count != cut->usual_count) continue;
        cut->agreeing++;
        cut->covered += cut->records[i].lines;
    }
}

static void take_survey(survey *cut, char separator, mdiv_text sample) {
    cut->syntax.separator = separator;
    outline_records(cut, sample);
    find_usual_count(cut);
    if (cut->count > 0) find_top(cut);
}

static bool is_spaces(char separator) {
    return separator == MDIV_BLANKS || separator == ' ';
}

/* The separator that gives a header, and then the most lines in rows of one length; the first, on a
 * tie. Lines are counted since a quoted cell's own lines may look like rows. */
static char guess_separator(survey *cut, mdiv_text sample) {
    static const char candidates[] = {'\t', ';', '|', ',', MDIV_BLANKS, ' '};
    char best = '\0';
    size_t best_score = 0;
    bool fits_first_line = false;
    for (size_t i = 0; i < MDIV_COUNT(candidates); i++) {
        const bool spaces = is_spaces(candidates[i]);
        if (spaces ? fits_first_line : !memchr(sample.start, candidates[i], sample.length))
            continue;
        take_survey(cut, candidates[i], sample);
        if (cut->usual_used < 2) continue;
        /* One column of names, such as New York, is not a table under a title. */
        if (spaces && cut->records[0].count == 1 && tally_record(cut, cut->count - 1).numbers == 0)
            continue;
        const size_t score = (cut->has_header ? sample.length : 0) + cut->covered;
        if (score > best_score) best = candidates[i];
        best_score = mdiv_max(score, best_score);
        if (cut->has_header && cut->agreeing == cut->count) break;
        fits_first_line |= !spaces && cut->has_header && cut->records[0].count == cut->usual_count;
    }
    return best;
}

/* R's write.table starts each row with a name of its own, and gives that column no name. */
static mdiv_status guess_row_names(mdiv_context *ctx, const survey *cut, mdiv_layout *layout) {
    const shape *rows = &cut->records[cut->top + 1], *end = &cut->records[cut->count];
    if (cut->usual_used != layout->fields + 1 || rows == end) return MDIV_OK;
    mdiv_dictionary seen = {0};
    int32_t code = 0;
    layout->row_names_quoted = mdiv_is_quoted(rows->first, cut->syntax.quote);
    bool names = layout->fields > 1 || layout->row_names_quoted;
    for (const shape *row = rows; names && row < end; row++) {
        code = mdiv_dictionary_code(&seen, row->first);
        double value = 0;
        names = code == row - rows && mdiv_parse_number(row->first, '.', &value) != MDIV_FRACTIONAL;
    }
    mdiv_dictionary_release(&seen);
    layout->row_names = names;
    return code < 0 ? mdiv_out_of_memory(ctx) : MDIV_OK;
}

/* NumPy writes its header as a comment: "# y x" or "# y,x". The name "# of children" stays. */
static void remove_comment_sign(const survey *cut, const shape *top, mdiv_layout *layout) {
    mdiv_text name = top->first;
    const bool own_cell = is_spaces(cut->syntax.separator) &&
                          mdiv_text_equal(name, mdiv_text_of("#")) &&
                          top->count == cut->usual_count + 1;
    const bool one_word =
        mdiv_take_prefix(&name, "# ") && name.length > 0 && !memchr(name.start, ' ', name.length);
    if (!own_cell && !one_word) return;
    const size_t removed = mdiv_take_prefix(&layout->header, "# ") && own_cell;
    layout->fields -= removed;
    layout->least -= removed;
}

static mdiv_status describe_top(mdiv_context *ctx, survey *cut, mdiv_text sample,
                                mdiv_layout *layout) {
    const mdiv_read_options *options = cut->options;
    if (options->header != false && cut->top > 0 && tally_record(cut, cut->top).numbers > 0 &&
        !stands_out(cut, cut->top)) {
        /* What seemed a title is the only header there is: a row that does not fit it will fail. */
        cut->top--;
        cut->has_header = true;
    }
    shape top = cut->records[cut->top];
    layout->syntax = cut->syntax;
    layout->skipped += top.line;
    if (cut->top > 0) layout->title = cut->records[0].text;
    const char *body = top.text.start + (cut->has_header ? top.text.length : 0);
    layout->body = (mdiv_text){body, (size_t)(sample.start + sample.length - body)};
    layout->fields = top.count;
    layout->least = cut->has_header ? top.used : top.count;
    if (!cut->has_header) return MDIV_OK;

    layout->header = top.text;
    remove_comment_sign(cut, &top, layout);
    layout->row_names = options->row_names == true;
    if (options->row_names == MDIV_GUESS) MDIV_TRY(guess_row_names(ctx, cut, layout));
    layout->fields += layout->row_names;
    layout->least += layout->row_names;
    return MDIV_OK;
}

/* Excel's first line, "sep=;". Returns the separator, or MDIV_GUESS if there is no such line. */
static int declared_separator(mdiv_text sample) {
    const size_t quoted = mdiv_take_prefix(&sample, "\"");
    if (sample.length < 6 + quoted || !mdiv_is_word((mdiv_text){sample.start, 4}, "sep="))
        return MDIV_GUESS;
    const char separator = sample.start[4], after = sample.start[5 + quoted];
    const bool usable = separator == '\t' || (separator >= ' ' && separator <= '~');
    return usable && separator != '"' && (mdiv_ends_line(after) || after == separator) ? separator
                                                                                       : MDIV_GUESS;
}

static mdiv_status guess(mdiv_context *ctx, survey *cut, mdiv_text sample, mdiv_layout *layout) {
    int separator = declared_separator(sample);
    if (separator != MDIV_GUESS) {
        sample = mdiv_after_line(sample);
        layout->skipped = 1;
    }
    if (cut->options->separator != MDIV_GUESS) separator = cut->options->separator;
    if (separator == MDIV_GUESS) separator = (unsigned char)guess_separator(cut, sample);
    if (separator != cut->syntax.separator || cut->count == 0)
        take_survey(cut, (char)separator, sample);
    if (cut->count == 0) return MDIV_FAIL(ctx, MDIV_ERR_DATA, "the file has no table in it");
    MDIV_TRY(describe_top(ctx, cut, sample, layout));
    return layout->fields > MDIV_MAX_COLUMNS ? mdiv_too_many_columns(ctx) : MDIV_OK;
}

mdiv_status mdiv_guess_layout(mdiv_context *ctx, const mdiv_read_options *options, mdiv_text sample,
                              mdiv_layout *layout) {
    *layout = (mdiv_layout){0};
    mdiv_arena scratch = {0};
    survey *cut = MDIV_NEW(&scratch, 1, survey);
    const size_t room = mdiv_min(sample.length, MDIV_MAX_COLUMNS) + 1;
    mdiv_text *cells = malloc(room * sizeof *cells); /* few are touched, so it is not zeroed */
    mdiv_status status = cut && cells ? MDIV_OK : mdiv_out_of_memory(ctx);
    if (status == MDIV_OK) {
        cut->options = options;
        cut->syntax.quote = (char)(options->quote == MDIV_GUESS ? '"' : options->quote);
        cut->cells = cells;
        cut->room = room;
        cells[0] = mdiv_text_of("");
        status = guess(ctx, cut, sample, layout);
    }
    free(cells);
    mdiv_arena_release(&scratch);
    return status;
}
