/* Rows with equal g against every other are one point, whose mass is the sum of their a_i. The sum
 * is taken over all pairs of points, and each row's term with itself is then taken off. */
#include "core/pairwise/forms.h"

#include <float.h>
#include <math.h>

#include "core/base/product.h"
#include "core/base/vector.h"
#include "core/design/leverage.h"
#include "core/pairwise/dense_squares.h"
#include "core/pairwise/first_order.h"

#define MOST_STEPS 1e11 /* some tens of seconds on one core */
#define SLOW_STEPS 3e9  /* about a second */

/* Joins the points on which the terms agree, unless that would gain little. */
static mdiv_status pool(mdiv_context *ctx, mdiv_arena *arena, mdiv_term *terms, size_t term_count,
                        mdiv_points *points, const int32_t **point_of) {
    mdiv_cells pooled;
    MDIV_TRY(mdiv_cells_new(ctx, arena, points->count, terms, term_count, &pooled));
    if (!pooled.of_row) return MDIV_OK;
    int32_t *rows = MDIV_NEW(arena, pooled.count, int32_t);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    for (size_t i = 0; i < points->count; i++)
        rows[pooled.of_row[i]] = points->rows ? points->rows[i] : (int32_t)i;
    *points = (mdiv_points){pooled.count, rows};
    *point_of = pooled.of_row;
    return MDIV_OK;
}

/* The dense columns' part of the squares needs no pairs, so the points are the cells of the factors
 * alone, and only pairs within a component count. */
static mdiv_status plan_squares(mdiv_context *ctx, mdiv_arena *arena, mdiv_form *form) {
    const mdiv_projector *all = &form->design->all.projector;
    const mdiv_basis *basis = &all->sparse.basis;
    const mdiv_kernel kernel = mdiv_kernel_new(arena, all, 1, MDIV_SPARSE_KERNEL);
    mdiv_term *terms = MDIV_NEW(arena, basis->count, mdiv_term);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    mdiv_points points = {form->design->cells.count, NULL};
    for (size_t t = 0; t < basis->count; t++) terms[t] = basis->terms[t];
    if (all->dense.columns.count > 0)
        MDIV_TRY(pool(ctx, arena, terms, basis->count, &points, &form->point_of));
    return mdiv_pairs_new(ctx, arena, &kernel, 1, points, true, &form->pairs);
}

/* g depends on a row's own weight, so a point is the rows of a cell that have equal weights. */
static mdiv_status plan_cross_fit(mdiv_context *ctx, mdiv_arena *arena, mdiv_form *form) {
    const mdiv_design *design = form->design;
    const mdiv_cells *cells = &design->cells;
    const mdiv_projector *all = &design->all.projector, *controls = &design->controls.projector;
    const mdiv_kernel kernels[] = {mdiv_kernel_new(arena, all, 1, MDIV_WHOLE_KERNEL),
                                   mdiv_kernel_new(arena, controls, -1, MDIV_WHOLE_KERNEL)};
    mdiv_points points = {cells->count, NULL};
    form->point_of = cells->of_row;
    if (cells->of_row && design->all.rows.weights) {
        points = (mdiv_points){mdiv_design_n(design), cells->of_row};
        double *weights = MDIV_NEW(arena, points.count, double);
        MDIV_TRY(mdiv_arena_status(ctx, arena));
        for (size_t i = 0; i < points.count; i++) weights[i] = mdiv_copy_weight(design, i);
        mdiv_term terms[] = {{NULL, cells->of_row, (int32_t)cells->count}, {weights, NULL, 1}};
        form->point_of = NULL;
        MDIV_TRY(pool(ctx, arena, terms, MDIV_COUNT(terms), &points, &form->point_of));
    }
    const bool split = all->dense.rank + controls->dense.rank == 0;
    return mdiv_pairs_new(ctx, arena, kernels, 2, points, split, &form->pairs);
}

/* The first order serves where it is quicker and its error is near rounding, or where it is still
 * far below what a report prints and the pairs are slow. */
