#include "core/lasso/candidates.h"

#include <math.h>

#include "core/design/design.h"
#include "core/summary/identification.h"

enum { BATCH = 32 }; /* columns that are projected together */

/* The controls span a column if they leave less than these shares of its spread and its level. */
static const double OF_SPREAD = 1e-9, OF_LEVEL = 1e-13;

/* The rows are pooled on (W Z), and `controls` is W alone, with a row for each of those cells. */
typedef struct {
    mdiv_candidates *candidates;
    const mdiv_model *model;
    mdiv_term *terms;
    mdiv_rows rows, cells;
    double *roots; /* of the cells' weights */
    mdiv_model *control_model;
    mdiv_design *controls;
} builder;

static mdiv_status pool_rows(mdiv_context *ctx, mdiv_arena *arena, mdiv_arena *scratch,
                             builder *self) {
    const mdiv_model *model = self->model;
    mdiv_candidates *out = self->candidates;
    self->terms = MDIV_NEW(scratch, model->count, mdiv_term);
    out->observations = mdiv_model_observations(model);
    const double *weights = mdiv_model_row_weights(scratch, model, out->observations);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    self->rows = (mdiv_rows){model->rows, weights};
    for (size_t t = 0; t < model->count; t++) self->terms[t] = model->terms[t].term;
    MDIV_TRY(mdiv_cells_new(ctx, arena, model->rows, self->terms, model->count, &out->cells));
    MDIV_TRY(mdiv_cells_weigh(ctx, scratch, &out->cells, self->rows, &self->cells));
    self->roots = MDIV_NEW(scratch, self->cells.count, double);
    out->shares = MDIV_NEW(arena, model->rows, double);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    for (size_t c = 0; c < self->cells.count; c++)
        self->roots[c] = sqrt(mdiv_or_one(self->cells.weights, c));
    for (size_t i = 0; i < model->rows; i++)
        out->shares[i] = sqrt(mdiv_or_one(weights, i)) / self->roots[mdiv_cell_of(&out->cells, i)];
    return MDIV_OK;
}

static mdiv_status factorise_controls(mdiv_context *ctx, builder *self) {
    MDIV_TRY(mdiv_model_new(ctx, self->cells.count, &self->control_model));
    for (size_t t = 0; t < self->model->count; t++) {
        const mdiv_model_term *given = &self->model->terms[t];
        const mdiv_term *term = &self->terms[t];
        if (given->role == MDIV_INSTRUMENT) continue;
        MDIV_TRY(mdiv_model_add(ctx, self->control_model, given->role, given->name, term->values,
                                term->codes, term->levels));
    }
    if (self->cells.weights)
        MDIV_TRY(mdiv_model_set_weights(ctx, self->control_model, self->cells.weights));
    MDIV_TRY(mdiv_design_new(ctx, self->control_model, &self->controls));
    self->candidates->l = mdiv_design_l(self->controls);
    return MDIV_OK;
}

/* Brings a column near one by a power of two, which rounds nothing, and takes its first entry from
 * it if W spans the constant. Returns the power, and the length that rounding alone could leave. */
static double prepare(const builder *self, mdiv_rows rows, double *column, double *noise) {
    double largest = 0, level = 0, spread = 0;
    for (size_t i = 0; i < rows.count; i++)
        if (fabs(column[i]) > largest) largest = fabs(column[i]);
    const double scale = isnormal(largest) ? ldexp(1, -ilogb(largest)) : 0;
    const double origin = scale * mdiv_projection_origin(&self->controls->controls, column);
    for (size_t i = 0; i < rows.count; i++) {
        const double weight = mdiv_or_one(rows.weights, i), value = scale * column[i];
        column[i] = value - origin;
        level += weight * value * value;
        spread += weight * column[i] * column[i];
    }
    *noise = OF_SPREAD * sqrt(spread) + OF_LEVEL * sqrt(level);
    return scale;
}

/* Returns the length that the column had. */
static double normalise(size_t count, double *column) {
    const double length = sqrt(mdiv_dot(count, column, column));
    const double scale = length > 0 ? 1 / length : 0;
    for (size_t i = 0; i < count; i++) column[i] *= scale;
    return length;
}

static mdiv_status add_outcome(mdiv_context *ctx, const builder *self, const double *values,
                               const char *name, size_t j, double *means) {
    mdiv_candidates *out = self->candidates;
    const size_t cells = self->cells.count;
    double *column = out->y + j * out->rows, *residuals = means + cells, noise = 0;
    MDIV_TRY(mdiv_check_finite(ctx, name, values, out->rows));
    mdiv_copy(out->rows, values, column);
    const double scale = prepare(self, self->rows, column, &noise);
    const mdiv_shifted source = {column, 0};
    memset(means, 0, cells * sizeof *means);
    MDIV_TRY(mdiv_cells_average(ctx, &out->cells, self->rows, self->cells.weights,
                                mdiv_shifted_source(&source), means));
    MDIV_TRY(mdiv_design_residuals(ctx, self->controls, MDIV_SPAN_CONTROLS, means, 1, residuals));
    for (size_t i = 0; i < out->rows; i++) {
        const size_t c = mdiv_cell_of(&out->cells, i);
        column[i] = (column[i] - means[c] + residuals[c]) * out->shares[i] * self->roots[c];
    }
    const double length = normalise(out->rows, column);
    if (length <= noise)
        return MDIV_FAIL(ctx, j == 0 ? MDIV_ERR_EXACT_FIT : MDIV_ERR_NOT_IDENTIFIED,
                         "%s does not vary once the controls are taken out", name);
    out->lengths[j] = length / scale;
    return MDIV_OK;
}

