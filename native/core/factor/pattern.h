/* Where the Cholesky factor of a sparse matrix has entries, after ordering it to have few. */
#ifndef MDIV_FACTOR_PATTERN_H
#define MDIV_FACTOR_PATTERN_H

#include "core/factor/gram.h"

enum {
    MDIV_PANEL_WIDTH = 64,
    MDIV_TALL_PANEL = 256 /* past this, a panel is work enough to report progress */
};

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

/* Eliminating a panel changes the later panels that own its rows. The panel's rows `from` to
 * `to` - 1 are columns of `target`. */
typedef struct {
    const mdiv_panel *target;
    size_t from, to;
} mdiv_overlap;

/* The overlap that starts at row `from` of `panel`. Sets place[i - from], for each row i from
 * there on, to where the target has that row. */
mdiv_overlap mdiv_pattern_overlap(const mdiv_pattern *pattern, const mdiv_panel *panel, size_t from,
                                  int32_t *place);

#endif
