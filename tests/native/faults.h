/* Makes one chosen allocation fail, and counts the threads that are started. The library's calls
 * come here through the linker's --wrap. */
#ifndef MDIV_TESTS_FAULTS_H
#define MDIV_TESTS_FAULTS_H

#include <stdbool.h>
#include <stddef.h>

/* The library's `nth` allocation from now fails; none does for 0. */
void faults_fail_malloc(long nth);
bool faults_malloc_has_failed(void);

long faults_threads_started(void);

/* A lua_Alloc's state. Lua asks twice before it gives up, so a failure is two refusals. */
typedef struct {
    size_t used, limit;
    long countdown;
    bool paused; /* requests do not count down */
    int refusals_left;
} faults_heap;

void *faults_lua_allocate(void *heap, void *block, size_t old_size, size_t new_size);

#endif
