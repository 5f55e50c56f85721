/* Chooses how each cluster's block is applied, by counting steps. The choice depends on the design
 * alone, so results do not change with the threads or the memory at hand. */
#include "core/cluster/blocks.h"

enum {
    PRODUCTS = 16,    /* about how many a block makes in one fit */
    PANEL_STEPS = 32, /* to reach a panel and solve with it, beside its entries */
    MOST_PACKED = 1 << 17,
    MOST_STORED = 1 << 28 /* doubles in the tails' inverses, and in the rows that are kept */
};

typedef struct {
    size_t packed, kept; /* entries of S, and those in the leaves' rows */
    double looking_up;   /* steps to find them all, one by one */
    double solving;      /* steps in one product */
} cluster_cost;

static cluster_cost cost_of(const mdiv_blocks *blocks, size_t cluster) {
    const mdiv_touched touched = mdiv_touched_by(blocks, cluster);
    cluster_cost cost = {0};
    for (size_t i = 0, end = 0; i < touched.count;) {
        const mdiv_tail *tail = &blocks->tails->tails[mdiv_touched_link(touched, i)->component];
        double length = 0;
        for (end = mdiv_component_end(touched, i); i < end; i++) {
            const mdiv_link *link = mdiv_touched_link(touched, i);
            length += link->count;
            cost.packed += end - i;
            cost.kept += link->width > 0 ? end - i : 0;
            cost.solving += PANEL_STEPS;
        }
        cost.looking_up += length * length / 2;
        cost.solving += length + (double)tail->entries;
    }
    return cost;
}

/* Returns the steps that it saves, against solving for every cluster. */
static double choose_methods(mdiv_blocks *self, bool with_tails) {
    const double few_steps = 256;
    double saved = 0;
    self->most_packed = 0;
    for (size_t g = 0; g < self->entries->clusters; g++) {
        const cluster_cost cost = cost_of(self, g);
        const double packed = (double)cost.packed;
        mdiv_block_method method =
            cost.looking_up > few_steps + 4 * packed ? MDIV_KEEP_LEAVES : MDIV_LOOK_UP;
        if (packed > cost.solving || cost.packed > MOST_PACKED ||
            (cost.looking_up > 0 && !with_tails) ||
            (method == MDIV_KEEP_LEAVES && self->first_kept[g] + cost.kept > MOST_STORED))
            method = MDIV_SOLVE;
        self->methods[g] = (uint8_t)method;
        self->first_kept[g + 1] =
            self->first_kept[g] + (method == MDIV_KEEP_LEAVES ? cost.kept : 0);
        if (method == MDIV_SOLVE) continue;
        self->most_packed = mdiv_max(self->most_packed, cost.packed);
        saved += PRODUCTS * (cost.solving - packed);
    }
    return saved;
}

static mdiv_status make_tails(mdiv_context *ctx, mdiv_arena *kept, void *owner, int variant,
                              void *result) {
    (void)variant;
    const mdiv_projection *projection = ((const mdiv_owned_projection *)owner)->projection;
    return mdiv_tails_new(ctx, kept, &projection->projector.sparse.cholesky, result);
}

static const mdiv_recipe TAILS = {sizeof(mdiv_tails), make_tails};

static mdiv_status make_inverses(mdiv_context *ctx, mdiv_arena *kept, void *owner, int variant,
                                 void *result) {
    (void)variant;
    const mdiv_tails *tails = NULL;
    MDIV_TRY(mdiv_projection_memo(ctx, owner, &TAILS, 0, &tails));
    MDIV_TRY(mdiv_require_memory(ctx, 8 * (double)tails->size, "working within clusters"));
    double *inverses = *(double **)result = MDIV_NEW(kept, tails->size, double);
    MDIV_TRY(mdiv_arena_status(ctx, kept));
    return mdiv_tails_invert(ctx, tails, inverses);
}

static mdiv_status prepare_look_ups(mdiv_context *ctx, mdiv_arena *kept,
                                    mdiv_owned_projection *owner, mdiv_blocks *self) {
    static const mdiv_recipe recipe = {sizeof(double *), make_inverses};
    double *const *inverses = NULL;
    MDIV_TRY(mdiv_projection_memo(ctx, owner, &recipe, 0, &inverses));
    self->inverses = *inverses;
    const size_t size = self->first_kept[self->entries->clusters];
    if (size == 0) return MDIV_OK;
    MDIV_TRY(mdiv_require_memory(ctx, 8 * (double)size, "working within clusters"));
    self->kept = MDIV_NEW(kept, size, double);
    MDIV_TRY(mdiv_arena_status(ctx, kept));
    return mdiv_keep_leaves(ctx, self);
}

static mdiv_status make(mdiv_context *ctx, mdiv_arena *kept, void *subject, int way, void *result) {
    mdiv_owned_projection *owner = subject;
    mdiv_blocks *self = result;
    self->projection = owner->projection;
    MDIV_TRY(mdiv_design_entries(ctx, owner->design, (size_t)way, &self->entries));
    MDIV_TRY(mdiv_projection_memo(ctx, owner, &TAILS, 0, &self->tails));
    mdiv_rows weighted;
    MDIV_TRY(
        mdiv_cells_weigh(ctx, kept, &self->entries->pooled, self->projection->rows, &weighted));
    self->weights = weighted.weights;
    MDIV_TRY(mdiv_list_columns(ctx, kept, self));
    self->methods = MDIV_NEW(kept, self->entries->clusters, uint8_t);
    self->first_kept = MDIV_NEW(kept, self->entries->clusters + 1, size_t);
    MDIV_TRY(mdiv_arena_status(ctx, kept));
    if (self->tails->size <= MOST_STORED && choose_methods(self, true) >= self->tails->steps)
        return prepare_look_ups(ctx, kept, owner, self);
    choose_methods(self, false);
    return MDIV_OK;
}

mdiv_status mdiv_design_blocks(mdiv_context *ctx, mdiv_design *design,
                               const mdiv_projection *projection, size_t way,
                               const mdiv_blocks **blocks) {
    static const mdiv_recipe recipe = {sizeof **blocks, make};
    return mdiv_projection_memo(ctx, &(mdiv_owned_projection){design, projection}, &recipe,
                                (int)way, blocks);
}
