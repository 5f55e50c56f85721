#include "table/read/workbook/strings.h"

#include "table/read/cells/cell.h"

enum { ESCAPE_SIZE = 7, REPLACEMENT = 0xfffd, UNCHECKED_BYTES = 1 << 20 };

mdiv_status mdiv_runs_add(mdiv_context *ctx, mdiv_runs *runs, mdiv_text piece) {
    mdiv_buffer *bytes = &runs->bytes;
    if (!runs->in_run) return MDIV_OK;
    if (bytes->size > UNCHECKED_BYTES && piece.length > bytes->capacity - bytes->size)
        MDIV_TRY(mdiv_require_memory(ctx, (double)bytes->size / 2, "reading the workbook's texts"));
    return mdiv_buffer_append(bytes, piece.start, piece.length) ? MDIV_OK : mdiv_out_of_memory(ctx);
}

/* The UTF-16 unit that `at` starts with an escape for, or -1. */
static int escaped_unit(const char *at, const char *end) {
    if (end - at < ESCAPE_SIZE || at[0] != '_' || at[1] != 'x' || at[ESCAPE_SIZE - 1] != '_')
        return -1;
    int unit = 0;
    for (int i = 2; i < ESCAPE_SIZE - 1; i++) {
        const int letter = mdiv_fold_case(at[i]);
        if (!mdiv_is_digit(at[i]) && (letter < 'a' || letter > 'f')) return -1;
        unit = 16 * unit + (mdiv_is_digit(at[i]) ? letter - '0' : letter - 'a' + 10);
    }
    return unit;
}

static char *put_utf8(char *to, int point) {
    static const int leads[] = {0, 0xc0, 0xe0, 0xf0};
    int more = (point >= 0x80) + (point >= 0x800) + (point >= 0x10000);
    *to++ = (char)(leads[more] | point >> 6 * more);
    while (more-- > 0) *to++ = (char)(0x80 | (point >> 6 * more & 0x3f));
    return to;
}

void mdiv_runs_unescape(mdiv_runs *runs, size_t start) {
    mdiv_buffer *bytes = &runs->bytes;
    char *to = bytes->size > start ? memchr(bytes->data + start, '_', bytes->size - start) : NULL;
    if (!to) return;
    for (const char *at = to, *end = bytes->data + bytes->size; at < end;) {
        int point = escaped_unit(at, end);
        if (point < 0) {
            *to++ = *at++;
            continue;
        }
        at += ESCAPE_SIZE;
        const int low = escaped_unit(at, end);
        if ((point & ~0x3ff) == 0xd800 && (low & ~0x3ff) == 0xdc00) {
            point = 0x10000 + ((point & 0x3ff) << 10 | (low & 0x3ff));
            at += ESCAPE_SIZE;
        }
        to = put_utf8(to, point == 0 || (point & ~0x7ff) == 0xd800 ? REPLACEMENT : point);
    }
    bytes->size = (size_t)(to - bytes->data);
}

static size_t start_of(const mdiv_shared_strings *strings, size_t index) {
    return index > 0 ? MDIV_ITEMS(strings->ends, size_t)[index - 1] : 0;
}

static mdiv_status start_element(void *strings, const char *name, const char **attributes) {
    (void)attributes;
    mdiv_runs_pass(&((mdiv_shared_strings *)strings)->runs, name, true);
    return MDIV_OK;
}

static mdiv_status end_element(void *argument, const char *name) {
    mdiv_shared_strings *strings = argument;
    mdiv_runs_pass(&strings->runs, name, false);
    if (!mdiv_is(name, "si")) return MDIV_OK;
    mdiv_runs_unescape(&strings->runs, start_of(strings, MDIV_ITEM_COUNT(strings->ends, size_t)));
    return mdiv_buffer_append(&strings->ends, &strings->runs.bytes.size, sizeof(size_t))
               ? MDIV_OK
               : mdiv_out_of_memory(strings->ctx);
}

static mdiv_status take_text(void *argument, mdiv_text piece) {
    mdiv_shared_strings *strings = argument;
    return mdiv_runs_add(strings->ctx, &strings->runs, piece);
}

mdiv_status mdiv_read_shared_strings(mdiv_archive *archive, const char *part,
                                     mdiv_shared_strings *strings) {
    strings->ctx = archive->ctx;
    if (!mdiv_buffer_reserve(&strings->runs.bytes, 0)) return mdiv_out_of_memory(archive->ctx);
    return mdiv_xml_parse(archive, part, (mdiv_xml_handlers){start_element, end_element, take_text},
                          strings);
}

void mdiv_shared_strings_release(mdiv_shared_strings *strings) {
    mdiv_buffer_release(&strings->runs.bytes);
    mdiv_buffer_release(&strings->ends);
}

bool mdiv_shared_string(const mdiv_shared_strings *strings, int index, mdiv_text *text) {
    if (index < 0 || (size_t)index >= MDIV_ITEM_COUNT(strings->ends, size_t)) return false;
    const size_t start = start_of(strings, (size_t)index);
    *text =
        (mdiv_text){strings->runs.bytes.data + start, start_of(strings, (size_t)index + 1) - start};
    return true;
}
