#include "core/base/sweep.h"

#include "core/base/array.h"
#include "core/base/parallel.h"

enum {
    SLICE_STEPS = 1 << 18,  /* less work than this does not repay a thread */
    MOST_SLICES = 128,      /* enough for progress, and for a prompt cancel */
    MOST_PARTIAL = 1 << 22, /* doubles in all the slices' totals, unless two slices need more */
    FEW_PARTIAL = 1 << 18,  /* more than this are not all held at once */
    CACHE_LINE = 16         /* doubles between two threads' totals */
};

typedef struct {
    mdiv_sweep sweep;
    size_t slice_rows, sums_stride;
    size_t first_slice; /* of the wave */
    double *partial, *scratch;
} sliced_sweep;

static size_t count_slices(const mdiv_sweep *sweep) {
    const size_t steps = sweep->rows * sweep->cost, sums = mdiv_max(sweep->sums, 1);
    size_t slices = mdiv_min(steps / SLICE_STEPS, MOST_SLICES);
    slices = mdiv_min(slices, steps / 32 / sums); /* or adding the totals up would dominate */
    slices = mdiv_min(slices, mdiv_max(MOST_PARTIAL / sums, 2));
    return slices < 2 ? 1 : slices / 2 * 2;
}

static void visit_slice(void *job, size_t task, int worker) {
    const sliced_sweep *self = job;
    const mdiv_sweep *sweep = &self->sweep;
    double *sums = self->partial + task * self->sums_stride;
    double *scratch = self->scratch + (size_t)worker * sweep->scratch * MDIV_BLOCK;
    const size_t slice = self->first_slice + task;
    const size_t end = mdiv_min((slice + 1) * self->slice_rows, sweep->rows);
    if (self->first_slice > 0) memset(sums, 0, sweep->sums * sizeof *sums);
    for (size_t first = slice * self->slice_rows; first < end; first += MDIV_BLOCK)
        sweep->visit(sweep->job, mdiv_block_at(first, end), sums, scratch);
}

/* The slices run in waves that reuse their totals' memory. Those are added in the slices' order,
 * however many make a wave. */
mdiv_status mdiv_run_sweep(mdiv_context *ctx, mdiv_sweep sweep, double *sums) {
    const size_t slices = count_slices(&sweep), workers = (size_t)mdiv_workers(ctx, slices);
    mdiv_arena scratch = {0};
    sliced_sweep job = {.sweep = sweep,
                        .slice_rows = (sweep.rows + slices - 1) / slices,
                        .sums_stride = sweep.sums + CACHE_LINE};
    const size_t wave = mdiv_min(slices, workers * (1 + FEW_PARTIAL / job.sums_stride / workers));
    job.partial = MDIV_NEW(&scratch, wave * job.sums_stride, double);
    job.scratch = MDIV_NEW(&scratch, workers * sweep.scratch * MDIV_BLOCK, double);
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    for (; status == MDIV_OK && job.first_slice < slices; job.first_slice += wave) {
        const size_t count = mdiv_min(wave, slices - job.first_slice);
        const char *stage = slices > 1 && wave == slices ? sweep.stage : NULL;
        status = mdiv_run_tasks(ctx, stage, count, visit_slice, &job);
        for (size_t task = 0; status == MDIV_OK && task < count; task++)
            mdiv_add_multiple(sweep.sums, 1, job.partial + task * job.sums_stride, sums);
        if (status == MDIV_OK && wave < slices)
            status = mdiv_report_progress(ctx, sweep.stage,
                                          (double)(job.first_slice + count) / (double)slices);
    }
    mdiv_arena_release(&scratch);
    return status;
}
