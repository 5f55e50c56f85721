#include "table/read/statistical/stata.h"

#include <iconv.h>
#include <stdlib.h>

#include "table/read/bytes/bounds.h"

enum { NEWEST = 119, RELEASE_AT = 28, ORDER_AT = 52, COUNT_AT = 70, LONGEST_HEADER = 1024 };
enum { MAP_TYPES = 2, MAP_ROWS = 9, MAP_TABLE = 10 };
enum { LONG_STRING = 32768, DOUBLE = 65526, KEY_SIZE = 8, UTF8_GROWTH = 4 };

/* The key of a text is the variable and the row that first had it. */
typedef struct {
    uint64_t variable, row;
    uint64_t start, length;
    int32_t code; /* in the column that is being read, or -1 */
} entry;

static mdiv_status read_map(mdiv_context *ctx, mdiv_view *view, mdiv_text head,
                            mdiv_stata_strings *strings) {
    static const char tag[] = "</header><map>";
    const char *found = memmem(head.start, head.length, tag, strlen(tag));
    if (!found) return mdiv_view_damaged(ctx, view, "it has no map");
    const uint64_t map = (uint64_t)(found - head.start) + strlen(tag), word = 8;
    MDIV_TRY(mdiv_view_integer(ctx, view, map + MAP_TYPES * word, word, &strings->types_at));
    MDIV_TRY(mdiv_view_integer(ctx, view, map + MAP_ROWS * word, word, &strings->rows_at));
    MDIV_TRY(mdiv_view_integer(ctx, view, map + MAP_TABLE * word, word, &strings->table_at));
    strings->types_at += strlen("<variable_types>");
    strings->rows_at += strlen("<data>");
    strings->table_at += strlen("<strls>");
    return MDIV_OK;
}

mdiv_status mdiv_stata_open(mdiv_context *ctx, mdiv_view *view, mdiv_stata_strings *strings) {
    char head[LONGEST_HEADER + 1] = "";
    const size_t length = mdiv_min(LONGEST_HEADER, view->size);
    MDIV_TRY(mdiv_view_read(ctx, view, 0, length, head));
    strings->release = *head == '<' ? (int)strtol(head + RELEASE_AT, NULL, 10) : 0;
    if (strings->release > NEWEST)
        return MDIV_FAIL(ctx, MDIV_ERR_DATA,
                         "Stata's format %d is not supported; in Stata, save the file with "
                         "'saveold, version(14)', or as CSV",
                         strings->release);
    if (*head != '<') return MDIV_OK;
    view->big_endian = head[ORDER_AT] == 'M';
    MDIV_TRY(read_map(ctx, view, (mdiv_text){head, length}, strings));
    return mdiv_view_patch(ctx, view, strings->table_at, "</strls>", strlen("</strls>"));
}

void mdiv_stata_release(mdiv_stata_strings *strings) {
    mdiv_buffer_release(&strings->offsets);
    mdiv_buffer_release(&strings->entries);
}

static mdiv_status read_offsets(mdiv_context *ctx, mdiv_view *view, mdiv_stata_strings *strings) {
    static const uint64_t sizes[] = {8, 4, 4, 2, 1}; /* from double to byte */
    uint64_t count = 0, offset = 0, type = 0;
    MDIV_TRY(mdiv_view_integer(ctx, view, COUNT_AT, strings->release < NEWEST ? 2 : 4, &count));
    for (uint64_t i = 0;; i++) {
        if (!mdiv_buffer_append(&strings->offsets, &offset, sizeof offset))
            return mdiv_out_of_memory(ctx);
        if (i == count) return MDIV_OK;
        MDIV_TRY(mdiv_view_integer(ctx, view, strings->types_at + 2 * i, 2, &type));
        const bool number = type >= DOUBLE && type - DOUBLE < MDIV_COUNT(sizes);
        offset += number ? sizes[type - DOUBLE] : type == LONG_STRING ? KEY_SIZE : type;
    }
}

static int compare_keys(const void *left, const void *right) {
    const entry *a = left, *b = right;
    if (a->row != b->row) return a->row > b->row ? 1 : -1;
    return (a->variable > b->variable) - (a->variable < b->variable);
}

/* An entry is "GSO", the variable, the row, a byte for its type, the length, and the text. */
static mdiv_status read_table(mdiv_context *ctx, mdiv_view *view, mdiv_stata_strings *strings) {
    const size_t row_size = strings->release < 118 ? 4 : 8, head_size = 12 + row_size;
    if (!mdiv_buffer_reserve(&strings->entries, 0)) return mdiv_out_of_memory(ctx);
    char head[20];
    for (uint64_t at = strings->table_at;;) {
        MDIV_TRY(mdiv_view_read(ctx, view, at, head_size, head));
        if (memcmp(head, "GSO", 3) != 0) break;
        const entry text = {.variable = mdiv_view_decode(view, head + 3, 4),
                            .row = mdiv_view_decode(view, head + 7, row_size),
                            .start = at + head_size,
                            .length = mdiv_view_decode(view, head + head_size - 4, 4)};
        if (!mdiv_buffer_append(&strings->entries, &text, sizeof text))
            return mdiv_out_of_memory(ctx);
        at = text.start + text.length;
    }
    qsort(strings->entries.data, MDIV_ITEM_COUNT(strings->entries, entry), sizeof(entry),
          compare_keys);
    return MDIV_OK;
}

typedef struct {
    mdiv_context *ctx;
    mdiv_view view;
    const mdiv_long_strings *wanted;
    iconv_t decoder;
    mdiv_buffer stored, decoded;
} string_job;

