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
