/* The symbolic analysis follows Davis, "Direct Methods for Sparse Linear Systems", chapter 4:
 * row i of the factor is the part of the elimination tree between i and the entries of row i of
 * the matrix. */
#include "core/factor/pattern.h"

#include <string.h>

#include "core/factor/order.h"

enum { NONE = -1 };

typedef struct {
    const mdiv_gram *gram;
    mdiv_pattern *pattern;
    int32_t order;
    int32_t *row_start, *left; /* the matrix by rows: each position's entries before it */
    int32_t *parent;           /* in the elimination tree */
    int32_t *below;            /* entries under the diagonal, in each column of the factor */
    int32_t *mark, *spare;
} analysis;

static void fill_none(int32_t *array, int32_t count) {
    memset(array, NONE, (size_t)count * sizeof *array);
}

static void arrange_by_rows(const analysis *self) {
    const mdiv_gram *gram = self->gram;
    const int32_t *position = self->pattern->position;
    int32_t *end = self->row_start;
    memset(end, 0, ((size_t)self->order + 1) * sizeof *end);
    for (int32_t j = 0; j < self->order; j++)
        for (int32_t at = gram->start[j]; at < gram->start[j + 1]; at++) {
            const int32_t a = position[j], b = position[gram->row[at]];
            end[a > b ? a : b]++;
        }
    for (int32_t i = 0; i < self->order; i++) end[i + 1] += end[i];
    for (int32_t j = 0; j < self->order; j++)
        for (int32_t at = gram->start[j]; at < gram->start[j + 1]; at++) {
            const int32_t a = position[j], b = position[gram->row[at]];
            self->left[--end[a > b ? a : b]] = a > b ? b : a;
        }
}

static void grow_tree(const analysis *self) {
    int32_t *shortcut = self->mark; /* towards the root, so far, of each column's subtree */
    fill_none(self->parent, self->order);
    fill_none(shortcut, self->order);
    for (int32_t i = 0; i < self->order; i++)
        for (int32_t at = self->row_start[i]; at < self->row_start[i + 1]; at++)
            for (int32_t j = self->left[at]; j != NONE && j != i;) {
                const int32_t above = shortcut[j];
                shortcut[j] = i;
                if (above == NONE) self->parent[j] = i;
                j = above;
            }
}

/* Renumbers the positions so that every subtree, and so every component, is one run. */
static void gather_subtrees(const analysis *self) {
    int32_t *size = self->mark, *renumbered = self->spare, free_end = self->order;
    for (int32_t j = 0; j < self->order; j++) size[j] = 1;
    for (int32_t j = 0; j < self->order; j++)
        if (self->parent[j] != NONE) size[self->parent[j]] += size[j];
    int32_t *children_end = size; /* takes over once a column's size is used */
    for (int32_t j = self->order - 1; j >= 0; j--) {
        int32_t *end = self->parent[j] == NONE ? &free_end : &children_end[self->parent[j]];
        renumbered[j] = *end - 1;
        *end -= size[j];
        children_end[j] = renumbered[j];
    }
    int32_t *position = self->pattern->position;
    for (int32_t j = 0; j < self->order; j++) position[j] = renumbered[position[j]];
}

static void count_entries(const analysis *self) {
    for (int32_t i = 0; i < self->order; i++) {
        self->mark[i] = i;
        for (int32_t at = self->row_start[i]; at < self->row_start[i + 1]; at++)
            for (int32_t j = self->left[at]; self->mark[j] != i; j = self->parent[j]) {
                self->mark[j] = i;
                self->below[j]++;
            }
    }
}

/* A column joins its child's panel while at most a fifth of the panel is then stored zeros. */
static int32_t assign_panels(const analysis *self) {
    int32_t panels = 0;
    int64_t width = 0, needed = 0;
    for (int32_t j = 0; j < self->order; j++) {
        width++;
        needed += self->below[j] + 1;
        const int64_t stored = width * self->below[j] + width * (width + 1) / 2;
        if (j == 0 || self->parent[j - 1] != j || width > MDIV_PANEL_WIDTH ||
            4 * stored > 5 * needed) {
            panels++;
            width = 1;
            needed = self->below[j] + 1;
        }
        self->pattern->panel_of[j] = panels - 1;
    }
    return panels;
}

