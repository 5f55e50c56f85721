#include "table/read/statistical/view.h"

/* ReadStat asks for one row at a time, which is too little for a system call. */
enum { WINDOW = 64 << 10 };

typedef struct {
    uint64_t offset;
    char byte;
} patch;

void mdiv_view_release(mdiv_view *view) {
    mdiv_buffer_release(&view->patches);
    mdiv_buffer_release(&view->window);
}

static void apply_patches(mdiv_view *view) {
    const patch *patches = MDIV_ITEMS(view->patches, patch);
    const size_t count = MDIV_ITEM_COUNT(view->patches, patch);
    size_t first = 0;
    for (size_t end = count; first < end;) {
        const size_t middle = (first + end) / 2;
        if (patches[middle].offset < view->window_start)
            first = middle + 1;
        else
            end = middle;
    }
    for (size_t i = first; i < count; i++) {
        const uint64_t place = patches[i].offset - view->window_start;
        if (place >= view->window.size) break;
        view->window.data[place] = patches[i].byte;
    }
}

mdiv_status mdiv_view_patch(mdiv_context *ctx, mdiv_view *view, uint64_t offset, const void *bytes,
                            size_t count) {
    for (size_t i = 0; i < count; i++) {
        const patch change = {offset + i, ((const char *)bytes)[i]};
        if (!mdiv_buffer_append(&view->patches, &change, sizeof change))
            return mdiv_out_of_memory(ctx);
        if (change.offset - view->window_start < view->window.size)
            view->window.data[change.offset - view->window_start] = change.byte;
    }
    return MDIV_OK;
}

void mdiv_view_narrow(mdiv_view *view, uint64_t start, uint64_t gap, uint64_t end) {
    view->gap_start = start;
    view->gap = gap;
    view->size = end - gap;
    view->window.size = 0;
}

static mdiv_status move_window(mdiv_context *ctx, mdiv_view *view, uint64_t offset) {
    view->window.size = 0;
    if (!mdiv_buffer_reserve(&view->window, WINDOW)) return mdiv_out_of_memory(ctx);
    view->window_start = offset;
    const bool before_gap = offset < view->gap_start;
    MDIV_TRY(mdiv_file_read(ctx, view->file, before_gap ? offset : offset + view->gap,
                            before_gap ? mdiv_min(WINDOW, view->gap_start - offset) : WINDOW,
                            view->window.data, &view->window.size));
    apply_patches(view);
    return mdiv_report_progress(ctx, "reading", (double)offset / (double)view->size);
}

mdiv_status mdiv_view_read(mdiv_context *ctx, mdiv_view *view, uint64_t offset, size_t count,
                           void *bytes) {
    if (offset > view->size || count > view->size - offset)
        return mdiv_view_damaged(ctx, view, "it ends too soon");
    for (size_t done = 0; done < count;) {
        if (offset + done - view->window_start >= view->window.size)
            MDIV_TRY(move_window(ctx, view, offset + done));
        const size_t place = (size_t)(offset + done - view->window_start);
        const size_t part = mdiv_min(count - done, view->window.size - place);
        memcpy((char *)bytes + done, view->window.data + place, part);
        done += part;
    }
    return MDIV_OK;
}

uint64_t mdiv_view_decode(const mdiv_view *view, const void *bytes, size_t count) {
    uint64_t value = 0;
    for (size_t i = 0; i < count; i++)
        value = value << 8 | ((const unsigned char *)bytes)[view->big_endian ? i : count - 1 - i];
    return value;
}

mdiv_status mdiv_view_integer(mdiv_context *ctx, mdiv_view *view, uint64_t offset, size_t count,
                              uint64_t *value) {
    char bytes[sizeof *value] = {0};
    MDIV_TRY(mdiv_view_read(ctx, view, offset, count, bytes));
    *value = mdiv_view_decode(view, bytes, count);
    return MDIV_OK;
}
