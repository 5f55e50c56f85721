/* A small cluster's M_gg is decomposed once. Each function of it then takes two thin products,
 * where Lanczos's method would look up S and iterate anew for every column. */
#include <math.h>

#include "core/base/array.h"
#include "core/base/parallel.h"
#include "core/cluster/products.h"
#include "core/math/tridiagonal.h"

enum { TASK_ENTRIES = 1 << 12 };

typedef struct {
    mdiv_products products;
    double *roots, *square;
} workspace;

typedef struct {
    const mdiv_blocks *blocks;
    size_t *first_cluster; /* of each task */
    workspace *workspaces;
} decomposition;

static void decompose_some(void *job, size_t task, int worker) {
    const decomposition *self = job;
    const mdiv_blocks *blocks = self->blocks;
    workspace *work = &self->workspaces[worker];
    const size_t *start = blocks->entries->start, end = self->first_cluster[task + 1];
    for (size_t g = self->first_cluster[task]; g < end; g++) {
        size_t last = g; /* a run of small clusters is loaded together */
        while (last < end && mdiv_has_spectrum(blocks, last)) last++;
        for (size_t e = start[g]; e < start[last]; e++)
            work->roots[e - start[g]] = sqrt(blocks->weights[e]);
        mdiv_products_load(&work->products, start[g], start[last] - start[g], work->roots);
        for (; g < last; g++) {
            const size_t size = mdiv_cluster_size(blocks->entries, g);
            double matrix[MDIV_MOST_SMALL * MDIV_MOST_SMALL];
            double *values = blocks->spectra + blocks->first_spectrum[g];
            mdiv_products_complement(&work->products, g, work->square, matrix);
            mdiv_small_eigen(size, matrix, values, values + size);
        }
    }
}

static mdiv_status decompose(mdiv_context *ctx, mdiv_arena *scratch, decomposition *self) {
    const mdiv_entries *entries = self->blocks->entries;
    self->first_cluster = MDIV_NEW(scratch, entries->pooled.count / TASK_ENTRIES + 2, size_t);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    size_t tasks = 0;
    for (size_t g = 1; g <= entries->clusters; g++)
        if (g == entries->clusters ||
            entries->start[g] - entries->start[self->first_cluster[tasks]] >= TASK_ENTRIES)
            self->first_cluster[++tasks] = g;
    const size_t workers = (size_t)mdiv_workers(ctx, tasks);
    const size_t room = mdiv_min(TASK_ENTRIES + MDIV_MOST_SMALL, entries->pooled.count);
    const size_t columns =
        mdiv_min(self->blocks->most_columns,
                 MDIV_MOST_SMALL * self->blocks->projection->projector.sparse.basis.count);
    self->workspaces = MDIV_NEW(scratch, workers, workspace);
    for (size_t w = 0; w < workers && !scratch->failed; w++)
        self->workspaces[w] = (workspace){mdiv_products_new(scratch, self->blocks, -1, room, false),
                                          MDIV_NEW(scratch, room, double),
                                          MDIV_NEW(scratch, columns * columns, double)};
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    return mdiv_run_tasks(ctx, tasks > 1 ? "working within clusters" : NULL, tasks, decompose_some,
                          self);
}

mdiv_status mdiv_find_spectra(mdiv_context *ctx, const mdiv_blocks *blocks) {
    mdiv_arena scratch = {0};
    const mdiv_status status = decompose(ctx, &scratch, &(decomposition){.blocks = blocks});
    mdiv_arena_release(&scratch);
    return status;
}

void mdiv_spectrum_apply(const mdiv_blocks *blocks, size_t cluster, mdiv_matrix_function function,
                         const double *given, double *result) {
    const size_t size = mdiv_cluster_size(blocks->entries, cluster);
    const double *values = blocks->spectra + blocks->first_spectrum[cluster],
                 *vectors = values + size;
    double along[MDIV_MOST_SMALL];
    for (size_t j = 0; j < size; j++)
        along[j] = mdiv_evaluate(function, values[j]) * mdiv_dot(size, vectors + j * size, given);
    for (size_t e = 0; e < size; e++) {
        double sum = 0;
        for (size_t j = 0; j < size; j++) sum += vectors[e + j * size] * along[j];
        result[e] = sum;
    }
}
