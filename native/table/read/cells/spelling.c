#include "table/read/cells/spelling.h"

/* Takes a character off `text`, and returns what a typewriter has for it. */
static char take_plain(mdiv_text *text) {
    static const struct {
        const char *typeset;
        char plain;
    } marks[] = {{"\u2018", '\''}, {"\u2019", '\''}, {"\u00b4", '\''}, {"\u201c", '"'},
                 {"\u201d", '"'},  {"\u2010", '-'},  {"\u2011", '-'},  {"\u2013", '-'},
                 {"\u2014", '-'},  {"\u00a0", ' '},  {"\u202f", ' '}};
    const char byte = *text->start;
    for (size_t i = 0; (unsigned char)byte > '~' && i < MDIV_COUNT(marks); i++)
        if (mdiv_take_prefix(text, marks[i].typeset)) return marks[i].plain;
    *text = (mdiv_text){text->start + 1, text->length - 1};
    return byte;
}

/* Makes `plain` the text with those characters, and with no two spaces together. */
static bool simplify(mdiv_text text, mdiv_buffer *plain) {
    plain->size = 0;
    if (!mdiv_buffer_reserve(plain, text.length)) return false;
    for (char last = '\0'; text.length > 0;) {
        const char next = take_plain(&text);
        if (next != ' ' || last != ' ') plain->data[plain->size++] = next;
        last = next;
    }
    return true;
}

/* The plainest is the first in this order, which does not depend on that of the levels. */
static bool is_plainer(mdiv_text a, mdiv_text b) {
    return a.length != b.length ? a.length < b.length : memcmp(a.start, b.start, a.length) < 0;
}

/* The first round finds the plainest spelling of each text in `seen`, and the second marks the
 * others. */
static bool mark_respelt(mdiv_distinct *levels, mdiv_buffer *plain, mdiv_dictionary *seen,
                         mdiv_buffer *plainest) {
    mdiv_level *const end = levels->items + levels->count;
    bool any = false;
    for (const mdiv_level *level = levels->items; level < end && !any; level++) {
        if (!simplify(level->text, plain)) return false;
        any = plain->size < level->text.length;
    }
    for (int round = 0; any && round < 2; round++) {
        for (mdiv_level *level = levels->items; level < end; level++) {
            if (level->missing) continue;
            if (!simplify(level->text, plain)) return false;
            const int32_t code = mdiv_dictionary_code(seen, mdiv_buffer_text(plain));
            if (code < 0) return false;
            const bool is_new = (size_t)code == MDIV_ITEM_COUNT(*plainest, mdiv_text);
            if (!mdiv_buffer_append(plainest, &level->text, is_new ? sizeof level->text : 0))
                return false;
            mdiv_text *best = &MDIV_ITEMS(*plainest, mdiv_text)[code];
            if (is_plainer(level->text, *best)) *best = level->text;
            level->marked = !mdiv_text_equal(level->text, *best);
        }
    }
    return true;
}

mdiv_status mdiv_report_punctuation(mdiv_distinct *levels) {
    mdiv_buffer plain = {0}, plainest = {0};
    mdiv_dictionary seen = {0};
    const bool done = mark_respelt(levels, &plain, &seen, &plainest);
    mdiv_buffer_release(&plain);
    mdiv_buffer_release(&plainest);
    mdiv_dictionary_release(&seen);
    return done ? mdiv_report_marked(levels, "mixed_punctuation") : mdiv_out_of_memory(levels->ctx);
}

/* U+0300 to U+036F. */
static bool starts_with_accent(const unsigned char *at, size_t left) {
    return left >= 2 && (at[0] == 0xCC || (at[0] == 0xCD && at[1] < 0xB0));
}

/* The bytes of a letter from U+00C0 to U+023F or from U+1E00 to U+1EFF, and 0 for any other. */
static size_t accented_letter(const unsigned char *at, size_t left) {
    if (left >= 2 && at[0] >= 0xC3 && at[0] <= 0xC8) return 2;
    return left >= 3 && at[0] == 0xE1 && at[1] >= 0xB8 && at[1] <= 0xBB ? 3 : 0;
}

static bool has_separate_accent(mdiv_text text) {
    for (size_t i = 0; i < text.length; i++)
        if (starts_with_accent((const unsigned char *)text.start + i, text.length - i)) return true;
    return false;
}

/* Makes `masked` the text with one byte, which UTF-8 never has, for each accented letter. */
static bool mask_accented(mdiv_text text, mdiv_buffer *masked) {
    const char mask = '\xFF';
    masked->size = 0;
    if (!mdiv_buffer_reserve(masked, text.length + 1)) return false;
    for (size_t i = 0; i < text.length;) {
        const unsigned char *at = (const unsigned char *)text.start + i;
        const size_t letter = accented_letter(at, text.length - i);
        if (masked->size > 0 && starts_with_accent(at, text.length - i)) {
            masked->data[masked->size - 1] = mask;
            i += 2;
        } else if (letter > 0) {
            masked->data[masked->size++] = mask;
            i += letter;
        } else {
            masked->data[masked->size++] = text.start[i++];
        }
    }
    return true;
}

/* The first round gives codes to the levels with no separate accent, and the second marks the
 * others that have one of those codes. */
static bool mark_decomposed(mdiv_distinct *levels, mdiv_buffer *masked, mdiv_dictionary *seen) {
    mdiv_level *const end = levels->items + levels->count;
    bool any = false;
    for (const mdiv_level *level = levels->items; level < end && !any; level++)
        any = has_separate_accent(level->text);
    int32_t last_composed = -1;
    for (int round = 0; any && round < 2; round++) {
        for (mdiv_level *level = levels->items; level < end; level++) {
            if (level->missing || has_separate_accent(level->text) != (round == 1)) continue;
            if (!mask_accented(level->text, masked)) return false;
            const int32_t code = mdiv_dictionary_code(seen, mdiv_buffer_text(masked));
            if (code < 0) return false;
            if (round == 0 && code > last_composed) last_composed = code;
            level->marked = round == 1 && code <= last_composed;
        }
    }
    return true;
}

mdiv_status mdiv_report_accents(mdiv_distinct *levels) {
    mdiv_buffer masked = {0};
    mdiv_dictionary seen = {0};
    const bool done = mark_decomposed(levels, &masked, &seen);
    mdiv_buffer_release(&masked);
    mdiv_dictionary_release(&seen);
    return done ? mdiv_report_marked(levels, "mixed_accents") : mdiv_out_of_memory(levels->ctx);
}
