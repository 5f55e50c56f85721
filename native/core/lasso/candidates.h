/* The columns that the lasso chooses among, and Y = (y x), with the controls taken out. Each is
 * scaled by the roots of the weights, and then to length one. The instruments are never factorised,
 * so there may be more of them than rows. */
#ifndef MDIV_LASSO_CANDIDATES_H
#define MDIV_LASSO_CANDIDATES_H

#include "core/design/cells.h"
#include "core/design/clusters.h"
#include "core/math/dense.h"

typedef struct {
    size_t rows, count;
    size_t spanned; /* the columns that the controls span, which are not among the `count` */
    size_t l;
    const double *frequencies; /* NULL means ones */
    double observations;
    mdiv_cells cells;
    mdiv_lasso_column *sources;
    /* cells x count. Row i of a column is shares[i] times its cell's entry. */
    double *z, *shares;
    double *y;                 /* rows x (1 + J) */
    mdiv_small_vector lengths; /* of Y's columns, before they were scaled to one */
} mdiv_candidates;

/* `columns` and `names` are as for mdiv_fit_new. */
mdiv_status mdiv_candidates_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_model *model,
                                const double *const *columns, const char *const *names,
                                size_t order, mdiv_candidates *candidates);

static inline const double *mdiv_candidate(const mdiv_candidates *candidates, size_t j) {
    return candidates->z + j * candidates->cells.count;
}

#endif
