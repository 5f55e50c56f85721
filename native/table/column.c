#include "table/column.h"

#include <stdlib.h>

#include "core/base/array.h"
#include "core/base/memory.h"

mdiv_column mdiv_column_owning(mdiv_column_kind kind, size_t length, void *entries) {
    return (mdiv_column){.kind = kind,
                         .length = length,
                         .values = kind == MDIV_FACTOR ? NULL : entries,
                         .codes = kind == MDIV_FACTOR ? entries : NULL,
                         .owned = entries};
}

mdiv_status mdiv_column_allocate(mdiv_context *ctx, mdiv_column_kind kind, size_t length,
                                 mdiv_column *column) {
    const size_t size = mdiv_entry_size(kind), likely_untouched = 256 << 10;
    MDIV_TRY(mdiv_require_memory(ctx, (double)length * (double)size, "a column"));
    void *entries = mdiv_allocate(length, size);
    if (!entries) return mdiv_out_of_memory(ctx);
    if (length * size >= likely_untouched) mdiv_request_pages(entries, length * size);
    *column = mdiv_column_owning(kind, length, entries);
    return MDIV_OK;
}

void mdiv_column_release(mdiv_column *column) {
    free(column->owned);
    *column = (mdiv_column){0};
}

bool mdiv_column_is_valid(const mdiv_column *column) {
    if (column->kind != MDIV_FACTOR) return column->values || column->length == 0;
    if (column->levels < 0 || (!column->codes && column->length > 0)) return false;
    for (size_t i = 0; i < column->length; i++)
        if (column->codes[i] < MDIV_MISSING_CODE || column->codes[i] >= column->levels)
            return false;
    return true;
}

/* Every fit scans each of its columns, so this takes several entries a step. */
static bool all_present(const int32_t *codes, size_t length) {
    enum { LANES = 8 };
    int32_t signs[LANES] = {0}, sign = 0;
    size_t i = 0;
    for (; i + LANES <= length; i += LANES)
        for (size_t lane = 0; lane < LANES; lane++) signs[lane] |= codes[i + lane];
    for (; i < length; i++) sign |= codes[i];
    for (size_t lane = 0; lane < LANES; lane++) sign |= signs[lane];
    return sign >= 0;
}

bool mdiv_column_is_complete(const mdiv_column *column) {
    return column->kind == MDIV_FACTOR ? all_present(column->codes, column->length)
                                       : mdiv_all_finite(column->length, column->values);
}

/* Without floor(), which is a call on a baseline x86-64. From 2^52 up, every double is whole. */
static bool is_whole(double finite) {
    return fabs(finite) >= 0x1p52 || (double)(int64_t)finite == finite;
}

static mdiv_column_summary summarise_numbers(const double *values, size_t length) {
    mdiv_column_summary summary = {.min = INFINITY, .max = -INFINITY, .whole = true};
    int bits = 0;
    frexp((double)length, &bits);
    const double share = ldexp(1, -bits); /* exact, and small enough that the sum cannot overflow */
    double sum = 0;
    for (size_t i = 0; i < length; i++) {
        const double value = values[i];
        summary.zeros += value == 0;
        summary.negative += value < 0;
        if (!isfinite(value)) {
            summary.missing += isnan(value) != 0;
            summary.infinite += isinf(value) != 0;
            continue;
        }
        summary.min = value < summary.min ? value : summary.min;
        summary.max = value > summary.max ? value : summary.max;
        summary.whole = summary.whole && is_whole(value);
        sum += value * share;
    }
    const size_t finite = length - summary.missing - summary.infinite;
    if (finite == 0) summary.min = summary.max = NAN;
    summary.mean = fmin(fmax(sum / ((double)finite * share), summary.min), summary.max);
    return summary;
}

mdiv_column_summary mdiv_column_summarise(const mdiv_column *column) {
    if (column->kind != MDIV_FACTOR) return summarise_numbers(column->values, column->length);
    mdiv_column_summary summary = {.min = NAN, .max = NAN, .mean = NAN};
    for (size_t i = 0; i < column->length; i++) summary.missing += column->codes[i] < 0;
    return summary;
}
