/* Rows with equal (W, Z) are pooled into one cell, and the projectors work on the cells: a
 * regression on them fits a cell's weighted mean, with the cell's total weight. */
#ifndef MDIV_DESIGN_CELLS_H
#define MDIV_DESIGN_CELLS_H

#include "core/factor/term.h"

typedef struct {
    size_t count;
    const int32_t *of_row; /* NULL when pooling would gain little, and each row is a cell */
} mdiv_cells;

/* Finds the cells, and gives `terms` one entry for each. Terms that shared an array still do. */
mdiv_status mdiv_cells_new(mdiv_context *ctx, mdiv_arena *arena, size_t rows, mdiv_term *terms,
                           size_t count, mdiv_cells *cells);

static inline size_t mdiv_cell_of(const mdiv_cells *cells, size_t row) {
    return cells->of_row ? (size_t)cells->of_row[row] : row;
}

/* Each row's entry in an array with one for each cell, over one block. */
static inline void mdiv_cells_spread(const mdiv_cells *cells, const double *of_cells,
                                     mdiv_block block, double *restrict values) {
    if (!cells->of_row) {
        for (size_t i = 0; i < block.count; i++) values[i] = of_cells[block.first + i];
        return;
    }
    const int32_t *of_row = cells->of_row + block.first;
    for (size_t i = 0; i < block.count; i++) values[i] = of_cells[of_row[i]];
}

/* The cells with their total weights. Borrows the rows' weights when each row is a cell. */
mdiv_status mdiv_cells_weigh(mdiv_context *ctx, mdiv_arena *arena, const mdiv_cells *cells,
                             mdiv_rows rows, mdiv_rows *weighted);

/* A column less a number. The source borrows this. */
typedef struct {
    const double *values;
    double origin;
} mdiv_shifted;

mdiv_row_source mdiv_shifted_source(const mdiv_shifted *column);

/* The source's weighted mean in each cell; `means` starts as zeros. */
mdiv_status mdiv_cells_average(mdiv_context *ctx, const mdiv_cells *cells, mdiv_rows rows,
                               const double *cell_weights, mdiv_row_source source, double *means);

#endif
