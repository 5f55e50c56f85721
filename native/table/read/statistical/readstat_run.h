/* Runs a ReadStat parser over a file's view, and turns its failures into ours. */
#ifndef MDIV_READ_READSTAT_RUN_H
#define MDIV_READ_READSTAT_RUN_H

#include <readstat.h>

#include "table/read/statistical/statistical.h"

/* It is the first member of whatever the handlers are given. */
typedef struct {
    mdiv_context *ctx;
    mdiv_statistical_file *file;
    mdiv_status status; /* why a handler stopped the parser */
    uint64_t position;
    bool ended_early; /* the file ended inside what ReadStat asked for, and not in padding */
} mdiv_readstat_run;

/* What a handler returns for `status`. */
int mdiv_readstat_verdict(mdiv_readstat_run *run, mdiv_status status);

/* Without a handler for values, it reads as little of the rows as it can. */
mdiv_status mdiv_readstat_parse(mdiv_readstat_run *run, readstat_callbacks_t handlers);

static inline mdiv_status mdiv_readstat_damaged(const mdiv_readstat_run *run, const char *reason) {
    return mdiv_view_damaged(run->ctx, &run->file->view, reason);
}

#endif
