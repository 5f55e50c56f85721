/* A function of each cluster's block, times some columns. Each cluster without a spectrum and each
 * column is one run of Lanczos's method, and a batch of runs goes in step, so that they share their
 * solves. */
#include <math.h>

#include "core/base/array.h"
#include "core/base/parallel.h"
#include "core/cluster/products.h"

enum {
    MOST_PARTS = 2,
    TASK_ENTRIES = 1 << 12,
    MOST_STEPS = 1000,
    MOST_KEPT = 64,        /* vectors of one run */
    KEPT_DOUBLES = 1 << 22 /* in those of a batch, unless one run needs more */
};

typedef struct {
    mdiv_products parts[MOST_PARTS];
    mdiv_lanczos runs[MDIV_BATCH];
    size_t length; /* of the batch's runs together */
    double *roots, *vectors, *coefficients, *scratch;
    bool failed;
} workspace;

typedef struct {
    const mdiv_blocks *parts[MOST_PARTS];
    size_t part_count;
    const mdiv_entries *entries;
    mdiv_matrix_function function;
    double *columns;
    size_t count;

    size_t *first_cluster; /* of each task */
    size_t tasks, most_entries, most_steps, room;
    bool solves;
    workspace *workspaces;
} application;

static bool is_solved(const application *self, size_t cluster) {
    bool solved = false;
    for (size_t p = 0; p < self->part_count; p++)
        solved |= self->parts[p]->methods[cluster] == MDIV_SOLVE;
    return solved;
}

/* A solve reads the whole factor, however few vectors share it, so such tasks are larger. */
static void plan_tasks(application *self) {
    const mdiv_entries *entries = self->entries;
    const size_t factor = self->parts[0]->tails->cholesky->pattern.entries;
    const size_t for_solving = mdiv_min(factor / 16, entries->pooled.count / 2);
    for (size_t g = 0, first = 0, solved = 0; g < entries->clusters; g++) {
        const size_t size = entries->start[g + 1] - entries->start[first];
        solved += is_solved(self, g);
        self->solves |= solved > 0;
        const bool wants_more =
            size < TASK_ENTRIES || (solved > 0 && solved < MDIV_BATCH && size < for_solving);
        if (wants_more && g + 1 < entries->clusters) continue;
        self->first_cluster[++self->tasks] = first = g + 1;
        self->most_entries = mdiv_max(self->most_entries, size);
        solved = 0;
    }
}

static void run_batch(const application *self, workspace *work) {
    const size_t count = work->parts[0].count;
    if (count == 0) return;
    const size_t kept = mdiv_min(self->room / work->length, MOST_KEPT);
    double *vectors = work->vectors;
    for (mdiv_lanczos *run = work->runs; run < work->runs + count; run++) {
        run->kept = kept;
        run->vectors = vectors;
        vectors += kept * run->length;
        mdiv_lanczos_start(run);
    }
    for (size_t p = 0; p < self->part_count; p++) mdiv_products_begin(&work->parts[p]);
    for (bool running = true; running;) {
        for (mdiv_lanczos *run = work->runs; run < work->runs + count; run++)
            if (run->wanted) mdiv_copy(run->length, run->wanted, run->product);
        for (size_t p = 0; p < self->part_count; p++)
            mdiv_products_multiply(&work->parts[p], work->runs);
        running = false;
        for (mdiv_lanczos *run = work->runs; run < work->runs + count; run++) {
            if (run->wanted) mdiv_lanczos_step(run, work->scratch);
            running |= run->wanted != NULL;
            work->failed |= run->failed;
        }
    }
    for (size_t p = 0; p < self->part_count; p++) mdiv_products_end(&work->parts[p]);
    work->length = 0;
}

static bool is_zero(size_t count, const double *values) {
    while (count > 0 && values[count - 1] == 0) count--;
    return count == 0;
}

static double *values_of(const application *self, size_t column, size_t cluster) {
    return self->columns + self->entries->start[cluster] + column * self->entries->pooled.count;
}

static void add_cluster(const application *self, workspace *work, size_t cluster) {
    const size_t length = mdiv_cluster_size(self->entries, cluster);
    for (size_t p = 0; p < self->part_count; p++)
        if (!mdiv_products_have_room(&work->parts[p])) run_batch(self, work);
    for (size_t column = 0; column < self->count; column++) {
        if (is_zero(length, values_of(self, column, cluster))) continue;
        if (work->parts[0].count == MDIV_BATCH ||
            MDIV_LEAST_KEPT * (work->length + length) > self->room)
            run_batch(self, work);
        mdiv_lanczos *run = &work->runs[work->parts[0].count];
        run->length = length;
        run->values = values_of(self, column, cluster);
        work->length += length;
        for (size_t p = 0; p < self->part_count; p++) mdiv_products_add(&work->parts[p], cluster);
    }
}

static bool is_direct(const application *self, size_t cluster) {
    return self->part_count == 1 && mdiv_has_spectrum(self->parts[0], cluster);
}

