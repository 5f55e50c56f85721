#include "table/read/statistical/statistical.h"

#include <math.h>
#include <stdlib.h>

#include "table/read/bytes/bounds.h"
#include "table/read/cells/typing.h"
#include "table/read/statistical/clock.h"
#include "table/read/statistical/readstat_run.h"
#include "table/read/statistical/sas.h"
#include "table/read/statistical/spss.h"

mdiv_status mdiv_statistical_open(mdiv_context *ctx, mdiv_statistical_file *file, mdiv_arena *arena,
                                  mdiv_sheets *members) {
    switch (file->view.format) {
    case MDIV_FORMAT_STATA: return mdiv_stata_open(ctx, &file->view, &file->strings);
    case MDIV_FORMAT_SAS: return mdiv_sas_find_deleted(ctx, &file->view, &file->deleted);
    case MDIV_FORMAT_SAS_TRANSPORT:
        return mdiv_sas_choose_member(ctx, file->options, &file->view, arena, members);
    default: return MDIV_OK;
    }
}

void mdiv_statistical_close(mdiv_statistical_file *file) {
    mdiv_view_release(&file->view);
    mdiv_buffer_release(&file->deleted);
    mdiv_stata_release(&file->strings);
}

static mdiv_text text_or_empty(const char *string) {
    return mdiv_text_of(string ? string : "");
}

static int verdict(mdiv_readstat_run *run, bool enough_memory) {
    return mdiv_readstat_verdict(run, enough_memory ? MDIV_OK : mdiv_out_of_memory(run->ctx));
}

typedef struct {
    mdiv_readstat_run run;
    mdiv_arena *arena;
    mdiv_buffer *names, *descriptions;
} name_job;

static bool append_text(mdiv_arena *arena, const char *string, mdiv_buffer *list) {
    mdiv_text text = text_or_empty(string);
    return mdiv_keep_text(arena, &text) && mdiv_buffer_append(list, &text, sizeof text);
}

static int take_name(int index, readstat_variable_t *variable, const char *labels, void *argument) {
    (void)labels;
    name_job *job = argument;
    if (index >= MDIV_MAX_COLUMNS)
        return mdiv_readstat_verdict(&job->run, mdiv_too_many_columns(job->run.ctx));
    return verdict(
        &job->run,
        append_text(job->arena, readstat_variable_get_name(variable), job->names) &&
            append_text(job->arena, readstat_variable_get_label(variable), job->descriptions));
}

mdiv_status mdiv_statistical_names(mdiv_context *ctx, mdiv_statistical_file *file,
                                   mdiv_arena *arena, mdiv_buffer *names,
                                   mdiv_buffer *descriptions) {
    name_job job = {{.ctx = ctx, .file = file}, arena, names, descriptions};
    MDIV_TRY(mdiv_readstat_parse(&job.run, (readstat_callbacks_t){.variable = take_name}));
    return names->size > 0 ? MDIV_OK : MDIV_FAIL(ctx, MDIV_ERR_DATA, "the file has no variables");
}

/* A variable as it is being read. */
typedef struct {
    bool is_text, is_long; /* a long string of Stata's is filled in afterwards */
    mdiv_buffer cells;     /* doubles, or int32_t codes in `texts` */
    size_t rows;
    mdiv_dictionary texts;
    int32_t label_set;    /* its code in `set_names` */
    mdiv_finding special; /* of .a to .z, or values that the file declares to be missing */
} variable_cells;

typedef struct {
    mdiv_readstat_run run;
    mdiv_read_column *columns;
    variable_cells *variables;
    size_t count, seen;
    int64_t declared_rows; /* -1 if the format has no count */
    readstat_compress_t compression;
    uint64_t rows_start; /* where the file stood when its variables were known */
    size_t passed;       /* deleted rows, before the current one */
    mdiv_dictionary
        set_names;    /* of the sets of value labels, which come before or after the rows */
    mdiv_buffer sets; /* by their codes, buffers of mdiv_value_label */
    mdiv_arena labels;
    mdiv_buffer scratch;
} read_job;

static int32_t code_of(read_job *job, mdiv_dictionary *dictionary, mdiv_text text) {
    job->scratch.size = 0;
    if (!mdiv_buffer_append(&job->scratch, text.start, text.length)) return -1;
    return mdiv_dictionary_code(dictionary, mdiv_buffer_text(&job->scratch));
}

