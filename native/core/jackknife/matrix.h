/* The matrix G that makes a jackknife's instrument Gx, as an operator. With D block diagonal, by
 * rows or by clusters, and E = D - I:
 *
 *     Gx = P*x - E Mx        G'u = P*u - M E'u
 *
 * Where the outcome is partialled, M_W multiplies G from the left. The blocks of D are:
 *
 *     tsls            I
 *     ujive, cujive   M*_gg M_gg^+
 *     ijive, cjive    (I - P_gg)^-1
 *     jive1           M_gg^-1
 */
#ifndef MDIV_JACKKNIFE_MATRIX_H
#define MDIV_JACKKNIFE_MATRIX_H

#include "core/cluster/entries.h"
#include "core/jackknife/split.h"

typedef enum { MDIV_NOTHING_OUT, MDIV_ROWS_OUT, MDIV_CLUSTERS_OUT } mdiv_unit;
typedef enum { MDIV_UNBIASED, MDIV_IMPROVED, MDIV_PLAIN } mdiv_rescaling;

typedef struct {
    mdiv_owned_projection controls; /* W*; its rows have the weights of every sum */
    mdiv_unit unit;
    mdiv_rescaling rescaling;
    mdiv_part outcome;         /* what is taken of a column that Gx multiplies */
    size_t k;                  /* the rank of P* */
    const double *cell_excess; /* E, where rows are left out and those of a cell are all alike */
} mdiv_g;

/* For one of the estimators above. Its k may be 0. */
mdiv_status mdiv_g_of(mdiv_context *ctx, mdiv_design *design, mdiv_estimator estimator, mdiv_g *g);

/* Gv or G'v. It borrows g and the splits, which must be on g's controls. */
typedef struct {
    const mdiv_g *g;
    mdiv_mix rescaled;        /* the part of v that E multiplies */
    mdiv_entry_column excess; /* that product, where clusters are left out */
    mdiv_fitted excess_fit;   /* its fit, where M or M_W follows; otherwise all zeros */
} mdiv_image;

/* For `count` columns at once, which share the work within clusters. */
mdiv_status mdiv_g_multiply(mdiv_context *ctx, mdiv_arena *arena, const mdiv_g *g, bool transposed,
                            const mdiv_mix *columns, size_t count, mdiv_image *images);

void mdiv_image_load(const mdiv_image *image, mdiv_block block, double *values);

#endif
