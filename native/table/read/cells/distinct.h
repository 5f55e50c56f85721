/* The distinct cells of a column, cleaned. Whatever is not a plain number is decided here, once for
 * each distinct cell and with all of them in view. */
#ifndef MDIV_READ_DISTINCT_H
#define MDIV_READ_DISTINCT_H

#include "table/read/bytes/encoding.h"
#include "table/read/cells/dictionary.h"
#include "table/read/cells/options.h"
#include "table/read/cells/result.h"

/* What a file as a whole says about how to read a column's cells. */
typedef struct {
    const mdiv_read_options *options;
    bool typed; /* the file declares the column to be text, in which "NA" is only a word */
    char separator, quote;
    char decimal;      /* the mark that the file's numbers show, or NUL */
    bool writes_na[2]; /* a numeric column has NA for missing: bare, and in quotes */
} mdiv_conventions;

typedef struct {
    mdiv_text text;
    double value;
    bool quoted, missing;
    bool marked; /* for the next mdiv_report_marked */
} mdiv_level;

typedef struct {
    mdiv_context *ctx;
    const mdiv_conventions *conventions;
    mdiv_level *items; /* by code */
    size_t count;
    int32_t *codes; /* the rows' */
    size_t rows;
    mdiv_read_column *result;
} mdiv_distinct;

/* Replaces `*cell` by a copy in `arena` that is unquoted, trimmed and in UTF-8. */
mdiv_status mdiv_clean_copy(mdiv_context *ctx, mdiv_recoder *recoder, char quote, mdiv_arena *arena,
                            mdiv_text *cell);

/* Adds a finding about the cells of the marked levels, if there are any, and clears the marks. */
mdiv_status mdiv_report_marked(mdiv_distinct *levels, const char *code);

/* Cleans the dictionary's texts into `levels->items`, which has room for them,
 * and settles which are missing. */
mdiv_status mdiv_clean_levels(mdiv_distinct *levels, const mdiv_dictionary *dictionary);

/* Each turns the result, which starts as the rows' codes, into its final form. */
mdiv_status mdiv_distinct_to_factor(mdiv_distinct *levels);
mdiv_status mdiv_distinct_to_values(mdiv_distinct *levels, mdiv_column_kind kind);

#endif
