/* Lists the sparse columns that each cluster touches. */
#include <string.h>

#include "core/cluster/blocks.h"

/* A column's group is its component's leaves, or its component's tail. */
typedef struct {
    mdiv_blocks *blocks;
    size_t terms;
    int32_t *slot_of;    /* each position, plus one; all zeros between clusters */
    int32_t *in_group;   /* columns in each group, and then its next slot; likewise */
    int32_t *met;        /* the cluster's positions, as they come */
    int32_t *components; /* likewise */
} lister;

static int32_t *group_of(const lister *self, int32_t position) {
    const mdiv_link *link = &self->blocks->tails->links[position];
    return &self->in_group[2 * (size_t)link->component + (link->width == 0)];
}

static size_t find_distinct(const lister *self, size_t first, size_t end) {
    const size_t entries = self->blocks->entries->pooled.count;
    size_t count = 0;
    for (size_t t = 0; t < self->terms; t++)
        for (size_t e = first; e < end; e++) {
            const int32_t position = self->blocks->slots[e + t * entries];
            self->met[count] = position;
            count += !self->slot_of[position];
            self->slot_of[position] = 1;
        }
    return count;
}

static void arrange(const lister *self, size_t count, int32_t *columns) {
    size_t components = 0;
    for (size_t c = 0; c < count; c++) {
        const int32_t component = self->blocks->tails->links[self->met[c]].component;
        const int32_t *sizes = &self->in_group[2 * (size_t)component];
        if (sizes[0] + sizes[1] == 0) self->components[components++] = component;
        ++*group_of(self, self->met[c]);
    }
    int32_t next = 0;
    for (size_t group = 0; group < 2 * components; group++) {
        int32_t *size = &self->in_group[2 * (size_t)self->components[group / 2] + group % 2];
        next += *size;
        *size = next - *size;
    }
    for (size_t c = 0; c < count; c++) {
        const int32_t slot = (*group_of(self, self->met[c]))++;
        columns[slot] = self->met[c];
        self->slot_of[self->met[c]] = slot + 1;
    }
    for (size_t c = 0; c < components; c++)
        memset(&self->in_group[2 * (size_t)self->components[c]], 0, 2 * sizeof *self->in_group);
}

/* The slots hold positions until their cluster's turn comes. */
static void list(const lister *self) {
    mdiv_blocks *blocks = self->blocks;
    const mdiv_entries *entries = blocks->entries;
    const size_t total = entries->pooled.count;
    for (size_t t = 0; t < self->terms; t++)
        for (size_t e = 0; e < total; e++)
            blocks->slots[e + t * total] = mdiv_sparse_position(
                &blocks->projection->projector.sparse, t, (size_t)entries->cell[e]);
    for (size_t g = 0; g < entries->clusters; g++) {
        const size_t first = entries->start[g], end = entries->start[g + 1];
        const size_t count = find_distinct(self, first, end);
        arrange(self, count, blocks->columns + blocks->first_column[g]);
        for (size_t t = 0; t < self->terms; t++)
            for (size_t at = first + t * total; at < end + t * total; at++)
                blocks->slots[at] = self->slot_of[blocks->slots[at]] - 1;
        for (size_t c = 0; c < count; c++) self->slot_of[self->met[c]] = 0;
        blocks->first_column[g + 1] = blocks->first_column[g] + count;
        blocks->most_columns = mdiv_max(blocks->most_columns, count);
    }
}

mdiv_status mdiv_list_columns(mdiv_context *ctx, mdiv_arena *arena, mdiv_blocks *blocks) {
    const mdiv_sparse *sparse = &blocks->projection->projector.sparse;
    const size_t positions = mdiv_sparse_order(sparse), components = blocks->tails->components;
    const size_t size = blocks->entries->pooled.count * sparse->basis.count;
    MDIV_TRY(mdiv_require_memory(ctx, 8 * (double)size, "working within clusters"));
    blocks->first_column = MDIV_NEW(arena, blocks->entries->clusters + 1, size_t);
    blocks->columns = MDIV_NEW(arena, size, int32_t);
    blocks->slots = MDIV_NEW(arena, size, int32_t);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    mdiv_arena scratch = {0};
    const lister self = {.blocks = blocks,
                         .terms = sparse->basis.count,
                         .slot_of = MDIV_NEW(&scratch, positions, int32_t),
                         .in_group = MDIV_NEW(&scratch, 2 * components, int32_t),
                         .met = MDIV_NEW(&scratch, positions + 1, int32_t),
                         .components = MDIV_NEW(&scratch, components, int32_t)};
    const mdiv_status status = mdiv_arena_status(ctx, &scratch);
    if (status == MDIV_OK) list(&self);
    mdiv_arena_release(&scratch);
    return status;
}