/* Does the clusters that have spectra. Returns whether there are others. */
static bool apply_spectra(const application *self, size_t first, size_t end) {
    bool others = false;
    for (size_t g = first; g < end; g++) {
        others |= !is_direct(self, g) && mdiv_cluster_size(self->entries, g) > 0;
        for (size_t c = 0; c < self->count && is_direct(self, g); c++)
            mdiv_spectrum_apply(self->parts[0], g, self->function, values_of(self, c, g),
                                values_of(self, c, g));
    }
    return others;
}

static void run_task(void *job, size_t task, int worker) {
    const application *self = job;
    workspace *work = &self->workspaces[worker];
    const size_t first = self->first_cluster[task], end = self->first_cluster[task + 1];
    const size_t start = self->entries->start[first], size = self->entries->start[end] - start;
    bool all_zero = true;
    for (size_t c = 0; c < self->count; c++) all_zero &= is_zero(size, values_of(self, c, first));
    if (all_zero) return;
    for (size_t e = 0; e < size; e++) work->roots[e] = sqrt(self->parts[0]->weights[start + e]);
    for (size_t c = 0; c < self->count; c++) {
        double *values = values_of(self, c, first);
        for (size_t e = 0; e < size; e++) values[e] *= work->roots[e];
    }
    const bool iterates = apply_spectra(self, first, end);
    for (size_t p = 0; iterates && p < self->part_count; p++)
        mdiv_products_load(&work->parts[p], start, size, work->roots);
    for (int solved = 0; iterates && solved <= self->solves; solved++) {
        for (size_t g = first; g < end; g++)
            if (is_solved(self, g) == solved && !is_direct(self, g)) add_cluster(self, work, g);
        run_batch(self, work);
    }
    for (size_t c = 0; c < self->count; c++) {
        double *values = values_of(self, c, first);
        for (size_t e = 0; e < size; e++)
            values[e] = work->roots[e] > 0 ? values[e] / work->roots[e] : 0;
    }
}

static void equip(const application *self, mdiv_arena *arena, workspace *work) {
    for (size_t p = 0; p < self->part_count; p++)
        work->parts[p] = mdiv_products_new(arena, self->parts[p], p == 0 ? -1 : 1,
                                           self->most_entries, self->solves);
    work->roots = MDIV_NEW(arena, self->most_entries, double);
    work->vectors = MDIV_NEW(arena, self->room, double);
    work->coefficients = MDIV_NEW(arena, 3 * self->most_steps * MDIV_BATCH, double);
    work->scratch = MDIV_NEW(arena, mdiv_lanczos_scratch(self->most_steps), double);
    for (size_t lane = 0; work->coefficients && lane < MDIV_BATCH; lane++)
        work->runs[lane] =
            (mdiv_lanczos){.function = self->function,
                           .most_steps = self->most_steps,
                           .coefficients = work->coefficients + 3 * self->most_steps * lane};
}

static mdiv_status apply(mdiv_context *ctx, mdiv_arena *scratch, application *self) {
    const size_t largest = self->entries->largest, least_steps = 20;
    self->first_cluster = MDIV_NEW(scratch, self->entries->pooled.count / TASK_ENTRIES + 2, size_t);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    plan_tasks(self);
    /* Rounding can repeat steps that exact arithmetic would take once. */
    self->most_steps =
        self->function == MDIV_PRODUCT ? 1 : mdiv_min(least_steps + 4 * largest, MOST_STEPS);
    const size_t batch = mdiv_min(MDIV_BATCH * largest, self->most_entries * self->count);
    const size_t kept = mdiv_min(MDIV_LEAST_KEPT + self->most_steps, MOST_KEPT);
    self->room = mdiv_max(mdiv_min(kept * batch, KEPT_DOUBLES), MDIV_LEAST_KEPT * largest);

    const size_t workers = (size_t)mdiv_workers(ctx, self->tasks);
    const mdiv_projector *projector = &self->parts[0]->projection->projector;
    const size_t loaded =
        self->most_entries * (1 + projector->dense.columns.count) * self->part_count;
    MDIV_TRY(mdiv_require_memory(ctx, 8 * (double)(workers * (self->room + loaded)),
                                 "working within clusters"));
    self->workspaces = MDIV_NEW(scratch, workers, workspace);
    for (size_t w = 0; w < workers && !scratch->failed; w++)
        equip(self, scratch, &self->workspaces[w]);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    MDIV_TRY(mdiv_run_tasks(ctx, self->tasks > 1 ? "working within clusters" : NULL, self->tasks,
                            run_task, self));
    for (size_t w = 0; w < workers; w++)
        if (self->workspaces[w].failed)
            return MDIV_FAIL(
                ctx, MDIV_ERR_UNDEFINED,
                "one cluster all but determines many of the effects, so it cannot be "
                "left out accurately; use smaller clusters, or weights that are less unequal");
    return MDIV_OK;
}

mdiv_status mdiv_blocks_apply(mdiv_context *ctx, const mdiv_blocks *blocks,
                              const mdiv_blocks *restored, mdiv_matrix_function function,
                              double *columns, size_t count) {
    application self = {.parts = {blocks, restored},
                        .part_count = restored ? 2 : 1,
                        .entries = blocks->entries,
                        .function = function,
                        .columns = columns,
                        .count = count};
    mdiv_arena scratch = {0};
    const mdiv_status status = apply(ctx, &scratch, &self);
    mdiv_arena_release(&scratch);
    return status;
}
