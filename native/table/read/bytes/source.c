#include "table/read/bytes/source.h"

#include <errno.h>

#include "table/read/bytes/bounds.h"

enum { STEP = 1 << 16, GZIP_WINDOW = MAX_WBITS + 16, MAX_UTF8_GROWTH = 4 };

static size_t raw_left(const mdiv_source *source) {
    return source->raw.size - source->raw_used;
}

/* Tops `raw` up to at least `count` unused bytes, if the file has them. */
static mdiv_status want_raw(mdiv_context *ctx, mdiv_source *source, size_t count) {
    mdiv_buffer *raw = &source->raw;
    for (size_t got = 1; got > 0 && raw_left(source) < count;) {
        memmove(raw->data, raw->data + source->raw_used, raw_left(source));
        raw->size = raw_left(source);
        source->raw_used = 0;
        MDIV_TRY(mdiv_file_read(ctx, &source->file, source->offset, raw->capacity - raw->size,
                                raw->data + raw->size, &got));
        raw->size += got;
        source->offset += got;
    }
    return MDIV_OK;
}

mdiv_status mdiv_source_open(mdiv_context *ctx, const char *path, mdiv_source *source) {
    *source = (mdiv_source){0};
    MDIV_TRY(mdiv_file_open(ctx, path, &source->file));
    if (!mdiv_buffer_reserve(&source->raw, STEP)) return mdiv_out_of_memory(ctx);
    const mdiv_text magic = mdiv_text_of("\x1f\x8b");
    MDIV_TRY(want_raw(ctx, source, magic.length));
    if (!mdiv_text_starts(mdiv_buffer_text(&source->raw), magic)) return MDIV_OK;
    if (inflateInit2(&source->inflater, GZIP_WINDOW) != Z_OK) return mdiv_out_of_memory(ctx);
    source->gzip = true;
    return MDIV_OK;
}

void mdiv_source_close(mdiv_source *source) {
    if (source->gzip) inflateEnd(&source->inflater);
    if (source->encoding) iconv_close(source->decoder);
    mdiv_file_close(&source->file);
    mdiv_buffer_release(&source->raw);
    mdiv_buffer_release(&source->undecoded);
    *source = (mdiv_source){.file = MDIV_CLOSED_FILE};
}

void mdiv_source_rewind(mdiv_source *source) {
    source->offset = source->unpacked = source->delivered = 0;
    source->raw.size = source->raw_used = source->undecoded.size = 0;
    source->inside_member = source->ended = false;
    if (source->encoding) iconv(source->decoder, NULL, NULL, NULL, NULL);
}

void mdiv_source_replace(mdiv_source *source, mdiv_file file) {
    if (source->gzip) inflateEnd(&source->inflater);
    source->gzip = false;
    mdiv_file_close(&source->file);
    source->file = file;
    mdiv_source_rewind(source);
}

static mdiv_status inflate_some(mdiv_context *ctx, mdiv_source *source, size_t count, char *bytes,
                                size_t *got) {
    z_stream *stream = &source->inflater;
    if (!source->inside_member) inflateReset(stream);
    stream->next_in = (Bytef *)source->raw.data + source->raw_used;
    stream->avail_in = (uInt)raw_left(source);
    stream->next_out = (Bytef *)bytes;
    stream->avail_out = (uInt)count;
    const int result = inflate(stream, Z_NO_FLUSH);
    source->raw_used = source->raw.size - stream->avail_in;
    source->inside_member = result != Z_STREAM_END;
    *got = count - stream->avail_out;
    if (result == Z_OK || result == Z_STREAM_END) return MDIV_OK;
    if (result == Z_MEM_ERROR) return mdiv_out_of_memory(ctx);
    if (result == Z_BUF_ERROR)
        return MDIV_FAIL(ctx, MDIV_ERR_DATA,
                         "the gzip file is truncated; copy or download it again");
    return MDIV_FAIL(ctx, MDIV_ERR_DATA, "the gzip file is damaged (%s); copy or download it again",
                     stream->msg ? stream->msg : "bad data");
}

/* A gzip file is any number of members, and then perhaps zeros that pad it to a block. */
static mdiv_status read_gzip(mdiv_context *ctx, mdiv_source *source, size_t count, char *bytes,
                             size_t *got) {
    for (*got = 0; *got == 0;) {
        MDIV_TRY(want_raw(ctx, source, 1));
        if (!source->inside_member && raw_left(source) == 0) break;
        if (!source->inside_member && source->raw.data[source->raw_used] == '\0')
            source->raw_used++;
        else
            MDIV_TRY(inflate_some(ctx, source, count, bytes, got));
    }
    source->unpacked += *got;
    if (source->unpacked > (uint64_t)MDIV_FREE_UNPACKED_MB << 20 &&
        source->unpacked / MDIV_MAX_UNPACKING > source->offset)
        return MDIV_FAIL(ctx, MDIV_ERR_LIMIT,
                         "the gzip file unpacks to more than %d MB and more than %d times its "
                         "size, which is the limit; if it is real data, unpack it first",
                         MDIV_FREE_UNPACKED_MB, MDIV_MAX_UNPACKING);
    return MDIV_OK;
}

