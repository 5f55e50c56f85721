#include "core/resample/replicates.h"

#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

#include "core/base/parallel.h"
#include "core/design/design.h"
#include "core/fit/fit.h"
#include "core/math/dense.h"
#include "core/resample/pooled.h"

typedef struct replicate_job replicate_job;

typedef struct {
    replicate_job *job;
    mdiv_context ctx;
    mdiv_status status; /* of a failure that ends the run */
    double *columns[MDIV_MAX_ORDER];
} worker;

struct replicate_job {
    mdiv_context *ctx; /* the caller's, and so worker 0's alone */
    mdiv_design *design;
    const mdiv_sampler *sampler;
    const mdiv_redraws *redraws; /* in place of those two */
    size_t d;
    const mdiv_plan *plan;
    worker *workers;
    double *values;
    mdiv_failures *failures;
    pthread_mutex_t failures_lock;
    atomic_size_t finished;
    atomic_bool stopped;
};

size_t mdiv_plan_width(const mdiv_plan *plan, size_t endogenous) {
    size_t width = 0;
    for (size_t m = 0; m < plan->measure_count; m++)
        width += mdiv_measure_width(&plan->measures[m], endogenous);
    return width;
}

/* Where a reason is counted. When there are too many, the last in the alphabet give way, so that
 * the order in which the threads met them does not matter. */
static size_t place_reason(mdiv_failures *failures, const char *message) {
    const size_t rest = MDIV_MAX_REASONS - 1;
    size_t place = 0;
    for (size_t reason = 0; reason < mdiv_min(failures->reason_count, rest); reason++) {
        if (strcmp(failures->reasons[reason], message) == 0) return reason;
        if (strcmp(failures->reasons[reason], failures->reasons[place]) > 0) place = reason;
    }
    if (failures->reason_count < rest) {
        place = failures->reason_count++;
    } else {
        failures->reason_count = MDIV_MAX_REASONS;
        strcpy(failures->reasons[rest], "other reasons");
        if (strcmp(message, failures->reasons[place]) > 0) return rest;
        for (size_t m = 0; m < MDIV_MAX_MEASURES; m++) {
            failures->counts[m][rest] += failures->counts[m][place];
            failures->counts[m][place] = 0;
        }
    }
    memcpy(failures->reasons[place], message, MDIV_MESSAGE_SIZE);
    return place;
}