/* The code of a set of value labels, which is made if it is new; -1 when memory runs out. */
static int32_t label_set(read_job *job, const char *name) {
    const int32_t code = code_of(job, &job->set_names, text_or_empty(name));
    const bool known = code < 0 || (size_t)code < MDIV_ITEM_COUNT(job->sets, mdiv_buffer);
    return known || mdiv_buffer_append(&job->sets, &(mdiv_buffer){0}, sizeof(mdiv_buffer)) ? code
                                                                                           : -1;
}

static int take_metadata(readstat_metadata_t *metadata, void *argument) {
    read_job *job = argument;
    job->declared_rows = readstat_get_row_count(metadata);
    job->compression = readstat_get_compression(metadata);
    job->rows_start = job->run.position;
    /* A count that the file is too short for is damage, which reading on will show. */
    const double rows = fmin((double)job->declared_rows, (double)job->run.file->view.size);
    return mdiv_readstat_verdict(
        &job->run, mdiv_require_memory(job->run.ctx, rows * (double)(job->count * sizeof(double)),
                                       "reading these columns"));
}

static int take_variable(int index, readstat_variable_t *variable, const char *set,
                         void *argument) {
    read_job *job = argument;
    if (job->seen == job->count || job->columns[job->seen].field != (size_t)index)
        return READSTAT_HANDLER_SKIP_VARIABLE;
    mdiv_read_column *result = &job->columns[job->seen];
    variable_cells *cells = &job->variables[job->seen++];
    cells->is_text = readstat_variable_get_type_class(variable) == READSTAT_TYPE_CLASS_STRING;
    cells->is_long = cells->is_text && job->run.file->view.format == MDIV_FORMAT_STATA &&
                     readstat_variable_get_storage_width(variable) == 0;
    result->single = readstat_variable_get_type(variable) == READSTAT_TYPE_FLOAT;
    if (!cells->is_text && result->type == MDIV_AS_FOUND)
        result->clock =
            mdiv_clock_of(job->run.file->view.format, readstat_variable_get_format(variable));
    cells->label_set = label_set(job, set);
    return verdict(&job->run, cells->label_set >= 0);
}

static bool is_deleted(read_job *job, size_t row) {
    const uint64_t *deleted = MDIV_ITEMS(job->run.file->deleted, uint64_t);
    const size_t count = MDIV_ITEM_COUNT(job->run.file->deleted, uint64_t);
    while (job->passed < count && deleted[job->passed] < row) job->passed++;
    return job->passed < count && deleted[job->passed] == row;
}

static int take_value(int row, readstat_variable_t *variable, readstat_value_t value,
                      void *argument) {
    read_job *job = argument;
    if (is_deleted(job, (size_t)row)) return READSTAT_HANDLER_OK;
    const size_t place = (size_t)readstat_variable_get_index_after_skipping(variable);
    if (place >= job->seen || job->variables[place].rows + job->passed != (size_t)row)
        return mdiv_readstat_verdict(&job->run,
                                     mdiv_readstat_damaged(&job->run, "a row is out of place"));
    variable_cells *cells = &job->variables[place];
    const bool missing = readstat_value_is_missing(value, variable);
    if (missing &&
        (readstat_value_is_tagged_missing(value) || !readstat_value_is_system_missing(value)) &&
        cells->special.count++ == 0)
        cells->special.row = cells->rows;
    cells->rows++;
    if (cells->is_text) {
        const mdiv_text text = text_or_empty(missing ? NULL : readstat_string_value(value));
        const int32_t code = code_of(job, &cells->texts, text);
        return verdict(&job->run,
                       code >= 0 && mdiv_buffer_append(&cells->cells, &code, sizeof code));
    }
    const double number = missing ? NAN : readstat_double_value(value);
    return verdict(&job->run, mdiv_buffer_append(&cells->cells, &number, sizeof number));
}

static int take_label(const char *set, readstat_value_t value, const char *text, void *argument) {
    read_job *job = argument;
    if (readstat_value_type_class(value) == READSTAT_TYPE_CLASS_STRING || !set || !*set ||
        readstat_value_is_missing(value, NULL))
        return READSTAT_HANDLER_OK;
    mdiv_value_label label = {readstat_double_value(value), text_or_empty(text)};
    const int32_t code = label_set(job, set);
    return verdict(&job->run, code >= 0 && mdiv_keep_text(&job->labels, &label.label) &&
                                  mdiv_buffer_append(&MDIV_ITEMS(job->sets, mdiv_buffer)[code],
                                                     &label, sizeof label));
}