static mdiv_status choose_order(mdiv_context *ctx, mdiv_form *form) {
    mdiv_design *design = form->design;
    const double steps = mdiv_form_cost(form), tolerance = steps > SLOW_STEPS ? 1e-5 : 1e-10;
    if (design->moments == MDIV_MOMENTS_EXACT || steps <= mdiv_first_order_cost(design))
        return MDIV_OK;
    MDIV_TRY(mdiv_projection_prepare(ctx, design, &design->controls));
    MDIV_TRY(mdiv_projection_prepare(ctx, design, &design->all));
    form->first_order = mdiv_first_order_error(design) <= tolerance;
    return MDIV_OK;
}

mdiv_status mdiv_form_new(mdiv_context *ctx, mdiv_arena *arena, mdiv_design *design,
                          mdiv_form_kind kind, mdiv_form *form) {
    *form = (mdiv_form){.design = design, .kind = kind};
    if (kind == MDIV_SQUARES_OF_H) return plan_squares(ctx, arena, form);
    MDIV_TRY(plan_cross_fit(ctx, arena, form));
    return choose_order(ctx, form);
}

double mdiv_form_cost(const mdiv_form *form) {
    if (form->first_order) return mdiv_first_order_cost(form->design);
    const double dense = (double)form->design->all.projector.dense.columns.count;
    return mdiv_pairs_cost(&form->pairs) + (double)form->design->cells.count * dense * dense;
}

mdiv_status mdiv_check_form(mdiv_context *ctx, const mdiv_form *form) {
    if (mdiv_form_cost(form) <= MOST_STEPS) return MDIV_OK;
    return MDIV_FAIL(ctx, MDIV_ERR_LIMIT,
                     "the sum over pairs of %zu distinct rows would take about %.0e steps, and the "
                     "limit is %.0e; use %s, which needs no such sum",
                     form->pairs.count, mdiv_form_cost(form), MOST_STEPS,
                     form->kind == MDIV_CROSS_FIT ? "the jackknife_score set" : "cujive");
}

/* In terms of the kernel's entry K, the squares have g = w_i w_j K^2, and those weights join the
 * masses. The cross-fit has g = K^2 / (room_i room_j + K^2), where room is (1 - P_ii) / w_i. */
typedef struct {
    const mdiv_form *form;
    size_t count;
    double *masses; /* points x count */
    double *room;   /* of each point; NULL for the squares */
} summing;

static double cross_fit(double entry, double room_squared) {
    return entry * entry / (room_squared + entry * entry + DBL_MIN);
}

MDIV_WIDE static void add_tile(const void *job, const mdiv_tile *tile, double *restrict sums) {
    const summing *self = job;
    const size_t points = self->form->pairs.count;
    double own_room[MDIV_BATCH] = {0}, g[MDIV_BATCH];
    for (size_t c = 0; self->room && c < tile->own.count; c++)
        own_room[c] = self->room[mdiv_block_row(tile->own, c)];
    for (size_t i = 0; i < tile->partners.count; i++) {
        const double *entries = tile->entries + i * MDIV_BATCH;
        const size_t point = mdiv_block_row(tile->partners, i);
        if (self->room) {
            const double room = self->room[point];
            for (size_t c = 0; c < MDIV_BATCH; c++)
                g[c] = cross_fit(entries[c], room * own_room[c]);
        } else {
            for (size_t c = 0; c < MDIV_BATCH; c++) g[c] = entries[c] * entries[c];
        }
        for (size_t j = 0; j < self->count; j++)
            mdiv_add_multiple(MDIV_BATCH, tile->times[i] * self->masses[point + j * points], g,
                              sums + j * MDIV_BATCH);
    }
}

static mdiv_status sum_points(mdiv_context *ctx, mdiv_arena *scratch, const summing *self,
                              double *sums) {
    const mdiv_pairs *pairs = &self->form->pairs;
    const size_t count = self->count;
    double *partners = MDIV_NEW(scratch, pairs->count * count, double);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    const mdiv_pair_visitor visitor = {"summing over pairs", count, false, add_tile, self};
    MDIV_TRY(mdiv_pairs_visit(ctx, pairs, visitor, NULL, pairs->count, partners));
    for (size_t place = 0; place < pairs->count; place++, partners += count)
        for (size_t a = 0; a < count; a++) {
            const double half = self->masses[mdiv_pairs_point(pairs, place) + a * pairs->count] / 2;
            for (size_t b = 0; b < count; b++) {
                sums[a + b * count] += half * partners[b];
                sums[b + a * count] += half * partners[b];
            }
        }
    return MDIV_OK;
}