static void count_failure(replicate_job *job, size_t measure, const char *message) {
    pthread_mutex_lock(&job->failures_lock);
    job->failures->counts[measure][place_reason(job->failures, message)]++;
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

static mdiv_status fit_draw(const replicate_job *job, worker *self, size_t task,
                            mdiv_replicate *replicate) {
    const mdiv_plan *plan = job->plan;
    mdiv_fit **fit = &replicate->fit;
    MDIV_TRY(job->redraws
                 ? mdiv_redraw(&self->ctx, job->redraws, plan->seed, plan->first + task, replicate)
                 : new_fit(job, self, plan->first + task, fit));
    for (mdiv_setting setting = 0; setting < MDIV_COUNT(plan->settings); setting++)
        if (!isnan(plan->settings[setting]))
            MDIV_TRY(mdiv_fit_set(&self->ctx, *fit, setting, plan->settings[setting]));
    return plan->md_weight ? mdiv_fit_set_md_weight(&self->ctx, *fit, plan->md_weight) : MDIV_OK;
}

/* Whether a failure says something of the draw. Any other would make the results depend on the
 * machine, and so ends the run. */
static bool is_due_to_draw(mdiv_status status) {
    return status != MDIV_ERR_MEMORY && status != MDIV_ERR_ARGUMENT && status != MDIV_ERR_CANCELLED;
}

/* The progress function of every worker. A replicate's own stages are reported as the whole run,
 * which keeps the report steady and lets a long replicate be cancelled. */
static int watch(void *user, const char *stage, double fraction) {
    (void)stage, (void)fraction;
    worker *self = user;
    replicate_job *job = self->job;
    const double done = (double)atomic_load(&job->finished) / (double)job->plan->count;
    if (self == job->workers && !atomic_load(&job->stopped) &&
        mdiv_report_progress(job->ctx, job->plan->stage, done) != MDIV_OK) {
        self->status = MDIV_ERR_CANCELLED;
        atomic_store(&job->stopped, true);
    }
    return atomic_load(&job->stopped);
}

static void run_replicate(void *argument, size_t task, int number) {
    replicate_job *job = argument;
    const mdiv_plan *plan = job->plan;
    worker *self = &job->workers[number];
    if (atomic_load(&job->stopped)) return;
    mdiv_replicate replicate = {0};
    const mdiv_status fitted = fit_draw(job, self, task, &replicate);
    mdiv_slots slots = {job->values + task, plan->count};
    for (size_t m = 0; m < plan->measure_count && self->status == MDIV_OK; m++) {
        const mdiv_measure *measure = &plan->measures[m];
        const mdiv_status status =
            fitted == MDIV_OK
                ? mdiv_take_measure(&self->ctx, replicate.fit, measure, &plan->standard, slots)
                : fitted;
        if (!is_due_to_draw(status)) {
            self->status = status;
            atomic_store(&job->stopped, true);
        } else if (status != MDIV_OK) {
            count_failure(job, m, self->ctx.message);
        }
        slots.at += plan->count * mdiv_measure_width(measure, job->d - 1);
    }
    mdiv_replicate_release(&replicate);
    atomic_fetch_add(&job->finished, 1);
    watch(self, NULL, 0);
}

/* As many as the memory allows, since each holds a replicate. */
static mdiv_status count_workers(mdiv_context *ctx, const replicate_job *job, int *count) {
    const double bytes =
        job->redraws ? job->redraws->bytes : 8 * (double)job->d * (double)job->sampler->rows;
    *count = mdiv_workers(ctx, job->plan->count);
    while (*count > 1 && mdiv_require_memory(ctx, *count * bytes, "replicates") != MDIV_OK)
        --*count;
    return job->redraws ? MDIV_OK : mdiv_require_memory(ctx, bytes, "a replicate");
}

static mdiv_status run_on_workers(mdiv_context *ctx, mdiv_arena *scratch, replicate_job *job) {
    mdiv_context runner = {0};
    MDIV_TRY(count_workers(ctx, job, &runner.threads));
    job->workers = MDIV_NEW(scratch, (size_t)runner.threads, worker);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    const worker *end = job->workers + runner.threads;
    for (worker *each = job->workers; each < end; each++) {
        each->job = job;
        each->ctx = (mdiv_context){.threads = 1,
                                   .memory_limit = ctx->memory_limit,
                                   .progress = watch,
                                   .progress_user = each};
        for (size_t j = 0; job->sampler && j < job->d; j++)
            each->columns[j] = MDIV_NEW(scratch, job->sampler->rows, double);
    }
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    MDIV_TRY(mdiv_run_tasks(&runner, NULL, job->plan->count, run_replicate, job));
    for (const worker *each = job->workers; each < end; each++)
        if (each->status != MDIV_OK && each->status != MDIV_ERR_CANCELLED)
            return MDIV_FAIL(ctx, each->status, "%s", each->ctx.message);
    return job->workers->status; /* a cancel has left its message */
}

static mdiv_status run(mdiv_context *ctx, replicate_job *job) {
    const size_t size = job->plan->count * mdiv_plan_width(job->plan, job->d - 1);
    for (size_t at = 0; at < size; at++) job->values[at] = NAN;
    job->ctx = ctx;
    pthread_mutex_init(&job->failures_lock, NULL);
    mdiv_arena scratch = {0};
    const mdiv_status status = run_on_workers(ctx, &scratch, job);
    mdiv_arena_release(&scratch);
    pthread_mutex_destroy(&job->failures_lock);
    return status;
}

mdiv_status mdiv_run_replicates(mdiv_context *ctx, mdiv_design *design, const mdiv_sampler *sampler,
                                const mdiv_plan *plan, double *values, mdiv_failures *failures) {
    if (mdiv_design_n(design) != sampler->rows ||
        (sampler->pooled_signal && design->cells.count != sampler->cells))
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "the sampler was made for another design");
    return run(ctx, &(replicate_job){.design = design,
                                     .sampler = sampler,
                                     .d = sampler->d,
                                     .plan = plan,
                                     .values = values,
                                     .failures = failures});
}

mdiv_status mdiv_run_redraws(mdiv_context *ctx, const mdiv_redraws *redraws, const mdiv_plan *plan,
                             double *values, mdiv_failures *failures) {
    return run(ctx, &(replicate_job){.redraws = redraws,
                                     .d = 1 + mdiv_fit_endogenous(redraws->fit),
                                     .plan = plan,
                                     .values = values,
                                     .failures = failures});
}
