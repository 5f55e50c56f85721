/* Entries of a projector's kernel K, for a batch of rows against a block of partners. */
#ifndef MDIV_FACTOR_KERNEL_H
#define MDIV_FACTOR_KERNEL_H

#include "core/factor/projector.h"

/* A connected component of the factors, as a part of the Cholesky factor. */
typedef struct {
    int32_t first_panel, end_panel;
    size_t first_position, positions, entries;
} mdiv_component;

/* sign x K, or sign x its sparse part. */
typedef struct {
    const mdiv_projector *projector;
    double sign;
    size_t dense; /* how many dense columns take part: all, or none */
    mdiv_component *components;
    size_t component_count;
    int32_t *component_of; /* each panel */
} mdiv_kernel;

typedef enum { MDIV_WHOLE_KERNEL, MDIV_SPARSE_KERNEL } mdiv_kernel_part;

/* The caller checks the arena. */
mdiv_kernel mdiv_kernel_new(mdiv_arena *arena, const mdiv_projector *projector, double sign,
                            mdiv_kernel_part part);

/* Needs a projector with sparse columns. */
static inline int32_t mdiv_kernel_component(const mdiv_kernel *kernel, size_t row) {
    const mdiv_sparse *sparse = &kernel->projector->sparse;
    const int32_t position = mdiv_sparse_position(sparse, 0, row);
    return kernel->component_of[sparse->cholesky.pattern.panel_of[position]];
}

/* The doubles of `work` below. It starts as zeros, and mdiv_kernel_clear readies it again. */
size_t mdiv_kernel_work_size(const mdiv_kernel *kernel);

/* Solves for at most MDIV_BATCH rows, in their own components alone. */
void mdiv_kernel_solve(const mdiv_kernel *kernel, mdiv_block rows, double *work);
void mdiv_kernel_clear(const mdiv_kernel *kernel, mdiv_block rows, double *work);

/* Adds the solved rows' entries to a MDIV_BATCH x partners matrix. */
void mdiv_kernel_add_entries(const mdiv_kernel *kernel, mdiv_block partners, double *work,
                             double *entries);

#endif
