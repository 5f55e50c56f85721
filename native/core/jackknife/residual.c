#include "core/jackknife/residual.h"

#include <math.h>

#include "core/base/vector.h"
#include "core/cluster/blocks.h"
#include "core/design/leverage.h"

static mdiv_status find_lifts(mdiv_context *ctx, mdiv_arena *arena, mdiv_arena *scratch,
                              const mdiv_blocks *blocks, mdiv_corrected *residuals, size_t count) {
    const size_t length = blocks->entries->pooled.count, size = length * count;
    MDIV_TRY(mdiv_require_memory(ctx, 16 * (double)size, "working within clusters"));
    double *lifts = MDIV_NEW(arena, size, double), *means = MDIV_NEW(scratch, size, double);
    if (!lifts || !means) return mdiv_out_of_memory(ctx);
    for (size_t j = 0; j < count; j++) {
        MDIV_TRY(mdiv_blocks_average(ctx, blocks, mdiv_mix_source(&residuals[j].partialled),
                                     means + j * length));
        residuals[j].lift = (mdiv_entry_column){blocks->entries, lifts + j * length};
    }
    mdiv_copy(size, means, lifts);
    MDIV_TRY(mdiv_blocks_apply(ctx, blocks, NULL, MDIV_INVERSE_ROOT, lifts, count));
    mdiv_add_multiple(size, -1, means, lifts);
    return MDIV_OK;
}

mdiv_status mdiv_correct_residuals(mdiv_context *ctx, mdiv_arena *arena,
                                   mdiv_owned_projection controls, size_t way,
                                   const mdiv_mix *columns, size_t count,
                                   mdiv_corrected *residuals) {
    mdiv_design *design = controls.design;
    for (size_t j = 0; j < count; j++)
        residuals[j] = (mdiv_corrected){.partialled = mdiv_part_of(columns[j], MDIV_PARTIALLED)};
    if (!mdiv_design_clusters(design)) {
        for (size_t j = 0; j < count; j++) residuals[j].by_rows = controls;
        /* Any other W* had its leverages found when it was made. */
        return controls.projection == &design->controls
                   ? mdiv_projection_prepare(ctx, design, &design->controls)
                   : MDIV_OK;
    }
    const mdiv_blocks *blocks = NULL;
    MDIV_TRY(mdiv_design_blocks(ctx, design, controls.projection, way, &blocks));
    mdiv_arena scratch = {0};
    const mdiv_status status = find_lifts(ctx, arena, &scratch, blocks, residuals, count);
    mdiv_arena_release(&scratch);
    return status;
}

MDIV_WIDE void mdiv_corrected_load(const mdiv_corrected *residual, mdiv_block block,
                                   double *values) {
    double term[MDIV_BLOCK];
    mdiv_mix_load(residual->partialled, block, values);
    if (residual->lift.values) {
        mdiv_cells_spread(&residual->lift.entries->pooled, residual->lift.values, block, term);
        mdiv_add_multiple(block.count, 1, term, values);
    } else if (residual->by_rows.design) {
        mdiv_load_leverages(residual->by_rows.design, residual->by_rows.projection, block, term);
        for (size_t i = 0; i < block.count; i++)
            values[i] /= sqrt(term[i] > MDIV_LEVERAGE_ONE ? INFINITY : 1 - term[i]);
    }
}
