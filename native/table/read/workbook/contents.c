#include "table/read/workbook/contents.h"

#include <stdio.h>

enum { MOST_LINKS = 10000 };

/* A part names another by an ID, which a part of relationships turns into its path. */
typedef struct {
    const char *id, *kind, *path;
} part_link;

typedef struct {
    mdiv_archive *archive;
    mdiv_arena *arena;
    mdiv_text folder;  /* of the part whose links these are, with its last slash */
    mdiv_buffer links; /* of part_link */
    mdiv_buffer paths; /* of each sheet (const char *) */
    mdiv_sheets *sheets;
    bool has_visible;
    mdiv_contents *contents;
} contents_job;

/* NULL when memory runs out. */
static const char *join(mdiv_arena *arena, mdiv_text start, const char *middle, const char *end) {
    const size_t size = start.length + strlen(middle) + strlen(end) + 1;
    char *joined = MDIV_NEW(arena, size, char);
    if (joined) snprintf(joined, size, "%.*s%s%s", (int)start.length, start.start, middle, end);
    return joined;
}

static const char *keep(mdiv_arena *arena, const char *string) {
    return join(arena, mdiv_text_of(string), "", "");
}

static const char *last_step(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static const char *resolve(mdiv_arena *arena, mdiv_text folder, mdiv_text target) {
    if (mdiv_take_prefix(&target, "/")) folder.length = 0;
    mdiv_take_prefix(&target, "./");
    while (mdiv_take_prefix(&target, "../")) {
        mdiv_take_suffix(&folder, "/");
        while (folder.length > 0 && folder.start[folder.length - 1] != '/') folder.length--;
    }
    return join(arena, folder, target.start, "");
}

static mdiv_status take_link(void *argument, const char *name, const char **attributes) {
    contents_job *job = argument;
    if (!mdiv_is(name, "Relationship")) return MDIV_OK;
    if (MDIV_ITEM_COUNT(job->links, part_link) == MOST_LINKS)
        return mdiv_workbook_damaged(job->archive->ctx, "it has too many parts");
    const part_link link = {
        keep(job->arena, mdiv_attribute(attributes, "Id")),
        keep(job->arena, last_step(mdiv_attribute(attributes, "Type"))),
        resolve(job->arena, job->folder, mdiv_text_of(mdiv_attribute(attributes, "Target")))};
    if (!mdiv_buffer_append(&job->links, &link, sizeof link))
        return mdiv_out_of_memory(job->archive->ctx);
    return mdiv_arena_status(job->archive->ctx, job->arena);
}

/* The links of the part at `path`; "" is the archive itself. */
static mdiv_status read_links(contents_job *job, const char *path) {
    const char *name = last_step(path);
    job->folder = (mdiv_text){path, (size_t)(name - path)};
    job->links.size = 0;
    const char *file = join(job->arena, mdiv_text_of(name), ".rels", "");
    const char *part = file ? join(job->arena, job->folder, "_rels/", file) : NULL;
    if (!part) return mdiv_out_of_memory(job->archive->ctx);
    if (!*path && !mdiv_archive_has(job->archive, part)) return job->archive->status;
    return mdiv_xml_parse(job->archive, part, (mdiv_xml_handlers){.start = take_link}, job);
}

/* The path of the first link of that kind, and with that ID if one is given; or NULL. */
static const char *find_link(const contents_job *job, const char *kind, const char *id) {
    for (size_t i = 0; i < MDIV_ITEM_COUNT(job->links, part_link); i++) {
        const part_link *link = &MDIV_ITEMS(job->links, part_link)[i];
        if ((!id || mdiv_is(link->id, id)) && mdiv_is(link->kind, kind)) return link->path;
    }
    return NULL;
}

static mdiv_status take_sheet(contents_job *job, const char **attributes) {
    const size_t place = MDIV_ITEM_COUNT(job->sheets->names, mdiv_text);
    if (place == MOST_LINKS)
        return mdiv_workbook_damaged(job->archive->ctx, "it has too many sheets");
    const char *path = find_link(job, "worksheet", mdiv_attribute(attributes, "id"));
    const char *state = mdiv_attribute(attributes, "state");
    if (path && !job->has_visible && (!*state || mdiv_is(state, "visible"))) {
        job->has_visible = true;
        job->sheets->chosen = place;
    }
    mdiv_text name = mdiv_text_of(mdiv_attribute(attributes, "name"));
    return mdiv_keep_text(job->arena, &name) &&
                   mdiv_buffer_append(&job->sheets->names, &name, sizeof name) &&
                   mdiv_buffer_append(&job->paths, &path, sizeof path)
               ? MDIV_OK
               : mdiv_out_of_memory(job->archive->ctx);
}

static mdiv_status take_element(void *argument, const char *name, const char **attributes) {
    contents_job *job = argument;
    if (mdiv_is(name, "sheet")) return take_sheet(job, attributes);
    const char *system = mdiv_is(name, "workbookPr") ? mdiv_attribute(attributes, "date1904") : "";
    job->contents->from_1904 |= mdiv_is(system, "1") || mdiv_is(system, "true");
    return MDIV_OK;
}

static mdiv_status find_book(contents_job *job, const char **book) {
    MDIV_TRY(read_links(job, ""));
    *book = find_link(job, "officeDocument", NULL);
    if (!*book && mdiv_archive_has(job->archive, "xl/workbook.xml")) *book = "xl/workbook.xml";
    if (!*book)
        return MDIV_FAIL(job->archive->ctx, MDIV_ERR_DATA,
                         "this is a zip archive, which mdiv does not read; unpack it first");
    mdiv_text path = mdiv_text_of(*book);
    if (!mdiv_take_suffix(&path, ".bin")) return MDIV_OK;
    return MDIV_FAIL(job->archive->ctx, MDIV_ERR_DATA,
                     "this is a binary workbook (.xlsb), which mdiv does not read; save it as "
                     ".xlsx or as CSV");
}

static mdiv_status read_contents(contents_job *job, const mdiv_read_options *options) {
    mdiv_context *ctx = job->archive->ctx;
    const char *book = NULL;
    MDIV_TRY(find_book(job, &book));
    MDIV_TRY(read_links(job, book));
    MDIV_TRY(mdiv_xml_parse(job->archive, book, (mdiv_xml_handlers){.start = take_element}, job));
    if (!job->paths.data)
        return MDIV_FAIL(ctx, MDIV_ERR_DATA,
                         "this is an Office document with no sheets; save the table as CSV");
    MDIV_TRY(mdiv_choose_sheet(ctx, options, job->sheets));
    job->contents->sheet = MDIV_ITEMS(job->paths, const char *)[job->sheets->chosen];
    job->contents->strings = find_link(job, "sharedStrings", NULL);
    job->contents->styles = find_link(job, "styles", NULL);
    return MDIV_OK;
}

mdiv_status mdiv_read_contents(mdiv_archive *archive, const mdiv_read_options *options,
                               mdiv_arena *arena, mdiv_sheets *sheets, mdiv_contents *contents) {
    contents_job job = {.archive = archive, .arena = arena, .sheets = sheets, .contents = contents};
    const mdiv_status status = read_contents(&job, options);
    mdiv_buffer_release(&job.links);
    mdiv_buffer_release(&job.paths);
    return status;
}
