#include "core/jackknife/matrix.h"

#include "core/base/vector.h"
#include "core/cluster/blocks.h"
#include "core/cluster/left_out.h"
#include "core/design/leverage.h"

/* With leverages h in (W Z) and w in W*, D is (1 - w)/(1 - h), 1/(1 - h + w) or 1/(1 - h). A row
 * of leverage one gets any finite value: it has no weight, and M passes nothing on from it. */
MDIV_SPECIALISED double excess_of(mdiv_rescaling rescaling, double h, double w) {
    const double above = rescaling != MDIV_PLAIN, below = rescaling == MDIV_IMPROVED;
    const double finite = h > MDIV_LEVERAGE_ONE ? 0 : h;
    return (finite - above * w) / (1 - finite + below * w);
}

static mdiv_status make_cell_excess(mdiv_context *ctx, mdiv_arena *kept, void *owner, int rescaling,
                                    void *result) {
    const mdiv_design *design = owner;
    double *excess = *(double **)result = MDIV_NEW(kept, design->cells.count, double);
    MDIV_TRY(mdiv_arena_status(ctx, kept));
    for (size_t c = 0; c < design->cells.count; c++) {
        const double h = design->all.kernel[c];
        excess[c] = excess_of((mdiv_rescaling)rescaling, h,
                              h > MDIV_LEVERAGE_ONE ? 0 : design->jackknife_controls->kernel[c]);
    }
    return MDIV_OK;
}

static mdiv_status describe(mdiv_context *ctx, mdiv_design *design, mdiv_estimator estimator,
                            mdiv_g *g) {
    *g = (mdiv_g){.controls = {design, &design->controls},
                  .rescaling = MDIV_IMPROVED,
                  .outcome = MDIV_PARTIALLED,
                  .k = mdiv_design_k(design)};
    if (estimator == MDIV_TSLS) return MDIV_OK;
    g->unit = MDIV_CLUSTERS_OUT;
    if (estimator == MDIV_CJIVE) return MDIV_OK;
    mdiv_left_out left_out;
    MDIV_TRY((estimator == MDIV_CUJIVE ? mdiv_leave_out_clusters : mdiv_leave_out_rows)(ctx, design,
                                                                                        &left_out));
    g->controls.projection = left_out.controls;
    g->k = left_out.k;
    if (!left_out.clusters) g->unit = MDIV_ROWS_OUT;
    if (estimator == MDIV_JIVE1) g->rescaling = MDIV_PLAIN;
    if (estimator != MDIV_UJIVE && estimator != MDIV_CUJIVE) return MDIV_OK;
    g->rescaling = MDIV_UNBIASED;
    g->outcome = estimator == MDIV_UJIVE ? MDIV_RAW : MDIV_CENTRED;
    return MDIV_OK;
}

mdiv_status mdiv_g_of(mdiv_context *ctx, mdiv_design *design, mdiv_estimator estimator, mdiv_g *g) {
    static const mdiv_recipe recipe = {sizeof(double *), make_cell_excess};
    MDIV_TRY(describe(ctx, design, estimator, g));
    if (g->unit != MDIV_ROWS_OUT || !design->cells.of_row || design->all.rows.weights)
        return MDIV_OK;
    double *const *excess = NULL;
    MDIV_TRY(mdiv_design_memo(ctx, design, &recipe, (int)g->rescaling, &excess));
    g->cell_excess = *excess;
    return MDIV_OK;
}

MDIV_WIDE static void load_row_excess(const mdiv_image *image, mdiv_block block,
                                      double *restrict values) {
    const mdiv_g *g = image->g;
    const mdiv_design *design = g->controls.design;
    double h[MDIV_BLOCK], w[MDIV_BLOCK];
    mdiv_mix_load(image->rescaled, block, values);
    if (g->cell_excess) {
        const int32_t *cells = design->cells.of_row + block.first;
        for (size_t i = 0; i < block.count; i++) values[i] *= g->cell_excess[cells[i]];
        return;
    }
    mdiv_load_leverages(design, &design->all, block, h);
    mdiv_load_leverages(design, g->controls.projection, block, w);
    const mdiv_rescaling rescaling = g->rescaling;
    for (size_t i = 0; i < block.count; i++) values[i] *= excess_of(rescaling, h[i], w[i]);
}

