/* Quadratic forms in the entries of a projection: the sum over i != j of g_ij a_i a_j', where a_i
 * is row i's weight times its `count` values, in the data's units. A form is planned first, which
 * is quick, so that one that would take too long is refused before any work. */
#ifndef MDIV_PAIRWISE_FORMS_H
#define MDIV_PAIRWISE_FORMS_H

#include "core/design/design.h"
#include "core/factor/pairs.h"

typedef enum {
    MDIV_SQUARES_OF_H, /* g = H_ij^2, for H = I - M */
    MDIV_CROSS_FIT     /* g = P_ij^2 / ((1 - P_ii)(1 - P_jj) + P_ij^2) */
} mdiv_form_kind;

typedef struct {
    mdiv_design *design;
    mdiv_form_kind kind;
    mdiv_pairs pairs;
    const int32_t *point_of; /* each cell for the squares, each row otherwise; NULL if it is one */
    bool first_order;        /* the cross-fit is to be summed without the pairs */
} mdiv_form;

mdiv_status mdiv_form_new(mdiv_context *ctx, mdiv_arena *arena, mdiv_design *design,
                          mdiv_form_kind kind, mdiv_form *form);

/* Rough steps to sum it; and MDIV_ERR_LIMIT if they are too many. */
double mdiv_form_cost(const mdiv_form *form);
mdiv_status mdiv_check_form(mdiv_context *ctx, const mdiv_form *form);

/* `values` is n x count, and `sums` is count x count. */
mdiv_status mdiv_sum_form(mdiv_context *ctx, const mdiv_form *form, const double *values,
                          size_t count, double *sums);

#endif
