#include "table/read/cells/order.h"

#include <limits.h>

enum {
    KEY_GROWTH = 3, /* a lone digit takes three bytes */
    LABELS_PER_REPORT = 1 << 16
};

typedef struct {
    uint64_t head; /* the key's first bytes, which settle most comparisons with no look-up */
    mdiv_text key;
    const mdiv_label *label;
} keyed_label;

/* Writes a key whose bytes sort as the text should. A run of digits becomes '0', its length without
 * leading zeros, and its digits two to a byte. Returns the end of the key. */
static unsigned char *write_key(mdiv_text text, unsigned char *key) {
    const char *at = text.start, *end = at + text.length;
    while (at < end) {
        if (!mdiv_is_digit(*at)) {
            *key++ = (unsigned char)mdiv_fold_case(*at++);
            continue;
        }
        while (at < end && *at == '0') at++;
        const char *digits = at;
        while (at < end && mdiv_is_digit(*at)) at++;
        const size_t count = (size_t)(at - digits);
        *key++ = '0';
        *key++ = (unsigned char)mdiv_min(count, UCHAR_MAX);
        for (size_t i = 0; i < count; i += 2)
            *key++ =
                (unsigned char)((digits[i] - '0') << 4 | (i + 1 < count ? digits[i + 1] - '0' : 0));
    }
    return key;
}

static int compare_bytes(mdiv_text a, mdiv_text b) {
    const int order = memcmp(a.start, b.start, mdiv_min(a.length, b.length));
    return order ? order : (a.length > b.length) - (a.length < b.length);
}

static bool precedes(const keyed_label *a, const keyed_label *b) {
    if (a->head != b->head) return a->head < b->head;
    const int order = compare_bytes(a->key, b->key);
    return (order ? order : compare_bytes(a->label->text, b->label->text)) < 0;
}

/* Sorts `to`, given a copy of it in `from`, which it spoils. qsort could not be cancelled. */
static mdiv_status merge_sort(mdiv_context *ctx, keyed_label *from, keyed_label *to, size_t count) {
    if (count < 2) return MDIV_OK;
    const size_t half = count / 2;
    MDIV_TRY(merge_sort(ctx, to, from, half));
    MDIV_TRY(merge_sort(ctx, to + half, from + half, count - half));
    for (size_t at = 0, left = 0, right = half; at < count; at++) {
        const bool take_left =
            right == count || (left < half && !precedes(&from[right], &from[left]));
        to[at] = from[take_left ? left++ : right++];
    }
    return count < LABELS_PER_REPORT ? MDIV_OK : mdiv_report_progress(ctx, "reading", 1);
}

/* `keyed` has room for two copies. */
static mdiv_status sort_by_keys(mdiv_context *ctx, const mdiv_label *labels, size_t count,
                                unsigned char *keys, keyed_label *keyed, mdiv_label *sorted) {
    for (size_t i = 0; i < count; i++) {
        const size_t length = (size_t)(write_key(labels[i].text, keys) - keys);
        uint64_t head = 0;
        for (size_t at = 0; at < sizeof head; at++)
            head = head << CHAR_BIT | (at < length ? keys[at] : 0);
        keyed[i] = keyed[count + i] = (keyed_label){head, {(const char *)keys, length}, &labels[i]};
        keys += length;
    }
    MDIV_TRY(merge_sort(ctx, keyed + count, keyed, count));
    for (size_t i = 0; i < count; i++) {
        sorted[i] = *keyed[i].label;
        sorted[i].alike = i > 0 && keyed[i].head == keyed[i - 1].head &&
                          mdiv_text_equal(keyed[i].key, keyed[i - 1].key);
    }
    return MDIV_OK;
}

mdiv_status mdiv_sort_labels(mdiv_context *ctx, mdiv_label *labels, size_t count) {
    size_t bytes = 0;
    for (size_t i = 0; i < count; i++) bytes += labels[i].text.length;
    mdiv_arena scratch = {0};
    unsigned char *keys = mdiv_arena_allocate(&scratch, bytes, KEY_GROWTH);
    keyed_label *keyed = MDIV_NEW(&scratch, 2 * count, keyed_label);
    mdiv_label *sorted = MDIV_NEW(&scratch, count, mdiv_label);
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    if (status == MDIV_OK) status = sort_by_keys(ctx, labels, count, keys, keyed, sorted);
    if (status == MDIV_OK) memcpy(labels, sorted, count * sizeof *labels);
    mdiv_arena_release(&scratch);
    return status;
}
