/* Runs numbered tasks on the context's threads. Let the size of the work, never the number of
 * threads, decide how it is cut into tasks: then results are the same for any number of threads. */
#ifndef MDIV_BASE_PARALLEL_H
#define MDIV_BASE_PARALLEL_H

#include "core/base/context.h"

/* `worker` is below mdiv_workers(), and no two tasks run at once with the same one. */
typedef void (*mdiv_task_fn)(void *job, size_t task, int worker);

/* How many workers mdiv_run_tasks would use, for sizing their scratch. At least 1. */
int mdiv_workers(const mdiv_context *ctx, size_t tasks);

/* Runs tasks 0 to tasks - 1, starting them in order. The caller is worker 0, and reports progress
 * under `stage`, such as "reading", unless that is NULL. Fails only when cancelled. */
mdiv_status mdiv_run_tasks(mdiv_context *ctx, const char *stage, size_t tasks, mdiv_task_fn run,
                           void *job);

#endif
