/* A sas7bdat file is a header and pages. A page has a head, pointers to its subheaders, and then
 * its rows; in a compressed file each row is a subheader. SAS deletes a row by marking it, in a
 * bitmap after the rows or in its pointer, and goes on counting it among the file's rows. */
#include "table/read/statistical/sas.h"

enum { WIDE_MARK = 0x33, LITTLE_ENDIAN_MARK = 1, WIDTH_AT = 32, PADDING_AT = 35, ORDER_AT = 37 };
enum { SIZES_AT = 196 };
enum { HAS_DELETED = 0x80, KIND = 0x0f00, DATA_PAGE = 0x100, MIXED_PAGE = 0x200, INDEX = 0x9000 };
enum { UNUSED = 1 };                                   /* a bit in a pointer's compression code */
enum { ROW_LENGTH = 5, ROW_COUNT = 6, DELETED_COUNT }; /* words of the subheader on rows */

typedef struct {
    mdiv_context *ctx;
    mdiv_view *view;
    mdiv_buffer *listed;
    uint64_t word; /* 4 or 8 bytes */
    uint64_t counts_at, row_length, all_rows, all_deleted;
    uint64_t rows, deleted; /* so far; `rows` are those outside subheaders */
    bool hidden;
} scan;

typedef struct {
    uint64_t start, type, blocks, subheaders, unused;
} page;

static uint64_t pointer_at(const scan *job, const page *head, uint64_t index) {
    return head->start + 4 * job->word + 8 + index * 3 * job->word;
}

static mdiv_status read_word(scan *job, uint64_t start, uint64_t index, uint64_t *value) {
    return mdiv_view_integer(job->ctx, job->view, start + index * job->word, job->word, value);
}

static mdiv_status read_head(scan *job, page *head) {
    const uint64_t at = head->start + 4 * job->word;
    MDIV_TRY(read_word(job, head->start, 3, &head->unused));
    MDIV_TRY(mdiv_view_integer(job->ctx, job->view, at, 2, &head->type));
    MDIV_TRY(mdiv_view_integer(job->ctx, job->view, at + 2, 2, &head->blocks));
    return mdiv_view_integer(job->ctx, job->view, at + 4, 2, &head->subheaders);
}

/* Finds the subheader that counts the rows, which starts with four bytes F7. */
static mdiv_status find_counts(scan *job, const page *head) {
    for (uint64_t i = 0; !job->counts_at && i < head->subheaders; i++) {
        uint64_t offset = 0, mark = 0;
        MDIV_TRY(read_word(job, pointer_at(job, head, i), 0, &offset));
        MDIV_TRY(read_word(job, head->start + offset, 0, &mark));
        if ((uint32_t)mark == 0xf7f7f7f7 || mark >> 32 == 0xf7f7f7f7)
            job->counts_at = head->start + offset;
    }
    if (!job->counts_at) return MDIV_OK;
    MDIV_TRY(read_word(job, job->counts_at, ROW_LENGTH, &job->row_length));
    MDIV_TRY(read_word(job, job->counts_at, ROW_COUNT, &job->all_rows));
    return read_word(job, job->counts_at, DELETED_COUNT, &job->all_deleted);
}

static mdiv_status hide_subheaders(scan *job, const page *head) {
    for (uint64_t i = 0; i < head->subheaders; i++) {
        const uint64_t pointer = pointer_at(job, head, i), code_at = pointer + 2 * job->word;
        uint64_t length = 0, code = 0;
        MDIV_TRY(read_word(job, pointer, 1, &length));
        MDIV_TRY(mdiv_view_integer(job->ctx, job->view, code_at, 1, &code));
        /* The last pointer is to the page's free space. */
        const bool whole_row = length == job->row_length && i + 1 < head->subheaders;
        if (!(code & UNUSED) || length == 0 || (code == UNUSED && !whole_row)) continue;
        job->deleted++;
        job->hidden = true;
        if (!mdiv_buffer_append(job->listed, &code_at, sizeof code_at))
            return mdiv_out_of_memory(job->ctx);
    }
    return MDIV_OK;
}

