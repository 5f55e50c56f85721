#include "core/base/memory.h"

#include <math.h>
#include <stdalign.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "core/base/capacity.h"

/* Valgrind cannot tell that pages which were given back read as zeros. */
#if __has_include(<valgrind/memcheck.h>)
#include <valgrind/memcheck.h>
#else
#define VALGRIND_MAKE_MEM_DEFINED(memory, bytes) 0
#endif

#define MEGABYTE (1024.0 * 1024.0)

struct mdiv_block {
    struct mdiv_block *next;
    alignas(max_align_t) char data[];
};

#ifdef MADV_HUGEPAGE
#define HUGE_PAGE ((size_t)2 << 20)

void mdiv_prefer_huge_pages(void *memory, size_t bytes) {
    const size_t lead = (HUGE_PAGE - (uintptr_t)memory % HUGE_PAGE) % HUGE_PAGE;
    if (bytes >= lead + HUGE_PAGE)
        madvise((char *)memory + lead, (bytes - lead) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
}

/* A large block starts on a huge page. Pages that are given back read as zeros, untouched. */
static void *allocate_zeroed(size_t bytes) {
    if (bytes < HUGE_PAGE / 2) return calloc(1, bytes);
    const size_t whole = (bytes + HUGE_PAGE / 2) / HUGE_PAGE * HUGE_PAGE;
    void *memory = NULL;
    if (posix_memalign(&memory, HUGE_PAGE, mdiv_max(bytes, whole)) != 0) return NULL;
    mdiv_prefer_huge_pages(memory, whole);
    const size_t pages = mdiv_max(whole, bytes - bytes % (size_t)sysconf(_SC_PAGESIZE));
    const size_t zeroed = madvise(memory, pages, MADV_DONTNEED) == 0 ? pages : 0;
    if (zeroed < bytes) memset((char *)memory + zeroed, 0, bytes - zeroed);
    (void)VALGRIND_MAKE_MEM_DEFINED(memory, zeroed);
    return memory;
}
#else
void mdiv_prefer_huge_pages(void *memory, size_t bytes) {
    (void)memory, (void)bytes;
}

static void *allocate_zeroed(size_t bytes) {
    return calloc(1, bytes);
}
#endif

void mdiv_request_pages(void *memory, size_t bytes) {
#ifdef MADV_POPULATE_WRITE
    const size_t page = (size_t)sysconf(_SC_PAGESIZE), lead = (uintptr_t)memory % page;
    if (bytes >= 2 * page) madvise((char *)memory - lead, lead + bytes, MADV_POPULATE_WRITE);
#else
    (void)memory, (void)bytes;
#endif
}

void *mdiv_allocate(size_t count, size_t size) {
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > PTRDIFF_MAX) return NULL;
    return allocate_zeroed(mdiv_max(bytes, 1));
}

mdiv_status mdiv_require_memory(mdiv_context *ctx, double bytes, const char *task) {
    const double worth_asking = 32 * MEGABYTE;
    double available = ctx->memory_limit ? (double)ctx->memory_limit : INFINITY;
    if (bytes > worth_asking) available = fmin(available, mdiv_free_bytes(""));
    if (bytes <= available) return MDIV_OK;
    return MDIV_FAIL(ctx, MDIV_ERR_MEMORY, "%s would need %.0f MB of memory, and %.0f MB is free",
                     task, ceil(bytes / MEGABYTE), floor(available / MEGABYTE));
}

void *mdiv_arena_allocate(mdiv_arena *arena, size_t count, size_t size) {
    size_t bytes = 0;
    struct mdiv_block *block = NULL;
    if (!arena->failed && !__builtin_mul_overflow(count, size, &bytes) && bytes <= PTRDIFF_MAX)
        block = mdiv_allocate(1, sizeof *block + bytes);
    if (!block) {
        arena->failed = true;
        return NULL;
    }
    block->next = arena->blocks;
    arena->blocks = block;
    arena->bytes += bytes;
    return block->data;
}

const char *mdiv_arena_copy_text(mdiv_arena *arena, const char *text) {
    const size_t size = strlen(text) + 1;
    char *copy = MDIV_NEW(arena, size, char);
    return copy ? memcpy(copy, text, size) : NULL;
}

void mdiv_arena_adopt(mdiv_arena *arena, mdiv_arena *source) {
    struct mdiv_block **end = &source->blocks;
    while (*end) end = &(*end)->next;
    *end = arena->blocks;
    arena->blocks = source->blocks;
    arena->bytes += source->bytes;
    *source = (mdiv_arena){0};
}

void mdiv_arena_release(mdiv_arena *arena) {
    struct mdiv_block *block = arena->blocks;
    *arena = (mdiv_arena){0}; /* first, since the arena may live in one of its own blocks */
    while (block) {
        struct mdiv_block *next = block->next;
        free(block);
        block = next;
    }
}
