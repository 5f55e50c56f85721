#include "core/design/cells.h"

#include <math.h>
#include <string.h>

#include "core/base/hash.h"

/* An open-addressed table from a row's hash to its cell. */
typedef struct {
    size_t rows, count;
    const double **values; /* the terms' distinct arrays */
    const int32_t **codes;
    int32_t *levels;
    size_t value_count, code_count;
    bool hash_is_exact; /* no two different rows have the same one */
    int32_t *of_row, *first_row;
    uint64_t *hashes; /* of each cell */
    int32_t *slots;   /* a cell's number plus one, or 0; only the first 2^bits are in use */
    int bits;
} pool;

static size_t index_of(const void *const *arrays, size_t count, const void *array) {
    size_t i = 0;
    while (i < count && arrays[i] != array) i++;
    return i;
}

static void list_arrays(pool *self, const mdiv_term *terms, size_t count) {
    double combinations = 1;
    for (const mdiv_term *term = terms; term < terms + count; term++) {
        const size_t v = index_of((const void **)self->values, self->value_count, term->values);
        const size_t c = index_of((const void **)self->codes, self->code_count, term->codes);
        if (term->values && v == self->value_count)
            self->values[self->value_count++] = term->values;
        if (!term->codes || c < self->code_count) continue;
        self->levels[c] = term->levels;
        self->codes[self->code_count++] = term->codes;
        combinations *= term->levels | 1;
    }
    self->hash_is_exact = self->value_count == 0 && combinations < 0x1p63;
}

/* The codes are digits of one number, in odd bases so that an overflow loses no whole digit. */
static void hash_block(const pool *self, mdiv_block block, uint64_t *restrict hashes) {
    memset(hashes, 0, block.count * sizeof *hashes);
    for (size_t a = 0; a < self->code_count; a++) {
        const int32_t *codes = self->codes[a] + block.first;
        const uint64_t base = (uint64_t)self->levels[a] | 1;
        for (size_t i = 0; i < block.count; i++) hashes[i] = hashes[i] * base + (uint32_t)codes[i];
    }
    for (size_t i = 0; i < block.count; i++) hashes[i] = mdiv_scramble(hashes[i]);
    for (size_t a = 0; a < self->value_count; a++)
        for (size_t i = 0; i < block.count; i++) {
            uint64_t word = 0;
            memcpy(&word, &self->values[a][block.first + i], sizeof word);
            hashes[i] = mdiv_scramble(hashes[i] ^ word);
        }
}

static bool is_in_cell(const pool *self, uint64_t hash, size_t i, size_t cell) {
    if (self->hashes[cell] != hash) return false;
    if (self->hash_is_exact) return true;
    const size_t j = (size_t)self->first_row[cell];
    for (size_t a = 0; a < self->code_count; a++)
        if (self->codes[a][i] != self->codes[a][j]) return false;
    for (size_t a = 0; a < self->value_count; a++)
        if (self->values[a][i] != self->values[a][j]) return false;
    return true;
}

/* The slot that holds the row's cell, or else the empty one where it belongs. */
static inline int32_t *find_slot(const pool *self, uint64_t hash, size_t row) {
    const size_t mask = ((size_t)1 << self->bits) - 1;
    for (size_t at = hash >> (64 - self->bits);; at = (at + 1) & mask) {
        const int32_t cell = self->slots[at] - 1;
        if (cell < 0 || is_in_cell(self, hash, row, (size_t)cell)) return &self->slots[at];
    }
}

static void widen(pool *self) {
    memset(self->slots, 0, ((size_t)1 << self->bits++) * sizeof *self->slots);
    for (size_t cell = 0; cell < self->count; cell++)
        *find_slot(self, self->hashes[cell], (size_t)self->first_row[cell]) = (int32_t)cell + 1;
}

/* False once the cells pass three quarters of the rows. Were they fewer, the first 8 sqrt(n) rows
 * would hold some 40 repeats, so a continuous column ends the search early. */
static bool find_cells(pool *self) {
    const size_t trial = (size_t)(8 * sqrt((double)self->rows));
    for (size_t first = 0; first < self->rows; first += MDIV_BLOCK) {
        const mdiv_block block = mdiv_block_at(first, self->rows);
        uint64_t hashes[MDIV_BLOCK];
        hash_block(self, block, hashes);
        while (((size_t)1 << self->bits) < 4 * (self->count + block.count)) widen(self);
        for (size_t i = 0; i < block.count; i++) {
            int32_t *slot = find_slot(self, hashes[i], first + i);
            if (*slot == 0) {
                self->hashes[self->count] = hashes[i];
                self->first_row[self->count++] = (int32_t)(first + i);
                *slot = (int32_t)self->count;
            }
            self->of_row[first + i] = *slot - 1;
        }
        const size_t seen = first + block.count, repeats = seen - self->count;
        if (4 * self->count > 3 * self->rows) return false;
        if (self->value_count > 0 && seen >= trial && repeats < 8) return false;
    }
    return true;
}

