/* Dense columns with the sparse ones partialled out. Only the coefficients are stored: a block of
 * residuals is made again whenever it is needed, so the data is never copied. */
#ifndef MDIV_FACTOR_PARTIALLED_H
#define MDIV_FACTOR_PARTIALLED_H

#include "core/factor/sparse.h"

/* A column enters as (value - origin) * scale. The origin is one of its values where the constant
 * is in the span, so that 1e9 + age keeps its digits. The scale is a power of two. */
typedef struct {
    mdiv_term_column source;
    double origin, scale;
    mdiv_row_source made; /* if set, gives the column as it enters */
} mdiv_centred_column;

typedef struct {
    const mdiv_sparse *sparse;
    const mdiv_centred_column *columns;
    size_t count;
    double *coefficients;
} mdiv_partialled;

mdiv_centred_column mdiv_centre_column(const mdiv_sparse *sparse, mdiv_term_column source);

/* Borrows `columns`. Given `others`, partialled already, it adds the weighted products of the two
 * sets of residuals to `products`, which is count x others->count. */
mdiv_status mdiv_partialled_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_sparse *sparse,
                                const mdiv_centred_column *columns, size_t count,
                                const mdiv_partialled *others, double *products,
                                mdiv_partialled *partialled);

void mdiv_centred_load(const mdiv_centred_column *column, mdiv_block block, double *values);
void mdiv_partialled_load(const mdiv_partialled *partialled, mdiv_block block, double *residuals);

/* Rough steps to load one row. */
static inline size_t mdiv_partialled_cost(const mdiv_partialled *partialled) {
    return partialled->count * (1 + 2 * partialled->sparse->basis.count);
}

#endif
