#include "core/base/parallel.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <unistd.h>

#include "core/base/blas.h"

enum { MAX_WORKERS = 64 };

typedef struct {
    mdiv_task_fn run;
    void *job;
    size_t tasks;
    atomic_size_t next;
} task_queue;

typedef struct {
    task_queue *queue;
    int number;
    pthread_t thread;
} worker;

static size_t cores(void) {
#ifdef CPU_COUNT
    cpu_set_t allowed; /* a batch scheduler grants fewer cores than the machine has */
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return (size_t)CPU_COUNT(&allowed);
#endif
    const long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (size_t)online : 1;
}

int mdiv_workers(const mdiv_context *ctx, size_t tasks) {
    if (tasks <= 1) return 1;
    const size_t threads = ctx->threads ? (size_t)ctx->threads : cores();
    return (int)mdiv_min(mdiv_min(threads, tasks), MAX_WORKERS);
}

/* Returns the number of the task that it ran, or one past the end. */
static size_t run_next(task_queue *queue, int number) {
    const size_t task = atomic_fetch_add(&queue->next, 1);
    if (task < queue->tasks) queue->run(queue->job, task, number);
    return task;
}

static void *drain(void *argument) {
    const worker *self = argument;
    while (run_next(self->queue, self->number) < self->queue->tasks) continue;
    return NULL;
}

mdiv_status mdiv_run_tasks(mdiv_context *ctx, const char *stage, size_t tasks, mdiv_task_fn run,
                           void *job) {
    task_queue queue = {.run = run, .job = job, .tasks = tasks};
    worker workers[MAX_WORKERS];
    const int wanted = mdiv_blas_callers(mdiv_workers(ctx, tasks));
    int started = 1; /* a thread that cannot start only leaves more for the others */
    for (; started < wanted; started++) {
        workers[started] = (worker){.queue = &queue, .number = started};
        if (pthread_create(&workers[started].thread, NULL, drain, &workers[started]) != 0) break;
    }
    mdiv_status status = MDIV_OK;
    for (size_t task = 0; status == MDIV_OK && (task = run_next(&queue, 0)) < tasks;)
        if (stage) status = mdiv_report_progress(ctx, stage, (double)(task + 1) / (double)tasks);
    atomic_store(&queue.next, tasks);
    for (int i = 1; i < started; i++) pthread_join(workers[i].thread, NULL);
    return status;
}
