#include "core/cluster/entries.h"

#include "core/factor/cross.h"

/* Where no rows were pooled, an entry is a row, and the entries are the rows in order of cluster.
 */
static mdiv_status sort_rows(mdiv_context *ctx, mdiv_arena *kept, const mdiv_term *clusters,
                             size_t rows, mdiv_entries *self) {
    int32_t *of_row = MDIV_NEW(kept, rows, int32_t);
    self->cell = MDIV_NEW(kept, rows, int32_t);
    MDIV_TRY(mdiv_arena_status(ctx, kept));
    mdiv_sort_by_key(clusters->codes, rows, self->clusters, self->start, self->cell);
    for (size_t entry = 0; entry < rows; entry++) of_row[self->cell[entry]] = (int32_t)entry;
    self->pooled = (mdiv_cells){rows, of_row};
    return MDIV_OK;
}

static mdiv_status pool_rows(mdiv_context *ctx, mdiv_arena *kept, const mdiv_term *clusters,
                             const mdiv_design *design, mdiv_entries *self) {
    const size_t rows = mdiv_design_n(design);
    const mdiv_term cells = {.codes = design->cells.of_row, .levels = (int32_t)design->cells.count};
    mdiv_term crossed;
    MDIV_TRY(mdiv_cross_factors(ctx, kept, rows, clusters, &cells, &crossed));
    self->pooled = (mdiv_cells){(size_t)crossed.levels, crossed.codes};
    self->cell = MDIV_NEW(kept, self->pooled.count, int32_t);
    MDIV_TRY(mdiv_arena_status(ctx, kept));
    for (size_t i = 0; i < rows; i++) {
        size_t *end = &self->start[clusters->codes[i] + 1];
        *end = mdiv_max(*end, (size_t)crossed.codes[i] + 1);
        self->cell[crossed.codes[i]] = cells.codes[i];
    }
    for (size_t g = 0; g < self->clusters; g++)
        self->start[g + 1] = mdiv_max(self->start[g + 1], self->start[g]);
    return MDIV_OK;
}

static mdiv_status make(mdiv_context *ctx, mdiv_arena *kept, void *owner, int way, void *result) {
    const mdiv_design *design = owner;
    const mdiv_term *clusters = &design->clustering.ways[way].groups;
    const size_t rows = mdiv_design_n(design);
    mdiv_entries *self = result;
    self->clusters = (size_t)clusters->levels;
    MDIV_TRY(mdiv_require_memory(ctx, 12.0 * (double)rows + 16.0 * (double)self->clusters,
                                 "sorting the rows into clusters"));
    self->start = MDIV_NEW(kept, self->clusters + 1, size_t);
    MDIV_TRY(mdiv_arena_status(ctx, kept));
    MDIV_TRY(design->cells.of_row ? pool_rows(ctx, kept, clusters, design, self)
                                  : sort_rows(ctx, kept, clusters, rows, self));
    for (size_t g = 0; g < self->clusters; g++)
        self->largest = mdiv_max(self->largest, mdiv_cluster_size(self, g));
    return MDIV_OK;
}

mdiv_status mdiv_design_entries(mdiv_context *ctx, mdiv_design *design, size_t way,
                                const mdiv_entries **entries) {
    static const mdiv_recipe recipe = {sizeof **entries, make};
    return mdiv_design_memo(ctx, design, &recipe, (int)way, entries);
}

static void load_entries(const void *data, mdiv_block block, double *values) {
    const mdiv_entry_column *column = data;
    mdiv_cells_spread(&column->entries->pooled, column->values, block, values);
}

mdiv_row_source mdiv_entry_source(const mdiv_entry_column *column) {
    return (mdiv_row_source){load_entries, column};
}
