/* The rows of one cluster that share a cell are pooled into an entry. A projection treats them
 * alike, so its block for the cluster acts on the entries' weighted means and on nothing else. */
#ifndef MDIV_CLUSTER_ENTRIES_H
#define MDIV_CLUSTER_ENTRIES_H

#include "core/design/design.h"

/* Cluster g has the entries start[g] to start[g + 1] - 1. */
typedef struct {
    mdiv_cells pooled; /* how many there are, and each row's */
    size_t clusters, largest;
    size_t *start;
    int32_t *cell;
} mdiv_entries;

/* For one of the design's ways to cluster, which must have codes. The design keeps them. */
mdiv_status mdiv_design_entries(mdiv_context *ctx, mdiv_design *design, size_t way,
                                const mdiv_entries **entries);

static inline size_t mdiv_cluster_size(const mdiv_entries *entries, size_t cluster) {
    return entries->start[cluster + 1] - entries->start[cluster];
}

/* A column with a value for each entry, as one with a value for each row. The source borrows this.
 */
typedef struct {
    const mdiv_entries *entries;
    const double *values;
} mdiv_entry_column;

mdiv_row_source mdiv_entry_source(const mdiv_entry_column *column);

#endif
