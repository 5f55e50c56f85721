/* The blocks H_gg of a projection that lie within clusters, as operators. With B a cluster's rows
 * of the sparse columns and Q its rows of the orthonormal dense ones, H_gg = B S B' + QQ', where S
 * is the inverse of the sparse columns' cross-products. Only small blocks are formed. */
#ifndef MDIV_CLUSTER_BLOCKS_H
#define MDIV_CLUSTER_BLOCKS_H

#include "core/cluster/entries.h"
#include "core/factor/tails.h"
#include "core/math/lanczos.h"

/* How S is applied to the columns that a cluster touches. */
typedef enum {
    MDIV_LOOK_UP,     /* its entries for them are found when they are needed */
    MDIV_KEEP_LEAVES, /* likewise, but the costly rows, which are the leaves', are found once */
    MDIV_SOLVE        /* by solving with the factor, for many clusters at a time */
} mdiv_block_method;

typedef struct {
    const mdiv_projection *projection;
    const mdiv_entries *entries;
    const double *weights; /* of each entry */
    const mdiv_tails *tails;
    mdiv_tail_inverses inverses; /* of the tails; NULL if no cluster reads them */

    /* Cluster g touches the positions columns[first_column[g]] to columns[first_column[g + 1] - 1].
     * Each component's are together, with its leaves first. */
    size_t *first_column;
    int32_t *columns;
    int32_t *slots; /* entries x terms: the entry's column, counted from its cluster's first */

    uint8_t *methods;          /* of each cluster */
    size_t *first_kept;        /* where each cluster's rows of S start */
    double *kept, *kept_small; /* the second is for those with spectra, until these are found */

    /* A small cluster has the eigenvalues of its M_gg here, and then the eigenvectors. */
    size_t *first_spectrum;
    double *spectra;
    size_t most_columns, most_packed; /* of any cluster */
} mdiv_blocks;

/* For a projection that the design owns. The design keeps them. */
mdiv_status mdiv_design_blocks(mdiv_context *ctx, mdiv_design *design,
                               const mdiv_projection *projection, size_t way,
                               const mdiv_blocks **blocks);

/* Each entry's weighted mean of a column; `means` starts as zeros. */
static inline mdiv_status mdiv_blocks_average(mdiv_context *ctx, const mdiv_blocks *blocks,
                                              mdiv_row_source source, double *means) {
    return mdiv_cells_average(ctx, &blocks->entries->pooled, blocks->projection->rows,
                              blocks->weights, source, means);
}

/* Replaces each of `count` columns of entries' means, in the data's units, by a function of
 * M_gg = I - H_gg times it, in every cluster. With `restored`, for the same entries and weights,
 * the matrix is I - H_gg + its H_gg. A cluster whose values are all zero costs nothing. */
mdiv_status mdiv_blocks_apply(mdiv_context *ctx, const mdiv_blocks *blocks,
                              const mdiv_blocks *restored, mdiv_matrix_function function,
                              double *columns, size_t count);

/* ---- Between the files that make and apply them ---------------------------------------------- */

/* The columns that one cluster touches. */
typedef struct {
    const mdiv_link *links;
    const int32_t *positions;
    size_t count;
} mdiv_touched;

static inline mdiv_touched mdiv_touched_by(const mdiv_blocks *blocks, size_t cluster) {
    const size_t first = blocks->first_column[cluster];
    return (mdiv_touched){blocks->tails->links, blocks->columns + first,
                          blocks->first_column[cluster + 1] - first};
}

static inline const mdiv_link *mdiv_touched_link(mdiv_touched touched, size_t column) {
    return &touched.links[touched.positions[column]];
}

/* S is zero between components, so it is packed as each column's entries from itself to the last
 * column of its component. This is one past that column. */
static inline size_t mdiv_component_end(mdiv_touched touched, size_t column) {
    const int32_t component = mdiv_touched_link(touched, column)->component;
    while (++column < touched.count && mdiv_touched_link(touched, column)->component == component)
        continue;
    return column;
}

static inline bool mdiv_has_spectrum(const mdiv_blocks *blocks, size_t cluster) {
    return blocks->first_spectrum[cluster + 1] > blocks->first_spectrum[cluster];
}

static inline double *mdiv_kept_rows(const mdiv_blocks *blocks, size_t cluster) {
    return (mdiv_has_spectrum(blocks, cluster) ? blocks->kept_small : blocks->kept) +
           blocks->first_kept[cluster];
}

/* Fills `spectra`. */
mdiv_status mdiv_find_spectra(mdiv_context *ctx, const mdiv_blocks *blocks);

/* A function of such a cluster's M_gg, times a vector, which may be the result. */
void mdiv_spectrum_apply(const mdiv_blocks *blocks, size_t cluster, mdiv_matrix_function function,
                         const double *given, double *result);

/* Sets first_column, columns, slots and most_columns. */
mdiv_status mdiv_list_columns(mdiv_context *ctx, mdiv_arena *arena, mdiv_blocks *blocks);

/* Fills `kept` and `kept_small`. */
mdiv_status mdiv_keep_leaves(mdiv_context *ctx, const mdiv_blocks *blocks);

#endif
