#include "core/factor/kernel.h"

#include <string.h>

#include "core/base/parallel.h"
#include "core/base/product.h"
#include "core/base/vector.h"

/* Joins neighbouring components until each group can fill a batch. `group_of` is for each panel,
 * and starts as the number of rows whose first column is in that panel. */
static void form_groups(mdiv_kernel *kernel, bool split, int32_t *group_of) {
    const mdiv_sparse *sparse = &kernel->projector->sparse;
    const mdiv_pattern *pattern = &sparse->cholesky.pattern;
    mdiv_row_group group = {0};
    for (int32_t s = 0; s < pattern->panel_count; s++) {
        const mdiv_panel *panel = &pattern->panels[s];
        group.end += (size_t)group_of[s];
        group.end_panel++;
        group.positions += (size_t)panel->width;
        group.entries += (size_t)panel->width * (size_t)panel->height;
        group_of[s] = (int32_t)kernel->group_count;
        if (split && panel->height == panel->width && group.end - group.first >= MDIV_BATCH) {
            kernel->groups[kernel->group_count++] = group;
            group = (mdiv_row_group){.first = group.end,
                                     .end = group.end,
                                     .first_panel = group.end_panel,
                                     .end_panel = group.end_panel,
                                     .first_position = group.first_position + group.positions};
        }
    }
    group.end = sparse->rows.count;
    kernel->groups[kernel->group_count++] = group;
}

mdiv_status mdiv_kernel_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_projector *projector,
                            const mdiv_powers *masses, bool split, mdiv_kernel *kernel) {
    const mdiv_sparse *sparse = &projector->sparse;
    const mdiv_pattern *pattern = &sparse->cholesky.pattern;
    const size_t panels = (size_t)pattern->panel_count;
    const size_t rows = split && panels > 0 ? sparse->rows.count : 0; /* those to sort */
    const size_t most_groups = mdiv_min(panels, rows / MDIV_BATCH) + 1;
    *kernel = (mdiv_kernel){.projector = projector,
                            .masses = masses,
                            .groups = MDIV_NEW(arena, most_groups, mdiv_row_group)};
    int32_t *group_of = MDIV_NEW(arena, panels, int32_t);
    int32_t *key = MDIV_NEW(arena, rows, int32_t), *order = MDIV_NEW(arena, rows, int32_t);
    size_t *start = MDIV_NEW(arena, most_groups + 1, size_t);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    for (size_t i = 0; i < rows; i++) {
        key[i] = pattern->panel_of[mdiv_sparse_position(sparse, 0, i)];
        group_of[key[i]]++;
    }
    form_groups(kernel, split, group_of);
    if (kernel->group_count == 1) return MDIV_OK;
    for (size_t i = 0; i < rows; i++) key[i] = group_of[key[i]];
    mdiv_sort_by_key(key, rows, kernel->group_count, start, order);
    kernel->order = order;
    return MDIV_OK;
}

double mdiv_kernel_cost(const mdiv_kernel *kernel) {
    const double terms = (double)kernel->projector->sparse.basis.count;
    const double dense = (double)kernel->projector->dense.columns.count;
    double cost = 0;
    for (size_t g = 0; g < kernel->group_count; g++) {
        const mdiv_row_group *group = &kernel->groups[g];
        const double rows = (double)(group->end - group->first);
        const double solving = 2 * (double)group->entries + dense * dense / 2;
        cost += rows * (solving + rows / 2 * (5 + terms + dense / 3));
    }
    return cost;
}

typedef struct {
    const mdiv_row_group *group;
    size_t first, count; /* among the places asked for */
} batch;

typedef struct {
    const mdiv_kernel *kernel;
    const size_t *places;
    const batch *batches;
    mdiv_powers *sums;
    double *scratch;
    size_t scratch_size, most_positions;
} power_job;

/* K_cd = b_d' sparse_c + x_d' dense_c. Each array has MDIV_BATCH neighbouring entries, one for
 * each c, so that the inner loops are long and in order. */
