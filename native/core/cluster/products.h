/* One thread's products with a projection's blocks, for a batch of vectors. Each vector belongs to
 * one cluster, and its entries are scaled by the roots of their weights. */
#ifndef MDIV_CLUSTER_PRODUCTS_H
#define MDIV_CLUSTER_PRODUCTS_H

#include "core/cluster/blocks.h"

typedef struct {
    const mdiv_blocks *blocks;
    double sign;

    /* For the entries that are loaded. */
    size_t first, stride;
    const double *roots;
    double *sparse, *dense; /* their rows of B and of Q */

    /* For the batch. */
    size_t clusters[MDIV_BATCH], count;
    size_t first_packed[MDIV_BATCH + 1], first_length[MDIV_BATCH + 1];
    double *packed;
    int32_t *lengths; /* of the packed rows */
    bool *reached;    /* each panel; all false between batches */
    int32_t *panels;
    size_t panel_count;

    double *sums, *solved, *loaded;
    double *sides; /* positions x MDIV_BATCH; all zeros between products */
} mdiv_products;

/* With room for `entries` at a time. The caller checks the arena. */
mdiv_products mdiv_products_new(mdiv_arena *arena, const mdiv_blocks *blocks, double sign,
                                size_t entries, bool solves);

/* Loads the entries from `first` on, and borrows the roots of their weights. */
void mdiv_products_load(mdiv_products *self, size_t first, size_t count, const double *roots);

/* A batch is made by adding a loaded cluster for each of its vectors, while there is room. */
bool mdiv_products_have_room(const mdiv_products *self);
void mdiv_products_add(mdiv_products *self, size_t cluster);
void mdiv_products_begin(mdiv_products *self);
void mdiv_products_end(mdiv_products *self);

/* Adds sign x H_gg times what each run wants to its product. */
void mdiv_products_multiply(const mdiv_products *self, const mdiv_lanczos *runs);

/* Forms M_gg for a loaded cluster that is not solved, outside any batch. `square` has room for the
 * square of the columns that it touches. */
void mdiv_products_complement(const mdiv_products *self, size_t cluster, double *square,
                              double *matrix);

#endif
