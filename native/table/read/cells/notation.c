#include "table/read/cells/notation.h"

#include "table/read/cells/cell.h"

enum { MAX_LENGTH = 80 };

static bool take_minus(mdiv_text *text) {
    return mdiv_take_prefix(text, "-") || mdiv_take_prefix(text, "\u2212");
}

static const char *take_currency(mdiv_text *text) {
    static const char *const signs[] = {"US$", "R$", "$", "€", "£", "¥", "₹", "₩", "₽", "₺", "₪"};
    for (size_t i = 0; i < MDIV_COUNT(signs); i++)
        if (mdiv_take_prefix(text, signs[i]) || mdiv_take_suffix(text, signs[i])) return signs[i];
    return NULL;
}

/* Removes what stands around the digits, and returns how many times it says "negative". */
static int take_signs(mdiv_text *text, mdiv_formatted *number) {
    int negatives = take_minus(text);
    number->unit = take_currency(text);
    *text = mdiv_trim(*text);
    mdiv_text inside = *text;
    number->bracketed = mdiv_take_prefix(&inside, "(") && mdiv_take_suffix(&inside, ")");
    if (number->bracketed) *text = mdiv_trim(inside);
    if (number->bracketed && !number->unit) number->unit = take_currency(text);
    number->percent = !number->unit && mdiv_take_suffix(text, "%");
    if (number->percent) number->unit = "%";
    *text = mdiv_trim(*text);
    negatives += take_minus(text);
    /* Accounts have 12.50-, but 65- is more likely an open range. */
    negatives += mdiv_has_mark(*text) && mdiv_take_suffix(text, "-");
    return negatives + number->bracketed;
}

static size_t leading_digits(mdiv_text text) {
    size_t count = 0;
    while (count < text.length && mdiv_is_digit(text.start[count])) count++;
    return count;
}

static const char *thousands_mark(mdiv_text text, char decimal) {
    static const char *const marks[] = {",", ".", " ", "\u00a0", "\u202f", "\u2009", "'", "\u2019"};
    for (size_t i = 0; i < MDIV_COUNT(marks); i++)
        if (*marks[i] != decimal && mdiv_take_prefix(&text, marks[i])) return marks[i];
    return NULL;
}

/* Moves the whole part of `text` to `digits`, and returns its length; 0 unless it is in proper
 * groups. Those are threes, or, as in India's 12,34,567, twos before the last three. */
static size_t take_groups(mdiv_text *text, char decimal, char *digits) {
    size_t group = leading_digits(*text), length = 0, inner = 0;
    const char *mark =
        thousands_mark((mdiv_text){text->start + group, text->length - group}, decimal);
    if (!mark || group < 1 || group > 3 || *text->start == '0') return 0;
    for (size_t groups = 1;; groups++) {
        memcpy(digits + length, text->start, group);
        length += group;
        *text = (mdiv_text){text->start + group, text->length - group};
        if (!mdiv_take_prefix(text, mark)) return group == 3 ? length : 0;
        if (groups == 2) inner = group == 2 && *mark == ',' ? 2 : 3;
        if (groups >= 2 && group != inner) return 0;
        group = leading_digits(*text);
    }
}

mdiv_formatted mdiv_parse_formatted(mdiv_text content, char decimal, bool in_points) {
    mdiv_formatted number = {0};
    number.form = mdiv_parse_number(content, decimal, &number.value);
    if (number.form || content.length > MAX_LENGTH) return number;
    size_t first_digit = 0;
    while (first_digit < content.length && !mdiv_is_digit(content.start[first_digit]))
        first_digit++;
    if (first_digit == content.length) return number;

    const int negatives = take_signs(&content, &number);
    if (negatives > 1 || content.length == 0) return number;
    if (!mdiv_is_digit(*content.start) && *content.start != decimal) return number;
    char plain[MAX_LENGTH];
    mdiv_text rest = content;
    const size_t whole = take_groups(&rest, decimal, plain);
    number.grouped = whole > 0;
    if (number.grouped) {
        memcpy(plain + whole, rest.start, rest.length);
        content = (mdiv_text){plain, whole + rest.length};
    }
    if (!mdiv_parse_number(content, decimal, &number.value)) return number;
    if (number.percent && !in_points) number.value = mdiv_shifted_number(content, decimal, -2);
    if (negatives) number.value = -number.value;
    number.form = MDIV_FRACTIONAL; /* a quantity, whatever its digits */
    return number;
}

void mdiv_tally_cell(mdiv_tally *tally, mdiv_text content) {
    const bool point = mdiv_parse_formatted(content, '.', true).form;
    const bool comma =
        mdiv_has_mark(content) ? mdiv_parse_formatted(content, ',', true).form : point;
    tally->words += !point && !comma;
    tally->numbers += point || comma;
    tally->point_only += point && !comma;
    tally->comma_only += comma && !point;
}

char mdiv_tally_mark(const mdiv_tally *tally) {
    if (tally->comma_only > tally->point_only) return ',';
    return tally->point_only > 0 ? '.' : '\0';
}
