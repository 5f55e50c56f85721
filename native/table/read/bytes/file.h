/* The bytes of a file, at any offset. What comes through a pipe is copied to a scratch file as it
 * arrives, so that it too can be read again. */
#ifndef MDIV_READ_FILE_H
#define MDIV_READ_FILE_H

#include "table/read/bytes/buffer.h"

typedef struct {
    int stored;      /* the file itself, or the scratch copy; -1 if there is none */
    int pipe;        /* -1 for a regular file, and once the pipe has ended */
    uint64_t origin; /* where standard input stood, if it is a regular file */
    uint64_t size;   /* so far, while the pipe is open */
    int copy_error;  /* errno, if the copy is incomplete; that matters only when it is read */
} mdiv_file;

#define MDIV_CLOSED_FILE ((mdiv_file){.stored = -1, .pipe = -1})

/* "-" is standard input. Close the file whatever the status. */
mdiv_status mdiv_file_open(mdiv_context *ctx, const char *path, mdiv_file *file);
/* An empty file with no name, to append to. */
mdiv_file mdiv_file_scratch(void);
void mdiv_file_close(mdiv_file *file);

/* A failure is reported by the read that misses these bytes. */
void mdiv_file_append(mdiv_file *file, const char *bytes, size_t count);

/* Reads up to `count` bytes; none only at the end. In a pipe, `offset` must not skip any. */
mdiv_status mdiv_file_read(mdiv_context *ctx, mdiv_file *file, uint64_t offset, size_t count,
                           char *bytes, size_t *got);

#endif
