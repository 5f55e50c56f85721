/* Sums over rows with the basis Q. The rows of one cell are added up first, and a cluster's sum is
 * rotated into the basis only once it is complete. */
#include <string.h>

#include "core/base/product.h"
#include "core/design/instruments.h"

#define STAGE "summing the instruments' scores"

enum { STRIP = 64 };

/* `count` values for each of `size` entries. An entry is some rows of one cell. */
typedef struct {
    const mdiv_instruments *instruments;
    const double *values;
    size_t size, count;
    const size_t *start;  /* of each cluster's entries */
    const int32_t *cells; /* of each entry; NULL when entry c is cell c */
} entries;

/* q = columns x rotation, for a block. The rotation is the end of an upper triangle, perhaps with
 * some columns left out, so a strip of it ends at the last entry of its last column. */
static void rotate(const mdiv_instruments *self, size_t rows, const double *columns, double *q) {
    const size_t order = self->columns.count;
    memset(q, 0, self->k * MDIV_BLOCK * sizeof *q);
    for (size_t j = 0; j < self->k; j += STRIP) {
        const size_t cols = mdiv_min(STRIP, self->k - j), depth = order - (self->k - j - cols);
        mdiv_add_product(rows, cols, depth, 1, mdiv_plain(columns, MDIV_BLOCK),
                         mdiv_plain(self->rotation + j * order, order), q + j * MDIV_BLOCK,
                         MDIV_BLOCK);
    }
}

static void add_column_sums(const void *job, mdiv_block block, double *sums, double *scratch) {
    const entries *self = job;
    const mdiv_partialled *columns = &self->instruments->columns;
    mdiv_partialled_load(columns, block, scratch);
    mdiv_add_product(columns->count, self->count, block.count, 1,
                     mdiv_transposed(scratch, MDIV_BLOCK),
                     mdiv_plain(self->values + block.first, self->size), sums, columns->count);
}

static mdiv_status sum_cells(mdiv_context *ctx, mdiv_arena *scratch, entries self, double *sums) {
    const mdiv_instruments *instruments = self.instruments;
    const mdiv_cells *cells = &instruments->design->cells;
    const size_t order = instruments->columns.count, k = instruments->k, n = self.size;
    double *totals = MDIV_NEW(scratch, cells->of_row ? cells->count * self.count : 0, double);
    double *unrotated = MDIV_NEW(scratch, order * self.count, double);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    if (cells->of_row) {
        for (size_t j = 0; j < self.count; j++)
            for (size_t i = 0; i < n; i++)
                totals[(size_t)cells->of_row[i] + j * cells->count] += self.values[i + j * n];
        self.values = totals;
        self.size = cells->count;
    }
    const mdiv_sweep sweep = {.stage = STAGE,
                              .rows = self.size,
                              .cost = mdiv_partialled_cost(&instruments->columns),
                              .sums = order * self.count,
                              .scratch = order,
                              .visit = add_column_sums,
                              .job = &self};
    MDIV_TRY(mdiv_run_sweep(ctx, sweep, unrotated));
    memset(sums, 0, k * self.count * sizeof *sums);
    mdiv_add_product(k, self.count, order, 1, mdiv_transposed(instruments->rotation, order),
                     mdiv_plain(unrotated, order), sums, k);
    return MDIV_OK;
}

mdiv_status mdiv_instruments_sum(mdiv_context *ctx, const mdiv_instruments *instruments,
                                 const double *factors, size_t count, double *sums) {
    const entries rows = {instruments, factors, mdiv_design_n(instruments->design), count, 0, 0};
    mdiv_arena scratch = {0};
    const mdiv_status status = sum_cells(ctx, &scratch, rows, sums);
    mdiv_arena_release(&scratch);
    return status;
}

