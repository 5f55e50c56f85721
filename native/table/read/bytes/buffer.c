#include "table/read/bytes/buffer.h"

#include <stdlib.h>

bool mdiv_buffer_reserve(mdiv_buffer *buffer, size_t more) {
    if (buffer->data && more <= buffer->capacity - buffer->size) return true;
    if (more > PTRDIFF_MAX / 2 - buffer->size) return false;
    const size_t capacity = mdiv_max(buffer->size + more, buffer->capacity + buffer->capacity / 2);
    char *data = realloc(buffer->data, capacity + MDIV_PADDING);
    if (!data) return false;
    buffer->data = data;
    buffer->capacity = capacity;
    return true;
}

bool mdiv_buffer_append(mdiv_buffer *buffer, const void *bytes, size_t count) {
    if (!mdiv_buffer_reserve(buffer, count)) return false;
    if (count > 0) memcpy(buffer->data + buffer->size, bytes, count);
    buffer->size += count;
    return true;
}

void mdiv_buffer_release(mdiv_buffer *buffer) {
    free(buffer->data);
    *buffer = (mdiv_buffer){0};
}

bool mdiv_keep_text(mdiv_arena *arena, mdiv_text *text) {
    char *copy = MDIV_NEW(arena, text->length, char);
    if (copy && text->length > 0) memcpy(copy, text->start, text->length);
    if (copy) text->start = copy;
    return copy != NULL;
}
