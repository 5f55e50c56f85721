#include "table/read/cells/typing.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "table/read/cells/notation.h"

/* What the cells of a column look like as numbers. Each is a bit in a level's set of traits. */
typedef enum {
    WORD = 1 << 0,
    NUMBER = 1 << 1,
    QUANTITY = 1 << 2, /* more than digits and a sign, which no identifier is */
    PADDED = 1 << 3,
    LONG = 1 << 4,
    GROUPED = 1 << 5,
    PERCENT = 1 << 6,
    CURRENCY = 1 << 7,
    BRACKETED = 1 << 8,
    SIGNED = 1 << 9,
    BARE = 1 << 10,      /* with no unit, and not zero */
    AMBIGUOUS = 1 << 11, /* another number with the other decimal mark */
    FRACTION = 1 << 12,  /* it needs the decimal mark */
    ABBREVIATED = 1 << 13
} trait;

enum { FEW_KINDS = 5 };

typedef struct {
    mdiv_distinct *levels;
    unsigned *traits; /* by level; none for a missing one */
    unsigned all;
    size_t words, numbers; /* counts of levels */
    bool mixed_units;
    char decimal;
    bool decimal_shown; /* by the caller, or by the column itself */
} reading;

static mdiv_status report(reading *column, unsigned traits, const char *code) {
    if (!(column->all & traits)) return MDIV_OK;
    for (size_t i = 0; i < column->levels->count; i++)
        column->levels->items[i].marked = column->traits[i] & traits;
    return mdiv_report_marked(column->levels, code);
}

/* T alone, or F alone, is more likely an initial. */
static bool read_truths(mdiv_distinct *levels) {
    bool seen[2] = {false, false}, spelt_out = false;
    for (mdiv_level *level = levels->items; level < levels->items + levels->count; level++) {
        if (level->missing) continue;
        const int truth = mdiv_truth(level->text);
        if (truth < 0) return false;
        level->value = truth;
        seen[truth] = true;
        spelt_out |= level->text.length > 1;
    }
    return spelt_out || (seen[0] && seen[1]);
}

static void choose_decimal(reading *column) {
    const mdiv_distinct *levels = column->levels;
    const int given = levels->conventions->options->decimal;
    mdiv_tally tally = {0};
    for (size_t i = 0; given == MDIV_GUESS && i < levels->count; i++)
        if (mdiv_has_mark(levels->items[i].text) && !levels->items[i].missing)
            mdiv_tally_cell(&tally, levels->items[i].text);
    column->decimal = (char)(given == MDIV_GUESS ? mdiv_tally_mark(&tally) : given);
    column->decimal_shown = column->decimal;
    if (!column->decimal) column->decimal = levels->conventions->decimal == ',' ? ',' : '.';
}

static unsigned traits_of(const reading *column, mdiv_text text, const mdiv_formatted *number) {
    if (!number->form) return WORD;
    const bool negative = signbit(number->value);
    unsigned traits = NUMBER;
    if (number->form == MDIV_FRACTIONAL) traits |= QUANTITY;
    if (number->form == MDIV_PADDED_INTEGER) traits |= PADDED;
    if (number->form == MDIV_LONG_INTEGER) traits |= LONG;
    if (number->grouped) traits |= GROUPED;
    if (number->unit) traits |= number->percent ? PERCENT : CURRENCY;
    if (!number->unit && number->value != 0) traits |= BARE;
    if (negative) traits |= number->bracketed ? BRACKETED : SIGNED;
    if (memchr(text.start, column->decimal, text.length)) traits |= FRACTION;
    if (!column->decimal_shown && mdiv_has_mark(text)) traits |= AMBIGUOUS;
    if (mdiv_is_abbreviated(text, number->value)) traits |= ABBREVIATED;
    return traits;
}

static void read_numbers(reading *column) {
    const bool in_points = column->levels->conventions->options->percent_points;
    const char *unit = NULL;
    for (size_t i = 0; i < column->levels->count; i++) {
        mdiv_level *level = &column->levels->items[i];
        if (level->missing) continue;
        const mdiv_formatted number = mdiv_parse_formatted(level->text, column->decimal, in_points);
        level->value = number.value;
        column->traits[i] = traits_of(column, level->text, &number);
        column->all |= column->traits[i];
        *(number.form ? &column->numbers : &column->words) += 1;
        if (!number.form || !number.unit) continue;
        column->mixed_units |= unit && number.unit != unit;
        unit = number.unit;
    }
    /* 5 beside 7% may be 5% or 500%, and (5) beside -7 is not how this column writes a negative. */
    column->mixed_units |= !in_points && (column->all & PERCENT) && (column->all & BARE);
    column->mixed_units |= (column->all & BRACKETED) && (column->all & SIGNED);
}

