/* A factorised model: its cells, its two projectors, and what is computed from them on request. */
#ifndef MDIV_DESIGN_DESIGN_H
#define MDIV_DESIGN_DESIGN_H

#include <pthread.h>

#include "core/base/memo.h"
#include "core/design/cells.h"
#include "core/design/clusters.h"
#include "core/factor/projector.h"

/* A span of the design under one set of weights. An observation in cell c has its weight times K_cc
 * as its leverage. A row's weight is that of all the observations that it stands for. */
typedef struct {
    mdiv_rows rows;           /* weights add up to the observations */
    mdiv_projector projector; /* on the cells */
    const double *kernel;     /* K_cc; NULL until mdiv_projection_prepare */
} mdiv_projection;

/* sum M_ii^2, sum M_ij^3 and sum M_ij^4, with a bound on their relative error. */
typedef struct {
    double values[3], error;
} mdiv_m_sums;

struct mdiv_design {
    mdiv_arena arena;
    mdiv_model_term *terms; /* with one entry for each cell */
    mdiv_term_use *uses;
    size_t term_count;
    mdiv_term clusters; /* the first column of them, with one entry for each row */
    mdiv_clustering clustering;
    const double *frequencies; /* how many observations each row stands for; NULL means one */
    double observations;
    mdiv_moments moments;
    mdiv_cells cells;
    mdiv_projection controls, all;

    /* Guards the arena, the kernels and the fields below, each of which is set at most once. */
    pthread_mutex_t lock;
    mdiv_projection *jackknife_controls; /* W, with no weight on the rows of leverage one */
    size_t jackknife_rows;
    mdiv_m_sums *m_sums;
    mdiv_memo memo;
};

static inline double mdiv_copies(const mdiv_design *design, size_t row) {
    return mdiv_or_one(design->frequencies, row);
}

/* The weight of each of a row's copies. The projections have the weight of them all. */
static inline double mdiv_copy_weight(const mdiv_design *design, size_t row) {
    const double weight = mdiv_or_one(design->all.rows.weights, row);
    return design->frequencies ? weight / design->frequencies[row] : weight;
}

/* What an error of this kind takes to be independent: the clusters, or else the observations. */
static inline mdiv_clustering mdiv_independent_units(const mdiv_design *design,
                                                     mdiv_inference inference) {
    if (inference == MDIV_SE_CLUSTER) return design->clustering;
    mdiv_clustering rows = mdiv_no_clustering(design->all.rows.count);
    rows.ways[0].copies = design->frequencies;
    return rows;
}

static inline mdiv_status mdiv_check_span(mdiv_context *ctx, mdiv_span span) {
    if (span == MDIV_SPAN_CONTROLS || span == MDIV_SPAN_ALL) return MDIV_OK;
    return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "unknown span");
}

/* Lists a span's terms in `terms` and `columns`, each of which has room for all the design's. */
mdiv_span_parts mdiv_design_parts(const mdiv_design *design, mdiv_span span, mdiv_term *terms,
                                  mdiv_term_column *columns);

/* The projection on W, or on (W Z), under the weights of `rows`, which it borrows. */
mdiv_status mdiv_projection_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_design *design,
                                mdiv_span span, mdiv_rows rows, mdiv_projection *projection);

/* A column's weighted mean in each cell; `means` starts as zeros. */
mdiv_status mdiv_projection_average(mdiv_context *ctx, const mdiv_design *design,
                                    const mdiv_projection *projection, mdiv_row_source source,
                                    double *means);

/* A column's fitted value in each cell. */
mdiv_status mdiv_projection_fit(mdiv_context *ctx, const mdiv_design *design,
                                const mdiv_projection *projection, mdiv_row_source source,
                                double *fitted);

/* The same fit, for one who only reads it. Where rows are not pooled, it holds coefficients
 * in place of a column. */
typedef struct {
    const mdiv_cells *cells;
    double *values; /* of the cells, or NULL */
    mdiv_regression regression;
} mdiv_fitted;

/* The source must have no large level, since none is taken out of it. */
mdiv_status mdiv_fitted_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_design *design,
                            const mdiv_projection *projection, mdiv_row_source source,
                            mdiv_fitted *fitted);

/* Subtracts it from one block of rows. */
void mdiv_fitted_subtract(const mdiv_fitted *fitted, mdiv_block block, double *values);

/* What to subtract from a column before summing it, so that 1e9 + y keeps its digits. */
static inline double mdiv_projection_origin(const mdiv_projection *projection,
                                            const double *column) {
    return projection->projector.sparse.basis.spans_constant ? column[0] : 0;
}

/* As mdiv_memo_get, under the lock, for a recipe whose owner is the design. */
mdiv_status mdiv_design_memo(mdiv_context *ctx, mdiv_design *design, const mdiv_recipe *recipe,
                             int variant, void *result);

/* A projection that lasts as long as its design. */
typedef struct {
    mdiv_design *design;
    const mdiv_projection *projection;
} mdiv_owned_projection;

/* Likewise, for a recipe whose owner is that. */
mdiv_status mdiv_projection_memo(mdiv_context *ctx, mdiv_owned_projection *owner,
                                 const mdiv_recipe *recipe, int variant, void *result);

/* Likewise, for what depends on its sparse factor alone, which two projections may share. */
mdiv_status mdiv_factor_memo(mdiv_context *ctx, mdiv_owned_projection *owner,
                             const mdiv_recipe *recipe, void *result);

/* The memory that the design owns, for a host's collector. */
size_t mdiv_design_bytes(const mdiv_design *design);

#endif
