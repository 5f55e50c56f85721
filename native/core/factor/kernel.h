/* Rows of a projector's kernel K, a batch at a time, summed as powers and never stored. */
#ifndef MDIV_FACTOR_KERNEL_H
#define MDIV_FACTOR_KERNEL_H

#include <math.h>

#include "core/factor/projector.h"

typedef struct {
    double cube, fourth;
} mdiv_powers;

static inline mdiv_powers mdiv_mass_of_weight(const double *weights, size_t row) {
    if (!weights) return (mdiv_powers){1, 1};
    return (mdiv_powers){weights[row] * sqrt(weights[row]), weights[row] * weights[row]};
}

/* A row's a and b in the sums below. They are w^1.5 and w^2 for its weight w, unless it stands for
 * several observations, and `masses` holds their totals. */
static inline mdiv_powers mdiv_mass(const mdiv_projector *projector, const mdiv_powers *masses,
                                    size_t row) {
    return masses ? masses[row] : mdiv_mass_of_weight(projector->sparse.rows.weights, row);
}

/* Rows that K, or at least its sparse part, joins to no others: whole components of the factors. */
typedef struct {
    size_t first, end; /* places in the kernel's order of rows */
    int32_t first_panel, end_panel;
    size_t first_position, positions, entries; /* of the Cholesky factor */
} mdiv_row_group;

typedef struct {
    const mdiv_projector *projector;
    const mdiv_powers *masses; /* for mdiv_mass */
    const int32_t *order;      /* rows, group by group; NULL when there is one group */
    mdiv_row_group *groups;
    size_t group_count;
} mdiv_kernel;

/* With `split`, groups the rows by component, which ignores what dense columns add between them. */
mdiv_status mdiv_kernel_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_projector *projector,
                            const mdiv_powers *masses, bool split, mdiv_kernel *kernel);

static inline size_t mdiv_kernel_row(const mdiv_kernel *kernel, size_t place) {
    return kernel->order ? (size_t)kernel->order[place] : place;
}

/* Rough steps to sum over every row. */
double mdiv_kernel_cost(const mdiv_kernel *kernel);

/* For each of `count` rising places c, sums[c] = sum over d != c in c's group of a_c a_d K_cd^3,
 * and of b_c b_d K_cd^4. Without `places`, takes every row, and uses the symmetry of K: only the
 * total of `sums` then has a meaning. */
mdiv_status mdiv_kernel_sum_powers(mdiv_context *ctx, const mdiv_kernel *kernel,
                                   const size_t *places, size_t count, mdiv_powers *sums);

#endif
