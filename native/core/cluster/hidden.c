/* Finds the null vectors of M_gg that a known span lacks. A random vector's residual on that span
 * has no part in those that it holds, and some part in every other. So each such probe's projection
 * on the null space is a new null vector, until there are none left. The seed is fixed. */
#include <math.h>

#include "core/base/array.h"
#include "core/cluster/confined.h"
#include "core/design/leverage.h"
#include "core/math/random.h"

enum {
    SPARE_PROBES = 2, /* a cluster is done once so many find nothing in it */
    PROBE_DOUBLES = 1 << 24
};

typedef struct null_vector {
    struct null_vector *next;
    double *values; /* for the cluster's entries */
} null_vector;

typedef struct {
    mdiv_design *design;
    const mdiv_projection *known;
    const mdiv_entries *entries;
    const mdiv_blocks *blocks;
    mdiv_arena *scratch;
    mdiv_random random;
    bool *open;          /* whether each cluster may have more */
    null_vector **found; /* in each cluster, orthonormal under the weights */
    double *probes;
    size_t width;
} search;

/* Each null vector adds one to the trace of H_gg. So there is no room for another where the
 * leverages sum to less than one more than the levels of some factor that nest in the cluster. */
static mdiv_status open_clusters(mdiv_context *ctx, const search *self) {
    const mdiv_design *design = self->design;
    const mdiv_basis *basis = &design->all.projector.sparse.basis;
    const size_t clusters = self->entries->clusters;
    double *traces = MDIV_NEW(self->scratch, clusters, double);
    int32_t *nested = MDIV_NEW(self->scratch, clusters, int32_t);
    int32_t *homes =
        MDIV_NEW(self->scratch, basis->count ? (size_t)basis->terms[0].levels : 0, int32_t);
    MDIV_TRY(mdiv_arena_status(ctx, self->scratch));
    for (size_t i = 0; i < mdiv_design_n(design); i++) {
        const double leverage = mdiv_leverage(design, &design->all, i);
        traces[design->clusters.codes[i]] +=
            leverage > MDIV_LEVERAGE_ONE ? 0 : leverage * mdiv_copies(design, i);
    }
    const double nearly_one = 1 - 100 * MDIV_ZERO_EIGENVALUE;
    for (size_t g = 0; g < clusters; g++) self->open[g] = traces[g] > nearly_one;
    for (const mdiv_term *term = basis->terms; term < basis->terms + basis->count; term++) {
        if (!mdiv_is_factor(term)) continue;
        memset(nested, 0, clusters * sizeof *nested);
        mdiv_find_home_clusters(design, self->entries, term, homes);
        for (int32_t level = 0; level < term->levels; level++)
            if (homes[level] >= 0) nested[homes[level]]++;
        for (size_t g = 0; g < clusters; g++) self->open[g] &= traces[g] - nested[g] > nearly_one;
    }
    return MDIV_OK;
}

static double *probe_of(const search *self, size_t probe, size_t cluster) {
    return self->probes + self->entries->start[cluster] + probe * self->entries->pooled.count;
}

static double inner(const search *self, size_t cluster, const double *u, const double *v) {
    const double *weights = self->blocks->weights + self->entries->start[cluster];
    double sum = 0;
    for (size_t e = 0; e < mdiv_cluster_size(self->entries, cluster); e++)
        sum += weights[e] * u[e] * v[e];
    return sum;
}

/* Scales a vector to length one if it is longer than `least`, and otherwise clears it. */
static bool normalise(const search *self, size_t cluster, double least, double *vector) {
    const double length = sqrt(inner(self, cluster, vector, vector));
    const double scale = length > least ? 1 / length : 0;
    for (size_t e = 0; e < mdiv_cluster_size(self->entries, cluster); e++) vector[e] *= scale;
    return length > least;
}

static void remove_part(const search *self, size_t cluster, const double *unit, double *vector) {
    mdiv_add_multiple(mdiv_cluster_size(self->entries, cluster),
                      -inner(self, cluster, unit, vector), unit, vector);
}

static void remove_found(const search *self, size_t cluster, double *vector) {
    for (const null_vector *found = self->found[cluster]; found; found = found->next)
        remove_part(self, cluster, found->values, vector);
}

static mdiv_status draw_probe(mdiv_context *ctx, search *self, size_t probe, double *fitted) {
    const mdiv_entries *entries = self->entries;
    const double *cell_weights = self->known->projector.sparse.rows.weights;
    double *values = probe_of(self, probe, 0);
    for (size_t e = 0; e < entries->pooled.count; e++)
        values[e] = (mdiv_random_uniform(&self->random) - 0.5) / sqrt(self->blocks->weights[e]);
    const mdiv_entry_column column = {entries, values};
    MDIV_TRY(
        mdiv_projection_fit(ctx, self->design, self->known, mdiv_entry_source(&column), fitted));
    for (size_t g = 0; g < entries->clusters; g++) {
        for (size_t e = entries->start[g]; e < entries->start[g + 1]; e++) {
            const size_t cell = (size_t)entries->cell[e];
            values[e] =
                self->open[g] && mdiv_or_one(cell_weights, cell) > 0 ? values[e] - fitted[cell] : 0;
        }
        const double only_rounding = 1e-7; /* of values that were about one */
        normalise(self, g, only_rounding, probe_of(self, probe, g));
    }
    return MDIV_OK;
}

/* What is new in each probe may be small, and so inexact; or it may be only the solver's error. A
 * second projection mends the one and removes the other. */
static void pick_candidates(const search *self, size_t cluster) {
    const double solver_error = 1e-6;
    for (size_t p = 0; p < self->width; p++) {
        double *probe = probe_of(self, p, cluster);
        remove_found(self, cluster, probe);
        for (size_t earlier = 0; earlier < p; earlier++)
            remove_part(self, cluster, probe_of(self, earlier, cluster), probe);
        normalise(self, cluster, solver_error, probe);
    }
}