static void fill_column(const builder *self, mdiv_lasso_column source, double *column) {
    const mdiv_term *term = &self->terms[source.term];
    for (size_t c = 0; c < self->cells.count; c++)
        column[c] =
            term->codes && term->codes[c] != source.level ? 0 : mdiv_or_one(term->values, c);
}

/* Adds the next `count` sources, which follow those that were kept or dropped before. */
static mdiv_status add_batch(mdiv_context *ctx, const builder *self, size_t count) {
    mdiv_candidates *out = self->candidates;
    const size_t cells = self->cells.count;
    const mdiv_lasso_column *sources = out->sources + out->count + out->spanned;
    double *batch = out->z + out->count * cells, noise[BATCH];
    for (size_t j = 0; j < count; j++) {
        fill_column(self, sources[j], batch + j * cells);
        prepare(self, self->cells, batch + j * cells, &noise[j]);
    }
    MDIV_TRY(mdiv_design_residuals(ctx, self->controls, MDIV_SPAN_CONTROLS, batch, count, batch));
    for (size_t j = 0; j < count; j++) {
        double *column = out->z + out->count * cells;
        for (size_t c = 0; c < cells; c++) column[c] = batch[c + j * cells] * self->roots[c];
        if (normalise(cells, column) > noise[j]) {
            out->sources[out->count++] = sources[j];
        } else {
            out->spanned++;
        }
    }
    return MDIV_OK;
}

static mdiv_status add_instruments(mdiv_context *ctx, mdiv_arena *arena, const builder *self) {
    mdiv_candidates *out = self->candidates;
    size_t total = 0, listed = 0;
    for (size_t t = 0; t < self->model->count; t++)
        if (self->model->terms[t].role == MDIV_INSTRUMENT) total += (size_t)self->terms[t].levels;
    MDIV_TRY(mdiv_require_memory(ctx, 8.0 * (double)total * (double)(self->cells.count + 16),
                                 "the lasso, which holds a column for each instrument,"));
    out->sources = MDIV_NEW(arena, total, mdiv_lasso_column);
    out->z = MDIV_NEW(arena, total * self->cells.count, double);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    for (size_t t = 0; t < self->model->count; t++) {
        if (self->model->terms[t].role != MDIV_INSTRUMENT) continue;
        for (int32_t level = 0; level < self->terms[t].levels; level++)
            out->sources[listed++] = (mdiv_lasso_column){t, self->terms[t].codes ? level : -1};
    }
    for (size_t done = 0; done < total; done += BATCH) {
        MDIV_TRY(
            mdiv_report_progress(ctx, "taking out the controls", (double)done / (double)total));
        MDIV_TRY(add_batch(ctx, self, mdiv_min(BATCH, total - done)));
    }
    if (out->count > 0) return MDIV_OK;
    return MDIV_FAIL(ctx, MDIV_ERR_NOT_IDENTIFIED,
                     "the controls span every instrument, so the lasso has none to choose from");
}

static mdiv_status build(mdiv_context *ctx, mdiv_arena *arena, mdiv_arena *scratch, builder *self,
                         const double *const *columns, const char *const *names, size_t order) {
    mdiv_candidates *out = self->candidates;
    MDIV_TRY(mdiv_require_memory(ctx, 8.0 * (double)(order + 12) * (double)out->rows, "the lasso"));
    MDIV_TRY(pool_rows(ctx, arena, scratch, self));
    MDIV_TRY(factorise_controls(ctx, self));
    out->y = MDIV_NEW(arena, out->rows * order, double);
    double *means = MDIV_NEW(scratch, 2 * self->cells.count, double);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    for (size_t j = 0; j < order; j++)
        MDIV_TRY(add_outcome(ctx, self, columns[j], mdiv_column_name(names, j), j, means));
    return add_instruments(ctx, arena, self);
}

mdiv_status mdiv_candidates_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_model *model,
                                const double *const *columns, const char *const *names,
                                size_t order, mdiv_candidates *candidates) {
    *candidates = (mdiv_candidates){.rows = model->rows, .frequencies = model->frequencies};
    builder self = {.candidates = candidates, .model = model};
    mdiv_arena scratch = {0};
    const mdiv_status status = build(ctx, arena, &scratch, &self, columns, names, order);
    mdiv_design_free(self.controls);
    mdiv_model_free(self.control_model);
    mdiv_arena_release(&scratch);
    return status;
}
