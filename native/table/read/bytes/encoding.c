#include "table/read/bytes/encoding.h"

#include <errno.h>

/* Without a mark, UTF-16 shows in its ASCII characters, which have a zero on one side. */
static const char *unmarked_utf16(mdiv_text head) {
    const size_t pairs = mdiv_min(head.length / 2, 512);
    size_t little = 0, big = 0;
    for (size_t i = 0; i < pairs; i++) {
        const char first = head.start[2 * i], second = head.start[2 * i + 1];
        if (!first && !second) return NULL;
        little += !second;
        big += !first;
    }
    if (2 * mdiv_max(little, big) <= pairs) return NULL;
    return little > big ? "UTF-16LE" : "UTF-16BE";
}

const char *mdiv_wide_encoding(mdiv_text head) {
    static const struct {
        mdiv_text mark;
        const char *name;
    } marked[] = {{{"\xff\xfe\0\0", 4}, "UTF-32LE"},
                  {{"\0\0\xfe\xff", 4}, "UTF-32BE"},
                  {{"\xff\xfe", 2}, "UTF-16LE"},
                  {{"\xfe\xff", 2}, "UTF-16BE"}};
    for (size_t i = 0; i < MDIV_COUNT(marked); i++)
        if (mdiv_text_starts(head, marked[i].mark)) return marked[i].name;
    return unmarked_utf16(head);
}

size_t mdiv_mark_length(mdiv_text head) {
    const mdiv_text mark = mdiv_text_of("\xef\xbb\xbf");
    size_t length = 0;
    while (mdiv_text_starts((mdiv_text){head.start + length, head.length - length}, mark))
        length += mark.length;
    return length;
}

static bool is_utf8(mdiv_text text) {
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000}; /* by the bytes that follow */
    const unsigned char *at = (const unsigned char *)text.start, *end = at + text.length;
    while (at < end) {
        const unsigned lead = *at++;
        if (lead < 0x80) continue;
        const int more = (lead >= 0xc0) + (lead >= 0xe0) + (lead >= 0xf0);
        if (more == 0 || lead >= 0xf8 || end - at < more) return false;
        uint32_t point = lead & (0x3fU >> more);
        for (int i = 0; i < more; i++, at++) {
            if ((*at & 0xc0) != 0x80) return false;
            point = point << 6 | (*at & 0x3fU);
        }
        if (point < least[more] || point > 0x10ffff || (point >= 0xd800 && point < 0xe000))
            return false;
    }
    return true;
}

mdiv_status mdiv_recode(mdiv_context *ctx, mdiv_recoder *recoder, mdiv_arena *arena,
                        mdiv_text *text) {
    if (is_utf8(*text)) return MDIV_OK;
    if (recoder->count == 0) recoder->converter = iconv_open("UTF-8", "WINDOWS-1252");
    if ((intptr_t)recoder->converter == -1)
        return errno == EINVAL ? MDIV_FAIL(ctx, MDIV_ERR_DATA,
                                           "the text is not UTF-8, and this system cannot convert "
                                           "from Windows-1252; save the file as UTF-8")
                               : mdiv_out_of_memory(ctx);
    recoder->count++;
    size_t left = text->length, room = 3 * left;
    char *from = (char *)text->start, *converted = MDIV_NEW(arena, room, char), *to = converted;
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    while (iconv(recoder->converter, &from, &left, &to, &room) == (size_t)-1) {
        /* Five bytes have no character. Like Windows, take them as U+0081 to U+009D. */
        *to++ = '\xc2';
        *to++ = *from++;
        left--;
        room -= 2;
    }
    *text = (mdiv_text){converted, (size_t)(to - converted)};
    return MDIV_OK;
}

void mdiv_recoder_release(mdiv_recoder *recoder) {
    if (recoder->count > 0) iconv_close(recoder->converter);
    *recoder = (mdiv_recoder){0};
}
