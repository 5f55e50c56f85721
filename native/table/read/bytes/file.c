#include "table/read/bytes/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static mdiv_status system_failure(mdiv_context *ctx, const char *what, int error) {
    return MDIV_FAIL(ctx, MDIV_ERR_IO, "%s: %s", what, strerror(error));
}

mdiv_file mdiv_file_scratch(void) {
    const char *folder = getenv("TMPDIR");
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/mdiv-XXXXXX", folder && *folder ? folder : "/tmp");
    mdiv_file file = MDIV_CLOSED_FILE;
    file.stored = mkostemp(path, O_CLOEXEC);
    if (file.stored >= 0) unlink(path);
#ifdef MFD_CLOEXEC
    if (file.stored < 0) file.stored = memfd_create("mdiv", MFD_CLOEXEC);
#endif
    if (file.stored < 0) file.copy_error = errno;
    return file;
}

mdiv_status mdiv_file_open(mdiv_context *ctx, const char *path, mdiv_file *file) {
    *file = MDIV_CLOSED_FILE;
    const int opened = strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                              : open(path, O_RDONLY | O_CLOEXEC);
    file->stored = opened;
    struct stat facts;
    if (opened < 0 || fstat(opened, &facts) != 0)
        return system_failure(ctx, "cannot open the file", errno);
    if (S_ISDIR(facts.st_mode)) return MDIV_FAIL(ctx, MDIV_ERR_IO, "this is a folder, not a file");
    const off_t origin = lseek(opened, 0, SEEK_CUR);
    if (S_ISREG(facts.st_mode) && origin >= 0 && origin < facts.st_size) {
        file->origin = (uint64_t)origin;
        file->size = (uint64_t)(facts.st_size - origin);
    } else {
        *file = mdiv_file_scratch();
        file->pipe = opened;
    }
    return MDIV_OK;
}

void mdiv_file_close(mdiv_file *file) {
    if (file->stored >= 0) close(file->stored);
    if (file->pipe >= 0) close(file->pipe);
    *file = MDIV_CLOSED_FILE;
}

void mdiv_file_append(mdiv_file *file, const char *bytes, size_t count) {
    file->size += count;
    for (size_t done = 0; done < count && !file->copy_error;) {
        const ssize_t written = write(file->stored, bytes + done, count - done);
        if (written >= 0) done += (size_t)written;
        if (written < 0 && errno != EINTR) file->copy_error = errno;
    }
}

static mdiv_status read_pipe(mdiv_context *ctx, mdiv_file *file, size_t count, char *bytes,
                             size_t *got) {
    ssize_t result = 0;
    while ((result = read(file->pipe, bytes, count)) < 0) {
        if (errno == EAGAIN)
            poll(&(struct pollfd){.fd = file->pipe, .events = POLLIN}, 1, -1);
        else if (errno != EINTR)
            return system_failure(ctx, "cannot read the file", errno);
        MDIV_TRY(mdiv_report_progress(ctx, "reading", 0)); /* the signal may be a Ctrl-C */
    }
    *got = (size_t)result;
    mdiv_file_append(file, bytes, *got);
    if (result == 0) {
        close(file->pipe);
        file->pipe = -1;
    }
    return MDIV_OK;
}

mdiv_status mdiv_file_read(mdiv_context *ctx, mdiv_file *file, uint64_t offset, size_t count,
                           char *bytes, size_t *got) {
    *got = 0;
    if (offset >= file->size)
        return file->pipe < 0 ? MDIV_OK : read_pipe(ctx, file, count, bytes, got);
    if (file->copy_error)
        return system_failure(ctx, "cannot keep a copy of the input in TMPDIR", file->copy_error);
    if (count > file->size - offset) count = (size_t)(file->size - offset);
    ssize_t result = 0;
    while ((result = pread(file->stored, bytes, count, (off_t)(file->origin + offset))) < 0)
        if (errno != EINTR) return system_failure(ctx, "cannot read the file", errno);
    if (result == 0) return MDIV_FAIL(ctx, MDIV_ERR_IO, "the file shrank while it was being read");
    *got = (size_t)result;
    return MDIV_OK;
}
