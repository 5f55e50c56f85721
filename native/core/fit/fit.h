/* What a fit holds, and the forms of the functions that give its methods. */
#ifndef MDIV_FIT_FIT_H
#define MDIV_FIT_FIT_H

#include "core/base/memo.h"
#include "core/estimate/distance.h"
#include "core/summary/sample.h"

struct mdiv_fit {
    mdiv_arena arena;
    mdiv_design *design; /* borrowed; NULL for a fit from published numbers */
    mdiv_sample *sample; /* owned; NULL likewise */
    const mdiv_summary *summary;
    bool small;

    /* Estimates come from the columns (y - x origin, x), and origin is added back. It is zero, and
     * `working` is `sample`, unless x explains so much of y that the error's moments would cancel
     * away in the summary of (y, x). */
    mdiv_small_vector origin;
    mdiv_sample *working; /* owned if it is not `sample` */
    mdiv_roots roots;     /* of the working summary */

    double fuller_c, kappa; /* kappa is NaN until it is set */
    mdiv_user_weight md;    /* its matrices are NULL until they are set */
    mdiv_memo memo;
};

/* What the table of methods calls: J coefficients, their J x J covariance, a test and its set. */
typedef mdiv_status mdiv_estimate_fn(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                                     double *beta);
typedef mdiv_status mdiv_covariance_fn(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                                       mdiv_inference inference, double *covariance);
typedef mdiv_status mdiv_weak_test_fn(mdiv_context *ctx, mdiv_fit *fit, mdiv_weak_test which,
                                      double beta0, mdiv_test *test);
typedef mdiv_status mdiv_region_fn(mdiv_context *ctx, mdiv_fit *fit, mdiv_weak_test which,
                                   double level, mdiv_region *region);

/* Rough steps for an estimator, beyond a few passes over the rows. */
typedef mdiv_status mdiv_cost_fn(mdiv_context *ctx, mdiv_fit *fit, double *steps);

/* The checked arguments of mdiv_fit_diagnostic. */
typedef struct {
    mdiv_diagnostic which;
    size_t regressor;
    const double *beta0;
} mdiv_question;

/* The caller releases `scratch`. */
typedef mdiv_status mdiv_diagnostic_fn(mdiv_context *ctx, mdiv_arena *scratch, mdiv_fit *fit,
                                       mdiv_question question, mdiv_test *test);

/* Fills in the ends and the p-value from the estimate and se. Uses t with `df` degrees of freedom,
 * or the normal when df is 0. */
void mdiv_complete_interval(double level, double df, mdiv_interval *interval);

/* The memory that the fit owns, for a host's collector. */
size_t mdiv_fit_bytes(const mdiv_fit *fit);

/* A k-class estimate with the parts of its variance; J x J for the matrix. */
typedef struct {
    double m;
    mdiv_small_vector beta;
    mdiv_small_matrix bread;  /* the inverse of n(T - mS)_xx */
    double residual_variance; /* e'e/n */
} mdiv_kclass_fit;

/* MDIV_ERR_UNSUPPORTED for an estimator outside the k-class, and MDIV_ERR_UNDEFINED unless the
 * bread is positive definite. */
mdiv_status mdiv_fit_kclass(mdiv_context *ctx, const mdiv_fit *fit, mdiv_estimator estimator,
                            mdiv_kclass_fit *result);

/* What multiplies a conventional, robust or cluster variance, and the `df` of its interval. */
typedef struct {
    double factor, df;
} mdiv_small_sample;

/* Stata's, for a regression with so many coefficients. Without clusters, `groups` is 0. */
mdiv_small_sample mdiv_small_sample_of(double n, double groups, double coefficients);
mdiv_small_sample mdiv_stata_small_sample(const mdiv_fit *fit, bool clustered, double coefficients);

/* That, with `small`. Least squares has the factor even without it. */
mdiv_small_sample mdiv_fit_small_sample(const mdiv_fit *fit, mdiv_inference inference,
                                        bool least_squares, double coefficients);

/* What is computed on first use. Each is MDIV_ERR_UNDEFINED for a fit from published numbers. */
mdiv_status mdiv_fit_need_rows(mdiv_context *ctx, const mdiv_fit *fit);
mdiv_status mdiv_fit_need_moments(mdiv_context *ctx, mdiv_fit *fit);
/* As mdiv_memo_get, for a recipe whose owner is the fit. */
mdiv_status mdiv_fit_memo(mdiv_context *ctx, mdiv_fit *fit, const mdiv_recipe *recipe, int variant,
                          void *result);

static inline size_t mdiv_fit_endogenous(const mdiv_fit *fit) {
    return (size_t)fit->summary->d - 1;
}

/* k - J */
static inline double mdiv_fit_restrictions(const mdiv_fit *fit) {
    return fit->summary->k - (double)mdiv_fit_endogenous(fit);
}

static inline void mdiv_fit_add_origin(const mdiv_fit *fit, double *beta) {
    for (size_t j = 0; j < mdiv_fit_endogenous(fit); j++) beta[j] += fit->origin[j];
}

#endif
