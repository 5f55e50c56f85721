/* Workers take turns to read a chunk and claim its place in the columns, and parse side by side.
 * After each round of chunks the calling thread takes stock: it reports the first fault in the
 * file's order, closes the gaps that empty rows left, and makes more room. */
#include "table/read/text/pass.h"

#include <pthread.h>
#include <stdlib.h>

#include "core/base/parallel.h"
#include "table/read/bytes/bounds.h"

enum { ROUND = 128 };

/* The rows that one worker coded. */
typedef struct {
    size_t first, count;
    int worker;
} stretch;

typedef struct {
    const mdiv_row_plan *plan;
    mdiv_body *body;
    size_t line; /* the next to take stock of */
    size_t capacity;
    mdiv_buffer stretches;
    struct {
        mdiv_buffer text, cells;
    } workers[MDIV_MAX_READERS];

    pthread_mutex_t turn; /* guards all that follows, but for a piece that has been claimed */
    mdiv_chunks *chunks;
    mdiv_context quiet; /* with no progress function, which only the calling thread may call */
    mdiv_status status;
    bool ended;
    size_t claimed_rows, claimed_bytes, claimed_pieces;
    mdiv_piece pieces[ROUND];
} pass;

static size_t cell_size(const mdiv_target *target) {
    return target->as_text ? sizeof(int32_t) : sizeof(double);
}

/* A row has a separator or a line end for each cell that it must have. */
static size_t row_bound(const mdiv_row_plan *plan, const mdiv_chunk *chunk) {
    const size_t least = plan->options->fill ? 1 : plan->layout->least;
    return chunk->endless ? 0 : mdiv_min(chunk->records, chunk->size / mdiv_max(least, 1));
}

/* NULL when the round is over: at the end, at a failure, or for want of room. */
static mdiv_piece *claim(pass *job, int worker, mdiv_chunk *chunk) {
    if (job->ended || job->status != MDIV_OK) return NULL;
    job->status = mdiv_chunks_peek(&job->quiet, job->chunks);
    const size_t rows = row_bound(job->plan, &job->chunks->next);
    if (job->status != MDIV_OK || job->claimed_rows + rows > job->capacity) return NULL;
    *chunk = job->chunks->next;
    job->status = mdiv_chunks_take(&job->quiet, job->chunks, &job->workers[worker].text);
    if (job->status != MDIV_OK) return NULL;
    mdiv_piece *piece = &job->pieces[job->claimed_pieces++];
    *piece = (mdiv_piece){.slot = job->claimed_rows, .worker = worker, .jumps = piece->jumps};
    piece->jumps.size = 0;
    job->claimed_rows += rows;
    job->claimed_bytes += chunk->size;
    job->ended = chunk->last || chunk->endless;
    return piece;
}

static bool remove_footer(pass *job, mdiv_text *text) {
    const mdiv_footer footer =
        mdiv_find_footer(job->plan->layout, job->plan->options->footer, *text);
    text->length -= footer.text.length;
    job->body->footer_lines = footer.lines;
    job->body->footer_total = footer.total;
    return mdiv_buffer_append(&job->body->footer, footer.text.start, footer.text.length);
}

static void request_pages(const pass *job, size_t slot, size_t rows) {
    for (size_t i = 0; i < job->plan->count; i++) {
        const size_t size = cell_size(&job->plan->targets[i]);
        mdiv_request_pages((char *)job->plan->targets[i].cells + slot * size, rows * size);
    }
}

