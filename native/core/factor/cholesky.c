/* The pivot of column j is x'Ax, where x is e_j less its regression on the earlier columns, and its
 * rounding error is about eps * sum_i x_i^2 A_ii. In a large component that is far above
 * eps * A_jj, so no tolerance on the diagonal alone finds the rank. Forward substitution of random
 * signs times sqrt(A_ii) gives x' times those, whose mean square is the sum that is wanted. */
#include "core/factor/cholesky.h"

#include <math.h>
#include <string.h>

#include "core/base/product.h"
#include "core/base/vector.h"
#include "core/factor/overlap.h"
#include "core/math/random.h"

#define PROBES ((size_t)8)
#define ZERO_PIVOT 4e-12 /* of that sum; a level joined by one row to n others has about 1/n */
#define LOST_PIVOT 1e-15

typedef struct {
    mdiv_cholesky *cholesky;
    double *probes; /* by position */
    bool *redundant;
    bool rank_is_known;
    mdiv_overlaps overlaps;
} elimination;

static void load(const elimination *self, const mdiv_gram *gram) {
    const mdiv_pattern *pattern = &self->cholesky->pattern;
    double *values = self->cholesky->values;
    mdiv_random random;
    mdiv_random_start(&random, 0, 0);
    for (int32_t j = 0; j < gram->order; j++) {
        const int32_t a = pattern->position[j];
        values[mdiv_pattern_entry(pattern, a, a)] = self->cholesky->diagonal[a] = gram->diagonal[j];
        for (int32_t at = gram->start[j]; at < gram->start[j + 1]; at++)
            values[mdiv_pattern_entry(pattern, a, pattern->position[gram->row[at]])] =
                gram->value[at];
        const double size = sqrt(gram->diagonal[j]);
        const uint64_t signs = mdiv_random_bits(&random);
        for (size_t p = 0; p < PROBES; p++)
            self->probes[(size_t)a * PROBES + p] = size * (1 - 2 * (double)(signs >> p & 1));
    }
}

/* Finishes column j of a panel whose earlier columns are done. False if its digits are lost. */
MDIV_WIDE static bool eliminate_column(const elimination *self, const mdiv_panel *panel, size_t j) {
    const size_t height = (size_t)panel->height, position = (size_t)panel->first + j;
    double *dense = self->cholesky->values + panel->offset, *column = dense + j * height;
    double *probe = self->probes + position * PROBES;
    mdiv_add_product(height - j, 1, j, -1, mdiv_plain(dense + j, height),
                     mdiv_transposed(dense + j, height), column + j, height);
    const double pivot = column[j];
    const double noise =
        fmax(self->cholesky->diagonal[position], mdiv_dot(PROBES, probe, probe) / PROBES);
    if (!self->rank_is_known) self->redundant[position] = pivot <= ZERO_PIVOT * noise;
    if (self->redundant[position]) {
        memset(column, 0, height * sizeof *column);
        return true;
    }
    if (pivot <= LOST_PIVOT * noise) return false;
    self->cholesky->rank++;
    self->cholesky->cancellation = fmax(self->cholesky->cancellation, noise / pivot);
    const double scale = 1 / sqrt(pivot);
    for (size_t i = j; i < height; i++) column[i] *= scale;
    for (size_t i = j + 1; i < height; i++)
        mdiv_add_multiple(PROBES, -column[i] * scale, probe,
                          self->probes + (size_t)panel->rows[i] * PROBES);
    return true;
}

/* Subtracts bb' for one column b, which starts at the overlap. */
static void subtract_column(const mdiv_overlap *overlap, const double *restrict b,
                            double *restrict values) {
    const size_t rows = mdiv_overlap_rows(overlap);
    for (size_t j = 0; j < overlap->count; j++) {
        const size_t column = mdiv_overlap_column(overlap, j);
        for (size_t i = j; i < rows; i++) values[column + (size_t)overlap->place[i]] -= b[i] * b[j];
    }
}

/* Subtracts its part of BB' from a later panel, where B is what lies below the panel's square. What
 * a panel holds above its diagonal is never read. */
