#include "core/factor/basis.h"

#include <math.h>
#include <string.h>

/* A slope whose norm in a level falls to this share of what it was is rounding error. */
#define VANISHED 1e-13

typedef struct {
    mdiv_rows rows;
    mdiv_basis *basis;
    int32_t *seen;                  /* one for each level of the largest term, like the rest */
    double *cross, *square, *floor; /* sums within levels */
} builder;

static bool is_spanned(const builder *self, const mdiv_term *factor) {
    for (size_t t = 0; t < self->basis->count; t++) {
        const mdiv_term *kept = &self->basis->terms[t];
        if (mdiv_is_factor(kept) && mdiv_refines(kept, factor, self->rows.count, self->seen))
            return true;
    }
    return false;
}

static void insert_by_size(mdiv_term *terms, size_t count, mdiv_term term) {
    for (; count > 0 && terms[count - 1].levels < term.levels; count--)
        terms[count] = terms[count - 1];
    terms[count] = term;
}

/* a*b brings a, b and a:b, and the last spans the others. */
static void add_finest_factors(const builder *self, const mdiv_term *terms, size_t count) {
    mdiv_basis *basis = self->basis;
    size_t factors = 0;
    for (size_t t = 0; t < count; t++)
        if (mdiv_is_factor(&terms[t])) insert_by_size(basis->terms, factors++, terms[t]);
    for (size_t t = 0; t < factors; t++)
        if (!is_spanned(self, &basis->terms[t])) basis->terms[basis->count++] = basis->terms[t];
}

/* The sum of weight * a * b in each level; NULL stands for ones. */
static void sum_in_levels(mdiv_rows rows, const mdiv_term *term, const double *a, const double *b,
                          double *sums) {
    memset(sums, 0, (size_t)term->levels * sizeof *sums);
    for (size_t i = 0; i < rows.count; i++)
        sums[term->codes[i]] +=
            mdiv_or_one(rows.weights, i) * mdiv_or_one(a, i) * mdiv_or_one(b, i);
}

static void subtract_projection(const builder *self, const mdiv_term *term, const double *onto,
                                double *values) {
    sum_in_levels(self->rows, term, onto, values, self->cross);
    sum_in_levels(self->rows, term, onto, onto, self->square);
    for (size_t i = 0; i < self->rows.count; i++) {
        const int32_t g = term->codes[i];
        if (self->square[g] > 0)
            values[i] -= self->cross[g] / self->square[g] * mdiv_or_one(onto, i);
    }
}

/* Gram-Schmidt within each level, twice, against the level's dummy if that is in the span and
 * against the factor's earlier slopes. The sparse factorisation works on cross-products, which
 * could not tell state:year^2 from state:year and state. */
static void add_slope(const builder *self, const mdiv_term *term, double *values) {
    mdiv_basis *basis = self->basis;
    const size_t rows = self->rows.count;
    double largest = 0;
    for (size_t i = 0; i < rows; i++) largest = fmax(largest, fabs(term->values[i]));
    int exponent = 0;
    frexp(largest, &exponent);
    for (size_t i = 0; i < rows; i++) values[i] = ldexp(term->values[i], -exponent);
    sum_in_levels(self->rows, term, values, values, self->floor);

    const bool centre = is_spanned(self, term);
    for (int round = 0; round < 2; round++) {
        if (centre) subtract_projection(self, term, NULL, values);
        for (size_t t = 0; t < basis->count; t++) {
            const mdiv_term *earlier = &basis->terms[t];
            if (earlier->values && mdiv_refines(earlier, term, rows, self->seen))
                subtract_projection(self, term, earlier->values, values);
        }
    }
    sum_in_levels(self->rows, term, values, values, self->square);
    for (size_t i = 0; i < rows; i++) {
        const int32_t g = term->codes[i];
        if (self->square[g] <= VANISHED * VANISHED * self->floor[g]) values[i] = 0;
    }
    insert_by_size(basis->terms, basis->count++, (mdiv_term){values, term->codes, term->levels});
}

static void build(const builder *self, mdiv_arena *arena, const mdiv_term *terms, size_t count) {
    mdiv_basis *basis = self->basis;
    add_finest_factors(self, terms, count);
    for (size_t t = 0; t < count && basis->count == 0; t++) {
        if (terms[t].codes || terms[t].values) continue;
        const int32_t *one_level = MDIV_NEW(arena, self->rows.count, int32_t);
        basis->terms[basis->count++] = (mdiv_term){.codes = one_level, .levels = 1};
    }
    basis->spans_constant = basis->count > 0;
    for (size_t t = 0; t < count; t++) {
        if (!terms[t].codes || !terms[t].values) continue;
        double *values = MDIV_NEW(arena, self->rows.count, double);
        if (values) add_slope(self, &terms[t], values);
    }
}

mdiv_status mdiv_basis_new(mdiv_context *ctx, mdiv_arena *arena, mdiv_rows rows,
                           const mdiv_term *terms, size_t count, mdiv_basis *basis) {
    size_t levels = 1, slopes = 0;
    for (size_t t = 0; t < count; t++) {
        levels = mdiv_max(levels, (size_t)terms[t].levels);
        slopes += terms[t].codes && terms[t].values;
    }
    MDIV_TRY(mdiv_require_memory(ctx, 8.0 * (double)(slopes * rows.count) + 28.0 * (double)levels,
                                 "holding the factors and their slopes"));
    *basis = (mdiv_basis){.terms = MDIV_NEW(arena, count, mdiv_term)};
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    mdiv_arena scratch = {0};
    const builder self = {.rows = rows,
                          .basis = basis,
                          .seen = MDIV_NEW(&scratch, levels, int32_t),
                          .cross = MDIV_NEW(&scratch, levels, double),
                          .square = MDIV_NEW(&scratch, levels, double),
                          .floor = MDIV_NEW(&scratch, levels, double)};
    const mdiv_status status = mdiv_arena_status(ctx, &scratch);
    if (status == MDIV_OK) build(&self, arena, terms, count);
    mdiv_arena_release(&scratch);
    return status == MDIV_OK ? mdiv_arena_status(ctx, arena) : status;
}