static void list_rows(const analysis *self) {
    const mdiv_pattern *pattern = self->pattern;
    for (int32_t i = 0; i < self->order; i++) {
        mdiv_panel *own = &pattern->panels[pattern->panel_of[i]];
        own->rows[own->height++] = i;
        for (int32_t at = self->row_start[i]; at < self->row_start[i + 1]; at++)
            for (int32_t j = self->left[at];;) {
                mdiv_panel *panel = &pattern->panels[pattern->panel_of[j]];
                if (panel->rows[panel->height - 1] == i) break;
                panel->rows[panel->height++] = i;
                j = self->parent[panel->first + panel->width - 1];
            }
    }
}

static mdiv_status lay_out_panels(mdiv_context *ctx, mdiv_arena *arena, const analysis *self) {
    mdiv_pattern *pattern = self->pattern;
    pattern->panel_count = assign_panels(self);
    pattern->panels = MDIV_NEW(arena, (size_t)pattern->panel_count, mdiv_panel);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    for (int32_t j = self->order - 1; j >= 0; j--) {
        mdiv_panel *panel = &pattern->panels[pattern->panel_of[j]];
        if (panel->width++ == 0) panel->height = self->below[j];
        panel->height++;
        panel->first = j;
    }
    size_t all_rows = 0;
    for (mdiv_panel *panel = pattern->panels; panel < pattern->panels + pattern->panel_count;
         panel++) {
        panel->offset = pattern->entries;
        all_rows += (size_t)panel->height;
        pattern->entries += (size_t)panel->height * (size_t)panel->width;
        pattern->tallest = mdiv_max(pattern->tallest, (size_t)panel->height);
    }
    MDIV_TRY(mdiv_require_factor(ctx, (double)pattern->entries));
    int32_t *rows = MDIV_NEW(arena, all_rows, int32_t);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    for (int32_t s = 0; s < pattern->panel_count; s++) {
        mdiv_panel *panel = &pattern->panels[s];
        panel->rows = rows;
        rows += panel->height;
        panel->height = 0; /* list_rows counts it up again */
    }
    list_rows(self);
    return MDIV_OK;
}

static mdiv_status analyse(mdiv_context *ctx, mdiv_arena *arena, const analysis *self) {
    MDIV_TRY(mdiv_choose_order(ctx, self->gram, self->pattern->position));
    arrange_by_rows(self);
    grow_tree(self);
    gather_subtrees(self);
    arrange_by_rows(self);
    grow_tree(self);
    count_entries(self);
    return lay_out_panels(ctx, arena, self);
}

mdiv_status mdiv_pattern_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_gram *gram,
                             mdiv_pattern *pattern) {
    const size_t order = (size_t)gram->order;
    *pattern = (mdiv_pattern){.order = gram->order,
                              .position = MDIV_NEW(arena, order, int32_t),
                              .panel_of = MDIV_NEW(arena, order, int32_t)};
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    mdiv_arena scratch = {0};
    const analysis self = {.gram = gram,
                           .pattern = pattern,
                           .order = gram->order,
                           .row_start = MDIV_NEW(&scratch, order + 1, int32_t),
                           .left = MDIV_NEW(&scratch, (size_t)gram->start[order], int32_t),
                           .parent = MDIV_NEW(&scratch, order, int32_t),
                           .below = MDIV_NEW(&scratch, order, int32_t),
                           .mark = MDIV_NEW(&scratch, order, int32_t),
                           .spare = MDIV_NEW(&scratch, order, int32_t)};
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    if (status == MDIV_OK) status = analyse(ctx, arena, &self);
    mdiv_arena_release(&scratch);
    return status;
}

size_t mdiv_pattern_entry(const mdiv_pattern *pattern, int32_t a, int32_t b) {
    const int32_t row = a > b ? a : b, column = a > b ? b : a;
    const mdiv_panel *panel = &pattern->panels[pattern->panel_of[column]];
    const int32_t from = row < panel->first + panel->width ? 0 : panel->width;
    return panel->offset + (size_t)(column - panel->first) * (size_t)panel->height +
           (size_t)mdiv_panel_find(panel, from, row);
}

/* A look-up is a chain of reads from anywhere in memory, so each link is fetched for all of them
 * before the next is needed. */
void mdiv_pattern_entries(const mdiv_pattern *pattern, size_t count, const size_t *a, size_t *b) {
    for (size_t i = 0; i < count; i++)
        __builtin_prefetch(&pattern->panels[pattern->panel_of[mdiv_min(a[i], b[i])]]);
    for (size_t i = 0; i < count; i++)
        __builtin_prefetch(pattern->panels[pattern->panel_of[mdiv_min(a[i], b[i])]].rows + 1);
    for (size_t i = 0; i < count; i++)
        b[i] = mdiv_pattern_entry(pattern, (int32_t)a[i], (int32_t)b[i]);
}
