#include "core/jackknife/split.h"

#include <math.h>

#include "core/base/vector.h"

MDIV_WIDE static void load_one(const mdiv_split *split, mdiv_part part, mdiv_block block,
                               double *restrict values) {
    const double *given = split->values + block.first;
    if (part == MDIV_RAW || part == MDIV_CENTRED) {
        const double level = part == MDIV_CENTRED ? split->mean : 0;
        for (size_t i = 0; i < block.count; i++) values[i] = given[i] - level;
        return;
    }
    if (part != MDIV_UNEXPLAINED)
        mdiv_cells_spread(split->cells, split->instrumented, block, values);
    if (part == MDIV_INSTRUMENTED) return;
    double fitted[MDIV_BLOCK];
    mdiv_cells_spread(split->cells, split->fitted, block, fitted);
    for (size_t i = 0; i < block.count; i++)
        values[i] =
            (given[i] - split->origin - fitted[i]) + (part == MDIV_PARTIALLED ? values[i] : 0);
}

MDIV_WIDE void mdiv_mix_load(mdiv_mix mix, mdiv_block block, double *values) {
    load_one(mix.splits, mix.part, block, values);
    for (size_t i = 0; mix.b && mix.b[0] != 1 && i < block.count; i++) values[i] *= mix.b[0];
    for (size_t j = 1; j < mix.count; j++) {
        double next[MDIV_BLOCK];
        load_one(&mix.splits[j], mix.part, block, next);
        mdiv_add_multiple(block.count, mdiv_or_one(mix.b, j), next, values);
    }
}

static void load_mix(const void *mix, mdiv_block block, double *values) {
    mdiv_mix_load(*(const mdiv_mix *)mix, block, values);
}

mdiv_row_source mdiv_mix_source(const mdiv_mix *mix) {
    return (mdiv_row_source){load_mix, mix};
}

/* Dummies that are given as numeric columns can add up to the constant, unknown to the basis. */
static mdiv_status fit_constant(mdiv_context *ctx, mdiv_arena *kept, void *owner, int variant,
                                void *spanned) {
    (void)kept, (void)variant;
    const mdiv_design *design = owner;
    const double only_rounding = 1e-8;
    mdiv_arena scratch = {0};
    double *ones = MDIV_NEW(&scratch, design->cells.count, double), largest = 0;
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    for (size_t c = 0; ones && c < design->cells.count; c++) ones[c] = 1;
    if (ones)
        status = mdiv_project(ctx, &design->controls.projector, MDIV_RESIDUALS, ones, 1, NULL);
    for (size_t c = 0; ones && c < design->cells.count; c++) largest = fmax(largest, fabs(ones[c]));
    *(bool *)spanned = largest < only_rounding;
    mdiv_arena_release(&scratch);
    return status;
}

/* A fit on a span that holds the constant keeps the mean. */
static mdiv_status find_mean(mdiv_context *ctx, mdiv_design *design, mdiv_split *split) {
    static const mdiv_recipe recipe = {sizeof(bool), fit_constant};
    const bool *spanned = &design->controls.projector.sparse.basis.spans_constant;
    if (!*spanned) MDIV_TRY(mdiv_design_memo(ctx, design, &recipe, 0, &spanned));
    if (!*spanned) return MDIV_OK;
    const double *weights = design->all.projector.sparse.rows.weights;
    double sum = 0;
    for (size_t c = 0; c < design->cells.count; c++)
        sum += mdiv_or_one(weights, c) * split->fitted[c];
    split->mean = split->origin + sum / design->observations;
    return MDIV_OK;
}

/* Replaces the explained part by what W* leaves of it. It is constant within cells. */
static mdiv_status take_out_controls(mdiv_context *ctx, mdiv_arena *arena,
                                     const mdiv_projection *controls, const double *explained,
                                     mdiv_split *split) {
    const size_t cells = split->cells->count;
    MDIV_TRY(mdiv_require_memory(ctx, 8 * (double)cells, "the jackknife"));
    double *instrumented = MDIV_NEW(arena, cells, double);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    mdiv_copy(cells, explained, instrumented);
    split->instrumented = instrumented;
    return mdiv_project(ctx, &controls->projector, MDIV_RESIDUALS, instrumented, 1, NULL);
}

mdiv_status mdiv_split_new(mdiv_context *ctx, mdiv_arena *arena, mdiv_owned_projection controls,
                           const double *values, mdiv_split *split) {
    mdiv_design *design = controls.design;
    const mdiv_shifted column = {values, mdiv_projection_origin(&design->controls, values)};
    MDIV_TRY(mdiv_require_memory(ctx, 8 * (double)design->cells.count, "the jackknife"));
    double *fitted = MDIV_NEW(arena, design->cells.count, double);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    *split = (mdiv_split){
        .cells = &design->cells, .values = values, .origin = column.origin, .fitted = fitted};
    MDIV_TRY(mdiv_projection_fit(ctx, design, &design->all, mdiv_shifted_source(&column), fitted));
    MDIV_TRY(take_out_controls(ctx, arena, controls.projection, fitted, split));
    return find_mean(ctx, design, split);
}

mdiv_status mdiv_split_of_sample(mdiv_context *ctx, mdiv_arena *arena, const mdiv_sample *sample,
                                 size_t column, const mdiv_projection *controls,
                                 mdiv_split *split) {
    mdiv_design *design = sample->design;
    *split = (mdiv_split){.cells = &design->cells,
                          .values = sample->columns[column],
                          .origin = sample->origins[column],
                          .fitted = sample->fitted + column * design->cells.count,
                          .instrumented = sample->instrumented + column * design->cells.count};
    if (controls != &design->controls)
        MDIV_TRY(take_out_controls(ctx, arena, controls, split->instrumented, split));
    return find_mean(ctx, design, split);
}