static bool looks_rounded(const reading *column) {
    const mdiv_distinct *levels = column->levels;
    size_t abbreviated = 0;
    for (size_t row = 0; (column->all & ABBREVIATED) && row < levels->rows; row++)
        abbreviated += (column->traits[levels->codes[row]] & ABBREVIATED) != 0;
    return mdiv_looks_rounded(abbreviated, levels->rows);
}

/* Marks the other levels of a column that has true, false and hardly anything else. */
static bool mark_beside_truths(mdiv_distinct *levels) {
    bool seen[2] = {false, false};
    for (size_t i = 0; i < levels->count && levels->count <= FEW_KINDS + 2; i++) {
        const int truth = mdiv_truth(levels->items[i].text);
        if (truth >= 0 && levels->items[i].text.length > 1) seen[truth] = true;
    }
    for (size_t i = 0; i < levels->count && seen[0] && seen[1]; i++)
        levels->items[i].marked =
            !levels->items[i].missing && mdiv_truth(levels->items[i].text) < 0;
    return seen[0] && seen[1];
}

/* The first cell that is no number; and whether it is a stray one in a column meant as numbers. */
static mdiv_status report_words(reading *column) {
    mdiv_distinct *levels = column->levels;
    if (mark_beside_truths(levels)) return mdiv_report_marked(levels, "stray_text");
    size_t words = 0, numbers = 0;
    for (size_t row = 0; column->numbers > 0 && row < levels->rows; row++) {
        words += (column->traits[levels->codes[row]] & WORD) != 0;
        numbers += (column->traits[levels->codes[row]] & NUMBER) != 0;
    }
    /* Codes such as 1001 and A17 mix freely. Marks such as n/a and <5 are rare, or of few kinds. */
    const bool few_kinds =
        column->words <= FEW_KINDS && (numbers > words || column->numbers > 2 * column->words);
    const bool stray =
        few_kinds || numbers > 20 * words || ((column->all & FRACTION) && 10 * numbers > words);
    return report(column, WORD, stray ? "stray_text" : "text");
}

static int compare_values(const void *left, const void *right) {
    const double a = ((const mdiv_value_label *)left)->value;
    const double b = ((const mdiv_value_label *)right)->value;
    return (a > b) - (a < b);
}

/* Keeps each integer's spelling as its label, and says if two spellings, as 7 and 07, share one. */
static mdiv_status label_integers(reading *column, bool *collide) {
    mdiv_distinct *levels = column->levels;
    mdiv_buffer *labels = &levels->result->value_labels;
    for (size_t i = 0; i < levels->count; i++) {
        const mdiv_value_label label = {levels->items[i].value, levels->items[i].text};
        if (column->traits[i] && !mdiv_buffer_append(labels, &label, sizeof label))
            return mdiv_out_of_memory(levels->ctx);
    }
    mdiv_value_label *sorted = MDIV_ITEMS(*labels, mdiv_value_label);
    qsort(sorted, column->numbers, sizeof *sorted, compare_values);
    for (size_t i = 1; i < column->numbers; i++)
        *collide |= sorted[i].value == sorted[i - 1].value &&
                    !mdiv_text_equal(sorted[i].label, sorted[i - 1].label);
    if (*collide) mdiv_buffer_release(labels);
    return MDIV_OK;
}

/* Reports why a column of integers must stay text, if it must. Negative ones are likelier to be
 * amounts than hashes, so they stay text only if their values would not keep them apart. */
static mdiv_status find_identifiers(reading *column, bool *found) {
    if ((column->all & QUANTITY) || !(column->all & (LONG | PADDED))) return MDIV_OK;
    *found = (column->all & LONG) && !(column->all & SIGNED);
    if (!*found) MDIV_TRY(label_integers(column, found));
    if (column->all & LONG) return report(column, *found ? LONG : 0, "long_integers");
    return report(column, PADDED, *found ? "padded_identifiers" : "leading_zeros");
}

