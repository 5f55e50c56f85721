#include "core/base/context.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "core/base/array.h"

const char *mdiv_version(void) {
    return MDIV_VERSION;
}

const char *mdiv_status_name(mdiv_status status) {
    static const char *const names[] = {
        [MDIV_OK] = "ok",
        [MDIV_ERR_ARGUMENT] = "argument",
        [MDIV_ERR_UNSUPPORTED] = "unsupported",
        [MDIV_ERR_DATA] = "data",
        [MDIV_ERR_NOT_IDENTIFIED] = "not_identified",
        [MDIV_ERR_EXACT_FIT] = "exact_fit",
        [MDIV_ERR_UNDEFINED] = "undefined",
        [MDIV_ERR_SINGULAR] = "singular",
        [MDIV_ERR_LIMIT] = "limit",
        [MDIV_ERR_MEMORY] = "memory",
        [MDIV_ERR_IO] = "io",
        [MDIV_ERR_CANCELLED] = "cancelled",
    };
    return (size_t)status < MDIV_COUNT(names) ? names[status] : "unknown";
}

mdiv_context *mdiv_context_new(void) {
    struct {
        mdiv_context ctx; /* first, for free() */
        bool blas_reserved;
    } *made = calloc(1, sizeof *made);
    if (made) made->ctx.blas_reserved = &made->blas_reserved;
    return (mdiv_context *)made;
}

void mdiv_context_free(mdiv_context *ctx) {
    free(ctx);
}

void mdiv_context_set_threads(mdiv_context *ctx, int threads) {
    if (ctx) ctx->threads = threads > 0 ? threads : 0;
}

void mdiv_context_set_memory_limit(mdiv_context *ctx, size_t bytes) {
    if (ctx) ctx->memory_limit = bytes;
}

void mdiv_context_set_progress(mdiv_context *ctx, mdiv_progress_fn progress, void *user) {
    if (!ctx) return;
    ctx->progress = progress;
    ctx->progress_user = user;
}

const char *mdiv_context_message(const mdiv_context *ctx) {
    return ctx ? ctx->message : "there is no context";
}

void mdiv_set_message(mdiv_context *ctx, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(ctx->message, sizeof ctx->message, format, arguments);
    va_end(arguments);
}

mdiv_status mdiv_check_range(mdiv_context *ctx, size_t count, const double *results) {
    if (mdiv_all_finite(count, results)) return MDIV_OK;
    return MDIV_FAIL(ctx, MDIV_ERR_UNDEFINED,
                     "the result is too large to compute; rescale the variables or the settings");
}

mdiv_status mdiv_report_progress(mdiv_context *ctx, const char *stage, double fraction) {
    if (ctx->progress && ctx->progress(ctx->progress_user, stage, fraction))
        return MDIV_FAIL(ctx, MDIV_ERR_CANCELLED, "interrupted while %s", stage);
    return MDIV_OK;
}
