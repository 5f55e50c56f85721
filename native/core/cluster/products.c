#include "core/cluster/products.h"

#include <stdlib.h>

#include "core/base/array.h"
#include "core/base/vector.h"
#include "core/math/tridiagonal.h"

enum { CACHED_PACKED = 1 << 12 }; /* a batch takes no further cluster once it holds so many */

mdiv_products mdiv_products_new(mdiv_arena *arena, const mdiv_blocks *blocks, double sign,
                                size_t entries, bool solves) {
    const mdiv_projector *projector = &blocks->projection->projector;
    const mdiv_pattern *pattern = &projector->sparse.cholesky.pattern;
    const size_t order = projector->dense.columns.count;
    const size_t packed =
        mdiv_min(MDIV_BATCH * blocks->most_packed, CACHED_PACKED + blocks->most_packed);
    const size_t panels = solves ? (size_t)pattern->panel_count : 0;
    return (mdiv_products){
        .blocks = blocks,
        .sign = sign,
        .sparse = MDIV_NEW(arena, entries * projector->sparse.basis.count, double),
        .dense = MDIV_NEW(arena, entries * order, double),
        .packed = MDIV_NEW(arena, packed, double),
        .lengths = MDIV_NEW(arena, packed, int32_t),
        .reached = MDIV_NEW(arena, panels, bool),
        .panels = MDIV_NEW(arena, panels, int32_t),
        .sums = MDIV_NEW(arena, blocks->most_columns, double),
        .solved = MDIV_NEW(arena, blocks->most_columns, double),
        .loaded = MDIV_NEW(arena, 2 * order * MDIV_BLOCK, double),
        .sides = MDIV_NEW(arena, solves ? (size_t)pattern->order * MDIV_BATCH : 0, double)};
}

void mdiv_products_load(mdiv_products *self, size_t first, size_t count, const double *roots) {
    const mdiv_projector *projector = &self->blocks->projection->projector;
    const int32_t *cells = self->blocks->entries->cell + first;
    const size_t order = projector->dense.columns.count;
    self->first = first;
    self->stride = count;
    self->roots = roots;
    for (size_t t = 0; t < projector->sparse.basis.count; t++) {
        const double *values = projector->sparse.basis.terms[t].values;
        for (size_t e = 0; values && e < count; e++)
            self->sparse[e + t * count] = roots[e] * values[cells[e]];
    }
    double *q = self->loaded + order * MDIV_BLOCK;
    for (size_t at = 0; order > 0 && at < count; at += MDIV_BLOCK) {
        mdiv_block block = mdiv_block_at(at, count);
        block.list = cells;
        mdiv_partialled_load(&projector->dense.columns, block, self->loaded);
        mdiv_dense_orthonormalise(&projector->dense, block.count, MDIV_BLOCK, self->loaded, q);
        for (size_t j = 0; j < order; j++)
            for (size_t i = 0; i < block.count; i++)
                self->dense[at + i + j * count] = roots[at + i] * q[i + j * MDIV_BLOCK];
    }
}

/* Forward substitution spreads a column only to its ancestors in the elimination tree. */
static void reach_ancestors(mdiv_products *self, mdiv_touched touched) {
    const mdiv_pattern *pattern = &self->blocks->tails->cholesky->pattern;
    for (size_t c = 0; c < touched.count; c++)
        for (int32_t s = pattern->panel_of[touched.positions[c]]; !self->reached[s];) {
            const mdiv_panel *panel = &pattern->panels[s];
            self->reached[s] = true;
            self->panels[self->panel_count++] = s;
            if (panel->height > panel->width) s = pattern->panel_of[panel->rows[panel->width]];
        }
}

/* Returns how many entries it packed. */
static size_t pack(const mdiv_blocks *blocks, size_t cluster, double *packed, int32_t *lengths) {
    const mdiv_touched touched = mdiv_touched_by(blocks, cluster);
    const double *kept =
        blocks->methods[cluster] == MDIV_KEEP_LEAVES ? mdiv_kept_rows(blocks, cluster) : NULL;
    size_t size = 0;
    for (size_t i = 0, end = 0; i < touched.count; i++) {
        if (i == end) end = mdiv_component_end(touched, i);
        const mdiv_link *link = mdiv_touched_link(touched, i);
        const mdiv_tail_inverses inverse = mdiv_inverse_for(blocks->tails, blocks->inverses, link);
        lengths[i] = (int32_t)(end - i);
        for (size_t j = i; j < end && link->width == 0; j++)
            packed[size++] =
                mdiv_tail_entry(inverse, *link->places, *mdiv_touched_link(touched, j)->places);
        for (size_t j = i; j < end && link->width > 0; j++)
            packed[size++] =
                kept ? *kept++ : mdiv_tails_entry(inverse, link, mdiv_touched_link(touched, j));
    }
    return size;
}

