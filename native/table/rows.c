#include "table/rows.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/memory.h"

/* A row's state, as bits. */
enum { CHOSEN = 1, HAS_GAP = 2 };

static void mark_chosen(const mdiv_column *condition, size_t length, uint8_t *states) {
    if (!condition) memset(states, CHOSEN, length);
    for (size_t i = 0; condition && i < length; i++)
        states[i] = fabs(condition->values[i]) > 0 ? CHOSEN : 0;
}

static void mark_gaps(const mdiv_column *column, uint8_t *restrict states) {
    if (column->kind == MDIV_FACTOR) {
        for (size_t i = 0; i < column->length; i++) states[i] |= column->codes[i] < 0 ? HAS_GAP : 0;
    } else {
        for (size_t i = 0; i < column->length; i++)
            states[i] |= isfinite(column->values[i]) ? 0 : HAS_GAP;
    }
}

static mdiv_status list_rows(mdiv_context *ctx, const uint8_t *states, size_t length,
                             uint8_t wanted, mdiv_column *rows) {
    size_t count = 0;
    for (size_t i = 0; i < length; i++) count += states[i] == wanted;
    MDIV_TRY(mdiv_column_allocate(ctx, MDIV_NUMBER, count, rows));
    double *out = rows->owned;
    for (size_t i = 0, next = 0; next < count; i++) {
        out[next] = (double)(i + 1); /* kept only if wanted: no branch to mispredict */
        next += states[i] == wanted;
    }
    return MDIV_OK;
}

mdiv_status mdiv_rows_complete(mdiv_context *ctx, size_t length, const mdiv_column *condition,
                               const mdiv_column *columns, size_t count, mdiv_column *complete,
                               mdiv_column *incomplete) {
    if (condition && (condition->kind == MDIV_FACTOR || condition->length != length))
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "a condition must be true or false in each row");
    for (size_t j = 0; j < count; j++)
        if (columns[j].length != length)
            return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "a column has %zu rows, not %zu",
                             columns[j].length, length);
    MDIV_TRY(mdiv_require_memory(ctx, (double)length * (1 + sizeof(double)), "a list of rows"));
    uint8_t *states = mdiv_allocate(length, sizeof *states);
    if (!states) return mdiv_out_of_memory(ctx);
    mark_chosen(condition, length, states);
    for (size_t j = 0; j < count; j++) mark_gaps(&columns[j], states);
    mdiv_status status = list_rows(ctx, states, length, CHOSEN, complete);
    if (status == MDIV_OK && incomplete)
        status = list_rows(ctx, states, length, CHOSEN | HAS_GAP, incomplete);
    free(states);
    return status;
}

mdiv_status mdiv_rows_where(mdiv_context *ctx, const mdiv_column *condition, mdiv_column *rows) {
    return mdiv_rows_complete(ctx, condition->length, condition, NULL, 0, rows, NULL);
}

mdiv_status mdiv_rows_repeat(mdiv_context *ctx, const mdiv_column *counts, mdiv_column *rows) {
    bool whole = counts->kind == MDIV_NUMBER;
    double total = 0;
    for (size_t i = 0; whole && i < counts->length; i++) {
        whole = counts->values[i] >= 0 && counts->values[i] == trunc(counts->values[i]);
        total += counts->values[i];
    }
    if (!whole || total > INT32_MAX)
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT,
                         "counts must be whole numbers that add up to at most %d", INT32_MAX);
    MDIV_TRY(mdiv_column_allocate(ctx, MDIV_NUMBER, (size_t)total, rows));
    double *next = rows->owned;
    for (size_t i = 0; i < counts->length; i++)
        for (size_t copy = 0; copy < (size_t)counts->values[i]; copy++) *next++ = (double)i + 1;
    return MDIV_OK;
}

/* Each entry is missing, or a whole number from 1 to `last`. */
static mdiv_status check_rows(mdiv_context *ctx, const mdiv_column *rows, size_t last) {
    if (rows->kind != MDIV_NUMBER)
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "rows must be given as numbers");
    for (size_t i = 0; i < rows->length; i++) {
        const double row = rows->values[i];
        if ((row >= 1 && row <= (double)last && (double)(int64_t)row == row) || isnan(row))
            continue;
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT,
                         "entry %zu of the rows is not a whole number from 1 to %zu", i + 1, last);
    }
    return MDIV_OK;
}

static mdiv_status allocate_like(mdiv_context *ctx, const mdiv_column *column, size_t length,
                                 mdiv_column *result) {
    MDIV_TRY(mdiv_column_allocate(ctx, column->kind, length, result));
    result->levels = column->levels;
    return MDIV_OK;
}

mdiv_status mdiv_column_take(mdiv_context *ctx, const mdiv_column *column, const mdiv_column *rows,
                             mdiv_column *result) {
    MDIV_TRY(check_rows(ctx, rows, column->length));
    MDIV_TRY(allocate_like(ctx, column, rows->length, result));
    const double *from = rows->values;
    if (column->kind == MDIV_FACTOR) {
        int32_t *out = result->owned;
        for (size_t i = 0; i < rows->length; i++)
            out[i] = isnan(from[i]) ? MDIV_MISSING_CODE : column->codes[(int64_t)from[i] - 1];
    } else {
        double *out = result->owned;
        for (size_t i = 0; i < rows->length; i++)
            out[i] = isnan(from[i]) ? NAN : column->values[(int64_t)from[i] - 1];
    }
    return MDIV_OK;
}

mdiv_status mdiv_column_scatter(mdiv_context *ctx, const mdiv_column *column,
                                const mdiv_column *rows, size_t length, mdiv_column *result) {
    if (rows->length != column->length)
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "%zu values cannot go to %zu rows", column->length,
                         rows->length);
    MDIV_TRY(allocate_like(ctx, column, length, result));
    MDIV_TRY(check_rows(ctx, rows, length));
    const double *to = rows->values;
    if (column->kind == MDIV_FACTOR) {
        int32_t *out = result->owned;
        for (size_t i = 0; i < length; i++) out[i] = MDIV_MISSING_CODE;
        for (size_t i = 0; i < rows->length; i++)
            if (!isnan(to[i])) out[(int64_t)to[i] - 1] = column->codes[i];
    } else {
        double *out = result->owned;
        for (size_t i = 0; i < length; i++) out[i] = NAN;
        for (size_t i = 0; i < rows->length; i++)
            if (!isnan(to[i])) out[(int64_t)to[i] - 1] = column->values[i];
    }
    return MDIV_OK;
}
