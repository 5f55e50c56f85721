/* v'Kv = |L^-1 B'v|^2 + |R^-T X'v|^2. A group meets few sparse columns, and forward substitution
 * spreads them only to their ancestors in the elimination tree, so no other panel is visited. */
#include "core/factor/grouped.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/array.h"
#include "core/base/parallel.h"

typedef struct {
    double *sparse; /* positions x MDIV_BATCH; all zeros between batches */
    bool *reached;  /* of each panel; all false between batches */
    int32_t *panels;
    size_t panel_count;
    double *dense, *columns;
} workspace;

typedef struct {
    const mdiv_projector *projector;
    const mdiv_grouped_vector *vector;
    workspace *workspaces;
    double *totals;
} form_job;

static void reach_ancestors(const mdiv_pattern *pattern, int32_t position, workspace *work) {
    for (int32_t s = pattern->panel_of[position]; !work->reached[s];) {
        const mdiv_panel *panel = &pattern->panels[s];
        work->reached[s] = true;
        work->panels[work->panel_count++] = s;
        if (panel->height > panel->width) s = pattern->panel_of[panel->rows[panel->width]];
    }
}

static void add_group(const form_job *self, size_t group, workspace *work) {
    const mdiv_sparse *sparse = &self->projector->sparse;
    const mdiv_partialled *dense = &self->projector->dense.columns;
    const size_t end = self->vector->start[group + 1], slot = group % MDIV_BATCH;
    for (size_t first = self->vector->start[group]; first < end; first += MDIV_BLOCK) {
        mdiv_block block = mdiv_block_at(first, end);
        block.list = self->vector->rows;
        const double *values = self->vector->values + first;
        mdiv_partialled_load(dense, block, work->columns);
        for (size_t j = 0; j < dense->count; j++)
            work->dense[slot + j * MDIV_BATCH] +=
                mdiv_dot(block.count, values, work->columns + j * MDIV_BLOCK);
        for (size_t t = 0; t < sparse->basis.count; t++)
            for (size_t i = 0; i < block.count; i++) {
                const size_t row = mdiv_block_row(block, i);
                const int32_t position = mdiv_sparse_position(sparse, t, row);
                work->sparse[(size_t)position * MDIV_BATCH + slot] +=
                    values[i] * mdiv_or_one(sparse->basis.terms[t].values, row);
                reach_ancestors(&sparse->cholesky.pattern, position, work);
            }
    }
}

static int compare_panels(const void *a, const void *b) {
    return *(const int32_t *)a - *(const int32_t *)b;
}

static void sum_batch(void *job, size_t batch, int worker) {
    const form_job *self = job;
    const mdiv_cholesky *cholesky = &self->projector->sparse.cholesky;
    const size_t order = self->projector->dense.columns.count;
    workspace work = self->workspaces[worker];
    memset(work.dense, 0, order * MDIV_BATCH * sizeof *work.dense);
    for (size_t g = batch * MDIV_BATCH;
         g < mdiv_min((batch + 1) * MDIV_BATCH, self->vector->groups); g++)
        add_group(self, g, &work);

    mdiv_dense_orthonormalise(&self->projector->dense, MDIV_BATCH, MDIV_BATCH, work.dense,
                              work.columns);
    double total = mdiv_dot(order * MDIV_BATCH, work.columns, work.columns);
    qsort(work.panels, work.panel_count, sizeof *work.panels, compare_panels);
    for (size_t i = 0; i < work.panel_count; i++) {
        const mdiv_panel *panel = &cholesky->pattern.panels[work.panels[i]];
        double *solved = work.sparse + (size_t)panel->first * MDIV_BATCH;
        mdiv_cholesky_forward(cholesky, panel, work.sparse);
        total += mdiv_dot((size_t)panel->width * MDIV_BATCH, solved, solved);
        memset(solved, 0, (size_t)panel->width * MDIV_BATCH * sizeof *solved);
        work.reached[work.panels[i]] = false;
    }
    self->totals[batch] = total;
}

mdiv_status mdiv_grouped_form(mdiv_context *ctx, const mdiv_projector *projector,
                              const mdiv_grouped_vector *vector, double *total) {
    const size_t batches = (vector->groups + MDIV_BATCH - 1) / MDIV_BATCH;
    const size_t workers = (size_t)mdiv_workers(ctx, batches);
    const size_t panels = (size_t)projector->sparse.cholesky.pattern.panel_count;
    const size_t positions = mdiv_sparse_order(&projector->sparse);
    const size_t order = projector->dense.columns.count;
    mdiv_arena scratch = {0};
    form_job job = {projector, vector, MDIV_NEW(&scratch, workers, workspace),
                    MDIV_NEW(&scratch, batches, double)};
    for (size_t w = 0; w < workers && !scratch.failed; w++)
        job.workspaces[w] =
            (workspace){.sparse = MDIV_NEW(&scratch, positions * MDIV_BATCH, double),
                        .reached = MDIV_NEW(&scratch, panels, bool),
                        .panels = MDIV_NEW(&scratch, panels, int32_t),
                        .dense = MDIV_NEW(&scratch, order * MDIV_BATCH, double),
                        .columns = MDIV_NEW(&scratch, order * MDIV_BLOCK, double)};
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    if (status == MDIV_OK)
        status = mdiv_run_tasks(ctx, "summing within clusters", batches, sum_batch, &job);
    *total = 0;
    for (size_t batch = 0; status == MDIV_OK && batch < batches; batch++)
        *total += job.totals[batch];
    mdiv_arena_release(&scratch);
    return status;
}
