/* Chooses how each cluster's block is applied, by counting steps. The choice depends on the design
 * alone, so results do not change with the threads or the memory at hand. */
#include "core/cluster/blocks.h"

#include "core/design/leverage.h"
#include "core/math/tridiagonal.h"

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
    size_t kept = 0;
    self->most_packed = 0;
    for (size_t g = 0; g < self->entries->clusters; g++) {
        const cluster_cost cost = cost_of(self, g);
        const double packed = (double)cost.packed;
        mdiv_block_method method =
            cost.looking_up > few_steps + 4 * packed ? MDIV_KEEP_LEAVES : MDIV_LOOK_UP;
        if (packed > cost.solving || cost.packed > MOST_PACKED || !with_tails ||
            (method == MDIV_KEEP_LEAVES && kept + cost.kept > MOST_STORED))
            method = MDIV_SOLVE;
        self->methods[g] = (uint8_t)method;
        self->first_kept[g] =
            method == MDIV_KEEP_LEAVES ? cost.kept : 0; /* until they are laid out */
        kept += self->first_kept[g];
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
    const double *selected = NULL;
    MDIV_TRY(mdiv_factor_memo(ctx, owner, &TAILS, &tails));
    MDIV_TRY(mdiv_projection_inverse(ctx, owner, &selected));
    return mdiv_tails_invert(ctx, kept, tails, selected, result);
}

/* The largest size of cluster that gets a spectrum, so that they take a few columns' memory. */
static size_t choose_small_size(const mdiv_blocks *self) {
    const size_t room = mdiv_max(1 << 22, 6 * self->entries->pooled.count);
    size_t of_size[MDIV_MOST_SMALL + 2] = {0}, size = 0;
    for (size_t g = 0; g < self->entries->clusters; g++)
        of_size[mdiv_min(mdiv_cluster_size(self->entries, g), MDIV_MOST_SMALL + 1)]++;
    for (size_t total = 0; size < MDIV_MOST_SMALL; size++) {
        total += of_size[size + 1] * (size + 1) * (size + 2);
        if (total > room) break;
    }
    return size;
}

/* Turns the counts in first_kept into places, and gives the totals of the other clusters and of
 * the small. */
static void lay_out(mdiv_blocks *self, size_t kept[2]) {
    const size_t most = choose_small_size(self);
    for (size_t g = 0; g < self->entries->clusters; g++) {
        const size_t size = mdiv_cluster_size(self->entries, g), count = self->first_kept[g];
        const bool small = size <= most && self->methods[g] != MDIV_SOLVE;
        self->first_spectrum[g + 1] = self->first_spectrum[g] + (small ? size * (size + 1) : 0);
        self->first_kept[g] = kept[small];
        kept[small] += count;
    }
}

static mdiv_status prepare_look_ups(mdiv_context *ctx, mdiv_arena *arena, mdiv_arena *scratch,
                                    mdiv_owned_projection *owner, mdiv_blocks *self) {
    static const mdiv_recipe recipe = {sizeof self->inverses, make_inverses};
    const mdiv_tail_inverses *inverses = NULL;
    MDIV_TRY(mdiv_factor_memo(ctx, owner, &recipe, &inverses));
    self->inverses = *inverses;
    size_t kept[2] = {0};
    lay_out(self, kept);
    const size_t spectra = self->first_spectrum[self->entries->clusters];
    MDIV_TRY(mdiv_require_memory(ctx, 8 * (double)(kept[0] + kept[1] + spectra),
                                 "working within clusters"));
    self->kept = MDIV_NEW(arena, kept[0], double);
    self->kept_small = MDIV_NEW(scratch, kept[1], double);
    self->spectra = MDIV_NEW(arena, spectra, double);
    if (arena->failed || scratch->failed) return mdiv_out_of_memory(ctx);
    if (kept[0] + kept[1] > 0) MDIV_TRY(mdiv_keep_leaves(ctx, self));
    return spectra > 0 ? mdiv_find_spectra(ctx, self) : MDIV_OK;
}

static mdiv_status make(mdiv_context *ctx, mdiv_arena *kept, void *subject, int way, void *result) {
    mdiv_owned_projection *owner = subject;
    mdiv_blocks *self = result;
    self->projection = owner->projection;
    MDIV_TRY(mdiv_design_entries(ctx, owner->design, (size_t)way, &self->entries));
    MDIV_TRY(mdiv_factor_memo(ctx, owner, &TAILS, &self->tails));
    mdiv_rows weighted;
    MDIV_TRY(
        mdiv_cells_weigh(ctx, kept, &self->entries->pooled, self->projection->rows, &weighted));
    self->weights = weighted.weights;
    MDIV_TRY(mdiv_list_columns(ctx, kept, self));
    self->methods = MDIV_NEW(kept, self->entries->clusters, uint8_t);
    self->first_kept = MDIV_NEW(kept, self->entries->clusters, size_t);
    self->first_spectrum = MDIV_NEW(kept, self->entries->clusters + 1, size_t);
    MDIV_TRY(mdiv_arena_status(ctx, kept));
    if (self->tails->size > MOST_STORED || choose_methods(self, true) < self->tails->steps) {
        choose_methods(self, false);
        return MDIV_OK;
    }
    mdiv_arena scratch = {0};
    const mdiv_status status = prepare_look_ups(ctx, kept, &scratch, owner, self);
    mdiv_arena_release(&scratch);
    self->kept_small = NULL;
    return status;
}

mdiv_status mdiv_design_blocks(mdiv_context *ctx, mdiv_design *design,
                               const mdiv_projection *projection, size_t way,
                               const mdiv_blocks **blocks) {
    static const mdiv_recipe recipe = {sizeof **blocks, make};
    return mdiv_projection_memo(ctx, &(mdiv_owned_projection){design, projection}, &recipe,
                                (int)way, blocks);
}