typedef struct {
    int32_t rows[MDIV_BATCH];
    size_t count;
    double *sparse, *dense;
    double *entries; /* of K, for one block of partners */
    double *columns; /* the dense columns of that block */
    double cubes[MDIV_BATCH], fourths[MDIV_BATCH];
} kernel_rows;

static void solve_for_rows(const mdiv_projector *projector, const mdiv_row_group *group,
                           kernel_rows *self) {
    const mdiv_sparse *sparse = &projector->sparse;
    memset(self->sparse, 0, group->positions * MDIV_BATCH * sizeof *self->sparse);
    for (size_t t = 0; t < sparse->basis.count; t++)
        for (size_t c = 0; c < self->count; c++) {
            const size_t row = (size_t)self->rows[c];
            const size_t at = (size_t)mdiv_sparse_position(sparse, t, row) - group->first_position;
            self->sparse[at * MDIV_BATCH + c] = mdiv_or_one(sparse->basis.terms[t].values, row);
        }
    mdiv_cholesky_solve(
        &sparse->cholesky, group->first_panel, group->end_panel,
        (mdiv_right_sides){self->sparse, MDIV_BATCH, (int32_t)group->first_position});

    const mdiv_partialled *dense = &projector->dense.columns;
    mdiv_partialled_load(dense, (mdiv_block){0, self->count, self->rows}, self->columns);
    for (size_t j = 0; j < dense->count; j++)
        for (size_t c = 0; c < MDIV_BATCH; c++)
            self->dense[c + j * MDIV_BATCH] =
                c < self->count ? self->columns[c + j * MDIV_BLOCK] : 0;
    mdiv_dense_solve(&projector->dense, MDIV_BATCH, MDIV_BATCH, self->dense, self->columns);
}

/* The sparse part is a row for each of the partner's columns. They lie anywhere in a large array,
 * so they are all asked for before the first is needed. */
MDIV_WIDE static void find_entries(const mdiv_projector *projector, const mdiv_row_group *group,
                                   mdiv_block partners, kernel_rows *self) {
    const mdiv_sparse *sparse = &projector->sparse;
    const mdiv_partialled *dense = &projector->dense.columns;
    memset(self->entries, 0, partners.count * MDIV_BATCH * sizeof *self->entries);
    mdiv_partialled_load(dense, partners, self->columns);
    mdiv_add_product(MDIV_BATCH, partners.count, dense->count, 1,
                     mdiv_plain(self->dense, MDIV_BATCH),
                     mdiv_transposed(self->columns, MDIV_BLOCK), self->entries, MDIV_BATCH);
    for (size_t t = 0; t < sparse->basis.count; t++) {
        const double *rows[MDIV_BLOCK], *values = sparse->basis.terms[t].values;
        for (size_t i = 0; i < partners.count; i++) {
            const int32_t position = mdiv_sparse_position(sparse, t, mdiv_block_row(partners, i));
            rows[i] = self->sparse + ((size_t)position - group->first_position) * MDIV_BATCH;
            mdiv_prefetch(rows[i], MDIV_BATCH);
        }
        for (size_t i = 0; i < partners.count; i++)
            mdiv_add_multiple(MDIV_BATCH, mdiv_or_one(values, mdiv_block_row(partners, i)), rows[i],
                              self->entries + i * MDIV_BATCH);
    }
}

MDIV_WIDE static void add_powers(const double *restrict entries, const mdiv_powers *masses,
                                 size_t count, double *restrict cubes, double *restrict fourths) {
    for (size_t i = 0; i < count; i++, entries += MDIV_BATCH) {
        const mdiv_powers mass = masses[i];
        for (size_t c = 0; c < MDIV_BATCH; c++) {
            const double square = entries[c] * entries[c];
            cubes[c] += mass.cube * entries[c] * square;
            fourths[c] += mass.fourth * square * square;
        }
    }
}