static mdiv_status copy_labels(mdiv_context *ctx, const mdiv_buffer *set,
                               mdiv_read_column *result) {
    mdiv_recoder recoder = {0};
    mdiv_status status = MDIV_OK;
    for (size_t i = 0; status == MDIV_OK && i < MDIV_ITEM_COUNT(*set, mdiv_value_label); i++) {
        mdiv_value_label label = MDIV_ITEMS(*set, mdiv_value_label)[i];
        status = mdiv_clean_copy(ctx, &recoder, '\0', &result->texts, &label.label);
        if (status == MDIV_OK && !mdiv_buffer_append(&result->value_labels, &label, sizeof label))
            status = mdiv_out_of_memory(ctx);
    }
    mdiv_recoder_release(&recoder);
    return status;
}

static mdiv_status finish_variable(read_job *job, variable_cells *cells, mdiv_read_column *result) {
    mdiv_context *ctx = job->run.ctx;
    mdiv_statistical_file *file = job->run.file;
    const size_t stored = cells->rows + MDIV_ITEM_COUNT(file->deleted, uint64_t);
    if (cells->rows != job->variables->rows ||
        (job->declared_rows > 0 && stored != (size_t)job->declared_rows))
        return mdiv_readstat_damaged(&job->run, "it has not the rows that it declares");
    if (cells->is_long && cells->rows > 0) {
        mdiv_dictionary_release(&cells->texts);
        const mdiv_long_strings wanted = {result->field, cells->rows, file->options->encoding,
                                          &cells->texts, MDIV_ITEMS(cells->cells, int32_t)};
        MDIV_TRY(mdiv_stata_read_strings(ctx, &file->view, &file->strings, &wanted));
    }
    cells->special.code = "extended_missing";
    if (!mdiv_buffer_reserve(&cells->cells, 0) ||
        (cells->special.count > 0 &&
         !mdiv_buffer_append(&result->findings, &cells->special, sizeof cells->special)))
        return mdiv_out_of_memory(ctx);
    mdiv_read_column_adopt(result, cells->is_text ? MDIV_FACTOR : MDIV_NUMBER, cells->rows,
                           cells->cells.data);
    cells->cells = (mdiv_buffer){0};
    if (!cells->is_text)
        return copy_labels(ctx, &MDIV_ITEMS(job->sets, mdiv_buffer)[cells->label_set], result);
    const mdiv_conventions conventions = {.options = file->options, .typed = true};
    return mdiv_settle_type(ctx, &conventions, &cells->texts, result);
}

/* A file that does not count its rows shows that it was cut only by ending inside one. */
static mdiv_status check_end(read_job *job) {
    mdiv_view *view = &job->run.file->view;
    if (job->seen < job->count) return mdiv_readstat_damaged(&job->run, "a variable is lost");
    if (job->declared_rows >= 0 || job->count == 0 || view->format == MDIV_FORMAT_SPSS_PORTABLE)
        return MDIV_OK;
    const size_t rows = job->variables->rows;
    if (view->format == MDIV_FORMAT_SPSS)
        MDIV_TRY(mdiv_spss_check_count(job->run.ctx, view, job->rows_start, rows));
    if (job->compression == READSTAT_COMPRESS_ROWS)
        return mdiv_spss_check_end(job->run.ctx, view, job->rows_start, rows);
    return job->run.ended_early ? mdiv_readstat_damaged(&job->run, "it ends inside a row")
                                : MDIV_OK;
}

mdiv_status mdiv_statistical_read(mdiv_context *ctx, mdiv_statistical_file *file,
                                  mdiv_read_column *columns, size_t count) {
    read_job job = {.run = {.ctx = ctx, .file = file}, .columns = columns, .count = count};
    job.variables = mdiv_allocate(count, sizeof *job.variables);
    if (!job.variables) return mdiv_out_of_memory(ctx);
    mdiv_status status =
        mdiv_readstat_parse(&job.run, (readstat_callbacks_t){.metadata = take_metadata,
                                                             .variable = take_variable,
                                                             .value = take_value,
                                                             .value_label = take_label});
    if (status == MDIV_OK) status = check_end(&job);
    for (size_t i = 0; status == MDIV_OK && i < count; i++)
        status = finish_variable(&job, &job.variables[i], &columns[i]);
    for (size_t i = 0; i < count; i++) {
        mdiv_buffer_release(&job.variables[i].cells);
        mdiv_dictionary_release(&job.variables[i].texts);
    }
    for (size_t i = 0; i < MDIV_ITEM_COUNT(job.sets, mdiv_buffer); i++)
        mdiv_buffer_release(&MDIV_ITEMS(job.sets, mdiv_buffer)[i]);
    mdiv_buffer_release(&job.sets);
    mdiv_dictionary_release(&job.set_names);
    mdiv_arena_release(&job.labels);
    mdiv_buffer_release(&job.scratch);
    free(job.variables);
    return status;
}
