/* Where the Cholesky factor of a sparse matrix has entries, after ordering it to have few. */
#ifndef MDIV_FACTOR_PATTERN_H
#define MDIV_FACTOR_PATTERN_H

#include "core/factor/gram.h"

enum { MDIV_PANEL_WIDTH = 64 };

/* Neighbouring columns of the factor that share their rows (a supernode), stored as a dense
 * height x width matrix. `rows` rises, and starts with the panel's own columns. */
typedef struct {
    int32_t first, width, height;
    int32_t *rows;
    size_t offset; /* of the dense matrix, in any array of values with this pattern */
} mdiv_panel;

/* Columns are numbered by position, the order in which they are eliminated. A connected component
 * is a run of panels, and ends with the only one of them that has no rows beyond its own. */
typedef struct {
    int32_t order;
    int32_t *position; /* of each column of the matrix */
    int32_t *panel_of; /* each position */
    mdiv_panel *panels;
    int32_t panel_count;
    size_t tallest, entries;
} mdiv_pattern;

mdiv_status mdiv_pattern_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_gram *gram,
                             mdiv_pattern *pattern);

/* Where the values keep entry (a, b) or its mirror, which must be in the pattern. */
size_t mdiv_pattern_entry(const mdiv_pattern *pattern, int32_t a, int32_t b);

/* Replaces each b[i] by the entry for (a[i], b[i]). */
void mdiv_pattern_entries(const mdiv_pattern *pattern, size_t count, const size_t *a, size_t *b);

/* The first of `count` places, from `from` on, whose row is not before `row`; or their end. Which
 * way each step goes cannot be foreseen, so it is not a branch. */
static inline int32_t mdiv_panel_search(const mdiv_panel *panel, int32_t from, int32_t count,
                                        int32_t row) {
    for (; count > 1; count -= count / 2)
        from += panel->rows[from + count / 2 - 1] < row ? count / 2 : 0;
    return from + (panel->rows[from] < row);
}

/* Where the panel has `row`, which is not before place `from`. Rows rise by at least one, which
 * bounds the search, and ends it at once where the rows are consecutive. */
static inline int32_t mdiv_panel_find(const mdiv_panel *panel, int32_t from, int32_t row) {
    const int64_t bound = (int64_t)from + row - panel->rows[from];
    const int32_t last = bound < panel->height ? (int32_t)bound : panel->height - 1;
    return panel->rows[last] == row ? last : mdiv_panel_search(panel, from, last - from, row);
}

#endif
