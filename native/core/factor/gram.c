#include "core/factor/gram.h"

#include <math.h>
#include <string.h>

enum { AHEAD = 32 }; /* a level's rows lie anywhere, so their codes are asked for early */

typedef struct {
    mdiv_rows rows;
    const mdiv_basis *basis;
    mdiv_gram *gram;
    int32_t entries;
    int32_t *place; /* where each column's latest entry is */
    size_t *level_start;
    int32_t *by_level;
} assembly;

/* Column `column` is one level of term `t`; its rows meet the columns of the later terms. */
static void add_column(assembly *self, size_t t, int32_t level, int32_t column) {
    const mdiv_term *own = &self->basis->terms[t];
    mdiv_gram *gram = self->gram;
    int32_t offset = column - level + own->levels;
    for (size_t u = t + 1; u < self->basis->count; u++) {
        const mdiv_term *other = &self->basis->terms[u];
        for (size_t at = self->level_start[level]; at < self->level_start[level + 1]; at++) {
            const size_t i = (size_t)self->by_level[at];
            __builtin_prefetch(other->codes + self->by_level[at + AHEAD]);
            const int32_t partner = offset + other->codes[i];
            if (self->place[partner] < gram->start[column]) {
                self->place[partner] = self->entries;
                gram->row[self->entries++] = partner;
            }
            gram->value[self->place[partner]] += mdiv_or_one(self->rows.weights, i) *
                                                 mdiv_or_one(own->values, i) *
                                                 mdiv_or_one(other->values, i);
        }
        offset += other->levels;
    }
    gram->start[column + 1] = self->entries;
}

static mdiv_status assemble(mdiv_context *ctx, assembly *self) {
    const size_t rows = self->rows.count, terms = self->basis->count;
    memset(self->place, -1, (size_t)self->gram->order * sizeof *self->place);
    int32_t offset = 0;
    for (size_t t = 0; t < terms; t++) {
        const mdiv_term *term = &self->basis->terms[t];
        for (size_t i = 0; i < rows; i++) {
            const double value = mdiv_or_one(term->values, i);
            self->gram->diagonal[offset + term->codes[i]] +=
                mdiv_or_one(self->rows.weights, i) * value * value;
        }
        if (t + 1 < terms) {
            MDIV_TRY(mdiv_report_progress(ctx, "crossing the factors", (double)t / (double)terms));
            mdiv_sort_by_key(term->codes, rows, (size_t)term->levels, self->level_start,
                             self->by_level);
        }
        for (int32_t level = 0; level < term->levels; level++)
            add_column(self, t, level, offset + level);
        offset += term->levels;
    }
    return MDIV_OK;
}

mdiv_status mdiv_gram_new(mdiv_context *ctx, mdiv_arena *arena, mdiv_rows rows,
                          const mdiv_basis *basis, mdiv_gram *gram) {
    double order = 0, most_entries = 0;
    for (size_t t = 0; t < basis->count; t++) {
        const double levels = basis->terms[t].levels;
        order += levels;
        for (size_t u = 0; u < t; u++)
            most_entries += fmin((double)rows.count, levels * basis->terms[u].levels);
    }
    if (order + most_entries > INT32_MAX / 4.0) /* the ordering needs room for several copies */
        return MDIV_FAIL(ctx, MDIV_ERR_LIMIT,
                         "the factors have up to %.0f levels and pairs of levels; the limit is %d",
                         order + most_entries, INT32_MAX / 4);
    MDIV_TRY(mdiv_require_memory(ctx, 12 * most_entries + 24 * order, "crossing the factors"));
    *gram = (mdiv_gram){.order = (int32_t)order,
                        .diagonal = MDIV_NEW(arena, (size_t)order, double),
                        .start = MDIV_NEW(arena, (size_t)order + 1, int32_t),
                        .row = MDIV_NEW(arena, (size_t)most_entries, int32_t),
                        .value = MDIV_NEW(arena, (size_t)most_entries, double)};
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    mdiv_arena scratch = {0};
    assembly self = {.rows = rows,
                     .basis = basis,
                     .gram = gram,
                     .place = MDIV_NEW(&scratch, (size_t)order, int32_t),
                     .level_start = MDIV_NEW(&scratch, (size_t)order + 1, size_t),
                     .by_level =
                         MDIV_NEW(&scratch, basis->count > 1 ? rows.count + AHEAD : 0, int32_t)};
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    if (status == MDIV_OK) status = assemble(ctx, &self);
    mdiv_arena_release(&scratch);
    return status;
}
