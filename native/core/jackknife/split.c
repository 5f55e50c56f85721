#include "core/jackknife/split.h"

#include <math.h>

#include "core/base/vector.h"

/* Sets `values` to b times the part, or adds that. Without `cells`, a row is a cell. */
MDIV_SPECIALISED void load_one(const mdiv_split *split, const int32_t *cells, mdiv_part part,
                               double b, bool adds, mdiv_block block, double *restrict values) {
    const double *given = split->values, *fitted = split->fitted,
                 *instrumented = split->instrumented;
    const double level = part == MDIV_RAW ? 0 : part == MDIV_CENTRED ? split->mean : split->origin;
    for (size_t i = 0; i < block.count; i++) {
        const size_t row = block.first + i, cell = cells ? (size_t)cells[row] : row;
        double value = part == MDIV_INSTRUMENTED ? instrumented[cell] : given[row] - level;
        if (part == MDIV_PARTIALLED || part == MDIV_UNEXPLAINED) value -= fitted[cell];
        if (part == MDIV_PARTIALLED) value += instrumented[cell];
        values[i] = adds ? values[i] + b * value : b * value;
    }
}

MDIV_SPECIALISED void load_all(mdiv_mix mix, mdiv_part part, mdiv_block block, double *values) {
    const int32_t *cells = mix.splits->cells->of_row;
    for (size_t j = 0; j < mix.count; j++) {
        const double b = mdiv_or_one(mix.b, j);
        if (cells) {
            load_one(&mix.splits[j], cells, part, b, j > 0, block, values);
        } else {
            load_one(&mix.splits[j], NULL, part, b, j > 0, block, values);
        }
    }
}

/* Each part gets a loop of its own, with no test inside it. */
MDIV_WIDE void mdiv_mix_load(mdiv_mix mix, mdiv_block block, double *values) {
    switch (mix.part) {
    case MDIV_RAW: load_all(mix, MDIV_RAW, block, values); break;
    case MDIV_CENTRED: load_all(mix, MDIV_CENTRED, block, values); break;
    case MDIV_PARTIALLED: load_all(mix, MDIV_PARTIALLED, block, values); break;
    case MDIV_UNEXPLAINED: load_all(mix, MDIV_UNEXPLAINED, block, values); break;
    case MDIV_INSTRUMENTED: load_all(mix, MDIV_INSTRUMENTED, block, values); break;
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
