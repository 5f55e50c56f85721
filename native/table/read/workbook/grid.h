/* Writes a sheet's cells as CSV, to a scratch file. Every row must have as many cells as the
 * widest, which is known only at the end, so the rows are drafted first and then padded. */
#ifndef MDIV_READ_GRID_H
#define MDIV_READ_GRID_H

#include "table/read/bytes/file.h"

typedef struct {
    mdiv_context *ctx;
    uint64_t room; /* the most bytes that the text may have */
    mdiv_file draft;
    mdiv_buffer pending;
    size_t row, column; /* of the last cell, from 1 */
    size_t width;
    mdiv_buffer widths;  /* of each row that has a cell (uint16_t) */
    mdiv_buffer *breaks; /* the lines that continue a cell, from 1 (size_t) */
} mdiv_grid;

void mdiv_grid_release(mdiv_grid *grid);

/* Cells must come in the order of reading, and not be empty. */
mdiv_status mdiv_grid_put(mdiv_grid *grid, size_t row, size_t column, mdiv_text text);

/* Appends the finished text to `table`. */
mdiv_status mdiv_grid_finish(mdiv_grid *grid, mdiv_file *table);

#endif
