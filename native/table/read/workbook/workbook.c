#include "table/read/workbook/workbook.h"

#include <float.h>
#include <math.h>
#include <stdio.h>

#include "table/calendar.h"
#include "table/read/bytes/bounds.h"
#include "table/read/cells/number.h"
#include "table/read/workbook/contents.h"
#include "table/read/workbook/grid.h"
#include "table/read/workbook/strings.h"
#include "table/read/workbook/styles.h"

enum { LAST_COLUMN = 16384, LAST_ROW = 1 << 24 }; /* some writers go past Excel's 2^20 rows */

typedef enum { NUMBER, SHARED, TRUTH, ISO_DATE, TEXT } cell_type;

typedef struct {
    mdiv_context *ctx;
    const mdiv_read_options *options;
    mdiv_workbook *book;
    mdiv_contents contents;
    mdiv_shared_strings strings;
    mdiv_buffer styles;
    mdiv_grid grid;

    bool in_rows;
    int row, column; /* of the cell that is being read, from 1 */
    cell_type type;
    int shows;
    bool has_formula;
    mdiv_runs value;
} sheet_job;

/* A row or a cell that does not give its place follows the one before. */
static mdiv_status start_row(sheet_job *job, const char **attributes) {
    const char *place = mdiv_attribute(attributes, "r");
    job->row = *place ? mdiv_xml_count(mdiv_text_of(place)) : job->row + 1;
    job->column = 0;
    return job->row >= 1 && job->row <= LAST_ROW
               ? MDIV_OK
               : mdiv_workbook_damaged(job->ctx, "a row is off the sheet");
}

static cell_type type_of(const char *code) {
    if (!*code || mdiv_is(code, "n")) return NUMBER;
    if (mdiv_is(code, "s")) return SHARED;
    if (mdiv_is(code, "b")) return TRUTH;
    return mdiv_is(code, "d") ? ISO_DATE : TEXT;
}

static mdiv_status start_cell(sheet_job *job, const char **attributes) {
    const char *place = mdiv_attribute(attributes, "r");
    job->column = *place ? 0 : job->column + 1;
    for (; mdiv_fold_case(*place) >= 'a' && job->column <= LAST_COLUMN; place++)
        job->column = 26 * job->column + mdiv_fold_case(*place) - 'a' + 1;
    if (job->row < 1 || job->column < 1 || job->column > LAST_COLUMN)
        return mdiv_workbook_damaged(job->ctx, "a cell is off the sheet");
    const char *style_text = mdiv_attribute(attributes, "s");
    const int style = *style_text ? mdiv_xml_count(mdiv_text_of(style_text)) : 0;
    job->shows = style >= 0 && (size_t)style < job->styles.size ? job->styles.data[style] : 0;
    job->type = type_of(mdiv_attribute(attributes, "t"));
    job->has_formula = false;
    job->value.bytes.size = 0;
    return MDIV_OK;
}

/* Excel stores 1.1 as 1.1000000000000001, and Java's writers store 12 as 12.0 and an ID as
 * 3.672E11. Such a number gets the digits that were typed, since it may become a label. */
static mdiv_text as_typed(mdiv_text stored, double value, char *place) {
    const bool whole = fabs(value) < 1e15 && value == (double)(long long)value;
    const bool noisy = stored.length > DBL_DIG + 1 && fabs(value) < 1e15 &&
                       (memmem(stored.start, stored.length, "00000", 5) ||
                        memmem(stored.start, stored.length, "99999", 5));
    if (!whole && !noisy) return stored;
    const mdiv_text typed = {place, (size_t)snprintf(place, MDIV_DATE_SIZE, "%.15g", value)};
    char *comma = strchr(place, ','); /* of the host's locale */
    if (comma) *comma = '.';
    double again = 0;
    return mdiv_parse_number(typed, '.', &again) && again == value ? typed : stored;
}

/* The number as CSV would have it. */
static mdiv_text number_text(sheet_job *job, mdiv_text stored, char *place) {
    double value = 0;
    const mdiv_number_form form = mdiv_parse_number(mdiv_trim(stored), '.', &value);
    if (form && job->shows) {
        const mdiv_text date =
            mdiv_format_serial(value, job->shows, job->contents.from_1904, place);
        if (date.length > 0) return date;
    }
    if (form != MDIV_FRACTIONAL) return stored;
    const mdiv_text text = as_typed(stored, value, place);
    char *point = memchr(text.start == place ? place : job->value.bytes.data, '.', text.length);
    if (point && job->options->decimal == ',') *point = ',';
    return text;
}

static mdiv_text iso_date_text(mdiv_text stored, char *place) {
    mdiv_written_date date;
    if (!mdiv_parse_date(stored, &date) || !mdiv_is_date(date.days[MDIV_YMD])) return stored;
    const double days = date.days[MDIV_YMD];
    return mdiv_format_date(days, days == floor(days) ? MDIV_DAY : MDIV_TIME, place);
}

