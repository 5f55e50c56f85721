/* Allocation. An arena owns many blocks and frees them together, so a function asks for all that
 * it needs, checks once, and has one way out:
 *
 *     mdiv_arena scratch = {0};
 *     double *a = MDIV_NEW(&scratch, n, double), *b = MDIV_NEW(&scratch, n, double);
 *     mdiv_status status = mdiv_arena_status(ctx, &scratch);
 *     if (status == MDIV_OK) status = work(ctx, a, b);
 *     mdiv_arena_release(&scratch);
 */
#ifndef MDIV_BASE_MEMORY_H
#define MDIV_BASE_MEMORY_H

#include "core/base/context.h"

/* count x size zeroed bytes, for free(). NULL on overflow or failure, but not for a count of 0. */
void *mdiv_allocate(size_t count, size_t size);

/* For a block from another allocator, before it is written. Faulting in a long column 4 kB at a
 * time costs more than several passes of arithmetic over it. */
void mdiv_prefer_huge_pages(void *memory, size_t bytes);

/* For memory that is about to be written in full: one request for its pages costs less than a fault
 * for each. Only a hint. */
void mdiv_request_pages(void *memory, size_t bytes);

/* MDIV_ERR_MEMORY, saying what `task` would need, if so many more bytes are not to be had.
 * Call it before a large step: the kernel may grant memory that it cannot deliver. */
mdiv_status mdiv_require_memory(mdiv_context *ctx, double bytes, const char *task);

typedef struct {
    struct mdiv_block *blocks;
    size_t bytes;
    bool failed; /* once true, every later request fails too */
} mdiv_arena;

void *mdiv_arena_allocate(mdiv_arena *arena, size_t count, size_t size);
#define MDIV_NEW(arena, count, type) ((type *)mdiv_arena_allocate((arena), (count), sizeof(type)))

const char *mdiv_arena_copy_text(mdiv_arena *arena, const char *text);

static inline mdiv_status mdiv_out_of_memory(mdiv_context *ctx) {
    return MDIV_FAIL(ctx, MDIV_ERR_MEMORY, "out of memory");
}

static inline mdiv_status mdiv_arena_status(mdiv_context *ctx, const mdiv_arena *arena) {
    return arena->failed ? mdiv_out_of_memory(ctx) : MDIV_OK;
}

/* Moves all of `source`'s blocks to `arena`: build in scratch, and keep it only on success. */
void mdiv_arena_adopt(mdiv_arena *arena, mdiv_arena *source);
void mdiv_arena_release(mdiv_arena *arena);

#endif
