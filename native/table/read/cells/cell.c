#include "table/read/cells/cell.h"

bool mdiv_take_prefix(mdiv_text *text, const char *part) {
    if (text->length == 0 || text->start[0] != part[0]) return false;
    const mdiv_text prefix = mdiv_text_of(part);
    if (!mdiv_text_starts(*text, prefix)) return false;
    *text = (mdiv_text){text->start + prefix.length, text->length - prefix.length};
    return true;
}

bool mdiv_take_suffix(mdiv_text *text, const char *part) {
    const size_t length = strlen(part);
    if (text->length < length || memcmp(text->start + text->length - length, part, length) != 0)
        return false;
    text->length -= length;
    return true;
}

static bool take_blank(mdiv_text *text, bool (*take)(mdiv_text *, const char *)) {
    static const char *const blanks[] = {" ",      "\t",     "\n",     "\r",
                                         "\u00a0", "\u202f", "\u200b", "\ufeff"};
    for (size_t i = 0; i < MDIV_COUNT(blanks); i++)
        if (take(text, blanks[i])) return true;
    return false;
}

static bool is_visible_ascii(char byte) {
    return byte > ' ' && byte <= '~';
}

mdiv_text mdiv_trim(mdiv_text text) {
    while (text.length > 0 && !is_visible_ascii(text.start[0]))
        if (!take_blank(&text, mdiv_take_prefix)) break;
    while (text.length > 0 && !is_visible_ascii(text.start[text.length - 1]))
        if (!take_blank(&text, mdiv_take_suffix)) break;
    return text;
}

static bool has_quotes(mdiv_text text, char quote) {
    return text.length >= 2 && text.start[0] == quote && text.start[text.length - 1] == quote;
}

bool mdiv_is_quoted(mdiv_text cell, char quote) {
    return has_quotes(mdiv_trim(cell), quote);
}

mdiv_text mdiv_cell_content(mdiv_text cell, char quote) {
    cell = mdiv_trim(cell);
    return has_quotes(cell, quote) ? mdiv_trim((mdiv_text){cell.start + 1, cell.length - 2}) : cell;
}

mdiv_text mdiv_cell_unquote(mdiv_text cell, char quote, char *plain) {
    const bool quoted = mdiv_is_quoted(cell, quote);
    const mdiv_text content = mdiv_cell_content(cell, quote);
    size_t length = 0;
    for (size_t i = 0; i < content.length; i++) {
        const char byte = content.start[i];
        const bool pairs = quoted && i + 1 < content.length && (byte == quote || byte == '\r');
        if (pairs && content.start[i + 1] == (byte == quote ? quote : '\n')) i++;
        plain[length++] = (char)(quoted && byte == '\r' ? '\n' : byte);
    }
    return (mdiv_text){plain, length};
}

bool mdiv_is_listed(mdiv_text_list list, mdiv_text text) {
    for (size_t i = 0; i < list.count; i++)
        if (mdiv_text_equal(list.items[i], text)) return true;
    return false;
}

bool mdiv_is_error_mark(mdiv_text content) {
    static const char *const marks[] = {"#DIV/0!", "#VALUE!", "#REF!", "#NAME?",
                                        "#NUM!",   "#SPILL!", "#CALC!"};
    for (size_t i = 0; content.length > 0 && *content.start == '#' && i < MDIV_COUNT(marks); i++)
        if (mdiv_text_equal(content, mdiv_text_of(marks[i]))) return true;
    return false;
}

static bool is_usual_mark(mdiv_text text) {
    static const mdiv_text marks[] = {{"NA", 2},   {".", 1},    {"NaN", 3},   {"nan", 3},
                                      {"NAN", 3},  {"-nan", 4}, {"#N/A", 4},  {"NULL", 4},
                                      {"null", 4}, {"<NA>", 4}, {"#NULL!", 6}};
    if (text.length == 2 && text.start[0] == '.')
        return text.start[1] >= 'a' && text.start[1] <= 'z';
    return (text.length <= 6 && mdiv_is_listed((mdiv_text_list){marks, MDIV_COUNT(marks)}, text)) ||
           mdiv_is_error_mark(text);
}

bool mdiv_means_missing(const mdiv_missing_marks *marks, mdiv_text content) {
    if (content.length == 0 || mdiv_is_listed(marks->missing, content)) return true;
    return is_usual_mark(content) && !mdiv_is_listed(marks->not_missing, content);
}

bool mdiv_is_word(mdiv_text text, const char *word) {
    size_t i = 0;
    while (i < text.length && word[i] && mdiv_fold_case(text.start[i]) == word[i]) i++;
    return i == text.length && !word[i];
}

int mdiv_truth(mdiv_text content) {
    /* A spreadsheet writes them in its own language. */
    static const char *const words[][2] = {
        {"false", "true"},       {"falsch", "wahr"}, {"faux", "vrai"},   {"falso", "verdadero"},
        {"falso", "verdadeiro"}, {"falso", "vero"},  {"onwaar", "waar"}, {"f", "t"}};
    for (size_t i = 0; i < MDIV_COUNT(words); i++)
        for (int truth = 0; truth < 2; truth++)
            if (mdiv_is_word(content, words[i][truth])) return truth;
    return -1;
}
