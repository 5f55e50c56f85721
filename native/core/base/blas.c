#include "core/base/blas.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <unistd.h>

#include "core/base/capacity.h"

/* Weak, since another BLAS has neither these nor the faults. */
#pragma weak openblas_get_parallel
#pragma weak blas_memory_alloc
#pragma weak blas_memory_free
int openblas_get_parallel(void); /* NOLINT(readability-redundant-declaration): nor this line */
void *blas_memory_alloc(int kind);
void blas_memory_free(void *buffer);

enum {
    BUFFER_MB = 129, /* with its guard pages; no processor's is larger */
    THREAD_MB = 72,  /* a thread's stack, and the addresses that malloc sets aside for it */
    MOST_BUFFERS = 64,
    NO_TURN = -1
};

static bool must_take_turns(void) {
    return blas_memory_alloc && (!openblas_get_parallel || openblas_get_parallel() == 0);
}

/* The pool is the process's, so the lock must be too: a mutex here would not hold back a second
 * copy of this library, such as the Lua module's. The process's own folder is such a lock. */
static int open_lock(void) {
    const int own = open("/proc/self", O_RDONLY | O_CLOEXEC);
    return own >= 0 ? own : open("/", O_RDONLY | O_CLOEXEC);
}

/* mdiv_reserve_blas has seen the lock work, so a failure here is a passing lack of descriptors. */
int mdiv_blas_begin_turn(void) {
    if (!must_take_turns()) return NO_TURN;
    int lock = NO_TURN;
    while ((lock = open_lock()) < 0) usleep(1000);
    while (flock(lock, LOCK_EX) != 0) usleep(1000);
    return lock;
}

void mdiv_blas_end_turn(const int *turn) {
    if (*turn == NO_TURN) return;
    flock(*turn, LOCK_UN); /* closing is not enough if the host has forked meanwhile */
    close(*turn);
}

static bool lock_works(void) {
    const int lock = open_lock();
    const bool works = lock >= 0 && (flock(lock, LOCK_EX | LOCK_NB) == 0 || errno == EWOULDBLOCK);
    mdiv_blas_end_turn(&lock);
    return works;
}

/* Asks as OpenBLAS would, so that every kind of limit has its say. */
static bool has_room(size_t megabytes) {
    const size_t bytes = megabytes << 20;
    void *room = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return room != MAP_FAILED && munmap(room, bytes) == 0;
}

/* Holds up to `wanted` buffers at once, and returns how many. The pool keeps them mapped. */
static int fill_pool(int wanted) {
    void *held[MOST_BUFFERS];
    int count = 0;
    const int turn = mdiv_blas_begin_turn();
    while (count < wanted && count < MOST_BUFFERS && has_room(BUFFER_MB + count * THREAD_MB))
        held[count++] = blas_memory_alloc(0);
    for (int i = 0; i < count; i++) blas_memory_free(held[i]);
    mdiv_blas_end_turn(&turn);
    return count;
}

mdiv_status mdiv_reserve_blas(mdiv_context *ctx) {
    if (!ctx->blas_reserved || *ctx->blas_reserved || !blas_memory_alloc) return MDIV_OK;
    if (must_take_turns() && !lock_works())
        return MDIV_FAIL(ctx, MDIV_ERR_LIMIT,
                         "this OpenBLAS is not safe for threads, and no file can be opened to "
                         "guard it; raise ulimit -n, or install libopenblas0-pthread");
    if (fill_pool(1) == 0)
        return MDIV_FAIL(ctx, MDIV_ERR_MEMORY,
                         "OpenBLAS would need %d MB of memory for its work space, and %.0f MB is "
                         "free; raise the limit on memory (ulimit -v)",
                         BUFFER_MB, floor(mdiv_free_bytes("") / (1 << 20)));
    *ctx->blas_reserved = true;
    return MDIV_OK;
}

/* What threads take is never given back, so they get a quarter of a limit and the data the rest. */
int mdiv_blas_callers(int wanted) {
    const double limit = wanted > 1 ? mdiv_mapping_limit() : INFINITY;
    if (isinf(limit)) return wanted;
    const int callers = (int)fmin(wanted, 1 + limit / 4 / ((BUFFER_MB + THREAD_MB) << 20));
    if (callers == 1 || !blas_memory_alloc || must_take_turns()) return callers;
    const int buffers = fill_pool(callers);
    return buffers > 1 ? buffers : 1;
}
