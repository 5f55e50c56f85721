#include "table/read/cells/dictionary.h"

#include <stdlib.h>

#include "core/base/hash.h"

/* The key of a text of up to 8 bytes is the text itself, so one look at a slot settles it. */
struct mdiv_slot {
    uint64_t key;
    uint32_t length;
    int32_t number; /* the code plus 1, or 0 in an empty slot */
};

enum { WORD = sizeof(uint64_t), FIRST_SLOTS = 64 };

static inline uint64_t load_word(const void *bytes) {
    uint64_t word = 0;
    memcpy(&word, bytes, WORD);
    return word;
}

static inline uint64_t key_of(mdiv_text text) {
    static const unsigned char mask[2 * WORD] = {255, 255, 255, 255, 255, 255, 255, 255};
    if (text.length <= WORD) return load_word(text.start) & load_word(mask + WORD - text.length);
    uint64_t key = 0;
    for (size_t at = 0; at + WORD < text.length; at += WORD)
        key = mdiv_scramble(key ^ load_word(text.start + at));
    return key ^ load_word(text.start + text.length - WORD);
}

mdiv_text mdiv_dictionary_text(const mdiv_dictionary *dictionary, int32_t code) {
    const size_t *ends = MDIV_ITEMS(dictionary->ends, size_t);
    const size_t start = code > 0 ? ends[code - 1] : 0;
    return (mdiv_text){dictionary->bytes.data + start, ends[code] - start};
}

static void place(mdiv_dictionary *dictionary, struct mdiv_slot slot) {
    const size_t mask = dictionary->slot_count - 1;
    size_t at = mdiv_scramble(slot.key) >> 32 & mask;
    while (dictionary->slots[at].number) at = (at + 1) & mask;
    dictionary->slots[at] = slot;
}

static bool grow(mdiv_dictionary *dictionary) {
    const size_t old_count = dictionary->slot_count, count = mdiv_max(2 * old_count, FIRST_SLOTS);
    struct mdiv_slot *old = dictionary->slots, *slots = mdiv_allocate(count, sizeof *slots);
    if (!slots) return false;
    dictionary->slots = slots;
    dictionary->slot_count = count;
    for (size_t i = 0; old && i < old_count; i++)
        if (old[i].number) place(dictionary, old[i]);
    free(old);
    return true;
}

static __attribute__((noinline)) int32_t add(mdiv_dictionary *dictionary, mdiv_text text) {
    /* A collision costs a mispredicted branch, so a table that is small anyway is kept sparse. */
    const size_t count = (size_t)dictionary->count, spread = count < 256 ? 16 : 2;
    if (spread * count >= dictionary->slot_count && !grow(dictionary)) return -1;
    const size_t end = dictionary->bytes.size + text.length;
    if (!mdiv_buffer_reserve(&dictionary->bytes, text.length) ||
        !mdiv_buffer_append(&dictionary->ends, &end, sizeof end))
        return -1;
    mdiv_buffer_append(&dictionary->bytes, text.start, text.length);
    place(dictionary, (struct mdiv_slot){key_of(text), (uint32_t)text.length, ++dictionary->count});
    return dictionary->count - 1;
}

static inline int32_t code_of(mdiv_dictionary *dictionary, mdiv_text text) {
    if (!dictionary->slots) return add(dictionary, text);
    const uint64_t key = key_of(text);
    const size_t mask = dictionary->slot_count - 1;
    for (size_t at = mdiv_scramble(key) >> 32 & mask; dictionary->slots[at].number;
         at = (at + 1) & mask) {
        const struct mdiv_slot *slot = &dictionary->slots[at];
        if (slot->key != key || slot->length != text.length) continue;
        const int32_t code = slot->number - 1;
        if (text.length <= WORD || mdiv_text_equal(mdiv_dictionary_text(dictionary, code), text))
            return code;
    }
    return add(dictionary, text);
}

int32_t mdiv_dictionary_code(mdiv_dictionary *dictionary, mdiv_text text) {
    return code_of(dictionary, text);
}

bool mdiv_dictionary_encode(mdiv_dictionary *dictionary, const mdiv_text *texts, size_t stride,
                            size_t count, int32_t *codes) {
    for (size_t i = 0; i < count; i++) {
        codes[i] = code_of(dictionary, texts[i * stride]);
        if (codes[i] < 0) return false;
    }
    return true;
}

void mdiv_dictionary_release(mdiv_dictionary *dictionary) {
    free(dictionary->slots);
    mdiv_buffer_release(&dictionary->bytes);
    mdiv_buffer_release(&dictionary->ends);
    *dictionary = (mdiv_dictionary){0};
}
