/* The leaves' rows of S, for the clusters that keep them. Entry by entry, each would cost the
 * product of two links' lengths. One product S_tail r_a serves all the clusters that touch leaf a,
 * and leaves the length of one link for each entry. */
#include "core/base/parallel.h"
#include "core/base/vector.h"
#include "core/cluster/blocks.h"

enum { TASK_DOUBLES = 1 << 22, LEAST_TASKS = 16 };
#define AHEAD ((size_t)3)

typedef struct {
    double *row; /* where it is kept */
    int32_t cluster, column;
} use;

typedef struct {
    const mdiv_blocks *blocks;
    size_t *first_use; /* of each position */
    use *uses;
    int32_t *leaves; /* the positions that have any */
    size_t leaf_count, each;
    double *work; /* for each worker: a strip, and then the products */
} keeper;

/* Counts each position's uses; or, with room for them, files each just below its position's end. */
static void visit_uses(const keeper *self) {
    const mdiv_blocks *blocks = self->blocks;
    for (size_t g = 0; g < blocks->entries->clusters; g++) {
        if (blocks->methods[g] != MDIV_KEEP_LEAVES) continue;
        const mdiv_touched touched = mdiv_touched_by(blocks, g);
        for (size_t i = 0, end = 0, row = 0; i < touched.count; i++) {
            if (i == end) end = mdiv_component_end(touched, i);
            if (mdiv_touched_link(touched, i)->width == 0) continue;
            size_t *place = &self->first_use[touched.positions[i]];
            *place = self->uses ? *place - 1 : *place + 1;
            if (self->uses)
                self->uses[*place] = (use){mdiv_kept_rows(blocks, g) + row, (int32_t)g, (int32_t)i};
            row += end - i;
        }
    }
}

/* A use leads through a chain of reads from anywhere in memory. Each link of it is asked for a few
 * uses before it is needed. */
static void fetch_ahead(const keeper *self, size_t at, size_t end) {
    const mdiv_blocks *blocks = self->blocks;
    const use *uses = self->uses + at;
    if (at + 4 * AHEAD >= end) return;
    __builtin_prefetch(&blocks->first_column[uses[4 * AHEAD].cluster]);
    __builtin_prefetch(mdiv_touched_by(blocks, (size_t)uses[3 * AHEAD].cluster).positions);
    __builtin_prefetch(uses[3 * AHEAD].row, 1);
    mdiv_touched touched = mdiv_touched_by(blocks, (size_t)uses[2 * AHEAD].cluster);
    for (size_t j = (size_t)uses[2 * AHEAD].column + 1; j < touched.count; j++)
        __builtin_prefetch(mdiv_touched_link(touched, j));
    touched = mdiv_touched_by(blocks, (size_t)uses[AHEAD].cluster);
    for (size_t j = (size_t)uses[AHEAD].column + 1; j < touched.count; j++) {
        const mdiv_link *link = mdiv_touched_link(touched, j);
        mdiv_prefetch(link->values, (size_t)link->count);
        mdiv_prefetch((const void *)link->places, (size_t)(link->count + 1) / 2);
    }
}

static size_t work_size(const keeper *self) {
    return (MDIV_STRIP + self->each) * self->blocks->tails->largest;
}

static void fill_rows(void *job, size_t task, int worker) {
    const keeper *self = job;
    const mdiv_blocks *blocks = self->blocks;
    const int32_t *leaves = self->leaves + task * self->each;
    const size_t count = mdiv_min(self->each, self->leaf_count - task * self->each);
    const size_t end = self->first_use[leaves[count - 1] + 1];
    double *strip = self->work + (size_t)worker * work_size(self);
    double *product = strip + MDIV_STRIP * blocks->tails->largest;
    mdiv_tails_multiply(blocks->tails, blocks->inverses, leaves, count, strip, product);
    for (size_t c = 0; c < count; c++, product += blocks->tails->largest) {
        const mdiv_link *leaf = &blocks->tails->links[leaves[c]];
        mdiv_prefetch(product, blocks->tails->tails[leaf->component].order);
        const double with_itself = mdiv_leaf_entry(leaf, leaf) + mdiv_link_dot(leaf, product);
        for (size_t at = self->first_use[leaves[c]]; at < self->first_use[leaves[c] + 1]; at++) {
            const mdiv_touched touched = mdiv_touched_by(blocks, (size_t)self->uses[at].cluster);
            double *entry = self->uses[at].row;
            fetch_ahead(self, at, end);
            *entry = with_itself;
            for (size_t j = (size_t)self->uses[at].column + 1; j < touched.count; j++) {
                const mdiv_link *other = mdiv_touched_link(touched, j);
                if (other->component != leaf->component) break;
                *++entry = mdiv_leaf_entry(leaf, other) + mdiv_link_dot(other, product);
            }
        }
    }
}

static mdiv_status keep(mdiv_context *ctx, mdiv_arena *scratch, keeper *self) {
    const mdiv_tails *tails = self->blocks->tails;
    const size_t positions = (size_t)tails->cholesky->pattern.order;
    self->first_use = MDIV_NEW(scratch, positions + 1, size_t);
    self->leaves = MDIV_NEW(scratch, positions, int32_t);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    visit_uses(self);
    for (size_t a = 0; a < positions; a++)
        if (self->first_use[a] > 0) self->leaves[self->leaf_count++] = (int32_t)a;
    for (size_t a = 0; a < positions; a++) self->first_use[a + 1] += self->first_use[a];

    self->each = 1 + mdiv_min(TASK_DOUBLES / (1 + tails->largest), self->leaf_count / LEAST_TASKS);
    const size_t tasks = (self->leaf_count + self->each - 1) / self->each;
    self->uses = MDIV_NEW(scratch, self->first_use[positions], use);
    self->work = MDIV_NEW(scratch, (size_t)mdiv_workers(ctx, tasks) * work_size(self), double);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    visit_uses(self);
    return mdiv_run_tasks(ctx, "working within clusters", tasks, fill_rows, self);
}

mdiv_status mdiv_keep_leaves(mdiv_context *ctx, const mdiv_blocks *blocks) {
    mdiv_arena scratch = {0};
    keeper self = {.blocks = blocks};
    const mdiv_status status = keep(ctx, &scratch, &self);
    mdiv_arena_release(&scratch);
    return status;
}