static void keep_first_rows(const pool *self, mdiv_arena *arena, mdiv_term *terms, size_t count) {
    double *values = MDIV_NEW(arena, self->value_count * self->count, double);
    int32_t *codes = MDIV_NEW(arena, self->code_count * self->count, int32_t);
    if (arena->failed) return;
    for (size_t cell = 0; cell < self->count; cell++) {
        const int32_t row = self->first_row[cell];
        for (size_t a = 0; a < self->value_count; a++)
            values[cell + a * self->count] = self->values[a][row];
        for (size_t a = 0; a < self->code_count; a++)
            codes[cell + a * self->count] = self->codes[a][row];
    }
    for (mdiv_term *term = terms; term < terms + count; term++) {
        const size_t v = index_of((const void **)self->values, self->value_count, term->values);
        const size_t c = index_of((const void **)self->codes, self->code_count, term->codes);
        if (term->values) term->values = values + v * self->count;
        if (term->codes) term->codes = codes + c * self->count;
    }
}

mdiv_status mdiv_cells_new(mdiv_context *ctx, mdiv_arena *arena, size_t rows, mdiv_term *terms,
                           size_t count, mdiv_cells *cells) {
    *cells = (mdiv_cells){.count = rows};
    mdiv_arena scratch = {0}, kept = {0};
    pool self = {.rows = rows,
                 .values = MDIV_NEW(&scratch, count, const double *),
                 .codes = MDIV_NEW(&scratch, count, const int32_t *),
                 .levels = MDIV_NEW(&scratch, count, int32_t),
                 .of_row = MDIV_NEW(&kept, rows, int32_t),
                 .first_row = MDIV_NEW(&scratch, rows, int32_t),
                 .hashes = MDIV_NEW(&scratch, rows, uint64_t),
                 .slots = MDIV_NEW(&scratch, 8 * rows, int32_t)};
    const bool ready = !scratch.failed && !kept.failed;
    if (ready) list_arrays(&self, terms, count);
    if (ready && find_cells(&self)) {
        *cells = (mdiv_cells){self.count, self.of_row};
        mdiv_arena_adopt(arena, &kept);
        keep_first_rows(&self, arena, terms, count);
    }
    mdiv_arena_release(&scratch);
    mdiv_arena_release(&kept);
    return ready ? mdiv_arena_status(ctx, arena) : mdiv_out_of_memory(ctx);
}

mdiv_status mdiv_cells_weigh(mdiv_context *ctx, mdiv_arena *arena, const mdiv_cells *cells,
                             mdiv_rows rows, mdiv_rows *weighted) {
    *weighted = rows;
    if (!cells->of_row) return MDIV_OK;
    double *totals = MDIV_NEW(arena, cells->count, double);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    for (size_t i = 0; i < rows.count; i++)
        totals[cells->of_row[i]] += mdiv_or_one(rows.weights, i);
    *weighted = (mdiv_rows){cells->count, totals};
    return MDIV_OK;
}

static void load_shifted(const void *data, mdiv_block block, double *values) {
    const mdiv_shifted column = *(const mdiv_shifted *)data;
    for (size_t i = 0; i < block.count; i++)
        values[i] = column.values[block.first + i] - column.origin;
}

mdiv_row_source mdiv_shifted_source(const mdiv_shifted *column) {
    return (mdiv_row_source){load_shifted, column};
}

typedef struct {
    const int32_t *cell;
    const double *weights;
    mdiv_row_source source;
    double *means;
} average_job;

static void add_to_cells(const void *job, mdiv_block block, double *sums, double *scratch) {
    const average_job self = *(const average_job *)job;
    self.source.load(self.source.data, block, self.cell ? scratch : self.means + block.first);
    for (size_t i = 0; self.cell && i < block.count; i++)
        sums[self.cell[block.first + i]] += mdiv_or_one(self.weights, block.first + i) * scratch[i];
}

mdiv_status mdiv_cells_average(mdiv_context *ctx, const mdiv_cells *cells, mdiv_rows rows,
                               const double *cell_weights, mdiv_row_source source, double *means) {
    const average_job job = {cells->of_row, rows.weights, source, means};
    const mdiv_sweep sweep = {.stage = "projecting",
                              .rows = rows.count,
                              .cost = 4,
                              .sums = cells->of_row ? cells->count : 0,
                              .scratch = 1,
                              .visit = add_to_cells,
                              .job = &job};
    MDIV_TRY(mdiv_run_sweep(ctx, sweep, means));
    for (size_t c = 0; c < sweep.sums; c++)
        if (cell_weights[c] > 0) means[c] /= cell_weights[c];
    return MDIV_OK;
}
