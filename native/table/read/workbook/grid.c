#include "table/read/workbook/grid.h"

#include "table/read/bytes/bounds.h"
#include "table/read/workbook/archive.h"

enum { STEP = 64 << 10, ROW_END = '\0' };

void mdiv_grid_release(mdiv_grid *grid) {
    mdiv_file_close(&grid->draft);
    mdiv_buffer_release(&grid->pending);
    mdiv_buffer_release(&grid->widths);
}

static bool repeat(mdiv_buffer *text, char byte, size_t count) {
    if (!mdiv_buffer_reserve(text, count)) return false;
    memset(text->data + text->size, byte, count);
    text->size += count;
    return true;
}

static mdiv_status flush(mdiv_grid *grid, mdiv_file *file, size_t at_least) {
    if (grid->pending.size < at_least) return MDIV_OK;
    if (file->size + grid->pending.size > grid->room) return mdiv_workbook_too_large(grid->ctx);
    mdiv_file_append(file, grid->pending.data, grid->pending.size);
    grid->pending.size = 0;
    return MDIV_OK;
}

static bool end_row(mdiv_grid *grid) {
    const uint16_t width = (uint16_t)grid->column;
    grid->width = mdiv_max(grid->width, width);
    return width == 0 || (repeat(&grid->pending, ROW_END, 1) &&
                          mdiv_buffer_append(&grid->widths, &width, sizeof width));
}

static bool needs_quotes(mdiv_text text) {
    for (const char *at = text.start; at < text.start + text.length; at++)
        if (*at == ',' || *at == '"' || *at == '\n' || *at == '\r') return true;
    return false;
}

static bool put_quoted(mdiv_grid *grid, mdiv_text text) {
    bool done = repeat(&grid->pending, '"', 1);
    for (const char *at = text.start, *end = at + text.length; done && at < end; at++) {
        done = repeat(&grid->pending, *at, *at == '"' ? 2 : 1);
        if (*at != '\n' && (*at != '\r' || (at + 1 < end && at[1] == '\n'))) continue;
        const size_t line = grid->row + MDIV_ITEM_COUNT(*grid->breaks, size_t) + 1;
        done = done && mdiv_buffer_append(grid->breaks, &line, sizeof line);
    }
    return done && repeat(&grid->pending, '"', 1);
}

mdiv_status mdiv_grid_put(mdiv_grid *grid, size_t row, size_t column, mdiv_text text) {
    if (row < grid->row || (row == grid->row && column <= grid->column))
        return mdiv_workbook_damaged(grid->ctx, "its cells are out of order");
    bool done = true;
    if (row > grid->row) {
        done = end_row(grid) && repeat(&grid->pending, '\n', row - grid->row - 1);
        grid->row = row;
        grid->column = 1;
    }
    done = done && repeat(&grid->pending, ',', column - grid->column) &&
           (needs_quotes(text) ? put_quoted(grid, text)
                               : mdiv_buffer_append(&grid->pending, text.start, text.length));
    grid->column = column;
    return done ? flush(grid, &grid->draft, STEP) : mdiv_out_of_memory(grid->ctx);
}

/* `*widths` moves past those of the rows that end in `piece`. */
static mdiv_status pad_rows(mdiv_grid *grid, mdiv_text piece, const uint16_t **widths,
                            mdiv_file *table) {
    for (const char *at = piece.start, *end = at + piece.length; at < end;) {
        const char *stop = memchr(at, ROW_END, (size_t)(end - at));
        if (!mdiv_buffer_append(&grid->pending, at, (size_t)((stop ? stop : end) - at)) ||
            (stop && !(repeat(&grid->pending, ',', grid->width - *(*widths)++) &&
                       repeat(&grid->pending, '\n', 1))))
            return mdiv_out_of_memory(grid->ctx);
        MDIV_TRY(flush(grid, table, STEP));
        at = stop ? stop + 1 : end;
    }
    return MDIV_OK;
}

mdiv_status mdiv_grid_finish(mdiv_grid *grid, mdiv_file *table) {
    if (MDIV_ITEM_COUNT(grid->widths, uint16_t) * grid->width > grid->room)
        return mdiv_workbook_too_large(grid->ctx);
    mdiv_buffer piece = {0};
    mdiv_status status = end_row(grid) && mdiv_buffer_reserve(&piece, STEP)
                             ? flush(grid, &grid->draft, 1)
                             : mdiv_out_of_memory(grid->ctx);
    const uint16_t *widths = MDIV_ITEMS(grid->widths, uint16_t);
    for (uint64_t at = 0; status == MDIV_OK && at < grid->draft.size; at += piece.size) {
        status = mdiv_file_read(grid->ctx, &grid->draft, at, STEP, piece.data, &piece.size);
        if (status == MDIV_OK) status = pad_rows(grid, mdiv_buffer_text(&piece), &widths, table);
    }
    mdiv_buffer_release(&piece);
    return status == MDIV_OK ? flush(grid, table, 1) : status;
}
