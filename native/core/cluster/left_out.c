#include "core/cluster/left_out.h"

#include "core/cluster/confined.h"
#include "core/design/leverage.h"

static size_t rank_beyond(const mdiv_design *design, const mdiv_projection *controls) {
    const size_t all = mdiv_projector_rank(&design->all.projector);
    const size_t dropped = mdiv_design_n(design) - design->jackknife_rows;
    return all - mdiv_min(all, dropped + mdiv_projector_rank(&controls->projector));
}

mdiv_status mdiv_leave_out_rows(mdiv_context *ctx, mdiv_design *design, mdiv_left_out *left_out) {
    MDIV_TRY(mdiv_design_prepare_jackknife(ctx, design));
    const mdiv_projection *controls = design->jackknife_controls;
    *left_out = (mdiv_left_out){controls, rank_beyond(design, controls), false};
    return MDIV_OK;
}

/* The combinations are known only to the solver's accuracy, so a numeric control that they span is
 * left with a little. Takes such columns off the list, and returns how many remain. */
static size_t drop_spanned(const mdiv_projection *before, const mdiv_projection *after,
                           mdiv_term_column *columns, size_t count) {
    size_t kept = 0;
    for (size_t j = 0; j < count; j++)
        if (after->projector.dense.uses[j] != MDIV_TERM_NEARLY_REDUNDANT ||
            before->projector.dense.uses[j] != MDIV_TERM_USED)
            columns[kept++] = columns[j];
    return kept;
}

static mdiv_status extend_controls(mdiv_context *ctx, mdiv_arena *arena, const mdiv_design *design,
                                   const mdiv_confined *confined, mdiv_left_out *left_out) {
    const mdiv_projection *base = design->jackknife_controls;
    mdiv_projection *extended = MDIV_NEW(arena, 1, mdiv_projection);
    mdiv_term *terms = MDIV_NEW(arena, design->term_count + confined->count, mdiv_term);
    mdiv_term_column *columns = MDIV_NEW(arena, design->term_count, mdiv_term_column);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    mdiv_span_parts parts = mdiv_design_parts(design, MDIV_SPAN_CONTROLS, terms, columns);
    for (const struct mdiv_confined_term *term = confined->first; term; term = term->next)
        terms[parts.term_count++] = (mdiv_term){term->values, term->codes, term->levels};
    extended->rows = base->rows;
    const mdiv_rows cells = base->projector.sparse.rows;
    MDIV_TRY(mdiv_projector_new(ctx, arena, cells, parts, &extended->projector));
    const size_t listed = parts.column_count;
    parts.column_count = drop_spanned(base, extended, columns, listed);
    if (parts.column_count < listed)
        MDIV_TRY(mdiv_projector_new(ctx, arena, cells, parts, &extended->projector));
    *left_out = (mdiv_left_out){extended, rank_beyond(design, extended), true};
    return MDIV_OK;
}

static size_t count_combinations(const mdiv_confined *confined) {
    size_t count = 0;
    for (const struct mdiv_confined_term *term = confined->first; term; term = term->next)
        count += (size_t)term->levels - 1;
    return count;
}

/* Stops early once fewer than `least` instruments are left. `terms` holds the combinations, and
 * `span` W*. */
static mdiv_status find_controls(mdiv_context *ctx, mdiv_arena *terms, mdiv_arena *span,
                                 mdiv_design *design, const mdiv_left_out *rows, size_t least,
                                 mdiv_left_out *result) {
    mdiv_confined confined = {0};
    bool all_nested = false;
    MDIV_TRY(mdiv_add_nested_levels(ctx, terms, design, &confined, &all_nested));
    *result = (mdiv_left_out){rows->controls, all_nested ? 0 : rows->k, true};
    if (result->k > 0 && confined.count > 0)
        MDIV_TRY(extend_controls(ctx, span, design, &confined, result));
    if (result->k < least) return MDIV_OK;
    const size_t nested = count_combinations(&confined);
    MDIV_TRY(mdiv_add_hidden_combinations(ctx, terms, design, result->controls, &confined));
    if (count_combinations(&confined) == nested) return MDIV_OK;
    mdiv_arena_release(span);
    return extend_controls(ctx, span, design, &confined, result);
}

static mdiv_status make(mdiv_context *ctx, mdiv_arena *kept, void *design, int always,
                        void *result) {
    mdiv_left_out rows, *clusters = result;
    MDIV_TRY(mdiv_leave_out_rows(ctx, design, &rows));
    const size_t least = always ? 1 : mdiv_max((rows.k + 1) / 2, 1);
    mdiv_arena terms = {0}, span = {0};
    const mdiv_status status = find_controls(ctx, &terms, &span, design, &rows, least, clusters);
    if (status == MDIV_OK && clusters->k >= least) {
        mdiv_arena_adopt(kept, &terms);
        mdiv_arena_adopt(kept, &span);
    } else {
        *clusters = rows;
    }
    mdiv_arena_release(&terms);
    mdiv_arena_release(&span);
    return status;
}

static mdiv_status leave_out(mdiv_context *ctx, mdiv_design *design, bool always,
                             mdiv_left_out *left_out) {
    static const mdiv_recipe recipe = {sizeof *left_out, make};
    const mdiv_left_out *kept = NULL;
    MDIV_TRY(mdiv_design_memo(ctx, design, &recipe, always, &kept));
    *left_out = *kept;
    return MDIV_OK;
}

mdiv_status mdiv_leave_out_clusters(mdiv_context *ctx, mdiv_design *design,
                                    mdiv_left_out *left_out) {
    if (!mdiv_design_clusters(design)) return mdiv_leave_out_rows(ctx, design, left_out);
    return leave_out(ctx, design, design->clustering.always_left_out, left_out);
}

mdiv_status mdiv_count_cluster_instruments(mdiv_context *ctx, mdiv_design *design, double *k) {
    if (!mdiv_design_clusters(design))
        return MDIV_FAIL(ctx, MDIV_ERR_UNSUPPORTED, "this fit has no clusters to leave out");
    mdiv_left_out left_out;
    MDIV_TRY(mdiv_leave_out_clusters(ctx, design, &left_out));
    if (!left_out.clusters) MDIV_TRY(leave_out(ctx, design, true, &left_out));
    *k = left_out.clusters ? (double)left_out.k : 0;
    return MDIV_OK;
}