static void read_chunk(void *argument, size_t task, int worker) {
    (void)task;
    pass *job = argument;
    mdiv_chunk chunk = {0};
    pthread_mutex_lock(&job->turn);
    mdiv_piece *claimed = claim(job, worker, &chunk);
    pthread_mutex_unlock(&job->turn);
    mdiv_text text = mdiv_buffer_text(&job->workers[worker].text);
    if (!claimed || mdiv_find_nul(text, claimed)) return;
    mdiv_piece piece = *claimed; /* its neighbours, in the same cache line, are other threads' */
    request_pages(job, piece.slot, row_bound(job->plan, &chunk));
    if (chunk.endless)
        piece.fault = MDIV_ROWS_TOO_LONG;
    else if (chunk.last && !remove_footer(job, &text))
        piece.fault = MDIV_ROWS_NO_MEMORY;
    else
        mdiv_parse_rows(job->plan, text, &job->workers[worker].cells, &piece);
    *claimed = piece;
}

/* Room for the next chunk and, as far as can be told, for all the others. */
static mdiv_status make_room(mdiv_context *ctx, pass *job) {
    const mdiv_chunk *next = &job->chunks->next;
    const size_t needed = job->body->rows + row_bound(job->plan, next);
    if (job->capacity > 0 && needed <= job->capacity) return MDIV_OK;
    if (needed > MDIV_MAX_ROWS)
        return MDIV_FAIL(ctx, MDIV_ERR_LIMIT, "the table has more than %d rows, which is the limit",
                         MDIV_MAX_ROWS);
    const double size = mdiv_source_expected_size(job->chunks->source);
    const double factor = size > 0 ? size / (double)(job->claimed_bytes + next->size) : 2;
    const double expected = (double)needed * (next->last || factor < 1 ? 1 : factor);
    size_t row_size = 0;
    for (size_t i = 0; i < job->plan->count; i++) row_size += cell_size(&job->plan->targets[i]);
    MDIV_TRY(mdiv_require_memory(ctx, (expected - (double)job->body->rows) * (double)row_size,
                                 "reading these columns"));
    /* Room that stays unused costs addresses, but no memory. */
    const double ample = next->last ? expected : expected * (job->capacity > 0 ? 1.25 : 1.1);
    job->capacity = ample < MDIV_MAX_ROWS ? (size_t)ample : MDIV_MAX_ROWS;
    for (size_t i = 0; i < job->plan->count; i++) {
        mdiv_target *target = &job->plan->targets[i];
        void *cells = mdiv_allocate(job->capacity, cell_size(target));
        if (!cells) return mdiv_out_of_memory(ctx);
        if (target->cells) memcpy(cells, target->cells, job->body->rows * cell_size(target));
        free(target->cells);
        target->cells = cells;
    }
    return MDIV_OK;
}

static mdiv_status append_piece(mdiv_context *ctx, pass *job, const mdiv_piece *piece) {
    MDIV_TRY(mdiv_piece_status(ctx, job->plan->layout, piece, job->line));
    mdiv_body *body = job->body;
    for (size_t i = 0; i < job->plan->count && piece->slot != body->rows; i++) {
        char *cells = job->plan->targets[i].cells;
        const size_t size = cell_size(&job->plan->targets[i]);
        memmove(cells + body->rows * size, cells + piece->slot * size, piece->rows * size);
    }
    for (size_t i = 0; i < MDIV_ITEM_COUNT(piece->jumps, mdiv_line_jump); i++) {
        mdiv_line_jump *jump = &MDIV_ITEMS(piece->jumps, mdiv_line_jump)[i];
        *jump = (mdiv_line_jump){body->rows + jump->row, job->line + jump->line};
    }
    const stretch coded = {body->rows, piece->rows, piece->worker};
    if (!mdiv_buffer_append(&body->jumps, piece->jumps.data, piece->jumps.size) ||
        !mdiv_buffer_append(&job->stretches, &coded, sizeof coded))
        return mdiv_out_of_memory(ctx);
    if (piece->swallowing && !body->swallowing)
        body->swallowing = job->line + piece->swallowing - 1;
    body->rows += piece->rows;
    job->line += piece->lines;
    return MDIV_OK;
}