static mdiv_status end_cell(sheet_job *job) {
    if (job->row <= job->options->skip || job->column < 1) return MDIV_OK;
    if (job->type == TEXT) mdiv_runs_unescape(&job->value, 0);
    mdiv_text text = mdiv_buffer_text(&job->value.bytes);
    if (text.length == 0) {
        if (job->has_formula && job->type != TEXT && job->book->uncomputed++ == 0) {
            job->book->uncomputed_row = (size_t)job->row;
            job->book->uncomputed_column = (size_t)job->column;
        }
        return MDIV_OK;
    }
    char place[MDIV_DATE_SIZE];
    switch (job->type) {
    case NUMBER: text = number_text(job, text, place); break;
    case SHARED:
        if (!mdiv_shared_string(&job->strings, mdiv_xml_count(mdiv_trim(text)), &text))
            return mdiv_workbook_damaged(job->ctx, "a cell's text is lost");
        break;
    case TRUTH:
        text = mdiv_trim(text);
        text = mdiv_text_of(mdiv_is_word(text, "0") || mdiv_truth(text) == 0 ? "FALSE" : "TRUE");
        break;
    case ISO_DATE: text = iso_date_text(text, place); break;
    case TEXT: break;
    }
    if (text.length == 0) return MDIV_OK;
    return mdiv_grid_put(&job->grid, (size_t)job->row, (size_t)job->column, text);
}

static mdiv_status start_element(void *argument, const char *name, const char **attributes) {
    sheet_job *job = argument;
    job->in_rows |= mdiv_is(name, "sheetData");
    if (!job->in_rows) return MDIV_OK;
    mdiv_runs_pass(&job->value, name, true);
    job->has_formula |= mdiv_is(name, "f");
    if (mdiv_is(name, "c")) return start_cell(job, attributes);
    return mdiv_is(name, "row") ? start_row(job, attributes) : MDIV_OK;
}

static mdiv_status end_element(void *argument, const char *name) {
    sheet_job *job = argument;
    job->in_rows &= !mdiv_is(name, "sheetData");
    mdiv_runs_pass(&job->value, name, false);
    return job->in_rows && mdiv_is(name, "c") ? end_cell(job) : MDIV_OK;
}

static mdiv_status take_text(void *argument, mdiv_text piece) {
    sheet_job *job = argument;
    return mdiv_runs_add(job->ctx, &job->value, piece);
}

static mdiv_status read_sheet(sheet_job *job, mdiv_archive *archive, const mdiv_sheets *sheets) {
    const mdiv_contents *parts = &job->contents;
    /* Some writers link to parts that they leave out when there is nothing to put in them. */
    if (parts->strings && mdiv_archive_has(archive, parts->strings))
        MDIV_TRY(mdiv_read_shared_strings(archive, parts->strings, &job->strings));
    if (parts->styles) MDIV_TRY(mdiv_read_styles(archive, parts->styles, &job->styles));
    const mdiv_xml_handlers handlers = {start_element, end_element, take_text};
    if (parts->sheet) MDIV_TRY(mdiv_xml_parse(archive, parts->sheet, handlers, job));
    if (job->grid.row > 0) return MDIV_OK;
    if (job->row > 0 && job->row <= job->options->skip)
        return MDIV_FAIL(job->ctx, MDIV_ERR_DATA, "the option 'skip' leaves out the whole sheet");
    return mdiv_offer_sheets(job->ctx, sheets, "there are no cells in the sheet",
                             MDIV_ITEMS(sheets->names, mdiv_text)[sheets->chosen]);
}

mdiv_status mdiv_workbook_convert(mdiv_context *ctx, mdiv_file *file,
                                  const mdiv_read_options *options, mdiv_arena *arena,
                                  mdiv_sheets *sheets, mdiv_workbook *book, mdiv_file *table) {
    const uint64_t room =
        mdiv_max((size_t)MDIV_FREE_UNPACKED_MB << 20, file->size * MDIV_MAX_WORKBOOK_UNPACKING);
    sheet_job job = {ctx, options, book,
                     .grid = {ctx, room, mdiv_file_scratch(), .breaks = &book->breaks}};
    mdiv_archive archive;
    mdiv_status status = mdiv_archive_open(ctx, file, &archive);
    if (status == MDIV_OK)
        status = mdiv_read_contents(&archive, options, arena, sheets, &job.contents);
    if (status == MDIV_OK) status = read_sheet(&job, &archive, sheets);
    if (status == MDIV_OK) status = mdiv_grid_finish(&job.grid, table);
    mdiv_archive_close(&archive);
    mdiv_shared_strings_release(&job.strings);
    mdiv_buffer_release(&job.styles);
    mdiv_buffer_release(&job.value.bytes);
    mdiv_grid_release(&job.grid);
    return status;
}

size_t mdiv_workbook_row(const mdiv_workbook *book, size_t line) {
    const size_t *breaks = MDIV_ITEMS(book->breaks, size_t);
    size_t before = 0;
    for (size_t end = MDIV_ITEM_COUNT(book->breaks, size_t); before < end;) {
        const size_t middle = (before + end) / 2;
        if (breaks[middle] <= line)
            before = middle + 1;
        else
            end = middle;
    }
    return line - before;
}
