/* One pass over many rows, a block at a time, on the context's threads. */
#ifndef MDIV_BASE_SWEEP_H
#define MDIV_BASE_SWEEP_H

#include "core/base/memory.h"

/* The most rows in a block, and the distance between the columns of a block in scratch. */
#define MDIV_BLOCK ((size_t)240)

/* Rows first, first + 1, ..., or else the rows at those places in `list`. */
typedef struct {
    size_t first, count;
    const int32_t *list;
} mdiv_block;

static inline size_t mdiv_block_row(mdiv_block block, size_t i) {
    return block.list ? (size_t)block.list[block.first + i] : block.first + i;
}

/* The block that starts at `first`, among rows that end before `end`. */
static inline mdiv_block mdiv_block_at(size_t first, size_t end) {
    return (mdiv_block){.first = first, .count = mdiv_min(MDIV_BLOCK, end - first)};
}

/* A column with an entry for each row, made a block at a time. */
typedef struct {
    void (*load)(const void *data, mdiv_block block, double *values);
    const void *data;
} mdiv_row_source;

typedef struct {
    const char *stage; /* for progress */
    size_t rows;
    size_t cost;    /* rough steps for each row, which decides whether threads pay */
    size_t sums;    /* how many totals the pass adds up */
    size_t scratch; /* how many columns of MDIV_BLOCK doubles `visit` needs */
    void (*visit)(const void *job, mdiv_block block, double *sums, double *scratch);
    const void *job;
} mdiv_sweep;

/* Adds the pass's totals to `sums`, in an order that does not depend on the number of threads. */
mdiv_status mdiv_run_sweep(mdiv_context *ctx, mdiv_sweep sweep, double *sums);

#endif