/* With no sign in the file of what 1,234 or 1.234 is, the separator is the only hint. */
static mdiv_status report_decimal(reading *column) {
    const mdiv_conventions *file = column->levels->conventions;
    if (column->decimal_shown) {
        const bool differs = file->decimal && file->decimal != column->decimal;
        return report(column, differs ? FRACTION : 0, "decimal_differs");
    }
    const bool grouped = column->all & GROUPED;
    if (file->decimal)
        return report(column, grouped && file->decimal == file->separator ? AMBIGUOUS : 0,
                      "decimal_guessed");
    if (file->separator == ',') return report(column, grouped ? AMBIGUOUS : 0, "decimal_guessed");
    const bool open = grouped || file->separator == ';';
    return report(column, AMBIGUOUS, open ? "decimal_unknown" : "decimal_guessed");
}

static mdiv_status settle_numbers(reading *column) {
    mdiv_distinct *levels = column->levels;
    const bool forced = levels->result->type == MDIV_AS_NUMBER;
    bool as_text = column->words > 0 || (column->mixed_units && !forced);
    if (column->words > 0)
        MDIV_TRY(forced ? report(column, WORD, "not_a_number") : report_words(column));
    else if (as_text)
        MDIV_TRY(report(column, PERCENT | CURRENCY | BRACKETED, "mixed_units"));
    else if (!forced)
        MDIV_TRY(find_identifiers(column, &as_text));
    if (as_text) return mdiv_distinct_to_factor(levels);
    MDIV_TRY(report_decimal(column));
    MDIV_TRY(report(column, GROUPED, "thousands_separator"));
    MDIV_TRY(report(column, PERCENT, "percent_sign"));
    MDIV_TRY(report(column, CURRENCY, "currency_sign"));
    MDIV_TRY(report(column, BRACKETED, "bracketed_negative"));
    return mdiv_distinct_to_values(levels, MDIV_NUMBER);
}

static mdiv_status settle(reading *column, const mdiv_dictionary *dictionary) {
    mdiv_distinct *levels = column->levels;
    MDIV_TRY(mdiv_clean_levels(levels, dictionary));
    MDIV_TRY(mdiv_report_progress(levels->ctx, "reading", 1));
    const mdiv_wanted_type type = levels->result->type;
    const bool text = type == MDIV_AS_TEXT || (type == MDIV_AS_FOUND && levels->conventions->typed);
    if (!text && read_truths(levels))
        return mdiv_distinct_to_values(levels, type == MDIV_AS_NUMBER ? MDIV_NUMBER : MDIV_LOGICAL);
    choose_decimal(column);
    read_numbers(column);
    levels->result->rounded = looks_rounded(column);
    if (!text) return settle_numbers(column);
    MDIV_TRY(report(column, WORD, "text"));
    const bool all_numbers = type == MDIV_AS_FOUND && column->words == 0;
    MDIV_TRY(report(column, all_numbers ? NUMBER : 0, "numbers_as_text"));
    return mdiv_distinct_to_factor(levels);
}

mdiv_status mdiv_settle_type(mdiv_context *ctx, const mdiv_conventions *conventions,
                             const mdiv_dictionary *dictionary, mdiv_read_column *result) {
    const size_t count = (size_t)dictionary->count, label_size = 160; /* in C, and then in Lua */
    MDIV_TRY(mdiv_require_memory(ctx, (double)(count * label_size + 2 * dictionary->bytes.size),
                                 "reading a column of text"));
    mdiv_arena scratch = {0};
    mdiv_distinct levels = {.ctx = ctx,
                            .conventions = conventions,
                            .items = MDIV_NEW(&scratch, count, mdiv_level),
                            .count = count,
                            .codes = result->column.owned,
                            .rows = result->column.length,
                            .result = result};
    reading column = {.levels = &levels, .traits = MDIV_NEW(&scratch, count, unsigned)};
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    if (status == MDIV_OK) status = settle(&column, dictionary);
    mdiv_arena_release(&scratch);
    return status;
}

void mdiv_apply_missing_numbers(const mdiv_missing_marks *marks, char decimal,
                                mdiv_read_column *result) {
    const mdiv_column *column = &result->column;
    for (size_t i = 0; column->kind == MDIV_NUMBER && i < marks->missing.count; i++) {
        const mdiv_text mark = marks->missing.items[i];
        mdiv_formatted number = mdiv_parse_formatted(mark, decimal == ',' ? ',' : '.', false);
        if (number.unit || (!number.form && !mdiv_parse_number(mark, '.', &number.value))) continue;
        if (result->single && fabs(number.value) <= FLT_MAX) number.value = (float)number.value;
        double *values = column->owned;
        for (size_t row = 0; row < column->length; row++)
            if (values[row] == number.value) values[row] = NAN;
    }
}
