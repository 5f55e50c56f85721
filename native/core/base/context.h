/* The context that every fallible call takes: its settings, its message and its progress hook. */
#ifndef MDIV_BASE_CONTEXT_H
#define MDIV_BASE_CONTEXT_H

#include <stdbool.h>

#include "mdiv.h"

enum { MDIV_MESSAGE_SIZE = 1024 };

/* All zeros is a valid context, so one can live on the stack. */
struct mdiv_context {
    int threads;
    size_t memory_limit;
    mdiv_progress_fn progress;
    void *progress_user;
    bool *blas_reserved; /* its owner's record of mdiv_reserve_blas; NULL inside another call */
    char message[MDIV_MESSAGE_SIZE];
};

void mdiv_set_message(mdiv_context *ctx, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* `return MDIV_FAIL(ctx, status, format, ...)`. A macro, so that analysers see the status. */
#define MDIV_FAIL(ctx, status, ...) (mdiv_set_message((ctx), __VA_ARGS__), (status))

/* Returns a failure at once: only for a function that owns nothing at that point. */
#define MDIV_TRY(call)                                                                             \
    do {                                                                                           \
        const mdiv_status tried_ = (call);                                                         \
        if (tried_ != MDIV_OK) return tried_;                                                      \
    } while (0)

#define MDIV_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Makes sure that BLAS can be called, or says why it cannot. See blas.h. */
mdiv_status mdiv_reserve_blas(mdiv_context *ctx);

/* How a public call starts. `given` is true when none of its other pointers is NULL. */
static inline mdiv_status mdiv_check_pointers(mdiv_context *ctx, bool given) {
    if (!ctx) return MDIV_ERR_ARGUMENT;
    if (!given) return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "a required argument is NULL");
    return mdiv_reserve_blas(ctx);
}

/* How one ends: a result that has overflowed is no result. */
mdiv_status mdiv_check_range(mdiv_context *ctx, size_t count, const double *results);

/* Tells the host how far `stage` is; MDIV_ERR_CANCELLED if it says stop. Calling thread only. */
mdiv_status mdiv_report_progress(mdiv_context *ctx, const char *stage, double fraction);

static inline size_t mdiv_min(size_t a, size_t b) {
    return a < b ? a : b;
}

static inline size_t mdiv_max(size_t a, size_t b) {
    return a > b ? a : b;
}

#endif
