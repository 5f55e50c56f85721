#include "core/pairwise/first_order.h"

#include <math.h>

#include "core/base/product.h"
#include "core/design/instruments.h"
#include "core/design/leverage.h"

double mdiv_first_order_cost(const mdiv_design *design) {
    const double columns = (double)(mdiv_design_k(design) + design->controls.projector.dense.rank);
    return (double)design->cells.count * columns * (2 * columns + 20) + pow(columns, 3);
}

/* With the odds o_i = P_ii / (1 - P_ii), a term is too large by at most o_i o_j of itself. A row's
 * P_ij^2 add up to P_ii, so the excess comes to about the sum of o_i^3, where the whole is k. */
double mdiv_first_order_error(const mdiv_design *design) {
    double sum = 0;
    for (size_t i = 0; i < mdiv_design_n(design); i++) {
        const double p = mdiv_instrument_leverage(design, i);
        if (!(p < 1)) return INFINITY;
        const double odds = fmax(p, 0) / (1 - p);
        sum += mdiv_copies(design, i) * odds * odds * odds;
    }
    return sum / (double)mdiv_design_k(design);
}

mdiv_status mdiv_sum_first_order(mdiv_context *ctx, mdiv_arena *scratch, mdiv_design *design,
                                 const double *values, size_t count, double *sums) {
    const size_t cells = design->cells.count, n = mdiv_design_n(design);
    const size_t square = mdiv_design_k(design) * mdiv_design_k(design);
    const mdiv_instruments *basis = NULL;
    MDIV_TRY(mdiv_design_instruments(ctx, design, &basis));
    double *masses = MDIV_NEW(scratch, cells * count, double);
    double *grams = MDIV_NEW(scratch, square * count, double);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    for (size_t i = 0; i < n; i++) {
        const double p = mdiv_instrument_leverage(design, i), weight = mdiv_copy_weight(design, i);
        const double scale = weight / (1 - p), copies = mdiv_copies(design, i);
        for (size_t a = 0; a < count; a++) {
            const double mass = copies * scale * values[i + a * n];
            masses[mdiv_cell_of(&design->cells, i) + a * cells] += weight * mass;
            for (size_t b = 0; b < count; b++)
                sums[a + b * count] -= p * p * mass * scale * values[i + b * n];
        }
    }
    MDIV_TRY(mdiv_instruments_grams(ctx, basis, masses, count, grams));
    mdiv_add_product(count, count, square, 1, mdiv_transposed(grams, square),
                     mdiv_plain(grams, square), sums, count);
    return MDIV_OK;
}
