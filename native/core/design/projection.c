/* Carries a projector, which works on cells, over to the rows. */
#include <string.h>

#include "core/design/design.h"

/* The controls come first, so that an instrument is what gives way when the two overlap. */
mdiv_span_parts mdiv_design_parts(const mdiv_design *design, mdiv_span span, mdiv_term *terms,
                                  mdiv_term_column *columns) {
    mdiv_span_parts parts = {.terms = terms, .columns = columns};
    for (int instruments = 0; instruments <= (span == MDIV_SPAN_ALL); instruments++)
        for (size_t t = 0; t < design->term_count; t++) {
            const mdiv_term *term = &design->terms[t].term;
            if ((design->terms[t].role == MDIV_INSTRUMENT) != instruments) continue;
            if (mdiv_is_column(term)) {
                columns[parts.column_count++] = (mdiv_term_column){.values = term->values};
            } else {
                terms[parts.term_count++] = *term;
            }
        }
    return parts;
}

mdiv_status mdiv_projection_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_design *design,
                                mdiv_span span, mdiv_rows rows, mdiv_projection *projection) {
    *projection = (mdiv_projection){.rows = rows};
    mdiv_term *terms = MDIV_NEW(arena, design->term_count, mdiv_term);
    mdiv_term_column *columns = MDIV_NEW(arena, design->term_count, mdiv_term_column);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    mdiv_rows cells;
    MDIV_TRY(mdiv_cells_weigh(ctx, arena, &design->cells, rows, &cells));
    return mdiv_projector_new(ctx, arena, cells, mdiv_design_parts(design, span, terms, columns),
                              &projection->projector);
}

mdiv_status mdiv_projection_average(mdiv_context *ctx, const mdiv_design *design,
                                    const mdiv_projection *projection, mdiv_row_source source,
                                    double *means) {
    return mdiv_cells_average(ctx, &design->cells, projection->rows,
                              projection->projector.sparse.rows.weights, source, means);
}

mdiv_status mdiv_projection_fit(mdiv_context *ctx, const mdiv_design *design,
                                const mdiv_projection *projection, mdiv_row_source source,
                                double *fitted) {
    if (design->cells.of_row) memset(fitted, 0, design->cells.count * sizeof *fitted);
    MDIV_TRY(mdiv_projection_average(ctx, design, projection, source, fitted));
    return mdiv_project(ctx, &projection->projector, MDIV_FITTED, fitted, 1, NULL);
}

mdiv_status mdiv_fitted_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_design *design,
                            const mdiv_projection *projection, mdiv_row_source source,
                            mdiv_fitted *fitted) {
    *fitted = (mdiv_fitted){.cells = &design->cells};
    if (design->cells.of_row) {
        fitted->values = MDIV_NEW(arena, design->cells.count, double);
        MDIV_TRY(mdiv_arena_status(ctx, arena));
        return mdiv_projection_fit(ctx, design, projection, source, fitted->values);
    }
    mdiv_centred_column *outcome = MDIV_NEW(arena, 1, mdiv_centred_column);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    outcome->made = source;
    return mdiv_regress(ctx, arena, &projection->projector, outcome, 1, &fitted->regression);
}

void mdiv_fitted_subtract(const mdiv_fitted *fitted, mdiv_block block, double *values) {
    if (!fitted->values) {
        mdiv_subtract_fit(&fitted->regression, block, values);
        return;
    }
    for (size_t i = 0; i < block.count; i++)
        values[i] -= fitted->values[fitted->cells->of_row[block.first + i]];
}

static mdiv_status subtract_fits(mdiv_context *ctx, const mdiv_design *design,
                                 const mdiv_projection *projection, double *columns, size_t count) {
    const size_t rows = mdiv_design_n(design);
    mdiv_arena scratch = {0};
    double *fitted = MDIV_NEW(&scratch, design->cells.count, double);
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    for (size_t j = 0; j < count && status == MDIV_OK; j++, columns += rows) {
        const mdiv_shifted column = {columns, mdiv_projection_origin(projection, columns)};
        status = mdiv_projection_fit(ctx, design, projection, mdiv_shifted_source(&column), fitted);
        for (size_t i = 0; i < rows; i++)
            columns[i] = columns[i] - column.origin - fitted[design->cells.of_row[i]];
    }
    mdiv_arena_release(&scratch);
    return status;
}

mdiv_status mdiv_design_residuals(mdiv_context *ctx, mdiv_design *design, mdiv_span span,
                                  const double *columns, size_t count, double *residuals) {
    MDIV_TRY(mdiv_check_pointers(ctx, design && columns && residuals));
    MDIV_TRY(mdiv_check_span(ctx, span));
    const size_t rows = mdiv_design_n(design);
    for (size_t j = 0; j < count; j++)
        MDIV_TRY(mdiv_check_finite(ctx, "a column to project", columns + j * rows, rows));
    memmove(residuals, columns, rows * count * sizeof *residuals);
    const mdiv_projection *projection = span == MDIV_SPAN_ALL ? &design->all : &design->controls;
    MDIV_TRY(design->cells.of_row ? subtract_fits(ctx, design, projection, residuals, count)
                                  : mdiv_project(ctx, &projection->projector, MDIV_RESIDUALS,
                                                 residuals, count, NULL));
    return mdiv_check_range(ctx, rows * count, residuals);
}