static mdiv_status list_rows(scan *job, const page *head, uint64_t rows) {
    const uint64_t first = (pointer_at(job, head, head->subheaders) - head->start + 7) / 8 * 8;
    const uint64_t bitmap = head->start + first + rows * job->row_length + head->unused;
    for (uint64_t i = 0; i < rows; i++) {
        const uint64_t row = job->rows + i;
        uint64_t bits = 0;
        MDIV_TRY(mdiv_view_integer(job->ctx, job->view, bitmap + i / 8, 1, &bits));
        if (row >= job->all_rows || !(bits & 0x80U >> i % 8)) continue;
        job->deleted++;
        if (!mdiv_buffer_append(job->listed, &row, sizeof row)) return mdiv_out_of_memory(job->ctx);
    }
    return MDIV_OK;
}

static mdiv_status scan_page(scan *job, page *head, bool *marked) {
    MDIV_TRY(read_head(job, head));
    if (head->type & INDEX) return MDIV_OK;
    const uint64_t kind = head->type & KIND;
    if (kind == DATA_PAGE) head->subheaders = 0;
    if (!job->counts_at) MDIV_TRY(find_counts(job, head));
    const bool has_rows =
        (kind == DATA_PAGE || kind == MIXED_PAGE) && head->blocks > head->subheaders;
    const uint64_t rows = has_rows ? head->blocks - head->subheaders : 0;
    if (head->type & HAS_DELETED) {
        *marked = true;
        MDIV_TRY(has_rows ? list_rows(job, head, rows) : hide_subheaders(job, head));
    }
    job->rows += rows;
    return MDIV_OK;
}

/* Turns the listed places of pointers' codes into patches, with one for the count of rows. */
static mdiv_status patch_view(scan *job) {
    const uint64_t count_at = job->counts_at + ROW_COUNT * job->word;
    const uint64_t *places = MDIV_ITEMS(*job->listed, uint64_t),
                   left = job->all_rows - job->deleted;
    unsigned char count[sizeof left];
    for (size_t i = 0; i < job->word; i++)
        count[job->view->big_endian ? job->word - 1 - i : i] = (unsigned char)(left >> 8 * i);
    size_t done = 0;
    for (; done < job->deleted && places[done] < count_at; done++)
        MDIV_TRY(mdiv_view_patch(job->ctx, job->view, places[done], &(char){UNUSED}, 1));
    MDIV_TRY(mdiv_view_patch(job->ctx, job->view, count_at, count, job->word));
    for (; done < job->deleted; done++)
        MDIV_TRY(mdiv_view_patch(job->ctx, job->view, places[done], &(char){UNUSED}, 1));
    job->listed->size = 0;
    return MDIV_OK;
}

mdiv_status mdiv_sas_find_deleted(mdiv_context *ctx, mdiv_view *view, mdiv_buffer *deleted) {
    char marks[ORDER_AT + 1];
    MDIV_TRY(mdiv_view_read(ctx, view, 0, sizeof marks, marks));
    view->big_endian = marks[ORDER_AT] != LITTLE_ENDIAN_MARK;
    scan job = {ctx, view, deleted, .word = marks[WIDTH_AT] == WIDE_MARK ? 8 : 4};
    const uint64_t sizes = SIZES_AT + (marks[PADDING_AT] == WIDE_MARK ? 4 : 0);
    uint64_t header = 0, page_size = 0, pages = 0;
    MDIV_TRY(mdiv_view_integer(ctx, view, sizes, 4, &header));
    MDIV_TRY(mdiv_view_integer(ctx, view, sizes + 4, 4, &page_size));
    MDIV_TRY(read_word(&job, sizes + 8, 0, &pages));
    if (page_size < 1024 || pages > view->size / page_size)
        return mdiv_view_damaged(ctx, view, "it has not the pages that it declares");
    bool marked = false;
    for (uint64_t i = 0; i < pages; i++)
        MDIV_TRY(scan_page(&job, &(page){.start = header + i * page_size}, &marked));
    if (!marked) return MDIV_OK;
    if (job.deleted != job.all_deleted || job.deleted > job.all_rows ||
        (job.hidden && job.rows > 0))
        return MDIV_FAIL(ctx, MDIV_ERR_DATA,
                         "the SAS file has deleted rows that cannot be told from the others; copy "
                         "it in SAS with a DATA step, which leaves them out");
    return job.hidden ? patch_view(&job) : MDIV_OK;
}