static void accept_candidates(const search *self, size_t cluster) {
    const size_t size = mdiv_cluster_size(self->entries, cluster);
    size_t spare = 0;
    for (size_t p = 0; p < self->width; p++) {
        double *probe = probe_of(self, p, cluster);
        remove_found(self, cluster, probe);
        if (!normalise(self, cluster, 0.5, probe)) {
            spare++;
            continue;
        }
        null_vector *found = MDIV_NEW(self->scratch, 1, null_vector);
        double *values = MDIV_NEW(self->scratch, size, double);
        if (self->scratch->failed) return;
        mdiv_copy(size, probe, values);
        *found = (null_vector){self->found[cluster], values};
        self->found[cluster] = found;
    }
    self->open[cluster] = spare < SPARE_PROBES;
}

static mdiv_status probe_open_clusters(mdiv_context *ctx, mdiv_arena *round, search *self) {
    MDIV_TRY(mdiv_design_blocks(ctx, self->design, &self->design->all, 0, &self->blocks));
    double *fitted = MDIV_NEW(round, self->design->cells.count, double);
    self->probes = MDIV_NEW(round, self->width * self->entries->pooled.count, double);
    MDIV_TRY(mdiv_arena_status(ctx, round));
    for (size_t p = 0; p < self->width; p++) MDIV_TRY(draw_probe(ctx, self, p, fitted));
    for (int pass = 0; pass < 2; pass++) {
        MDIV_TRY(
            mdiv_blocks_apply(ctx, self->blocks, NULL, MDIV_NULL_PART, self->probes, self->width));
        for (size_t g = 0; g < self->entries->clusters; g++)
            if (self->open[g]) (pass == 0 ? pick_candidates : accept_candidates)(self, g);
    }
    return mdiv_arena_status(ctx, self->scratch);
}

/* Gauss-Jordan elimination. Among factors the null space has a basis of short vectors, and this
 * comes close to it, so that many share a term. */
static void make_sparse(size_t size, const null_vector *vectors) {
    for (const null_vector *vector = vectors; vector; vector = vector->next) {
        double *values = vector->values;
        size_t pivot = 0;
        for (size_t e = 1; e < size; e++) pivot = fabs(values[e]) > fabs(values[pivot]) ? e : pivot;
        const double scale = 1 / values[pivot];
        for (size_t e = 0; e < size; e++) values[e] *= scale;
        for (const null_vector *other = vectors; other; other = other->next)
            if (other != vector)
                mdiv_add_multiple(size, -other->values[pivot], values, other->values);
    }
    const double solver_error = 1e-10;
    for (const null_vector *vector = vectors; vector; vector = vector->next)
        for (size_t e = 0; e < size; e++)
            if (fabs(vector->values[e]) < solver_error) vector->values[e] = 0;
}

/* Makes the vector a level of the first term that is free in all its cells. */
static void write_as_level(const search *self, mdiv_arena *arena, size_t cluster,
                           const double *values, mdiv_confined *confined) {
    const size_t size = mdiv_cluster_size(self->entries, cluster);
    const int32_t *cells = self->entries->cell + self->entries->start[cluster];
    struct mdiv_confined_term *term = confined->first;
    for (size_t e = 0; term && e < size;) {
        const bool taken = values[e] != 0 && term->codes[cells[e]] != 0;
        term = taken ? term->next : term;
        e = taken ? 0 : e + 1;
    }
    if (!term) term = mdiv_confined_append(arena, self->design->cells.count, confined);
    for (size_t e = 0; term && e < size; e++) {
        if (values[e] == 0) continue;
        term->codes[cells[e]] = term->levels;
        term->values[cells[e]] = values[e];
    }
    if (term) term->levels++;
}

static mdiv_status find(mdiv_context *ctx, mdiv_arena *arena, search *self,
                        mdiv_confined *confined) {
    MDIV_TRY(mdiv_design_entries(ctx, self->design, 0, &self->entries));
    const size_t clusters = self->entries->clusters;
    const size_t widest =
        mdiv_min(MDIV_BATCH, SPARE_PROBES + PROBE_DOUBLES / self->entries->pooled.count);
    self->open = MDIV_NEW(self->scratch, clusters, bool);
    self->found = MDIV_NEW(self->scratch, clusters, null_vector *);
    MDIV_TRY(mdiv_arena_status(ctx, self->scratch));
    MDIV_TRY(open_clusters(ctx, self));
    mdiv_random_start(&self->random, 0, 0);
    for (self->width = SPARE_PROBES; memchr(self->open, true, clusters);
         self->width = mdiv_min(2 * self->width, widest)) {
        mdiv_arena round = {0};
        const mdiv_status status = probe_open_clusters(ctx, &round, self);
        mdiv_arena_release(&round);
        MDIV_TRY(status);
    }
    for (size_t g = 0; g < clusters; g++) {
        make_sparse(mdiv_cluster_size(self->entries, g), self->found[g]);
        for (const null_vector *vector = self->found[g]; vector; vector = vector->next)
            write_as_level(self, arena, g, vector->values, confined);
    }
    return mdiv_arena_status(ctx, arena);
}

mdiv_status mdiv_add_hidden_combinations(mdiv_context *ctx, mdiv_arena *arena, mdiv_design *design,
                                         const mdiv_projection *known, mdiv_confined *confined) {
    mdiv_arena scratch = {0};
    search self = {.design = design, .known = known, .scratch = &scratch};
    const mdiv_status status = find(ctx, arena, &self, confined);
    mdiv_arena_release(&scratch);
    return status;
}
