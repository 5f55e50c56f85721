/* A transport file is records of 80 bytes: three for the library, and then each member's. Only the
 * next member's first two records show where one ends. */
#include "table/read/cells/distinct.h"
#include "table/read/statistical/sas.h"

enum {
    RECORD = 80,
    LIBRARY = 3 * RECORD,
    NAME_AT = 2 * RECORD + 8,
    SHORT_NAME = 8,
    LONG_NAME = 32
};

static bool starts_with(const char *record, const char *text) {
    return memcmp(record, text, strlen(text)) == 0;
}

/* Adds the name and the place of each member. */
static mdiv_status list_members(mdiv_context *ctx, mdiv_view *view, mdiv_recoder *recoder,
                                mdiv_arena *arena, mdiv_buffer *names, mdiv_buffer *starts) {
    char records[3 * RECORD];
    for (uint64_t at = LIBRARY; at + sizeof records <= view->size; at += RECORD) {
        MDIV_TRY(mdiv_view_read(ctx, view, at, RECORD, records));
        if (!starts_with(records, "HEADER RECORD*******MEMB")) continue;
        MDIV_TRY(mdiv_view_read(ctx, view, at, sizeof records, records));
        if (!starts_with(records + RECORD, "HEADER RECORD*******DSC")) continue;
        const bool old = starts_with(records, "HEADER RECORD*******MEMBER");
        mdiv_text name = {records + NAME_AT, old ? SHORT_NAME : LONG_NAME};
        MDIV_TRY(mdiv_clean_copy(ctx, recoder, '\0', arena, &name));
        if (!mdiv_buffer_append(names, &name, sizeof name) ||
            !mdiv_buffer_append(starts, &at, sizeof at))
            return mdiv_out_of_memory(ctx);
    }
    if (names->size == 0) return mdiv_view_damaged(ctx, view, "it has no member");
    return mdiv_buffer_append(starts, &view->size, sizeof view->size) ? MDIV_OK
                                                                      : mdiv_out_of_memory(ctx);
}

mdiv_status mdiv_sas_choose_member(mdiv_context *ctx, const mdiv_read_options *options,
                                   mdiv_view *view, mdiv_arena *arena, mdiv_sheets *members) {
    if (view->size % RECORD != 0) return mdiv_view_damaged(ctx, view, "it ends inside a record");
    mdiv_buffer starts = {0};
    mdiv_recoder recoder = {0};
    mdiv_status status = list_members(ctx, view, &recoder, arena, &members->names, &starts);
    if (status == MDIV_OK) status = mdiv_choose_sheet(ctx, options, members);
    if (status == MDIV_OK && starts.data) {
        const uint64_t *start = MDIV_ITEMS(starts, uint64_t) + members->chosen;
        mdiv_view_narrow(view, LIBRARY, start[0] - LIBRARY, start[1]);
    }
    mdiv_recoder_release(&recoder);
    mdiv_buffer_release(&starts);
    return status;
}