/* One entry for each cell that a cluster meets. Returns how many clusters have rows. */
static size_t pool_within_clusters(mdiv_arena *scratch, const mdiv_term *clusters, entries *self) {
    const mdiv_cells *cells = &self->instruments->design->cells;
    const size_t n = self->size, levels = (size_t)clusters->levels;
    size_t *start = MDIV_NEW(scratch, levels + 1, size_t);
    int32_t *order = MDIV_NEW(scratch, n, int32_t);
    int32_t *after = MDIV_NEW(scratch, cells->count, int32_t); /* each cell's latest entry, + 1 */
    double *values = MDIV_NEW(scratch, n * self->count, double);
    if (scratch->failed) return 0;
    mdiv_sort_by_key(clusters->codes, n, levels, start, order);
    size_t groups = 0, made = 0;
    for (size_t g = 0, at = 0; g < levels; g++) {
        const size_t first = made;
        for (; at < start[g + 1]; at++) {
            const size_t row = (size_t)order[at], cell = mdiv_cell_of(cells, row);
            if ((size_t)after[cell] <= first) {
                order[made++] = (int32_t)cell;
                after[cell] = (int32_t)made;
            }
            for (size_t j = 0; j < self->count; j++)
                values[(size_t)after[cell] - 1 + j * n] += self->values[row + j * n];
        }
        if (made > first) start[groups++] = first;
    }
    start[groups] = made;
    *self = (entries){self->instruments, values, n, self->count, start, order};
    return groups;
}

/* The sums of the unrotated columns times one factor, with a row for each cluster of the block. */
static void sum_clusters(const entries *self, mdiv_block clusters, const double *values,
                         double *loaded, double *sums) {
    const mdiv_partialled *columns = &self->instruments->columns;
    const size_t *start = self->start + clusters.first, end = start[clusters.count];
    memset(sums, 0, columns->count * MDIV_BLOCK * sizeof *sums);
    for (size_t first = start[0], g = 0; first < end; first += MDIV_BLOCK) {
        mdiv_block block = mdiv_block_at(first, end);
        block.list = self->cells;
        mdiv_partialled_load(columns, block, loaded);
        for (size_t at = first; at < first + block.count;) {
            const size_t run = mdiv_min(start[g + 1], first + block.count) - at;
            for (size_t j = 0; j < columns->count; j++)
                sums[g + j * MDIV_BLOCK] +=
                    mdiv_dot(run, values + at, loaded + at - first + j * MDIV_BLOCK);
            at += run;
            g += at == start[g + 1];
        }
    }
}

static void add_clusters(const void *job, mdiv_block block, double *sums, double *scratch) {
    const entries *self = job;
    const size_t order = self->instruments->columns.count, k = self->instruments->k;
    double *unrotated = scratch + order * MDIV_BLOCK, *scores = unrotated + order * MDIV_BLOCK;
    for (size_t j = 0; j < self->count; j++) {
        sum_clusters(self, block, self->values + j * self->size, scratch, unrotated);
        rotate(self->instruments, block.count, unrotated, scores + j * k * MDIV_BLOCK);
    }
    mdiv_add_gram(k * self->count, block.count, scores, MDIV_BLOCK, sums);
}

/* Each cell's sums of f_a f_b, for a <= b, over the observations. */
static void pool_products(mdiv_arena *scratch, entries *self) {
    const mdiv_cells *cells = &self->instruments->design->cells;
    const size_t n = self->size, pairs = self->count * (self->count + 1) / 2;
    double *products = MDIV_NEW(scratch, cells->count * pairs, double), *next = products;
    for (size_t b = 0; products && b < self->count; b++)
        for (size_t a = 0; a <= b; a++, next += cells->count)
            for (size_t i = 0; i < n; i++)
                next[mdiv_cell_of(cells, i)] += self->values[i + a * n] * self->values[i + b * n] /
                                                mdiv_copies(self->instruments->design, i);
    self->values = products;
    self->size = cells->count;
}

/* A block of cells' rows of Q, and room for as many. */
typedef struct {
    size_t rows, k;
    const double *q;
    double *scaled;
} basis_block;

static basis_block load_basis(const mdiv_instruments *self, mdiv_block block, double *scratch) {
    double *q = scratch + self->columns.count * MDIV_BLOCK;
    mdiv_partialled_load(&self->columns, block, scratch);
    rotate(self, block.count, scratch, q);
    return (basis_block){block.count, self->k, q, scratch};
}

