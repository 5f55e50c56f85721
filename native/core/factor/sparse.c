#include "core/factor/sparse.h"

#include <math.h>

#include "core/base/array.h"
#include "core/base/vector.h"

/* A row that alone joins two parts of a component gives a pivot of its share of the weight. Where
 * that could pass for zero, the rank, which weights do not change, is found without them. */
static bool weights_could_hide_rank(const mdiv_sparse *sparse) {
    if (!sparse->rows.weights || sparse->basis.count < 2) return false;
    double total = 0, least = INFINITY;
    for (size_t i = 0; i < sparse->rows.count; i++) {
        const double weight = sparse->rows.weights[i];
        total += weight;
        if (weight > 0 && weight < least) least = weight;
    }
    return total > 1e8 * least;
}

static mdiv_status factorise(mdiv_context *ctx, mdiv_arena *arena, mdiv_arena *scratch,
                             mdiv_sparse *sparse) {
    const mdiv_rows rows = sparse->rows;
    mdiv_gram gram, unweighted;
    MDIV_TRY(mdiv_gram_new(ctx, scratch, rows, &sparse->basis, &gram));
    if (!weights_could_hide_rank(sparse))
        return mdiv_cholesky_new(ctx, arena, &gram, NULL, &sparse->cholesky);
    double *present = MDIV_NEW(scratch, rows.count, double);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    for (size_t i = 0; i < rows.count; i++) present[i] = rows.weights[i] > 0;
    MDIV_TRY(
        mdiv_gram_new(ctx, scratch, (mdiv_rows){rows.count, present}, &sparse->basis, &unweighted));
    return mdiv_cholesky_new(ctx, arena, &gram, &unweighted, &sparse->cholesky);
}

mdiv_status mdiv_sparse_new(mdiv_context *ctx, mdiv_arena *arena, mdiv_rows rows,
                            const mdiv_term *terms, size_t count, mdiv_sparse *sparse) {
    *sparse = (mdiv_sparse){.rows = rows};
    MDIV_TRY(mdiv_basis_new(ctx, arena, rows, terms, count, &sparse->basis));
    sparse->positions = MDIV_NEW(arena, sparse->basis.count, const int32_t *);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    mdiv_arena scratch = {0};
    const mdiv_status status = factorise(ctx, arena, &scratch, sparse);
    mdiv_arena_release(&scratch);
    MDIV_TRY(status);
    const int32_t *position = sparse->cholesky.pattern.position;
    for (size_t t = 0; t < sparse->basis.count; t++) {
        sparse->positions[t] = position;
        position += sparse->basis.terms[t].levels;
    }
    return MDIV_OK;
}

enum { CACHED_DOUBLES = 1 << 15 };

/* One term's entries in a block: where each row's coefficients start, and the row's value. */
typedef struct {
    size_t start[MDIV_BLOCK];
    double value[MDIV_BLOCK];
} term_entries;

/* `wanted` is the array that the starts are in. Its entries lie anywhere, so all are asked for
 * before any is read. */
MDIV_SPECIALISED void find_entries(const mdiv_sparse *sparse, size_t t, mdiv_block block,
                                   size_t width, const double *wanted, term_entries *entries) {
    const mdiv_term *term = &sparse->basis.terms[t];
    const int32_t *positions = sparse->positions[t];
    for (size_t i = 0; block.list && i < block.count; i++)
        entries->start[i] = (size_t)positions[term->codes[mdiv_block_row(block, i)]] * width;
    for (size_t i = 0; !block.list && i < block.count; i++)
        entries->start[i] = (size_t)positions[term->codes[block.first + i]] * width;
    const bool cached = (size_t)term->levels * width < CACHED_DOUBLES;
    for (size_t i = 0; !cached && i < block.count; i++) {
        __builtin_prefetch(wanted + entries->start[i], 0, 2);
        __builtin_prefetch(wanted + entries->start[i] + width - 1, 0, 2);
    }
    for (size_t i = 0; term->values && i < block.count; i++)
        entries->value[i] = term->values[mdiv_block_row(block, i)];
    for (size_t i = 0; !term->values && i < block.count; i++) entries->value[i] = 1;
}

