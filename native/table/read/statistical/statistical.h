/* Stata, SPSS and SAS files, through ReadStat. */
#ifndef MDIV_READ_STATISTICAL_H
#define MDIV_READ_STATISTICAL_H

#include "table/read/cells/result.h"
#include "table/read/cells/sheets.h"
#include "table/read/statistical/stata.h"

typedef struct {
    mdiv_view view;
    const mdiv_read_options *options;
    mdiv_buffer deleted; /* see sas.h */
    mdiv_stata_strings strings;
} mdiv_statistical_file;

/* `file` starts with its options, and its view's format, file and size. The names of a transport
 * file's members go into `arena`. Close it whatever the status. */
mdiv_status mdiv_statistical_open(mdiv_context *ctx, mdiv_statistical_file *file, mdiv_arena *arena,
                                  mdiv_sheets *members);
void mdiv_statistical_close(mdiv_statistical_file *file);

/* Adds each variable's name and label to two buffers of mdiv_text, which point into `arena`. */
mdiv_status mdiv_statistical_names(mdiv_context *ctx, mdiv_statistical_file *file,
                                   mdiv_arena *arena, mdiv_buffer *names,
                                   mdiv_buffer *descriptions);

/* The columns are in the file's order. */
mdiv_status mdiv_statistical_read(mdiv_context *ctx, mdiv_statistical_file *file,
                                  mdiv_read_column *columns, size_t count);

#endif
