#include "table/read/text/record.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "table/read/cells/cell.h"

enum { BLOCK = 64, LANES = 16 };

/* Comparing two of these gives -1 in the lanes that are equal, and 0 in the others. */
typedef signed char lanes __attribute__((vector_size(LANES)));

static lanes load_lanes(const char *bytes) {
    lanes loaded;
    memcpy(&loaded, bytes, sizeof loaded);
    return loaded;
}

static lanes line_ends(lanes bytes) {
    return (bytes == '\n') | (bytes == '\r');
}

static uint64_t lane_bits(lanes flags) {
#ifdef __SSE2__
    return (uint64_t)_mm_movemask_epi8((__m128i)flags);
#else
    uint64_t bits = 0;
    for (int i = 0; i < LANES; i++) bits |= (uint64_t)(flags[i] & 1) << i;
    return bits;
#endif
}

/* Finding a block's separators at once spares a mispredicted branch at the end of every cell. */
static inline uint64_t find_stops(mdiv_syntax syntax, const char *block) {
    const bool blanks = syntax.separator == MDIV_BLANKS;
    const signed char one = (signed char)(blanks ? ' ' : syntax.separator);
    const signed char other = (signed char)(blanks ? '\t' : syntax.separator);
    const signed char quote = (signed char)syntax.quote;
    uint64_t stops = 0;
#pragma GCC unroll 4
    for (int i = 0; i < BLOCK; i += LANES) {
        const lanes bytes = load_lanes(block + i);
        stops |= lane_bits((bytes == one) | (bytes == other) | (bytes == quote) | line_ends(bytes))
                 << i;
    }
    return stops;
}

static inline const char *next_stop(mdiv_scanner *scanner) {
    while (!scanner->stops) {
        scanner->block += BLOCK;
        scanner->stops = find_stops(scanner->syntax, scanner->block);
    }
    const char *stop = scanner->block + __builtin_ctzll(scanner->stops);
    scanner->stops &= scanner->stops - 1;
    return stop;
}

mdiv_scanner mdiv_scanner_of(mdiv_syntax syntax, mdiv_text text) {
    return (mdiv_scanner){.syntax = syntax,
                          .at = text.start,
                          .end = text.start + text.length,
                          .block = text.start,
                          .stops = find_stops(syntax, text.start)};
}

/* Backwards, so that a cell with many quotes in it is not gone through again for each. */
static inline bool only_blanks(const char *from, const char *to) {
    while (from < to && (to[-1] == ' ' || to[-1] == '\t')) to--;
    return from == to;
}

/* Counts the line that ends at `stop`, and returns the start of the next. */
static inline const char *pass_line_end(mdiv_scanner *scanner, const char *stop) {
    scanner->lines++;
    if (*stop == '\r' && stop + 1 < scanner->end && stop[1] == '\n') stop = next_stop(scanner);
    return stop + 1;
}

/* From just inside an opening quote to the separator or line end that follows the closing one. */
static inline mdiv_record_fault pass_quoted(mdiv_scanner *scanner, const char **stop) {
    const char quote = scanner->syntax.quote;
    for (;;) {
        const char *inner = next_stop(scanner);
        if (*inner == quote) {
            *stop = next_stop(scanner);
            if (**stop == quote && *stop == inner + 1) continue;
            return **stop != quote && only_blanks(inner + 1, *stop) ? MDIV_RECORD_OK
                                                                    : MDIV_RECORD_STRAY_QUOTE;
        }
        if (mdiv_ends_line(*inner) && pass_line_end(scanner, inner) == scanner->end)
            return MDIV_RECORD_OPEN_QUOTE;
    }
}

static void abandon_line(mdiv_scanner *scanner) {
    const size_t lines = scanner->lines + 1;
    const mdiv_text rest = {scanner->at, (size_t)(scanner->end - scanner->at)};
    *scanner = mdiv_scanner_of(scanner->syntax, mdiv_after_line(rest));
    scanner->lines = lines;
}

mdiv_record mdiv_scan_record(mdiv_scanner *scanner, size_t room, mdiv_text *cells) {
    mdiv_scanner ahead = *scanner; /* a copy can stay in registers */
    const mdiv_syntax syntax = ahead.syntax;
    mdiv_record record = {0};
    const char *start = ahead.at, *stop = NULL;
    do {
        stop = next_stop(&ahead);
        if (__builtin_expect(*stop == syntax.quote, false)) {
            if (!only_blanks(start, stop)) continue; /* as in 5'11", it is only a character */
            record.fault = pass_quoted(&ahead, &stop);
            if (record.fault) {
                abandon_line(scanner);
                return record;
            }
        }
        const mdiv_text cell = {start, (size_t)(stop - start)};
        start = stop + 1;
        if (syntax.separator == MDIV_BLANKS && cell.length == 0) continue;
        if (record.count < room)
            cells[record.count] = cell;
        else if (room > 0 && !record.overflow)
            record.overflow = mdiv_cell_content(cell, syntax.quote).length > 0;
        record.count++;
    } while (*stop == syntax.separator || !mdiv_ends_line(*stop));
    ahead.at = pass_line_end(&ahead, stop);
    *scanner = ahead;
    return record;
}

mdiv_text mdiv_whole_lines(mdiv_text text) {
    while (text.length > 0 && !mdiv_ends_line(text.start[text.length - 1])) text.length--;
    return text;
}

mdiv_text mdiv_after_line(mdiv_text text) {
    const char *at = text.start, *end = at + text.length;
    while (at < end && !mdiv_ends_line(*at)) at++;
    if (end - at >= 2 && at[0] == '\r' && at[1] == '\n') at++;
    if (at < end) at++;
    return (mdiv_text){at, (size_t)(end - at)};
}

size_t mdiv_count_lines(mdiv_text text) {
    size_t lines = 0;
    for (text = mdiv_whole_lines(text); text.length > 0; text = mdiv_after_line(text)) lines++;
    return lines;
}

size_t mdiv_count_filled_lines(mdiv_text text) {
    enum { RUN = INT8_MAX * LANES }; /* as much as the lanes can count */
    size_t lines = 0, at = 1;
    for (; at + RUN <= text.length; at += RUN) {
        lanes counts = {0};
        for (const char *bytes = text.start + at; bytes < text.start + at + RUN; bytes += LANES)
            counts -= line_ends(load_lanes(bytes)) & ~line_ends(load_lanes(bytes - 1));
        for (int i = 0; i < LANES; i++) lines += (size_t)counts[i];
    }
    for (; at < text.length; at++)
        lines += mdiv_ends_line(text.start[at]) && !mdiv_ends_line(text.start[at - 1]);
    return lines;
}