static void update_target(const void *job, const mdiv_overlap *overlap) {
    double *values = ((const mdiv_cholesky *)job)->values;
    const size_t height = (size_t)overlap->panel->height, width = (size_t)overlap->panel->width;
    const size_t rows = mdiv_overlap_rows(overlap), cols = overlap->count;
    const double *b = values + overlap->panel->offset + overlap->from;
    if (mdiv_panel_is_narrow(overlap->panel)) {
        for (size_t k = 0; k < width; k++) subtract_column(overlap, b + k * height, values);
        return;
    }
    if (mdiv_overlap_is_dense(overlap)) {
        mdiv_add_product(rows, cols, width, -1, mdiv_plain(b, height), mdiv_transposed(b, height),
                         values + (mdiv_overlap_column(overlap, 0) + (size_t)overlap->place[0]),
                         (size_t)overlap->target->height);
        return;
    }
    memset(overlap->block, 0, rows * cols * sizeof *overlap->block);
    mdiv_add_product(rows, cols, width, 1, mdiv_plain(b, height), mdiv_transposed(b, height),
                     overlap->block, rows);
    for (size_t j = 0; j < cols; j++) {
        const size_t column = mdiv_overlap_column(overlap, j);
        for (size_t i = j; i < rows; i++)
            values[column + (size_t)overlap->place[i]] -= overlap->block[i + j * rows];
    }
}

static mdiv_status eliminate_panel(mdiv_context *ctx, const elimination *self, int32_t panel) {
    const mdiv_panel *own = &self->cholesky->pattern.panels[panel];
    for (size_t j = 0; j < (size_t)own->width; j++)
        if (!eliminate_column(self, own, j))
            return MDIV_FAIL(ctx, MDIV_ERR_DATA,
                             "the weights are too unequal for the crossed factors to be solved "
                             "accurately; leave out the rows whose weights are negligible");
    return MDIV_OK;
}

static mdiv_status eliminate(mdiv_context *ctx, const elimination *self, const mdiv_gram *gram) {
    const mdiv_pattern *pattern = &self->cholesky->pattern;
    mdiv_overlaps overlaps = self->overlaps;
    overlaps.visit = update_target;
    overlaps.job = self->cholesky;
    load(self, gram);
    self->cholesky->rank = 0;
    self->cholesky->cancellation = 1;
    for (int32_t s = 0; s < pattern->panel_count; s++)
        if (overlaps.is_leaf[s]) MDIV_TRY(eliminate_panel(ctx, self, s));
    MDIV_TRY(mdiv_visit_leaves(ctx, &overlaps, MDIV_WRITES_TARGET));
    for (int32_t s = 0; s < pattern->panel_count; s++) {
        if (overlaps.is_leaf[s]) continue;
        MDIV_TRY(eliminate_panel(ctx, self, s));
        MDIV_TRY(mdiv_visit_overlaps(ctx, &overlaps, &pattern->panels[s]));
    }
    return MDIV_OK;
}

mdiv_status mdiv_cholesky_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_gram *gram,
                              const mdiv_gram *unweighted, mdiv_cholesky *cholesky) {
    const mdiv_pattern *pattern = &cholesky->pattern;
    const size_t order = (size_t)gram->order;
    MDIV_TRY(mdiv_pattern_new(ctx, arena, gram, &cholesky->pattern));
    cholesky->values = MDIV_NEW(arena, pattern->entries, double);
    cholesky->diagonal = MDIV_NEW(arena, order, double);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    mdiv_arena scratch = {0};
    elimination self = {.cholesky = cholesky,
                        .probes = MDIV_NEW(&scratch, order * PROBES, double),
                        .redundant = MDIV_NEW(&scratch, order, bool),
                        .overlaps = mdiv_overlaps_new(&scratch, pattern, "factorising")};
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    if (status == MDIV_OK && unweighted) {
        status = eliminate(ctx, &self, unweighted);
        self.rank_is_known = true;
        memset(cholesky->values, 0, pattern->entries * sizeof *cholesky->values);
    }
    if (status == MDIV_OK) status = eliminate(ctx, &self, gram);
    mdiv_arena_release(&scratch);
    return status;
}
