/* The one table of methods. A new one is a value in mdiv.h, a row in table.c, and a file with the
 * functions that the row names. Those get checked arguments, and their results are checked. */
#ifndef MDIV_CATALOG_TABLE_H
#define MDIV_CATALOG_TABLE_H

#include "core/fit/fit.h"

typedef struct {
    mdiv_method method;
    const int *errors; /* the most trusted first; mdiv_estimator_error reads them */
    unsigned spares;   /* of its errors' assumptions, those that it does without */
    mdiv_estimate_fn *estimate;
    mdiv_covariance_fn *covariance; /* for the errors that have no function of their own */
    mdiv_cost_fn *cost;             /* for a costly one that can be cheap */
} mdiv_estimator_row;

typedef struct {
    mdiv_method method;
    mdiv_covariance_fn *covariance;
} mdiv_inference_row;

typedef struct {
    mdiv_method method;
    mdiv_weak_test_fn *test;
    mdiv_region_fn *region;
} mdiv_weak_test_row;

typedef struct {
    mdiv_method method;
    mdiv_diagnostic_fn *find;
} mdiv_diagnostic_row;

/* Each takes a value that its enumeration has. */
const mdiv_estimator_row *mdiv_estimator_row_of(mdiv_estimator estimator);
const mdiv_inference_row *mdiv_inference_row_of(mdiv_inference inference);
const mdiv_weak_test_row *mdiv_weak_test_row_of(mdiv_weak_test test);
const mdiv_diagnostic_row *mdiv_diagnostic_row_of(mdiv_diagnostic diagnostic);

/* The estimator's errors with one regressor, the most trusted first. False past the last. */
bool mdiv_estimator_error(mdiv_estimator estimator, size_t rank, mdiv_inference *inference);

#endif