static void sum_batch(void *job, size_t task, int worker) {
    const power_job *self = job;
    const mdiv_kernel *kernel = self->kernel;
    const batch own = self->batches[task];
    const size_t *places = self->places ? self->places + own.first : NULL;
    kernel_rows rows = {.count = own.count,
                        .sparse = self->scratch + (size_t)worker * self->scratch_size};
    rows.entries = rows.sparse + self->most_positions * MDIV_BATCH;
    rows.dense = rows.entries + MDIV_BLOCK * MDIV_BATCH;
    rows.columns = rows.dense + kernel->projector->dense.columns.count * MDIV_BATCH;
    for (size_t c = 0; c < own.count; c++)
        rows.rows[c] = (int32_t)mdiv_kernel_row(kernel, places ? places[c] : own.first + c);
    solve_for_rows(kernel->projector, own.group, &rows);

    size_t next = 0; /* the first of the batch's own rows that is still to come */
    for (size_t first = places ? own.group->first : own.first; first < own.group->end;
         first += MDIV_BLOCK) {
        mdiv_block partners = mdiv_block_at(first, own.group->end);
        partners.list = kernel->order;
        find_entries(kernel->projector, own.group, partners, &rows);
        mdiv_powers masses[MDIV_BLOCK];
        for (size_t i = 0; i < partners.count; i++) {
            const size_t row = mdiv_block_row(partners, i);
            const double times = !places && next == own.count ? 2 : 1;
            const mdiv_powers mass = mdiv_mass(kernel->projector, kernel->masses, row);
            masses[i] = (mdiv_powers){times * mass.cube, times * mass.fourth};
            while (next < own.count && (size_t)rows.rows[next] == row)
                rows.entries[i * MDIV_BATCH + next++] = 0;
        }
        add_powers(rows.entries, masses, partners.count, rows.cubes, rows.fourths);
    }
    for (size_t c = 0; c < own.count; c++) {
        const mdiv_powers mass = mdiv_mass(kernel->projector, kernel->masses, (size_t)rows.rows[c]);
        self->sums[own.first + c] =
            (mdiv_powers){mass.cube * rows.cubes[c], mass.fourth * rows.fourths[c]};
    }
}

static size_t form_batches(const mdiv_kernel *kernel, const size_t *places, size_t count,
                           batch *batches) {
    size_t formed = 0;
    const mdiv_row_group *group = kernel->groups;
    for (size_t c = 0; c < count; c++) {
        while ((places ? places[c] : c) >= group->end) group++;
        if (formed == 0 || batches[formed - 1].group != group ||
            batches[formed - 1].count == MDIV_BATCH)
            batches[formed++] = (batch){.group = group, .first = c};
        batches[formed - 1].count++;
    }
    return formed;
}

mdiv_status mdiv_kernel_sum_powers(mdiv_context *ctx, const mdiv_kernel *kernel,
                                   const size_t *places, size_t count, mdiv_powers *sums) {
    const double worth_threads = 1e7;
    const size_t most_batches = count / MDIV_BATCH + kernel->group_count;
    power_job job = {.kernel = kernel, .places = places, .sums = sums};
    for (size_t g = 0; g < kernel->group_count; g++)
        job.most_positions = mdiv_max(job.most_positions, kernel->groups[g].positions);
    job.scratch_size = (job.most_positions + MDIV_BLOCK) * MDIV_BATCH +
                       kernel->projector->dense.columns.count * (MDIV_BATCH + MDIV_BLOCK);
    mdiv_context alone = {.threads = 1},
                 *runner = mdiv_kernel_cost(kernel) < worth_threads ? &alone : ctx;
    mdiv_arena scratch = {0};
    batch *batches = MDIV_NEW(&scratch, most_batches, batch);
    job.batches = batches;
    job.scratch =
        MDIV_NEW(&scratch, (size_t)mdiv_workers(runner, most_batches) * job.scratch_size, double);
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    if (status == MDIV_OK)
        status = mdiv_run_tasks(runner, "summing the moments",
                                form_batches(kernel, places, count, batches), sum_batch, &job);
    mdiv_arena_release(&scratch);
    return status;
}
