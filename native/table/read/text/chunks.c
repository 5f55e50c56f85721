#include "table/read/text/chunks.h"

#include "table/read/bytes/bounds.h"

#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
enum { CHUNK = 32, HELD_BACK = 16 }; /* so that a fuzzer's short inputs are cut too */
#else
enum { CHUNK = 256 << 10, HELD_BACK = 32 << 10 }; /* a chunk fits a core's own cache */
#endif

mdiv_status mdiv_finish_text(mdiv_context *ctx, mdiv_buffer *text) {
    const char dos_end_of_file = '\x1a';
    if (text->size > 0 && text->data[text->size - 1] == dos_end_of_file) text->size--;
    if (text->size > 0 && mdiv_ends_line(text->data[text->size - 1])) return MDIV_OK;
    return mdiv_buffer_append(text, "\n", 1) ? MDIV_OK : mdiv_out_of_memory(ctx);
}

/* The length of the whole records that `lines` starts with. */
static size_t whole_records(mdiv_syntax syntax, mdiv_text lines) {
    if (!memchr(lines.start, syntax.quote, lines.length) || memchr(lines.start, 0, lines.length))
        return lines.length; /* with a NUL, the parser refuses the chunk wherever it is cut */
    for (mdiv_scanner scanner = mdiv_scanner_of(syntax, lines); scanner.at < scanner.end;) {
        const char *start = scanner.at;
        if (mdiv_scan_record(&scanner, 0, NULL).fault == MDIV_RECORD_OPEN_QUOTE)
            return (size_t)(start - lines.start);
    }
    return lines.length;
}

/* Where to cut within the first `limit` bytes, which are not all of `pending`; 0 for nowhere. */
static size_t find_cut(const mdiv_chunks *chunks, size_t limit) {
    const char *text = chunks->pending.data;
    const size_t cut = whole_records(chunks->syntax, mdiv_whole_lines((mdiv_text){text, limit}));
    return cut + (cut > 0 && text[cut - 1] == '\r' && text[cut] == '\n');
}

mdiv_status mdiv_chunks_peek(mdiv_context *ctx, mdiv_chunks *chunks) {
    const size_t longest = (size_t)MDIV_MAX_ROW_MB << 20;
    mdiv_buffer *pending = &chunks->pending;
    mdiv_chunk *next = &chunks->next;
    for (size_t limit = CHUNK; next->size == 0; limit = mdiv_min(2 * limit, longest)) {
        MDIV_TRY(mdiv_source_fill(ctx, chunks->source, limit + HELD_BACK, pending));
        next->last = pending->size < limit + HELD_BACK;
        if (next->last) MDIV_TRY(mdiv_finish_text(ctx, pending));
        next->size = next->last ? pending->size : find_cut(chunks, limit);
        next->endless = next->size == 0 && limit == longest;
        if (next->endless) next->size = limit;
        next->records = mdiv_count_filled_lines((mdiv_text){pending->data, next->size});
    }
    return MDIV_OK;
}

mdiv_status mdiv_chunks_take(mdiv_context *ctx, mdiv_chunks *chunks, mdiv_buffer *text) {
    mdiv_buffer taken = chunks->pending;
    const size_t size = chunks->next.size;
    text->size = 0;
    if (!mdiv_buffer_append(text, taken.data + size, taken.size - size))
        return mdiv_out_of_memory(ctx);
    taken.size = size;
    chunks->pending = *text;
    chunks->next = (mdiv_chunk){0};
    *text = taken;
    return MDIV_OK;
}