static void load_excess(const void *data, mdiv_block block, double *values) {
    const mdiv_image *image = data;
    if (image->excess.values) {
        mdiv_cells_spread(&image->excess.entries->pooled, image->excess.values, block, values);
    } else {
        load_row_excess(image, block, values);
    }
}

MDIV_WIDE void mdiv_image_load(const mdiv_image *image, mdiv_block block, double *values) {
    mdiv_mix_load(mdiv_part_of(image->rescaled, MDIV_INSTRUMENTED), block, values);
    if (image->g->unit == MDIV_NOTHING_OUT) return;
    double term[MDIV_BLOCK];
    load_excess(image, block, term);
    if (image->excess_fit.cells) mdiv_fitted_subtract(&image->excess_fit, block, term);
    mdiv_add_multiple(block.count, -1, term, values);
}

typedef struct {
    const mdiv_blocks *all, *controls;
} block_pair;

/* Multiplies entries' means by D, or by D'. */
static mdiv_status rescale(mdiv_context *ctx, const mdiv_g *g, block_pair blocks, bool transposed,
                           double *means, size_t count) {
    if (g->rescaling == MDIV_IMPROVED)
        return mdiv_blocks_apply(ctx, blocks.all, blocks.controls, MDIV_INVERSE, means, count);
    if (transposed)
        MDIV_TRY(mdiv_blocks_apply(ctx, blocks.controls, NULL, MDIV_PRODUCT, means, count));
    MDIV_TRY(mdiv_blocks_apply(ctx, blocks.all, NULL, MDIV_INVERSE, means, count));
    return transposed ? MDIV_OK
                      : mdiv_blocks_apply(ctx, blocks.controls, NULL, MDIV_PRODUCT, means, count);
}

/* D leaves alone the differences within an entry, so E sees only the entries' means. */
static mdiv_status find_cluster_excess(mdiv_context *ctx, mdiv_arena *arena, mdiv_arena *scratch,
                                       bool transposed, mdiv_image *images, size_t count) {
    const mdiv_g *g = images->g;
    mdiv_design *design = g->controls.design;
    block_pair blocks = {0};
    MDIV_TRY(mdiv_design_blocks(ctx, design, &design->all, 0, &blocks.all));
    MDIV_TRY(mdiv_design_blocks(ctx, design, g->controls.projection, 0, &blocks.controls));
    const size_t length = blocks.all->entries->pooled.count, size = length * count;
    MDIV_TRY(mdiv_require_memory(ctx, 16 * (double)size, "leaving out clusters"));
    double *excess = MDIV_NEW(arena, size, double), *means = MDIV_NEW(scratch, size, double);
    if (!excess || !means) return mdiv_out_of_memory(ctx);
    for (size_t j = 0; j < count; j++) {
        MDIV_TRY(mdiv_blocks_average(ctx, blocks.all, mdiv_mix_source(&images[j].rescaled),
                                     means + j * length));
        images[j].excess = (mdiv_entry_column){blocks.all->entries, excess + j * length};
    }
    mdiv_copy(size, means, excess);
    MDIV_TRY(rescale(ctx, g, blocks, transposed, excess, count));
    mdiv_add_multiple(size, -1, means, excess);
    return MDIV_OK;
}

mdiv_status mdiv_g_multiply(mdiv_context *ctx, mdiv_arena *arena, const mdiv_g *g, bool transposed,
                            const mdiv_mix *columns, size_t count, mdiv_image *images) {
    for (size_t j = 0; j < count; j++)
        images[j] = (mdiv_image){
            .g = g,
            .rescaled = mdiv_part_of(columns[j], transposed ? g->outcome : MDIV_UNEXPLAINED)};
    if (g->unit == MDIV_NOTHING_OUT) return MDIV_OK;
    if (g->unit == MDIV_CLUSTERS_OUT) {
        mdiv_arena scratch = {0};
        const mdiv_status status =
            find_cluster_excess(ctx, arena, &scratch, transposed, images, count);
        mdiv_arena_release(&scratch);
        MDIV_TRY(status);
    }
    if (!transposed && g->outcome != MDIV_PARTIALLED) return MDIV_OK;
    const mdiv_projection *projection =
        transposed ? &g->controls.design->all : g->controls.projection;
    for (size_t j = 0; j < count; j++)
        MDIV_TRY(mdiv_fitted_new(ctx, arena, g->controls.design, projection,
                                 (mdiv_row_source){load_excess, &images[j]},
                                 &images[j].excess_fit));
    return MDIV_OK;
}