MDIV_WIDE void mdiv_sparse_add_sums(const mdiv_sparse *sparse, mdiv_block block,
                                    const double *columns, size_t width, double *sums) {
    for (size_t t = 0; t < sparse->basis.count; t++) {
        term_entries entries;
        find_entries(sparse, t, block, width, sums, &entries);
        for (size_t j = 0; j < width; j++) {
            const double *column = columns + j * MDIV_BLOCK;
            if (sparse->basis.terms[t].levels == 1) {
                sums[(size_t)sparse->positions[t][0] * width + j] +=
                    mdiv_dot(block.count, entries.value, column);
                continue;
            }
            for (size_t i = 0; i < block.count; i++)
                sums[entries.start[i] + j] += entries.value[i] * column[i];
        }
    }
}

MDIV_WIDE void mdiv_sparse_subtract(const mdiv_sparse *sparse, mdiv_block block,
                                    const double *coefficients, size_t width, double *columns) {
    for (size_t t = 0; t < sparse->basis.count; t++) {
        term_entries entries;
        find_entries(sparse, t, block, width, coefficients, &entries);
        for (size_t j = 0; j < width; j++) {
            double *column = columns + j * MDIV_BLOCK;
            if (sparse->basis.terms[t].levels == 1) {
                const double coefficient =
                    coefficients[(size_t)sparse->positions[t][0] * width + j];
                mdiv_add_multiple(block.count, -coefficient, entries.value, column);
                continue;
            }
            for (size_t i = 0; i < block.count; i++)
                column[i] -= entries.value[i] * coefficients[entries.start[i] + j];
        }
    }
}

typedef struct {
    const mdiv_sparse *sparse;
    const double *inverse, *diagonal;
    double *leverages;
} leverage_job;

/* The columns that a row is in all meet in that row, so their entries are in the pattern. Finding
 * a block's entries before reading any lets the reads from memory overlap. */
static void add_leverages(const void *job, mdiv_block block, double *sums, double *scratch) {
    (void)sums, (void)scratch;
    const leverage_job *self = job;
    const mdiv_sparse *sparse = self->sparse;
    double *leverages = self->leverages + block.first;
    for (size_t t = 0; t < sparse->basis.count; t++) {
        term_entries own, other;
        find_entries(sparse, t, block, 1, self->diagonal, &own);
        for (size_t i = 0; i < block.count; i++)
            leverages[i] += own.value[i] * own.value[i] * self->diagonal[own.start[i]];
        for (size_t u = 0; u < t; u++) {
            find_entries(sparse, u, block, 1, self->diagonal, &other);
            mdiv_pattern_entries(&sparse->cholesky.pattern, block.count, own.start, other.start);
            for (size_t i = 0; i < block.count; i++)
                leverages[i] += 2 * own.value[i] * other.value[i] * self->inverse[other.start[i]];
        }
    }
}

mdiv_status mdiv_sparse_add_leverages(mdiv_context *ctx, const mdiv_sparse *sparse,
                                      const double *inverse, double *leverages) {
    mdiv_arena scratch = {0};
    const mdiv_pattern *pattern = &sparse->cholesky.pattern;
    double *diagonal = MDIV_NEW(&scratch, mdiv_sparse_order(sparse), double);
    const leverage_job job = {sparse, inverse, diagonal, leverages};
    const mdiv_sweep sweep = {.stage = "finding leverages",
                              .rows = sparse->rows.count,
                              .cost = 8 * sparse->basis.count * sparse->basis.count,
                              .visit = add_leverages,
                              .job = &job};
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    for (int32_t j = 0; status == MDIV_OK && j < pattern->order; j++)
        diagonal[j] = inverse[mdiv_pattern_entry(pattern, j, j)];
    if (status == MDIV_OK) status = mdiv_run_sweep(ctx, sweep, NULL);
    mdiv_arena_release(&scratch);
    return status;
}
