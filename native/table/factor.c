#include "table/factor.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/memory.h"
#include "table/levels.h"

#define SIGN_BIT ((uint64_t)1 << 63)

static mdiv_status require_factor(mdiv_context *ctx, const mdiv_column *column) {
    if (column->kind == MDIV_FACTOR) return MDIV_OK;
    return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "the column is not a factor");
}

/* A double's bits, changed so that they rise with it. Adding 0 makes -0 the same level as 0. */
static uint64_t number_key(const void *values, size_t row) {
    const double value = ((const double *)values)[row] + 0.0;
    if (isnan(value)) return MDIV_MISSING_KEY;
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits & SIGN_BIT ? ~bits : bits | SIGN_BIT;
}

static double number_of_key(uint64_t key) {
    const uint64_t bits = key & SIGN_BIT ? key ^ SIGN_BIT : ~key;
    double value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* For whole numbers that lie close together, as years and most IDs do, sets each code to the
 * distance from the least of them. Otherwise returns false. */
static bool code_by_offset(const double *values, mdiv_column *factor, double *least) {
    int32_t *codes = factor->owned, low = INT32_MAX, high = -INT32_MAX;
    const int32_t missing = INT32_MIN;
    const size_t length = factor->length;
    for (size_t i = 0; i < length; i++) {
        codes[i] = missing;
        if (isnan(values[i])) continue;
        if (fabs(values[i]) > INT32_MAX || (int32_t)values[i] != values[i]) return false;
        codes[i] = (int32_t)values[i];
        low = codes[i] < low ? codes[i] : low;
        high = codes[i] > high ? codes[i] : high;
    }
    if (low > high || !mdiv_keys_are_dense((double)high - low + 1, length)) return false;
    for (size_t i = 0; i < length; i++)
        codes[i] = codes[i] == missing ? MDIV_MISSING_CODE : codes[i] - low;
    factor->levels = high - low + 1;
    *least = low;
    return true;
}

mdiv_status mdiv_factor_from_numbers(mdiv_context *ctx, const mdiv_column *numbers,
                                     mdiv_column *factor, mdiv_column *values) {
    if (numbers->kind == MDIV_FACTOR)
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "the column is a factor already");
    MDIV_TRY(mdiv_column_allocate(ctx, MDIV_FACTOR, numbers->length, factor));
    uint64_t *keys = NULL;
    double least = 0;
    const bool dense = code_by_offset(numbers->values, factor, &least);
    mdiv_status status =
        dense ? mdiv_levels_from_codes(ctx, factor, &keys)
              : mdiv_levels_from_keys(ctx, number_key, numbers->values, factor, &keys);
    if (status == MDIV_OK)
        status = mdiv_column_allocate(ctx, numbers->kind, (size_t)factor->levels, values);
    double *out = values->owned;
    for (size_t level = 0; status == MDIV_OK && level < values->length; level++)
        out[level] = dense ? least + (double)keys[level] : number_of_key(keys[level]);
    free(keys);
    return status;
}

/* Each level's code in `parent`, which is one digit of its key: the one worth `unit`. */
static mdiv_status parent_codes(mdiv_context *ctx, const mdiv_column *child, const uint64_t *keys,
                                const mdiv_column *parent, int32_t unit, mdiv_column *codes) {
    MDIV_TRY(mdiv_column_allocate(ctx, MDIV_FACTOR, (size_t)child->levels, codes));
    codes->levels = parent->levels;
    int32_t *out = codes->owned;
    for (size_t level = 0; level < codes->length; level++)
        out[level] = (int32_t)(keys[level] / (uint64_t)unit % (uint64_t)parent->levels);
    return MDIV_OK;
}

typedef struct {
    const int32_t *a, *b;
    uint64_t b_levels;
} factor_pair;

static uint64_t cell_key(const void *source, size_t row) {
    const factor_pair *pair = source;
    if ((pair->a[row] | pair->b[row]) < 0) return MDIV_MISSING_KEY;
    return (uint64_t)pair->a[row] * pair->b_levels + (uint64_t)pair->b[row];
}