static mdiv_status read_plain(mdiv_context *ctx, mdiv_source *source, size_t count, char *bytes,
                              size_t *got) {
    if (raw_left(source) > 0) {
        *got = mdiv_min(count, raw_left(source));
        memcpy(bytes, source->raw.data + source->raw_used, *got);
        source->raw_used += *got;
        return MDIV_OK;
    }
    MDIV_TRY(mdiv_file_read(ctx, &source->file, source->offset, count, bytes, got));
    source->offset += *got;
    return MDIV_OK;
}

static mdiv_status append_unpacked(mdiv_context *ctx, mdiv_source *source, size_t count,
                                   mdiv_buffer *content) {
    if (!mdiv_buffer_reserve(content, count)) return mdiv_out_of_memory(ctx);
    char *end = content->data + content->size;
    size_t got = 0;
    MDIV_TRY((source->gzip ? read_gzip : read_plain)(ctx, source, count, end, &got));
    content->size += got;
    source->ended = got == 0;
    return MDIV_OK;
}

/* Moves `undecoded` to `content`, but for a character whose last bytes are still to come. */
static mdiv_status append_decoded(mdiv_context *ctx, mdiv_source *source, mdiv_buffer *content) {
    char *from = source->undecoded.data;
    size_t left = source->undecoded.size, room = MAX_UTF8_GROWTH * (left + 1);
    if (!mdiv_buffer_reserve(content, room)) return mdiv_out_of_memory(ctx);
    char *to = content->data + content->size;
    const bool stopped = left > 0 && iconv(source->decoder, &from, &left, &to, &room) == (size_t)-1;
    if (stopped && (errno == EILSEQ || source->ended))
        return MDIV_FAIL(ctx, MDIV_ERR_DATA,
                         "the file is not valid %s: it is damaged, or the option 'encoding' must "
                         "name another",
                         source->encoding);
    /* Some decoders hold a letter back, in case an accent follows. */
    if (source->ended) iconv(source->decoder, NULL, NULL, &to, &room);
    content->size = (size_t)(to - content->data);
    if (left > 0) memmove(source->undecoded.data, from, left);
    source->undecoded.size = left;
    return MDIV_OK;
}

mdiv_status mdiv_source_fill(mdiv_context *ctx, mdiv_source *source, size_t size,
                             mdiv_buffer *content) {
    while (content->size < size && !source->ended) {
        const size_t before = content->size;
        if (source->encoding) {
            MDIV_TRY(append_unpacked(ctx, source, STEP, &source->undecoded));
            MDIV_TRY(append_decoded(ctx, source, content));
        } else {
            MDIV_TRY(append_unpacked(ctx, source, size - before, content));
        }
        source->delivered += content->size - before;
    }
    return MDIV_OK;
}

mdiv_status mdiv_source_decode(mdiv_context *ctx, mdiv_source *source, const char *encoding,
                               mdiv_buffer *content) {
    source->decoder = iconv_open("UTF-8", encoding);
    if ((intptr_t)source->decoder == -1)
        return errno == EINVAL ? MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT,
                                           "unknown encoding '%s'; 'iconv -l' lists them", encoding)
                               : mdiv_out_of_memory(ctx);
    source->encoding = encoding;
    source->undecoded = *content;
    *content = (mdiv_buffer){0};
    MDIV_TRY(append_decoded(ctx, source, content));
    source->delivered = content->size;
    return MDIV_OK;
}

mdiv_status mdiv_source_explain(mdiv_context *ctx, mdiv_source *source, mdiv_status status) {
    if (status != MDIV_ERR_DATA || !source->gzip) return status;
    const uint64_t far_enough = source->unpacked + ((uint64_t)64 << 20);
    mdiv_context quiet = {0};
    mdiv_status found = MDIV_OK;
    while (found == MDIV_OK && !source->ended && source->unpacked < far_enough) {
        source->undecoded.size = 0;
        found = append_unpacked(&quiet, source, STEP, &source->undecoded);
    }
    return found == MDIV_ERR_DATA ? MDIV_FAIL(ctx, found, "%s", quiet.message) : status;
}

double mdiv_source_expected_size(const mdiv_source *source) {
    const uint64_t used = source->offset - raw_left(source);
    if (source->file.pipe >= 0 || used == 0) return 0;
    return (double)source->delivered * (double)source->file.size / (double)used;
}

mdiv_status mdiv_source_store(mdiv_context *ctx, mdiv_source *source) {
    if (!source->gzip && source->file.pipe < 0) return MDIV_OK;
    mdiv_source_rewind(source);
    mdiv_file copy = source->gzip ? mdiv_file_scratch() : MDIV_CLOSED_FILE;
    mdiv_buffer piece = {0};
    mdiv_status status = MDIV_OK;
    while (status == MDIV_OK && !source->ended) {
        piece.size = 0;
        status = mdiv_source_fill(ctx, source, STEP, &piece);
        if (source->gzip) mdiv_file_append(&copy, piece.data, piece.size);
        if (status == MDIV_OK) status = mdiv_report_progress(ctx, "reading", 0);
    }
    mdiv_buffer_release(&piece);
    if (status == MDIV_OK && source->gzip)
        mdiv_source_replace(source, copy);
    else
        mdiv_file_close(&copy);
    return status;
}
