#include "faults.h"

#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

static atomic_long malloc_countdown, threads_started;

void faults_fail_malloc(long nth) {
    malloc_countdown = nth;
}

bool faults_malloc_has_failed(void) {
    return malloc_countdown <= 0;
}

long faults_threads_started(void) {
    return threads_started;
}

static bool is_the_one(void) {
    return atomic_fetch_sub(&malloc_countdown, 1) == 1;
}

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names. */
void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);
int __real_posix_memalign(void **block, size_t alignment, size_t size);
int __real_pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
                          void *(*start)(void *), void *argument);

void *__wrap_malloc(size_t size) {
    return is_the_one() ? NULL : __real_malloc(size);
}

void *__wrap_calloc(size_t count, size_t size) {
    return is_the_one() ? NULL : __real_calloc(count, size);
}

void *__wrap_realloc(void *block, size_t size) {
    return is_the_one() ? NULL : __real_realloc(block, size);
}

int __wrap_posix_memalign(void **block, size_t alignment, size_t size) {
    return is_the_one() ? ENOMEM : __real_posix_memalign(block, alignment, size);
}

/* A thread's stack is an allocation too. */
int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
                          void *(*start)(void *), void *argument) {
    if (is_the_one()) return EAGAIN;
    threads_started++;
    return __real_pthread_create(thread, attributes, start, argument);
}
/* NOLINTEND(bugprone-reserved-identifier) */

static bool refuses(faults_heap *heap, size_t growth) {
    if (!heap->paused && --heap->countdown == 0) heap->refusals_left = 2;
    if (heap->refusals_left == 0) return growth > heap->limit - heap->used;
    heap->refusals_left--;
    return true;
}

void *faults_lua_allocate(void *heap, void *block, size_t old_size, size_t new_size) {
    faults_heap *self = heap;
    if (!block) old_size = 0; /* Lua passes the kind of object there */
    if (new_size > old_size && refuses(self, new_size - old_size)) return NULL;
    void *moved = NULL;
    if (new_size == 0)
        free(block);
    else if (!(moved = __real_realloc(block, new_size)))
        return NULL;
    self->used += new_size - old_size;
    return moved;
}
