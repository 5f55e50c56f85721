/* The weighted least-squares projection onto a span X: first onto its sparse columns, then onto
 * what they leave of its dense ones. Its kernel is K = X (X' diag(weights) X)^- X'. */
#ifndef MDIV_FACTOR_PROJECTOR_H
#define MDIV_FACTOR_PROJECTOR_H

#include "core/factor/dense.h"

/* It points into itself, so it must stay where it was made. */
typedef struct {
    mdiv_sparse sparse;
    mdiv_dense dense;
} mdiv_projector;

/* The constant and the terms with codes are sparse, and the other terms are ignored: the dense
 * columns are those in `columns`. */
typedef struct {
    const mdiv_term *terms;
    size_t term_count;
    const mdiv_term_column *columns;
    size_t column_count;
} mdiv_span_parts;

/* Allocates from `arena`, and borrows the terms' arrays and the weights. */
mdiv_status mdiv_projector_new(mdiv_context *ctx, mdiv_arena *arena, mdiv_rows rows,
                               mdiv_span_parts parts, mdiv_projector *projector);

static inline size_t mdiv_projector_rank(const mdiv_projector *projector) {
    return projector->sparse.cholesky.rank + projector->dense.rank;
}

typedef enum { MDIV_RESIDUALS, MDIV_FITTED } mdiv_projected;

/* Replaces `count` columns by one part of their regressions. `coefficients`, unless NULL, gets
 * those on the dense columns in the data's units, with a row of `count` for each dense column. */
mdiv_status mdiv_project(mdiv_context *ctx, const mdiv_projector *projector, mdiv_projected part,
                         double *columns, size_t count, double *coefficients);

/* A regression's coefficients, from which its fit is made a block at a time. */
typedef struct {
    const mdiv_projector *projector;
    mdiv_partialled outcomes; /* with the coefficients on the sparse columns */
    double *slopes;           /* on the dense columns: outcomes x dense columns */
} mdiv_regression;

/* Borrows the outcomes. */
mdiv_status mdiv_regress(mdiv_context *ctx, mdiv_arena *arena, const mdiv_projector *projector,
                         const mdiv_centred_column *outcomes, size_t count,
                         mdiv_regression *regression);

/* Subtracts the fit of each outcome, as it entered, from one block of as many columns. */
void mdiv_subtract_fit(const mdiv_regression *regression, mdiv_block block, double *columns);

#endif