bool mdiv_products_have_room(const mdiv_products *self) {
    return self->count < MDIV_BATCH && self->first_packed[self->count] <= CACHED_PACKED;
}

void mdiv_products_add(mdiv_products *self, size_t cluster) {
    const size_t lane = self->count++;
    const bool repeated = lane > 0 && self->clusters[lane - 1] == cluster;
    const mdiv_touched touched = mdiv_touched_by(self->blocks, cluster);
    size_t *packed = &self->first_packed[lane], *lengths = &self->first_length[lane];
    self->clusters[lane] = cluster;
    packed[1] = packed[0];
    lengths[1] = lengths[0];
    if (repeated) {
        packed[0] = packed[-1];
        lengths[0] = lengths[-1];
    } else if (self->blocks->methods[cluster] == MDIV_SOLVE) {
        reach_ancestors(self, touched);
    } else if (!mdiv_has_spectrum(self->blocks, cluster)) {
        packed[1] += pack(self->blocks, cluster, self->packed + *packed, self->lengths + *lengths);
        lengths[1] += touched.count;
    }
}

static int compare_panels(const void *a, const void *b) {
    return *(const int32_t *)a - *(const int32_t *)b;
}

void mdiv_products_begin(mdiv_products *self) {
    qsort(self->panels, self->panel_count, sizeof *self->panels, compare_panels);
}

void mdiv_products_end(mdiv_products *self) {
    for (size_t i = 0; i < self->panel_count; i++) self->reached[self->panels[i]] = false;
    self->panel_count = self->count = 0;
}

/* One term's column for each of a cluster's entries, and its value there. */
typedef struct {
    const int32_t *slots;
    const double *values;
} term_rows;

static term_rows rows_of(const mdiv_products *self, size_t cluster, size_t term) {
    const mdiv_blocks *blocks = self->blocks;
    const size_t first = blocks->entries->start[cluster];
    const bool has_values = blocks->projection->projector.sparse.basis.terms[term].values;
    const double *values = has_values ? self->sparse + term * self->stride : self->roots;
    return (term_rows){blocks->slots + first + term * blocks->entries->pooled.count,
                       values + (first - self->first)};
}

/* sums = B'v */
static void gather(const mdiv_products *self, size_t cluster, const mdiv_lanczos *run) {
    memset(self->sums, 0, mdiv_touched_by(self->blocks, cluster).count * sizeof *self->sums);
    for (size_t t = 0; t < self->blocks->projection->projector.sparse.basis.count; t++) {
        const term_rows rows = rows_of(self, cluster, t);
        for (size_t e = 0; e < run->length; e++)
            self->sums[rows.slots[e]] += rows.values[e] * run->wanted[e];
    }
}

/* product += sign (B solved + QQ'v) */
static void spread(const mdiv_products *self, size_t cluster, const mdiv_lanczos *run) {
    const mdiv_projector *projector = &self->blocks->projection->projector;
    for (size_t t = 0; t < projector->sparse.basis.count; t++) {
        const term_rows rows = rows_of(self, cluster, t);
        for (size_t e = 0; e < run->length; e++)
            run->product[e] += self->sign * rows.values[e] * self->solved[rows.slots[e]];
    }
    const double *q = self->dense + (self->blocks->entries->start[cluster] - self->first);
    for (size_t j = 0; j < projector->dense.columns.count; j++, q += self->stride)
        mdiv_add_multiple(run->length, self->sign * mdiv_dot(run->length, q, run->wanted), q,
                          run->product);
}

/* solved = S sums */
MDIV_WIDE static void multiply_packed(const mdiv_products *self, size_t lane) {
    const size_t count = mdiv_touched_by(self->blocks, self->clusters[lane]).count;
    const double *row = self->packed + self->first_packed[lane];
    const int32_t *lengths = self->lengths + self->first_length[lane];
    memset(self->solved, 0, count * sizeof *self->solved);
    for (size_t i = 0; i < count; row += lengths[i++]) {
        const size_t length = (size_t)lengths[i];
        self->solved[i] += mdiv_dot(length, row, self->sums + i);
        mdiv_add_multiple(length - 1, self->sums[i], row + 1, self->solved + i + 1);
    }
}

