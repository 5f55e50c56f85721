/* An Excel workbook (.xlsx). One sheet is written out as CSV, and read as any text table is, so the
 * two cannot differ in how they find a header or settle a type. */
#ifndef MDIV_READ_WORKBOOK_H
#define MDIV_READ_WORKBOOK_H

#include "table/read/bytes/file.h"
#include "table/read/cells/sheets.h"

/* What the CSV does not show. */
typedef struct {
    mdiv_buffer breaks;                       /* its lines that continue a cell, from 1 (size_t) */
    size_t uncomputed;                        /* formulas with no stored value */
    size_t uncomputed_row, uncomputed_column; /* of the first, from 1 */
} mdiv_workbook;

/* Appends the sheet that the options choose to `table`. The sheets' names go into `arena`. */
mdiv_status mdiv_workbook_convert(mdiv_context *ctx, mdiv_file *file,
                                  const mdiv_read_options *options, mdiv_arena *arena,
                                  mdiv_sheets *sheets, mdiv_workbook *book, mdiv_file *table);

/* The sheet's row for a line of the CSV. */
size_t mdiv_workbook_row(const mdiv_workbook *book, size_t line);

#endif