/* Adds Q' diag(masses) Q, or with `upper` the strips that cover its upper triangle. */
static void add_gram(basis_block self, const double *masses, bool upper, double *sums,
                     size_t stride) {
    for (size_t j = 0; j < self.k; j++)
        for (size_t i = 0; i < self.rows; i++)
            self.scaled[i + j * MDIV_BLOCK] = masses[i] * self.q[i + j * MDIV_BLOCK];
    for (size_t j = 0; j < self.k; j += STRIP) {
        const size_t cols = mdiv_min(STRIP, self.k - j);
        mdiv_add_product(
            upper ? j + cols : self.k, cols, self.rows, 1, mdiv_transposed(self.q, MDIV_BLOCK),
            mdiv_plain(self.scaled + j * MDIV_BLOCK, MDIV_BLOCK), sums + j * stride, stride);
    }
}

/* Block (a, b) is Q' diag(f_a f_b) Q. */
static void add_cells(const void *job, mdiv_block block, double *sums, double *scratch) {
    const entries *self = job;
    const size_t k = self->instruments->k, stride = k * self->count;
    const basis_block basis = load_basis(self->instruments, block, scratch);
    const double *products = self->values + block.first;
    for (size_t b = 0; b < self->count; b++)
        for (size_t a = 0; a <= b; a++, products += self->size)
            add_gram(basis, products, a == b, sums + a * k + b * k * stride, stride);
}

static void add_grams(const void *job, mdiv_block block, double *sums, double *scratch) {
    const entries *self = job;
    const size_t k = self->instruments->k;
    const basis_block basis = load_basis(self->instruments, block, scratch);
    for (size_t a = 0; a < self->count; a++)
        add_gram(basis, self->values + block.first + a * self->size, true, sums + a * k * k, k);
}

mdiv_status mdiv_instruments_grams(mdiv_context *ctx, const mdiv_instruments *instruments,
                                   const double *masses, size_t count, double *grams) {
    const size_t k = instruments->k;
    const entries cells = {instruments, masses, instruments->design->cells.count, count, 0, 0};
    const mdiv_sweep sweep = {.stage = STAGE,
                              .rows = cells.size,
                              .cost = mdiv_partialled_cost(&instruments->columns) + k * k,
                              .sums = count * k * k,
                              .scratch = instruments->columns.count + k,
                              .visit = add_grams,
                              .job = &cells};
    MDIV_TRY(mdiv_run_sweep(ctx, sweep, grams));
    for (size_t a = 0; a < count; a++) mdiv_mirror_upper(k, grams + a * k * k);
    return MDIV_OK;
}

static mdiv_status find_variance(mdiv_context *ctx, mdiv_arena *scratch, entries self,
                                 const mdiv_term *clusters, double *variance) {
    const mdiv_partialled *columns = &self.instruments->columns;
    const size_t order = self.instruments->k * self.count;
    mdiv_sweep sweep = {.stage = STAGE,
                        .cost = mdiv_partialled_cost(columns) + order * order / 4,
                        .sums = order * order,
                        .scratch = 2 * columns->count + order,
                        .visit = clusters->codes ? add_clusters : add_cells,
                        .job = &self};
    if (clusters->codes) {
        sweep.rows = pool_within_clusters(scratch, clusters, &self);
    } else {
        pool_products(scratch, &self);
        sweep.rows = self.size;
    }
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    MDIV_TRY(mdiv_run_sweep(ctx, sweep, variance));
    mdiv_mirror_upper(order, variance);
    return MDIV_OK;
}

mdiv_status mdiv_instruments_add_variance(mdiv_context *ctx, const mdiv_instruments *instruments,
                                          const mdiv_term *clusters, double sign,
                                          const double *factors, size_t count, double *variance) {
    const entries rows = {instruments, factors, mdiv_design_n(instruments->design), count, 0, 0};
    const size_t size = count * instruments->k * count * instruments->k;
    mdiv_arena scratch = {0};
    double *own = MDIV_NEW(&scratch, size, double);
    const mdiv_status status = find_variance(ctx, &scratch, rows, clusters, own);
    if (status == MDIV_OK) mdiv_add_multiple(size, sign, own, variance);
    mdiv_arena_release(&scratch);
    return status;
}
