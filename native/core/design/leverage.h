/* What a design derives from its leverages. Each is computed once, on request, from any thread. */
#ifndef MDIV_DESIGN_LEVERAGE_H
#define MDIV_DESIGN_LEVERAGE_H

#include "core/design/design.h"

/* Past this, a row is fitted by itself alone, and cannot be left out. */
#define MDIV_LEVERAGE_ONE (1 - 1e-8)

/* The entries of the sparse columns' inverse cross-products that lie in the factor's pattern. The
 * design keeps them. */
mdiv_status mdiv_projection_inverse(mdiv_context *ctx, mdiv_owned_projection *owner,
                                    const double **inverse);

/* Sets the kernel of one of the design's own projections. */
mdiv_status mdiv_projection_prepare(mdiv_context *ctx, mdiv_design *design,
                                    mdiv_projection *projection);

/* Of each of the row's copies. Needs a prepared projection. */
static inline double mdiv_leverage(const mdiv_design *design, const mdiv_projection *projection,
                                   size_t row) {
    const double whole = mdiv_or_one(projection->rows.weights, row) *
                         projection->kernel[mdiv_cell_of(&design->cells, row)];
    return design->frequencies ? whole / design->frequencies[row] : whole;
}

/* P_ii. Needs both projections prepared. */
static inline double mdiv_instrument_leverage(const mdiv_design *design, size_t row) {
    return mdiv_leverage(design, &design->all, row) - mdiv_leverage(design, &design->controls, row);
}

static inline void mdiv_load_leverages(const mdiv_design *design, const mdiv_projection *projection,
                                       mdiv_block block, double *restrict leverages) {
    const double *weights = projection->rows.weights;
    mdiv_cells_spread(&design->cells, projection->kernel, block, leverages);
    for (size_t i = 0; weights && i < block.count; i++) leverages[i] *= weights[block.first + i];
    for (size_t i = 0; design->frequencies && i < block.count; i++)
        leverages[i] /= design->frequencies[block.first + i];
}

/* Sets jackknife_controls and jackknife_rows, and prepares that projection and `all`. */
mdiv_status mdiv_design_prepare_jackknife(mdiv_context *ctx, mdiv_design *design);

/* Sets m_sums, and prepares `controls` and `all`. */
mdiv_status mdiv_design_prepare_moments(mdiv_context *ctx, mdiv_design *design);

#endif
