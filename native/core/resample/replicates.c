#include "core/resample/replicates.h"

#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

#include "core/base/parallel.h"
#include "core/design/design.h"
#include "core/math/dense.h"
#include "core/resample/pooled.h"

typedef struct {
    mdiv_context ctx;
    mdiv_status status; /* of a failure that ends the run */
    double *columns[MDIV_MAX_ORDER];
} worker;

typedef struct {
    mdiv_design *design;
    const mdiv_sampler *sampler;
    const mdiv_plan *plan;
    worker *workers;
    double *values;
    mdiv_failures *failures;
    pthread_mutex_t failures_lock;
    atomic_bool stopped;
} replicate_job;

size_t mdiv_plan_width(const mdiv_plan *plan, size_t endogenous) {
    size_t width = 0;
    for (size_t m = 0; m < plan->measure_count; m++)
        width += mdiv_measure_width(&plan->measures[m], endogenous);
    return width;
}

/* On one design the core has only a few wordings for a failure; any past the limit would be counted
 * with the last. */
static void count_failure(replicate_job *job, size_t measure, const char *message) {
    mdiv_failures *failures = job->failures;
    pthread_mutex_lock(&job->failures_lock);
    size_t reason = 0;
    while (reason < mdiv_min(failures->reason_count, MDIV_MAX_REASONS - 1) &&
           strcmp(failures->reasons[reason], message) != 0)
        reason++;
    if (reason == failures->reason_count)
        memcpy(failures->reasons[failures->reason_count++], message, MDIV_MESSAGE_SIZE);
    failures->counts[measure][reason]++;
    pthread_mutex_unlock(&job->failures_lock);
}

/* Whether S and T determine all that the plan measures. */
static bool needs_only_summary(const mdiv_plan *plan) {
    for (size_t m = 0; m < plan->measure_count; m++)
        if (!mdiv_needs_only_summary(&plan->measures[m])) return false;
    return true;
}

/* A draw too degenerate for the shortcut is fitted in full, which names what is wrong with it. */
static mdiv_status new_fit(const replicate_job *job, worker *self, uint64_t replicate,
                           mdiv_fit **fit) {
    if (job->sampler->pooled_signal && needs_only_summary(job->plan)) {
        mdiv_random rng;
        mdiv_random_start(&rng, job->plan->seed, replicate);
        const mdiv_status status =
            mdiv_pooled_fit(&self->ctx, job->design, job->sampler, &rng, fit);
        if (status == MDIV_OK || status == MDIV_ERR_MEMORY) return status;
    }
    mdiv_sampler_draw(job->sampler, job->plan->seed, replicate, self->columns);
    return mdiv_fit_new(&self->ctx, job->design, (const double *const *)self->columns, NULL,
                        (int)job->sampler->d - 1, fit);
}

static mdiv_status fit_draw(const replicate_job *job, worker *self, size_t task, mdiv_fit **fit) {
    const mdiv_plan *plan = job->plan;
    MDIV_TRY(new_fit(job, self, plan->first + task, fit));
    for (mdiv_setting setting = 0; setting < MDIV_COUNT(plan->settings); setting++)
        if (!isnan(plan->settings[setting]))
            MDIV_TRY(mdiv_fit_set(&self->ctx, *fit, setting, plan->settings[setting]));
    return plan->md_weight ? mdiv_fit_set_md_weight(&self->ctx, *fit, plan->md_weight) : MDIV_OK;
}

/* Whether a failure says something of the draw. Any other would make the results depend on the
 * machine, and so ends the run. */
static bool is_due_to_draw(mdiv_status status) {
    return status != MDIV_ERR_MEMORY && status != MDIV_ERR_ARGUMENT;
}

static void run_replicate(void *argument, size_t task, int number) {
    replicate_job *job = argument;
    const mdiv_plan *plan = job->plan;
    worker *self = &job->workers[number];
    if (atomic_load(&job->stopped)) return;
    mdiv_fit *fit = NULL;
    const mdiv_status fitted = fit_draw(job, self, task, &fit);
    mdiv_slots slots = {job->values + task, plan->count};
    for (size_t m = 0; m < plan->measure_count && self->status == MDIV_OK; m++) {
        const mdiv_measure *measure = &plan->measures[m];
        const mdiv_status status =
            fitted == MDIV_OK ? mdiv_take_measure(&self->ctx, fit, measure, &plan->standard, slots)
                              : fitted;
        if (!is_due_to_draw(status)) {
            self->status = status;
            atomic_store(&job->stopped, true);
        } else if (status != MDIV_OK) {
            count_failure(job, m, self->ctx.message);
        }
        slots.at += plan->count * mdiv_measure_width(measure, job->sampler->d - 1);
    }
    mdiv_fit_free(fit);
}

static mdiv_status run_on_workers(mdiv_context *ctx, mdiv_arena *scratch, replicate_job *job) {
    const size_t count = (size_t)mdiv_workers(ctx, job->plan->count);
    const size_t rows = job->sampler->rows, d = job->sampler->d;
    MDIV_TRY(mdiv_require_memory(ctx, 8 * (double)(count * d) * (double)rows,
                                 "a replicate on each thread"));
    job->workers = MDIV_NEW(scratch, count, worker);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    for (worker *each = job->workers; each < job->workers + count; each++) {
        each->ctx = (mdiv_context){.threads = 1, .memory_limit = ctx->memory_limit};
        for (size_t j = 0; j < d; j++) each->columns[j] = MDIV_NEW(scratch, rows, double);
    }
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    MDIV_TRY(mdiv_run_tasks(ctx, job->plan->stage, job->plan->count, run_replicate, job));
    for (const worker *each = job->workers; each < job->workers + count; each++)
        if (each->status != MDIV_OK) return MDIV_FAIL(ctx, each->status, "%s", each->ctx.message);
    return MDIV_OK;
}

mdiv_status mdiv_run_replicates(mdiv_context *ctx, mdiv_design *design, const mdiv_sampler *sampler,
                                const mdiv_plan *plan, double *values, mdiv_failures *failures) {
    if (mdiv_design_n(design) != sampler->rows ||
        (sampler->pooled_signal && design->cells.count != sampler->cells))
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "the sampler was made for another design");
    const size_t size = plan->count * mdiv_plan_width(plan, sampler->d - 1);
    for (size_t at = 0; at < size; at++) values[at] = NAN;
    replicate_job job = {.design = design,
                         .sampler = sampler,
                         .plan = plan,
                         .values = values,
                         .failures = failures,
                         .failures_lock = PTHREAD_MUTEX_INITIALIZER};
    mdiv_arena scratch = {0};
    const mdiv_status status = run_on_workers(ctx, &scratch, &job);
    mdiv_arena_release(&scratch);
    pthread_mutex_destroy(&job.failures_lock);
    return status;
}