/* Adds a row's mass to a matrix with `rows` rows, and takes its term with itself off the sums. */
static void add_row(const summing *self, const double *values, size_t row, double own_g,
                    double scale, double *masses, size_t rows, double *sums) {
    const mdiv_design *design = self->form->design;
    const size_t n = mdiv_design_n(design), count = self->count;
    const double weight = mdiv_copy_weight(design, row), copies = mdiv_copies(design, row);
    for (size_t a = 0; a < count; a++) {
        const double value = weight * values[row + a * n];
        masses[a * rows] += copies * scale * value;
        for (size_t b = 0; b < count; b++)
            sums[a + b * count] -= copies * own_g * value * weight * values[row + b * n];
    }
}

static mdiv_status sum_squares(mdiv_context *ctx, mdiv_arena *scratch, summing *self,
                               const double *values, double *sums) {
    const mdiv_design *design = self->form->design;
    const int32_t *point_of = self->form->point_of;
    const size_t cells = design->cells.count, points = self->form->pairs.count;
    double *of_cells = point_of ? MDIV_NEW(scratch, cells * self->count, double) : self->masses;
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    for (size_t i = 0; i < mdiv_design_n(design); i++) {
        const double h = mdiv_leverage(design, &design->all, i);
        add_row(self, values, i, h * h, mdiv_copy_weight(design, i),
                of_cells + mdiv_cell_of(&design->cells, i), cells, sums);
    }
    for (size_t a = 0; point_of && a < self->count; a++)
        for (size_t c = 0; c < cells; c++)
            self->masses[(size_t)point_of[c] + a * points] += of_cells[c + a * cells];
    MDIV_TRY(
        mdiv_add_dense_squares(ctx, scratch, &design->all.projector, of_cells, self->count, sums));
    return design->all.projector.sparse.basis.count > 0 ? sum_points(ctx, scratch, self, sums)
                                                        : MDIV_OK;
}

static mdiv_status sum_cross_fit(mdiv_context *ctx, mdiv_arena *scratch, summing *self,
                                 const double *values, double *sums) {
    mdiv_design *design = self->form->design;
    const int32_t *point_of = self->form->point_of;
    const size_t points = self->form->pairs.count;
    self->room = MDIV_NEW(scratch, points, double);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    MDIV_TRY(mdiv_projection_prepare(ctx, design, &design->controls));
    for (size_t i = 0; i < mdiv_design_n(design); i++) {
        const size_t point = point_of ? (size_t)point_of[i] : i;
        const double p = mdiv_instrument_leverage(design, i), left = fmax(1 - p, 0);
        self->room[point] = left / mdiv_copy_weight(design, i);
        add_row(self, values, i, cross_fit(p, left * left), 1, self->masses + point, points, sums);
    }
    return sum_points(ctx, scratch, self, sums);
}

static mdiv_status sum_form(mdiv_context *ctx, mdiv_arena *scratch, const mdiv_form *form,
                            const double *values, size_t count, double *sums) {
    if (form->first_order)
        return mdiv_sum_first_order(ctx, scratch, form->design, values, count, sums);
    summing self = {form, count, MDIV_NEW(scratch, form->pairs.count * count, double), NULL};
    return form->kind == MDIV_CROSS_FIT ? sum_cross_fit(ctx, scratch, &self, values, sums)
                                        : sum_squares(ctx, scratch, &self, values, sums);
}

mdiv_status mdiv_sum_form(mdiv_context *ctx, const mdiv_form *form, const double *values,
                          size_t count, double *sums) {
    MDIV_TRY(mdiv_projection_prepare(ctx, form->design, &form->design->all));
    memset(sums, 0, count * count * sizeof *sums);
    mdiv_arena scratch = {0};
    const mdiv_status status = sum_form(ctx, &scratch, form, values, count, sums);
    mdiv_arena_release(&scratch);
    return status;
}