static mdiv_status decode(string_job *job) {
    char *from = job->stored.data;
    size_t left = job->stored.size, room = UTF8_GROWTH * (left + 1);
    job->decoded.size = 0;
    if (!mdiv_buffer_reserve(&job->decoded, room)) return mdiv_out_of_memory(job->ctx);
    char *to = job->decoded.data;
    if (iconv(job->decoder, &from, &left, &to, &room) == (size_t)-1)
        return MDIV_FAIL(job->ctx, MDIV_ERR_DATA,
                         "a long string is not valid %s; the option 'encoding' must name another",
                         job->wanted->encoding);
    iconv(job->decoder, NULL, NULL, &to, &room);
    job->decoded.size = (size_t)(to - job->decoded.data);
    return MDIV_OK;
}

static mdiv_status encode_entry(string_job *job, entry *text) {
    if (text->length > (uint64_t)MDIV_MAX_ROW_MB << 20)
        return MDIV_FAIL(job->ctx, MDIV_ERR_LIMIT,
                         "a string is longer than %d MB, which is the limit", MDIV_MAX_ROW_MB);
    job->stored.size = 0;
    if (!mdiv_buffer_reserve(&job->stored, text->length)) return mdiv_out_of_memory(job->ctx);
    MDIV_TRY(mdiv_view_read(job->ctx, &job->view, text->start, text->length, job->stored.data));
    job->stored.size = text->length;
    while (job->stored.size > 0 && !job->stored.data[job->stored.size - 1]) job->stored.size--;
    if (job->wanted->encoding) MDIV_TRY(decode(job));
    const mdiv_buffer *content = job->wanted->encoding ? &job->decoded : &job->stored;
    text->code = mdiv_dictionary_code(job->wanted->texts, mdiv_buffer_text(content));
    return text->code < 0 ? mdiv_out_of_memory(job->ctx) : MDIV_OK;
}

/* Sets each row's code to its place in the table, or to -1 for the empty text. `split` bytes of a
 * key are the variable's. */
static mdiv_status find_keys(string_job *job, const mdiv_stata_strings *strings, size_t split,
                             bool *all_found) {
    const uint64_t *offsets = MDIV_ITEMS(strings->offsets, uint64_t);
    const uint64_t row_length = offsets[MDIV_ITEM_COUNT(strings->offsets, uint64_t) - 1];
    const entry *table = MDIV_ITEMS(strings->entries, entry);
    *all_found = true;
    for (size_t row = 0; *all_found && row < job->wanted->rows; row++) {
        char bytes[KEY_SIZE];
        const uint64_t at = strings->rows_at + row * row_length + offsets[job->wanted->field];
        MDIV_TRY(mdiv_view_read(job->ctx, &job->view, at, KEY_SIZE, bytes));
        const entry key = {.variable = mdiv_view_decode(&job->view, bytes, split),
                           .row = mdiv_view_decode(&job->view, bytes + split, KEY_SIZE - split)};
        const entry *found = bsearch(&key, table, MDIV_ITEM_COUNT(strings->entries, entry),
                                     sizeof key, compare_keys);
        job->wanted->codes[row] = found ? (int32_t)(found - table) : -1;
        *all_found = found || (key.variable == 0 && key.row == 0);
    }
    return MDIV_OK;
}

static mdiv_status read_strings(string_job *job, mdiv_stata_strings *strings) {
    if (!strings->offsets.data) {
        MDIV_TRY(read_offsets(job->ctx, &job->view, strings));
        MDIV_TRY(read_table(job->ctx, &job->view, strings));
    }
    bool found = false;
    const size_t split = strings->release < 118 ? 4 : strings->release < NEWEST ? 2 : 3;
    if (job->wanted->field + 1 < MDIV_ITEM_COUNT(strings->offsets, uint64_t)) {
        MDIV_TRY(find_keys(job, strings, split, &found));
        /* ReadStat's own writer, and so R's haven, makes the keys of 119 as those of 118. */
        if (!found && split == 3) MDIV_TRY(find_keys(job, strings, 2, &found));
    }
    if (!found) return mdiv_view_damaged(job->ctx, &job->view, "a long string is lost");
    entry *table = MDIV_ITEMS(strings->entries, entry), empty = {.code = -1};
    for (size_t i = 0; i < MDIV_ITEM_COUNT(strings->entries, entry); i++) table[i].code = -1;
    for (int32_t *code = job->wanted->codes; code < job->wanted->codes + job->wanted->rows;
         code++) {
        entry *text = *code < 0 ? &empty : &table[*code];
        if (text->code < 0) MDIV_TRY(encode_entry(job, text));
        *code = text->code;
    }
    return MDIV_OK;
}

mdiv_status mdiv_stata_read_strings(mdiv_context *ctx, mdiv_view *view, mdiv_stata_strings *strings,
                                    const mdiv_long_strings *wanted) {
    const mdiv_view unpatched = {view->format, view->file, view->size,
                                 .big_endian = view->big_endian};
    string_job job = {.ctx = ctx, .view = unpatched, .wanted = wanted};
    if (wanted->encoding) { /* ReadStat has already accepted its name */
        job.decoder = iconv_open("UTF-8", wanted->encoding);
        if ((intptr_t)job.decoder == -1) return mdiv_out_of_memory(ctx);
    }
    const mdiv_status status = read_strings(&job, strings);
    if (wanted->encoding) iconv_close(job.decoder);
    mdiv_view_release(&job.view);
    mdiv_buffer_release(&job.stored);
    mdiv_buffer_release(&job.decoded);
    return status;
}