/* The same key where it fits a code, in a loop that the compiler can vectorise. */
static void code_by_position(const int32_t *a, const int32_t *b, int32_t b_levels, size_t length,
                             int32_t *restrict codes) {
    for (size_t i = 0; i < length; i++) {
        const int32_t position = a[i] * b_levels + b[i];
        codes[i] = (a[i] | b[i]) < 0 ? MDIV_MISSING_CODE : position;
    }
}

static mdiv_status number_cells(mdiv_context *ctx, const mdiv_column *a, const mdiv_column *b,
                                mdiv_column *cells, uint64_t **keys) {
    const factor_pair pair = {a->codes, b->codes, (uint64_t)b->levels};
    if (!mdiv_keys_are_dense((double)a->levels * b->levels, cells->length))
        return mdiv_levels_from_keys(ctx, cell_key, &pair, cells, keys);
    code_by_position(a->codes, b->codes, b->levels, cells->length, cells->owned);
    cells->levels = a->levels * b->levels;
    return mdiv_levels_from_codes(ctx, cells, keys);
}

mdiv_status mdiv_factor_cross(mdiv_context *ctx, const mdiv_column *a, const mdiv_column *b,
                              mdiv_column *cells, mdiv_column *of_a, mdiv_column *of_b) {
    MDIV_TRY(require_factor(ctx, a));
    MDIV_TRY(require_factor(ctx, b));
    if (a->length != b->length)
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "cannot cross factors of %zu and %zu rows",
                         a->length, b->length);
    MDIV_TRY(mdiv_column_allocate(ctx, MDIV_FACTOR, a->length, cells));
    uint64_t *keys = NULL;
    mdiv_status status = number_cells(ctx, a, b, cells, &keys);
    if (status == MDIV_OK) status = parent_codes(ctx, cells, keys, a, b->levels, of_a);
    if (status == MDIV_OK) status = parent_codes(ctx, cells, keys, b, 1, of_b);
    free(keys);
    return status;
}

mdiv_status mdiv_factor_compact(mdiv_context *ctx, const mdiv_column *factor, mdiv_column *compact,
                                mdiv_column *old) {
    MDIV_TRY(require_factor(ctx, factor));
    int32_t *seen = mdiv_allocate((size_t)factor->levels, sizeof *seen);
    if (!seen) return mdiv_out_of_memory(ctx);
    const bool all_occur = mdiv_mark_levels(factor, seen) == factor->levels;
    free(seen);
    if (all_occur) return MDIV_OK;
    MDIV_TRY(mdiv_column_allocate(ctx, MDIV_FACTOR, factor->length, compact));
    if (factor->length) memcpy(compact->owned, factor->codes, factor->length * sizeof(int32_t));
    compact->levels = factor->levels;
    uint64_t *keys = NULL;
    mdiv_status status = mdiv_levels_from_codes(ctx, compact, &keys);
    if (status == MDIV_OK) status = parent_codes(ctx, compact, keys, factor, 1, old);
    free(keys);
    return status;
}

mdiv_status mdiv_factor_counts(mdiv_context *ctx, const mdiv_column *factor, mdiv_column *counts) {
    MDIV_TRY(require_factor(ctx, factor));
    MDIV_TRY(mdiv_column_allocate(ctx, MDIV_NUMBER, (size_t)factor->levels, counts));
    double *out = counts->owned;
    for (size_t i = 0; i < factor->length; i++)
        if (factor->codes[i] >= 0) out[factor->codes[i]]++;
    return MDIV_OK;
}

mdiv_status mdiv_factor_numbers(mdiv_context *ctx, const mdiv_column *factor,
                                mdiv_column *numbers) {
    MDIV_TRY(require_factor(ctx, factor));
    MDIV_TRY(mdiv_column_allocate(ctx, MDIV_NUMBER, factor->length, numbers));
    double *out = numbers->owned;
    for (size_t i = 0; i < factor->length; i++)
        out[i] = factor->codes[i] < 0 ? NAN : factor->codes[i] + 1.0;
    return MDIV_OK;
}
