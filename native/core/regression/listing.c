#include "core/regression/listing.h"

enum { MOST_LISTED = 2500 }; /* the work grows as their square */

static bool is_listed(const mdiv_model_term *term, mdiv_span span) {
    return term->role == MDIV_CONTROL || (term->role == MDIV_INSTRUMENT && span == MDIV_SPAN_ALL);
}

static void list_columns(const mdiv_design *design, mdiv_span span, mdiv_role role,
                         mdiv_term_column *columns, mdiv_listing *listing) {
    for (size_t t = 0; t < design->term_count; t++) {
        const mdiv_term *term = &design->terms[t].term;
        if (design->terms[t].role != role || !is_listed(&design->terms[t], span)) continue;
        for (int32_t level = term->levels - 1; level >= 0; level--) {
            columns[listing->count] = (mdiv_term_column){term->values, term->codes, level};
            listing->labels[listing->count++] =
                (mdiv_coefficient){.term = t, .level = term->codes ? level : -1};
        }
    }
}

static mdiv_status factorise(mdiv_context *ctx, mdiv_arena *arena, const mdiv_design *design,
                             mdiv_span span, mdiv_listing *listing) {
    size_t count = 0;
    for (size_t t = 0; t < design->term_count; t++)
        if (is_listed(&design->terms[t], span)) count += (size_t)design->terms[t].term.levels;
    if (count > MOST_LISTED)
        return MDIV_FAIL(
            ctx, MDIV_ERR_LIMIT,
            "the table would have %zu coefficients, and the limit is %d; fixed effects "
            "do not count, and each row's fitted values have no limit",
            count, MOST_LISTED);
    *listing = (mdiv_listing){.labels = MDIV_NEW(arena, count, mdiv_coefficient)};
    mdiv_term_column *columns = MDIV_NEW(arena, count, mdiv_term_column);
    mdiv_term *effects = MDIV_NEW(arena, design->term_count, mdiv_term);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    list_columns(design, span, MDIV_CONTROL, columns, listing);
    list_columns(design, span, MDIV_INSTRUMENT, columns, listing);
    mdiv_span_parts parts = {.terms = effects, .columns = columns, .column_count = count};
    for (size_t t = 0; t < design->term_count; t++)
        if (design->terms[t].role == MDIV_FIXED_EFFECT)
            effects[parts.term_count++] = design->terms[t].term;
    return mdiv_projector_new(ctx, arena, design->all.projector.sparse.rows, parts,
                              &listing->projector);
}

mdiv_status mdiv_listing_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_sample *sample,
                             mdiv_span span, mdiv_listing *listing) {
    const mdiv_design *design = sample->design;
    MDIV_TRY(factorise(ctx, arena, design, span, listing));
    listing->count = listing->projector.dense.columns.count;
    const mdiv_projection *own = span == MDIV_SPAN_ALL ? &design->all : &design->controls;
    if (mdiv_projector_rank(&listing->projector) != mdiv_projector_rank(&own->projector))
        return MDIV_FAIL(ctx, MDIV_ERR_UNDEFINED,
                         "the columns are too nearly collinear for their separate coefficients to "
                         "be found; centre them");
    const size_t cells = design->cells.count;
    double *means = MDIV_NEW(arena, cells * sample->d, double);
    listing->coefficients = MDIV_NEW(arena, listing->count * sample->d, double);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    for (size_t j = 0; j < sample->d; j++) {
        const mdiv_shifted column = {sample->columns[j], 0};
        MDIV_TRY(mdiv_projection_average(ctx, design, own, mdiv_shifted_source(&column),
                                         means + j * cells));
    }
    return mdiv_project(ctx, &listing->projector, MDIV_FITTED, means, sample->d,
                        listing->coefficients);
}
