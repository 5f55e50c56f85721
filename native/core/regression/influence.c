/* The rows of a cell share their c, and a cluster has one sum of x e, so the products with
 * (X'X)^-1 are made for each such unit and not for each row. */
#include "core/regression/influence.h"

#include "core/base/array.h"

typedef struct {
    const mdiv_influence *influence;
    const mdiv_way *way; /* NULL when the units are cells */
    size_t count;
    double *masses;  /* a row of d for each unit: what multiplies c^2, and then c */
    double *columns; /* the clusters' sums of x e */
} units;

/* The weighted residual, followed by the row's scores. */
static void find_scores(const mdiv_influence *self, size_t row, double *scores) {
    const mdiv_sample *sample = self->sample;
    scores[0] = mdiv_or_one(sample->design->all.rows.weights, row) *
                (self->beta ? mdiv_sample_residual(sample, row, self->beta)
                            : mdiv_sample_v(sample, row, self->column));
    for (size_t j = 1; j < sample->d; j++) {
        const double x =
            self->ols ? mdiv_sample_partialled(sample, row, j) : mdiv_sample_py(sample, row, j);
        scores[j] = self->beta ? scores[0] * x : 0;
    }
}

static void sum_in_cells(const units *self) {
    const mdiv_sample *sample = self->influence->sample;
    for (size_t i = 0; i < mdiv_design_n(sample->design); i++) {
        double scores[MDIV_MAX_ORDER];
        double *mass = self->masses + mdiv_cell_of(&sample->design->cells, i) * sample->d;
        if (self->influence->inference == MDIV_SE_CONVENTIONAL) {
            *mass += mdiv_or_one(sample->design->all.rows.weights, i);
            continue;
        }
        find_scores(self->influence, i, scores);
        mdiv_add_multiple(sample->d, scores[0] / mdiv_copies(sample->design, i), scores, mass);
    }
}

static mdiv_status sum_in_clusters(mdiv_context *ctx, const units *self, double *x) {
    const mdiv_sample *sample = self->influence->sample;
    const mdiv_listing *listing = self->influence->listing;
    const size_t n = mdiv_design_n(sample->design);
    for (size_t first = 0; first < n; first += MDIV_BLOCK) {
        mdiv_block cells = mdiv_block_at(first, n);
        cells.list = sample->design->cells.of_row;
        mdiv_partialled_load(&listing->projector.dense.columns, cells, x);
        for (size_t i = 0; i < cells.count; i++) {
            const size_t cluster = (size_t)self->way->groups.codes[first + i];
            double scores[MDIV_MAX_ORDER], *mass = self->masses + cluster * sample->d;
            find_scores(self->influence, first + i, scores);
            mdiv_add_multiple(sample->d, 1, scores, mass);
            mass[0] = 1;
            for (size_t j = 0; j < listing->count; j++)
                self->columns[j + cluster * listing->count] += scores[0] * x[i + j * MDIV_BLOCK];
        }
        MDIV_TRY(mdiv_report_progress(ctx, "summing within clusters", (double)first / (double)n));
    }
    return MDIV_OK;
}

static void add_units(const void *job, mdiv_block block, double *sums, double *scratch) {
    const units *self = job;
    const mdiv_dense *dense = &self->influence->listing->projector.dense;
    const size_t count = dense->columns.count, d = self->influence->sample->d;
    if (!self->columns) mdiv_partialled_load(&dense->columns, block, scratch);
    for (size_t i = 0; self->columns && i < block.count; i++)
        for (size_t j = 0; j < count; j++)
            scratch[i + j * MDIV_BLOCK] = self->columns[j + (block.first + i) * count];
    mdiv_dense_solve(dense, block.count, MDIV_BLOCK, scratch, scratch + count * MDIV_BLOCK);
    const double sign = self->way ? self->way->sign : 1;
    for (size_t j = 0; j < count; j++, sums += d)
        for (size_t i = 0; i < block.count; i++) {
            const double c = scratch[i + j * MDIV_BLOCK] * dense->columns.columns[j].scale;
            const double *mass = self->masses + (block.first + i) * d;
            sums[0] += sign * mass[0] * c * c;
            mdiv_add_multiple(d - 1, sign * c, mass + 1, sums + 1);
        }
}

static mdiv_status add_way(mdiv_context *ctx, mdiv_arena *scratch, const mdiv_influence *influence,
                           const mdiv_way *way, double *sums) {
    const size_t listed = influence->listing->count, d = influence->sample->d;
    const bool clustered = way != NULL;
    units self = {.influence = influence,
                  .way = way,
                  .count =
                      way ? (size_t)way->groups.levels : influence->sample->design->cells.count};
    MDIV_TRY(mdiv_require_memory(ctx, 8.0 * (double)(self.count * (d + clustered * listed)),
                                 "the table of coefficients"));
    self.masses = MDIV_NEW(scratch, self.count * d, double);
    self.columns = clustered ? MDIV_NEW(scratch, self.count * listed, double) : NULL;
    double *x = MDIV_NEW(scratch, listed * MDIV_BLOCK, double);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    if (clustered) {
        MDIV_TRY(sum_in_clusters(ctx, &self, x));
    } else {
        sum_in_cells(&self);
    }
    const mdiv_sweep sweep = {.stage = "finding the coefficients' errors",
                              .rows = self.count,
                              .cost = listed * (4 + listed / 4),
                              .sums = listed * d,
                              .scratch = 2 * listed,
                              .visit = add_units,
                              .job = &self};
    return mdiv_run_sweep(ctx, sweep, sums);
}

mdiv_status mdiv_influence_sums(mdiv_context *ctx, const mdiv_influence *influence, double *sums) {
    const mdiv_clustering *clustering = &influence->sample->design->clustering;
    const bool clustered = influence->inference == MDIV_SE_CLUSTER;
    for (size_t w = 0; w < (clustered ? clustering->count : 1); w++) {
        mdiv_arena scratch = {0};
        const mdiv_status status =
            add_way(ctx, &scratch, influence, clustered ? &clustering->ways[w] : NULL, sums);
        mdiv_arena_release(&scratch);
        MDIV_TRY(status);
    }
    return MDIV_OK;
}
