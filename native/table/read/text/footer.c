#include "table/read/text/footer.h"

#include "table/read/cells/notation.h"

/* The last line of `text`, with its line end. */
static mdiv_text last_line(mdiv_text text) {
    const char *end = text.start + text.length;
    if (!mdiv_take_suffix(&text, "\r\n")) text.length--;
    const char *start = text.start + mdiv_whole_lines(text).length;
    return (mdiv_text){start, (size_t)(end - start)};
}

/* Such a line may be the end of a quoted cell, and says nothing by itself. */
static bool has_odd_quotes(mdiv_text line, char quote) {
    bool odd = false;
    for (size_t i = 0; i < line.length; i++) odd ^= line.start[i] == quote;
    return odd;
}

static bool is_total(mdiv_text label, mdiv_text above) {
    static const char *const words[] = {"total", "totals", "grand total", "sum"};
    mdiv_take_suffix(&label, ":");
    for (size_t i = 0; i < MDIV_COUNT(words); i++)
        if (mdiv_is_word(label, words[i])) /* higher up too, it is one more category */
            return !memmem(above.start, above.length, label.start, label.length);
    return false;
}

/* Starts as a note does: "Source:", "* p < 0.05", "# made by", "(600 rows)". */
static bool opens_remark(mdiv_text text) {
    size_t word = 0;
    while (word < text.length && mdiv_fold_case(text.start[word]) >= 'a') word++;
    if (word == 0) return strchr("#*(`", *text.start) || mdiv_take_prefix(&text, "--");
    return word < text.length && text.start[word] == ':';
}

/* A lone word or number is more likely a row that was cut short, which must not pass. */
static bool is_remark(const mdiv_layout *layout, mdiv_record record, mdiv_text first) {
    mdiv_tally tally = {0};
    mdiv_tally_cell(&tally, first);
    if (tally.numbers > 0 || layout->least < 2) return false;
    const bool cut_short = record.count < layout->least;
    if (record.overflow) return opens_remark(first) && (cut_short || record.count > layout->fields);
    return (cut_short || layout->least > 2) &&
           (opens_remark(first) || memchr(first.start, ' ', first.length));
}

mdiv_footer mdiv_find_footer(const mdiv_layout *layout, int lines, mdiv_text tail) {
    const char *end = tail.start + tail.length;
    mdiv_footer footer = {.text = {end, 0}};
    bool closed = false;
    while (tail.length > 0 && !closed && (lines == MDIV_GUESS || footer.lines < (size_t)lines)) {
        const mdiv_text line = last_line(tail);
        tail.length -= line.length;
        mdiv_scanner scanner = mdiv_scanner_of(layout->syntax, line);
        mdiv_text first = mdiv_text_of("");
        const mdiv_record record = mdiv_scan_record(&scanner, 1, &first);
        first = mdiv_cell_content(first, layout->syntax.quote);
        if (!record.fault && first.length == 0 && !record.overflow) continue;
        if (lines == MDIV_GUESS) {
            if (first.length == 0 || has_odd_quotes(line, layout->syntax.quote)) break;
            closed = footer.total = is_total(first, tail);
            if (!closed && !is_remark(layout, record, first)) break;
        }
        footer.lines++;
        footer.text = (mdiv_text){line.start, (size_t)(end - line.start)};
    }
    return footer;
}
