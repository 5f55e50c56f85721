/* Splits text into records, and records into cells. A record is a line, or several lines when a
 * quoted cell has line ends in it. LF, CRLF and CR each end a line. */
#ifndef MDIV_READ_RECORD_H
#define MDIV_READ_RECORD_H

#include "table/read/bytes/buffer.h"

/* As a separator: any run of spaces and tabs. */
enum { MDIV_BLANKS = 1 };

/* NUL is for no separator (one column) and for no quote. */
typedef struct {
    char separator, quote;
} mdiv_syntax;

typedef struct {
    mdiv_syntax syntax;
    const char *at, *end;
    size_t lines;      /* the line ends before `at` */
    const char *block; /* 64 bytes, in which `stops` marks those with a meaning that lie ahead */
    uint64_t stops;
} mdiv_scanner;

typedef enum {
    MDIV_RECORD_OK,
    MDIV_RECORD_OPEN_QUOTE, /* the text ends inside quotes */
    MDIV_RECORD_STRAY_QUOTE /* a cell goes on after its closing quote */
} mdiv_record_fault;

typedef struct {
    mdiv_record_fault fault;
    size_t count;  /* of cells, with those for which there was no room */
    bool overflow; /* one of those is not empty */
} mdiv_record;

static inline bool mdiv_ends_line(char byte) {
    return byte == '\n' || byte == '\r';
}

/* `text` is empty or ends with a line end, has no NUL, and lies in an mdiv_buffer. */
mdiv_scanner mdiv_scanner_of(mdiv_syntax syntax, mdiv_text text);

/* Takes the record at `scanner->at`, which must be before the end. Stores up to `room` cells, as
 * they are written: with their blanks and quotes. After a fault the scanner is on the next line. */
mdiv_record mdiv_scan_record(mdiv_scanner *scanner, size_t room, mdiv_text *cells);

/* `text` up to and including its last line end. */
mdiv_text mdiv_whole_lines(mdiv_text text);
/* What follows the first line of `text`. */
mdiv_text mdiv_after_line(mdiv_text text);
size_t mdiv_count_lines(mdiv_text text);
/* The lines that are not empty: a quick bound on the number of records. */
size_t mdiv_count_filled_lines(mdiv_text text);

#endif
