/* Stata, SPSS and SAS files, through ReadStat. */
#ifndef MDIV_READ_STATISTICAL_H
#define MDIV_READ_STATISTICAL_H

#include "table/read/bytes/file.h"
#include "table/read/bytes/signature.h"
#include "table/read/cells/options.h"
#include "table/read/cells/result.h"

typedef struct {
    mdiv_format format;
    mdiv_file *file; /* whole, and not a pipe */
    const mdiv_read_options *options;
} mdiv_statistical_file;

/* Adds each variable's name and label to two buffers of mdiv_text, which point into `arena`. */
mdiv_status mdiv_statistical_names(mdiv_context *ctx, mdiv_statistical_file file, mdiv_arena *arena,
                                   mdiv_buffer *names, mdiv_buffer *descriptions);

/* The columns are in the file's order. */
mdiv_status mdiv_statistical_read(mdiv_context *ctx, mdiv_statistical_file file,
                                  mdiv_read_column *columns, size_t count);

#endif
