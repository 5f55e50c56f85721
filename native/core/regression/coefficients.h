/* A table of coefficients with their errors, for a k-class fit or for least squares. */
#ifndef MDIV_REGRESSION_COEFFICIENTS_H
#define MDIV_REGRESSION_COEFFICIENTS_H

#include "core/fit/fit.h"
#include "core/regression/influence.h"

typedef struct {
    mdiv_influence influence;
    mdiv_span span;
    double level;
    mdiv_small_sample small;
    double residual_variance;      /* e'e/n */
    const mdiv_kclass_fit *kclass; /* NULL for least squares on (W Z) */
    mdiv_small_matrix meat;        /* the sum of s s' */
} mdiv_table_request;

/* For one column of Y on (W Z). */
mdiv_table_request mdiv_least_squares_request(const mdiv_sample *sample, size_t column,
                                              mdiv_inference inference, double level,
                                              mdiv_small_sample small);

/* Sets the request's listing, which lives in `scratch`. */
mdiv_status mdiv_tabulate(mdiv_context *ctx, mdiv_arena *scratch, mdiv_table_request *request,
                          mdiv_coefficients **table);

#endif