static void multiply_by_solving(const mdiv_products *self, const mdiv_lanczos *runs,
                                const size_t *lanes, size_t width) {
    const mdiv_cholesky *cholesky = self->blocks->tails->cholesky;
    for (size_t side = 0; side < width; side++) {
        const mdiv_touched touched = mdiv_touched_by(self->blocks, self->clusters[lanes[side]]);
        gather(self, self->clusters[lanes[side]], &runs[lanes[side]]);
        for (size_t c = 0; c < touched.count; c++)
            self->sides[side + (size_t)touched.positions[c] * width] = self->sums[c];
    }
    mdiv_cholesky_solve_panels(cholesky, self->panels, self->panel_count,
                               (mdiv_right_sides){self->sides, width, 0});
    for (size_t side = 0; side < width; side++) {
        const mdiv_touched touched = mdiv_touched_by(self->blocks, self->clusters[lanes[side]]);
        for (size_t c = 0; c < touched.count; c++)
            self->solved[c] = self->sides[side + (size_t)touched.positions[c] * width];
        spread(self, self->clusters[lanes[side]], &runs[lanes[side]]);
    }
    for (size_t i = 0; i < self->panel_count; i++) {
        const mdiv_panel *panel = &cholesky->pattern.panels[self->panels[i]];
        memset(self->sides + (size_t)panel->first * width, 0,
               (size_t)panel->width * width * sizeof *self->sides);
    }
}

static void multiply_by_spectrum(const mdiv_products *self, size_t cluster,
                                 const mdiv_lanczos *run) {
    double rest[MDIV_MOST_SMALL];
    mdiv_spectrum_apply(self->blocks, cluster, MDIV_PRODUCT, run->wanted, rest);
    for (size_t e = 0; e < run->length; e++)
        run->product[e] += self->sign * (run->wanted[e] - rest[e]);
}

void mdiv_products_multiply(const mdiv_products *self, const mdiv_lanczos *runs) {
    size_t solving[MDIV_BATCH], width = 0;
    for (size_t lane = 0; lane < self->count; lane++) {
        const size_t cluster = self->clusters[lane];
        if (!runs[lane].wanted) continue;
        if (self->blocks->methods[cluster] == MDIV_SOLVE) {
            solving[width++] = lane;
        } else if (mdiv_has_spectrum(self->blocks, cluster)) {
            multiply_by_spectrum(self, cluster, &runs[lane]);
        } else {
            gather(self, cluster, &runs[lane]);
            multiply_packed(self, lane);
            spread(self, cluster, &runs[lane]);
        }
    }
    if (width > 0) multiply_by_solving(self, runs, solving, width);
}

static void unpack(const mdiv_products *self, size_t count, double *square) {
    const double *packed = self->packed;
    for (size_t i = 0; i < count; i++)
        for (size_t j = i; j < count; j++)
            square[i + j * count] = square[j + i * count] =
                j - i < (size_t)self->lengths[i] ? *packed++ : 0;
}

void mdiv_products_complement(const mdiv_products *self, size_t cluster, double *square,
                              double *matrix) {
    const mdiv_projector *projector = &self->blocks->projection->projector;
    const size_t size = mdiv_cluster_size(self->blocks->entries, cluster);
    const size_t count = mdiv_touched_by(self->blocks, cluster).count;
    pack(self->blocks, cluster, self->packed, self->lengths);
    unpack(self, count, square);
    for (size_t f = 0; f < size; f++)
        for (size_t e = 0; e < size; e++) matrix[e + f * size] = e == f;
    for (size_t t = 0; t < projector->sparse.basis.count; t++)
        for (size_t u = 0; u < projector->sparse.basis.count; u++) {
            const term_rows own = rows_of(self, cluster, t), other = rows_of(self, cluster, u);
            for (size_t f = 0; f < size; f++) {
                const double *column = square + (size_t)other.slots[f] * count;
                for (size_t e = f; e < size; e++)
                    matrix[e + f * size] -= own.values[e] * other.values[f] * column[own.slots[e]];
            }
        }
    const double *q = self->dense + (self->blocks->entries->start[cluster] - self->first);
    for (size_t j = 0; j < projector->dense.columns.count; j++, q += self->stride)
        for (size_t f = 0; f < size; f++)
            for (size_t e = f; e < size; e++) matrix[e + f * size] -= q[e] * q[f];
    for (size_t f = 0; f < size; f++)
        for (size_t e = f; e < size; e++) matrix[f + e * size] = matrix[e + f * size];
}
