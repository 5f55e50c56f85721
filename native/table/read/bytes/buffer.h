/* Bytes that grow, and views of bytes. */
#ifndef MDIV_READ_BUFFER_H
#define MDIV_READ_BUFFER_H

#include <string.h>

#include "core/base/memory.h"

/* Borrowed, and not terminated. */
typedef struct {
    const char *start;
    size_t length;
} mdiv_text;

static inline mdiv_text mdiv_text_of(const char *string) {
    return (mdiv_text){string, strlen(string)};
}

static inline bool mdiv_text_equal(mdiv_text a, mdiv_text b) {
    return a.length == b.length && memcmp(a.start, b.start, a.length) == 0;
}

static inline bool mdiv_text_starts(mdiv_text text, mdiv_text prefix) {
    return text.length >= prefix.length && memcmp(text.start, prefix.start, prefix.length) == 0;
}

/* So many bytes past a buffer's capacity may be read, so that scans can take whole words. */
enum { MDIV_PADDING = 64 };

/* All zeros is an empty buffer. `data` is aligned for any type, and is for free(). */
typedef struct {
    char *data;
    size_t size, capacity;
} mdiv_buffer;

/* Makes room for `more` bytes past the size. These two return false when memory runs out. */
bool mdiv_buffer_reserve(mdiv_buffer *buffer, size_t more);
bool mdiv_buffer_append(mdiv_buffer *buffer, const void *bytes, size_t count);
void mdiv_buffer_release(mdiv_buffer *buffer);

static inline mdiv_text mdiv_buffer_text(const mdiv_buffer *buffer) {
    return (mdiv_text){buffer->data, buffer->size};
}

/* Copies `*text` into `arena`. False when memory runs out. */
bool mdiv_keep_text(mdiv_arena *arena, mdiv_text *text);

/* A buffer as an array of `type`. */
#define MDIV_ITEMS(buffer, type) ((type *)(void *)(buffer).data)
#define MDIV_ITEM_COUNT(buffer, type) ((buffer).size / sizeof(type))

#endif
