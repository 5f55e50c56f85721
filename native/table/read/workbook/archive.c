#include "table/read/workbook/archive.h"

#include <minizip/unzip.h>

#include "table/read/bytes/bounds.h"

enum { IGNORE_CASE = 2, ENCRYPTED = 1 };

static voidpf open_file(voidpf archive, const void *path, int mode) {
    (void)path, (void)mode;
    return archive;
}

static uLong read_file(voidpf argument, voidpf stream, void *bytes, uLong count) {
    (void)stream;
    mdiv_archive *archive = argument;
    size_t done = 0;
    for (size_t got = 1; done < count && got > 0 && archive->status == MDIV_OK; done += got)
        archive->status = mdiv_file_read(archive->ctx, archive->file, archive->position + done,
                                         count - done, (char *)bytes + done, &got);
    const uint64_t inside = archive->position - archive->entry_at;
    if (archive->entry_at > 0 && inside < sizeof archive->entry)
        memcpy(bytes, archive->entry + inside, mdiv_min(done, sizeof archive->entry - inside));
    archive->position += done;
    return done;
}

static ZPOS64_T tell_file(voidpf archive, voidpf stream) {
    (void)stream;
    return ((mdiv_archive *)archive)->position;
}

static long seek_file(voidpf argument, voidpf stream, ZPOS64_T offset, int origin) {
    (void)stream;
    mdiv_archive *archive = argument;
    if (origin == ZLIB_FILEFUNC_SEEK_CUR) offset += archive->position;
    if (origin == ZLIB_FILEFUNC_SEEK_END) offset += archive->file->size;
    if (offset > archive->file->size) return -1;
    archive->position = offset;
    return 0;
}

static int do_nothing(voidpf archive, voidpf stream) {
    (void)archive, (void)stream;
    return 0;
}

static mdiv_status zip_failure(const mdiv_archive *archive, const char *reason) {
    return archive->status != MDIV_OK ? archive->status
                                      : mdiv_workbook_damaged(archive->ctx, reason);
}

mdiv_status mdiv_archive_open(mdiv_context *ctx, mdiv_file *file, mdiv_archive *archive) {
    *archive = (mdiv_archive){.ctx = ctx, .file = file};
    zlib_filefunc64_def access = {open_file, read_file,  NULL,       tell_file,
                                  seek_file, do_nothing, do_nothing, archive};
    archive->zip = unzOpen2_64("", &access);
    return archive->zip && unzGoToFirstFile(archive->zip) == UNZ_OK
               ? MDIV_OK
               : zip_failure(archive, "its zip archive has no list of parts");
}

void mdiv_archive_close(mdiv_archive *archive) {
    if (archive->zip) unzClose(archive->zip);
    archive->zip = NULL;
}

bool mdiv_archive_has(mdiv_archive *archive, const char *part) {
    return unzLocateFile(archive->zip, part, IGNORE_CASE) == UNZ_OK;
}

/* The data of the extra field that has an entry's numbers in 64 bits; or none. */
static mdiv_text find_wide_numbers(mdiv_text extra) {
    enum { HEAD = 4 };
    while (extra.length >= HEAD) {
        const unsigned char *head = (const unsigned char *)extra.start;
        const size_t length = mdiv_min(head[2] + 256U * head[3], extra.length - HEAD);
        if (head[0] == 1 && head[1] == 0) return (mdiv_text){extra.start + HEAD, length};
        extra = (mdiv_text){extra.start + HEAD + length, extra.length - HEAD - length};
    }
    return (mdiv_text){extra.start, 0};
}

/* Some writers always give a part's sizes and place in 64 bits (Zip64), which minizip 1.1 does not
 * look at. It is shown the part's entry with those numbers in their usual fields. */
static mdiv_status narrow_entry(mdiv_archive *archive, mdiv_text extra) {
    static const size_t fields[] = {24, 20, 42}; /* in the order of the wide numbers */
    mdiv_text wide = find_wide_numbers(extra);
    const uint64_t at = unzGetOffset64(archive->zip);
    if (wide.length == 0 || at == archive->entry_at) return MDIV_OK;
    archive->entry_at = 0;
    archive->position = at;
    read_file(archive, NULL, archive->entry, sizeof archive->entry);
    for (size_t i = 0; i < MDIV_COUNT(fields) && wide.length >= 8; i++) {
        if (memcmp(archive->entry + fields[i], "\xff\xff\xff\xff", 4) != 0) continue;
        if (memcmp(wide.start + 4, "\0\0\0\0", 4) != 0)
            return MDIV_FAIL(
                archive->ctx, MDIV_ERR_LIMIT,
                "a sheet unpacks to more than 4 GB, which is the limit; save it as CSV");
        memcpy(archive->entry + fields[i], wide.start, 4);
        wide = (mdiv_text){wide.start + 8, wide.length - 8};
    }
    archive->entry_at = at;
    return unzSetOffset64(archive->zip, at) == UNZ_OK ? MDIV_OK
                                                      : zip_failure(archive, "a part is lost");
}

static mdiv_status find_part(mdiv_archive *archive, const char *part, unz_file_info64 *facts) {
    char extra[256] = "";
    if (!mdiv_archive_has(archive, part) ||
        unzGetCurrentFileInfo64(archive->zip, facts, NULL, 0, extra, sizeof extra, NULL, 0) !=
            UNZ_OK)
        return zip_failure(archive, "a part is lost");
    MDIV_TRY(
        narrow_entry(archive, (mdiv_text){extra, mdiv_min(facts->size_file_extra, sizeof extra)}));
    return unzGetCurrentFileInfo64(archive->zip, facts, NULL, 0, NULL, 0, NULL, 0) == UNZ_OK
               ? MDIV_OK
               : zip_failure(archive, "a part is lost");
}

/* minizip unpacks no more than the size that a part declares. */
mdiv_status mdiv_archive_start(mdiv_archive *archive, const char *part, uint64_t *size) {
    unz_file_info64 facts = {0};
    MDIV_TRY(find_part(archive, part, &facts));
    if (facts.flag & ENCRYPTED)
        return MDIV_FAIL(archive->ctx, MDIV_ERR_DATA,
                         "the workbook is encrypted; save it without a password");
    *size = facts.uncompressed_size;
    if (*size > (uint64_t)MDIV_FREE_UNPACKED_MB << 20 &&
        *size / MDIV_MAX_WORKBOOK_UNPACKING > mdiv_min(facts.compressed_size, archive->file->size))
        return mdiv_workbook_too_large(archive->ctx);
    return unzOpenCurrentFile(archive->zip) == UNZ_OK
               ? MDIV_OK
               : zip_failure(archive, "a part cannot be unpacked");
}

mdiv_status mdiv_archive_unpack(mdiv_archive *archive, unsigned room, void *bytes, int *got) {
    *got = unzReadCurrentFile(archive->zip, bytes, room);
    if (*got < 0) return zip_failure(archive, "a part cannot be unpacked");
    return *got > 0 || unzCloseCurrentFile(archive->zip) == UNZ_OK
               ? MDIV_OK
               : zip_failure(archive, "a checksum is wrong");
}