static mdiv_status read_round(mdiv_context *ctx, pass *job) {
    MDIV_TRY(mdiv_chunks_peek(ctx, job->chunks));
    MDIV_TRY(make_room(ctx, job));
    job->claimed_rows = job->body->rows;
    job->claimed_pieces = 0;
    mdiv_context team = {.threads = mdiv_workers(ctx, MDIV_MAX_READERS)};
    mdiv_run_tasks(&team, NULL, job->chunks->next.last ? 1 : ROUND, read_chunk, job);
    for (size_t i = 0; i < job->claimed_pieces; i++)
        MDIV_TRY(append_piece(ctx, job, &job->pieces[i]));
    if (job->status != MDIV_OK) return MDIV_FAIL(ctx, job->status, "%s", job->quiet.message);
    const double size = mdiv_source_expected_size(job->chunks->source);
    const double done = size > 0 ? (double)job->claimed_bytes / size : 0;
    return mdiv_report_progress(ctx, "reading", job->ended || done > 1 ? 1 : done);
}

/* Turns one worker's codes into the first worker's. */
static mdiv_status merge_texts(mdiv_context *ctx, const pass *job, mdiv_target *target,
                               int worker) {
    mdiv_dictionary *own = &target->texts[worker];
    int32_t *merged = mdiv_allocate((size_t)own->count, sizeof *merged);
    bool enough = merged != NULL;
    for (int32_t code = 0; enough && code < own->count; code++) {
        merged[code] = mdiv_dictionary_code(target->texts, mdiv_dictionary_text(own, code));
        enough = merged[code] >= 0;
    }
    for (size_t i = 0; enough && i < MDIV_ITEM_COUNT(job->stretches, stretch); i++) {
        const stretch coded = MDIV_ITEMS(job->stretches, stretch)[i];
        int32_t *codes = (int32_t *)target->cells + coded.first;
        if (coded.worker == worker)
            for (size_t row = 0; row < coded.count; row++) codes[row] = merged[codes[row]];
    }
    free(merged);
    mdiv_dictionary_release(own);
    return enough ? mdiv_report_progress(ctx, "reading", 1) : mdiv_out_of_memory(ctx);
}

static mdiv_status read_all(mdiv_context *ctx, pass *job) {
    while (!job->ended) MDIV_TRY(read_round(ctx, job));
    const int footer = job->plan->options->footer;
    if (footer != MDIV_GUESS && job->body->footer_lines < (size_t)footer)
        return MDIV_FAIL(
            ctx, MDIV_ERR_DATA,
            "the option 'footer' leaves out %d lines, but the table, or its last 32 kB, "
            "has fewer",
            footer);
    for (size_t i = 0; i < job->plan->count; i++) {
        mdiv_target *target = &job->plan->targets[i];
        for (int worker = 1; target->as_text && worker < MDIV_MAX_READERS; worker++)
            if (target->texts[worker].count > 0) MDIV_TRY(merge_texts(ctx, job, target, worker));
    }
    return MDIV_OK;
}

mdiv_status mdiv_read_body(mdiv_context *ctx, const mdiv_row_plan *plan, mdiv_chunks *chunks,
                           size_t first_line, mdiv_body *body) {
    mdiv_body_release(body);
    pass job = {.plan = plan,
                .body = body,
                .line = first_line,
                .turn = PTHREAD_MUTEX_INITIALIZER,
                .chunks = chunks};
    const mdiv_status status = read_all(ctx, &job);
    for (size_t i = 0; i < ROUND; i++) mdiv_buffer_release(&job.pieces[i].jumps);
    for (size_t i = 0; i < MDIV_MAX_READERS; i++) {
        mdiv_buffer_release(&job.workers[i].text);
        mdiv_buffer_release(&job.workers[i].cells);
    }
    mdiv_buffer_release(&job.stretches);
    pthread_mutex_destroy(&job.turn);
    return status;
}

void mdiv_body_release(mdiv_body *body) {
    mdiv_buffer_release(&body->jumps);
    mdiv_buffer_release(&body->footer);
    *body = (mdiv_body){0};
}
