/* mdiv: instrumental-variables regression with many instruments and many controls.
 *
 * Describe the controls W and instruments Z in an mdiv_model, factorise it into an mdiv_design,
 * and make an mdiv_fit for each Y = (y, x). docs/methods.md defines every name used here.
 *
 * A function that can fail takes a context first and returns a status; the context then holds a
 * message, and every object can still be used. Outputs come last and mean nothing unless the status
 * is MDIV_OK, but for a new object, which is then NULL. Matrices are column-major.
 *
 * A NULL where none is allowed, or a value that its enumeration lacks, is MDIV_ERR_ARGUMENT. A
 * function with no status takes a NULL object for an empty one, so every _free accepts NULL.
 *
 * The library never prints, exits or installs a signal handler. A design may be shared between
 * threads; a context, model or fit serves one at a time. Enumerations only ever grow at their ends,
 * so be ready for a status or a term's use that is not listed here. */
#ifndef MDIV_H
#define MDIV_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define MDIV_API __attribute__((visibility("default")))
#else
#define MDIV_API
#endif

#define MDIV_VERSION "0.1.0"
#define MDIV_VERSION_NUMBER 100 /* 10000 major + 100 minor + patch */
#define MDIV_MAX_ENDOGENOUS 32

/* The version of the library that is running, which may be later than MDIV_VERSION. */
MDIV_API const char *mdiv_version(void);

/* ---- Status and context ---------------------------------------------------------------------- */

typedef enum {
    MDIV_OK,
    MDIV_ERR_ARGUMENT,       /* the caller's mistake */
    MDIV_ERR_UNSUPPORTED,    /* a combination that has no theory */
    MDIV_ERR_DATA,           /* data that cannot be used: not finite, too few rows, damaged */
    MDIV_ERR_NOT_IDENTIFIED, /* too few instruments, or a regressor that the controls span */
    MDIV_ERR_EXACT_FIT,      /* the first stage, or the outcome, is fitted without error */
    MDIV_ERR_UNDEFINED,      /* this value does not exist in this sample; others may */
    MDIV_ERR_SINGULAR,       /* a matrix that cannot be inverted or factorised */
    MDIV_ERR_LIMIT,          /* past a stated limit */
    MDIV_ERR_MEMORY,         /* past the memory that is free, or allowed */
    MDIV_ERR_IO,             /* from the Lua package alone, which reads files */
    MDIV_ERR_CANCELLED       /* the progress function returned nonzero */
} mdiv_status;

/* A short fixed code, such as "not_identified"; never NULL. */
MDIV_API const char *mdiv_status_name(mdiv_status status);

typedef struct mdiv_context mdiv_context;

/* Called during long work, on the calling thread only, with the fraction of `stage` that is done.
 * Return nonzero to cancel. It must return, and not throw or longjmp, and it must not call mdiv
 * with the objects that are at work. */
typedef int (*mdiv_progress_fn)(void *user, const char *stage, double fraction);

/* NULL when there is no memory. */
MDIV_API mdiv_context *mdiv_context_new(void);
MDIV_API void mdiv_context_free(mdiv_context *ctx);
/* At most this many threads; 0, the default, means one for each core. */
MDIV_API void mdiv_context_set_threads(mdiv_context *ctx, int threads);
/* Refuse a step that needs more than this; 0, the default, means the memory that is free. */
MDIV_API void mdiv_context_set_memory_limit(mdiv_context *ctx, size_t bytes);
/* NULL, the default, means no reports. */
MDIV_API void mdiv_context_set_progress(mdiv_context *ctx, mdiv_progress_fn progress, void *user);
/* Why the last failed call failed. Valid until the context is next used. */
MDIV_API const char *mdiv_context_message(const mdiv_context *ctx);

/* ---- Model: what W and Z are ----------------------------------------------------------------- */

typedef struct mdiv_model mdiv_model;

/* A fixed effect is a control whose coefficients are never reported. */
typedef enum { MDIV_CONTROL, MDIV_FIXED_EFFECT, MDIV_INSTRUMENT } mdiv_role;

/* How to find the sums of M_ij^3 and M_ij^4: exactly where that is cheap, or always. */
typedef enum { MDIV_MOMENTS_AUTO, MDIV_MOMENTS_EXACT } mdiv_moments;

/* A model copies names, and borrows every array, each of `rows` entries, from 1 to INT32_MAX. The
 * arrays are checked when they are given, and must stay unchanged from then on, for as long as the
 * model or any design made from it is used. */
MDIV_API mdiv_status mdiv_model_new(mdiv_context *ctx, size_t rows, mdiv_model **model);
MDIV_API void mdiv_model_free(mdiv_model *model);

/* Adds one term; terms are numbered from 0 in the order added. No constant is implied.
 *   values only   a numeric column
 *   codes only    a factor, with codes in [0, levels): one dummy for each level
 *   both          one slope for each level
 *   neither       the constant
 * Values must be finite. Empty levels and redundant columns are harmless. `name` is for messages,
 * and `levels` is ignored without codes. */
MDIV_API mdiv_status mdiv_model_add(mdiv_context *ctx, mdiv_model *model, mdiv_role role,
                                    const char *name, const double *values, const int32_t *codes,
                                    int32_t levels);
/* Analytic weights, all positive: leave out the rows of weight zero. */
MDIV_API mdiv_status mdiv_model_set_weights(mdiv_context *ctx, mdiv_model *model,
                                            const double *weights);
/* Codes in [0, levels), of which at least two occur. */
MDIV_API mdiv_status mdiv_model_set_clusters(mdiv_context *ctx, mdiv_model *model,
                                             const int32_t *codes, int32_t levels);
MDIV_API mdiv_status mdiv_model_set_moments(mdiv_context *ctx, mdiv_model *model,
                                            mdiv_moments moments);

/* ---- Design: W and Z, factorised ------------------------------------------------------------- */

typedef struct mdiv_design mdiv_design;

/* The model may be freed afterwards; its arrays may not. */
MDIV_API mdiv_status mdiv_design_new(mdiv_context *ctx, const mdiv_model *model,
                                     mdiv_design **design);
MDIV_API void mdiv_design_free(mdiv_design *design);

MDIV_API size_t mdiv_design_n(const mdiv_design *design);
MDIV_API size_t mdiv_design_k(const mdiv_design *design);        /* rank (W Z) - l */
MDIV_API size_t mdiv_design_l(const mdiv_design *design);        /* rank W */
MDIV_API size_t mdiv_design_clusters(const mdiv_design *design); /* 0 without clusters */

typedef enum {
    MDIV_TERM_USED,
    MDIV_TERM_REDUNDANT,       /* the controls, or the terms before it, span it */
    MDIV_TERM_NEARLY_REDUNDANT /* used, though they span all but a millionth of it */
} mdiv_term_use;

/* MDIV_TERM_REDUNDANT past the last term. */
MDIV_API mdiv_term_use mdiv_design_term_use(const mdiv_design *design, size_t term);

typedef enum { MDIV_SPAN_CONTROLS, MDIV_SPAN_ALL } mdiv_span; /* W, or (W Z) */

/* Residuals of the n x count matrix `columns` from its (weighted) regression on the span, in the
 * columns' own units. `residuals` may be `columns`. */
MDIV_API mdiv_status mdiv_design_residuals(mdiv_context *ctx, mdiv_design *design, mdiv_span span,
                                           const double *columns, size_t count, double *residuals);
/* Each of the n rows' leverage in the span. */
MDIV_API mdiv_status mdiv_design_leverages(mdiv_context *ctx, mdiv_design *design, mdiv_span span,
                                           double *leverages);

/* ---- Fit: estimates for one Y = (y, x) ------------------------------------------------------- */

typedef struct mdiv_fit mdiv_fit;

/* J is `endogenous`. `columns` points to 1 + J arrays of n entries: the outcome, then the
 * endogenous regressors. `names`, for messages, is as long, or NULL. The fit borrows the design and
 * the arrays, but not the two lists. Beyond S and T it computes only what is asked, once. */
MDIV_API mdiv_status mdiv_fit_new(mdiv_context *ctx, mdiv_design *design,
                                  const double *const *columns, const char *const *names,
                                  int endogenous, mdiv_fit **fit);
/* From published numbers; s and t are of order 1 + J. What needs the rows is MDIV_ERR_UNDEFINED. */
MDIV_API mdiv_status mdiv_fit_from_summary(mdiv_context *ctx, const double *s, const double *t,
                                           int endogenous, size_t n, size_t k, size_t l,
                                           mdiv_fit **fit);
MDIV_API void mdiv_fit_free(mdiv_fit *fit);

typedef enum {
    MDIV_OLS,
    MDIV_TSLS,
    MDIV_LIML,
    MDIV_FULLER,
    MDIV_KCLASS, /* needs MDIV_SET_KAPPA */
    MDIV_BTSLS,
    MDIV_MBTSLS,
    MDIV_EMD,
    MDIV_PSD,
    MDIV_UJIVE,
    MDIV_IJIVE,
    MDIV_JIVE1,
    MDIV_MD /* minimum distance with the weight of mdiv_fit_set_md_weight */
} mdiv_estimator;

typedef enum {
    MDIV_SE_CONVENTIONAL,
    MDIV_SE_ROBUST,
    MDIV_SE_CLUSTER,
    MDIV_SE_HTE,
    MDIV_SE_LIL,
    MDIV_SE_RE,
    MDIV_SE_IL,
    MDIV_SE_MD,
    MDIV_SE_UMD,
    MDIV_SE_BOUNDARY /* an interval, and no standard error */
} mdiv_inference;

typedef enum {
    MDIV_SARGAN,
    MDIV_CRAGG_DONALD,
    MDIV_ANDERSON_RUBIN_LR,
    MDIV_MODIFIED_CD
} mdiv_overid_test;

typedef enum { MDIV_ANDERSON_RUBIN, MDIV_CLR } mdiv_weak_test;

typedef enum {
    MDIV_SET_FULLER_C, /* 1 unless set */
    MDIV_SET_KAPPA,
    MDIV_SET_SMALL /* nonzero: Stata's small-sample factors, and t in place of the normal */
} mdiv_setting;

/* Names as in the output, such as "liml"; NULL past the last value. */
MDIV_API const char *mdiv_estimator_name(mdiv_estimator estimator);
MDIV_API const char *mdiv_inference_name(mdiv_inference inference);
MDIV_API const char *mdiv_overid_test_name(mdiv_overid_test test);
MDIV_API const char *mdiv_weak_test_name(mdiv_weak_test test);

/* Nonzero when there is theory for this pair with so many endogenous regressors. */
MDIV_API int mdiv_supports(mdiv_estimator estimator, mdiv_inference inference, int endogenous);

MDIV_API mdiv_status mdiv_fit_set(mdiv_context *ctx, mdiv_fit *fit, mdiv_setting setting,
                                  double value);
/* Copies a symmetric positive definite matrix of order (J + 1)(J + 2)/2. */
MDIV_API mdiv_status mdiv_fit_set_md_weight(mdiv_context *ctx, mdiv_fit *fit, const double *weight);

/* The J coefficients. */
MDIV_API mdiv_status mdiv_fit_estimate(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                                       double *beta);
/* Their J x J covariance matrix. */
MDIV_API mdiv_status mdiv_fit_covariance(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                                         mdiv_inference inference, double *covariance);

/* p is for a coefficient of zero. MDIV_SE_BOUNDARY leaves se NaN. */
typedef struct {
    double estimate, se, low, high, p;
} mdiv_interval;

/* One interval for each of the J coefficients, at a level such as 0.95. */
MDIV_API mdiv_status mdiv_fit_intervals(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                                        mdiv_inference inference, double level,
                                        mdiv_interval *intervals);

/* df2 is 0 unless the statistic is an F. */
typedef struct {
    double statistic, df, df2, p;
} mdiv_test;

/* MDIV_ERR_UNSUPPORTED when k = J. */
MDIV_API mdiv_status mdiv_fit_overid_test(mdiv_context *ctx, mdiv_fit *fit, mdiv_overid_test which,
                                          mdiv_test *test);
/* Tests beta = beta0, however weak the instruments; J = 1. */
MDIV_API mdiv_status mdiv_fit_weak_test(mdiv_context *ctx, mdiv_fit *fit, mdiv_weak_test which,
                                        double beta0, mdiv_test *test);

/* Empty, one interval or two rays, in order; an end may be infinite. */
typedef struct {
    int pieces;
    double low[2], high[2];
} mdiv_set;

MDIV_API mdiv_status mdiv_fit_weak_set(mdiv_context *ctx, mdiv_fit *fit, mdiv_weak_test which,
                                       double level, mdiv_set *set);

/* Working quantities, with their shapes; d = 1 + J. */
typedef enum {
    MDIV_Q_S,              /* d x d */
    MDIV_Q_T,              /* d x d */
    MDIV_Q_ROOTS,          /* d x 1, rising; infinite where S is singular */
    MDIV_Q_LAMBDA_RE,      /* 1 x 1 */
    MDIV_Q_OMEGA_RE,       /* d x d */
    MDIV_Q_XI_RE,          /* d x d */
    MDIV_Q_XI_UMD,         /* d x d: T - (k/n)S */
    MDIV_Q_LAMBDA_IL,      /* 1 x 1 */
    MDIV_Q_OMEGA_IL,       /* d x d */
    MDIV_Q_DELTA,          /* 1 x 1 */
    MDIV_Q_MU,             /* d x 1 */
    MDIV_Q_PSI3,           /* d^2 x d */
    MDIV_Q_PSI4,           /* d^2 x d^2 */
    MDIV_Q_MOMENT_VCOV,    /* the paper's capital Delta, of order d(d + 1)/2 */
    MDIV_Q_KURTOSIS,       /* 1 x 1: kappa of the modified Cragg-Donald test */
    MDIV_Q_J_MD,           /* 1 x 1 */
    MDIV_Q_M_SUMS,         /* 3 x 1: sum M_ii^2, sum M_ij^3, sum M_ij^4 */
    MDIV_Q_M_SUMS_ERROR,   /* 1 x 1: their relative error; 0 when they are exact */
    MDIV_Q_FIRST_STAGE_F,  /* 1 x 1: n/k times the smallest root of the x block */
    MDIV_Q_REGRESSOR_F,    /* J x 1 */
    MDIV_Q_EFFECTIVE_F,    /* 1 x 1; J = 1 */
    MDIV_Q_JACKKNIFE_N,    /* 1 x 1: the rows whose leverage is below one */
    MDIV_Q_UJIVE_LEVEL_GAP /* 1 x 1: UJIVE less its value with the controls taken out of y and x */
} mdiv_quantity;

/* A name such as "omega_re"; NULL past the last value. */
MDIV_API const char *mdiv_quantity_name(mdiv_quantity quantity);
/* 0 x 0 for an unknown quantity, or a J out of range. Either output may be NULL. */
MDIV_API void mdiv_quantity_shape(mdiv_quantity quantity, int endogenous, size_t *rows,
                                  size_t *cols);
MDIV_API mdiv_status mdiv_fit_quantity(mdiv_context *ctx, mdiv_fit *fit, mdiv_quantity quantity,
                                       double *values);

typedef enum { MDIV_RANDOM_EFFECTS, MDIV_INVARIANT } mdiv_likelihood;

/* The log-likelihood at any point, less the terms that hold no parameter; J = 1, omega is 2 x 2. */
MDIV_API mdiv_status mdiv_fit_log_likelihood(mdiv_context *ctx, mdiv_fit *fit,
                                             mdiv_likelihood which, double beta, double lambda,
                                             const double *omega, double *value);

/* Donald and Newey's approximate mean squared error of `estimator` with the instruments of
 * `candidate`. `largest`, on the same rows and controls, gives the error variances. J = 1. */
MDIV_API mdiv_status mdiv_fit_approximate_mse(mdiv_context *ctx, mdiv_fit *candidate,
                                              mdiv_fit *largest, mdiv_estimator estimator,
                                              double *mse);

/* ---- The rest of a regression's output ------------------------------------------------------- */

/* Values for each of the n rows, in the data's own units whatever the weights. */
typedef enum {
    MDIV_ROW_RESIDUAL,     /* n x 1: y - x beta - W gamma, for `estimator` */
    MDIV_ROW_FITTED,       /* n x 1: y less that */
    MDIV_ROW_LEVERAGE,     /* n x 1: in (W Z) */
    MDIV_ROW_FIRST_STAGE,  /* n x J: x as (W Z) fits it */
    MDIV_ROW_REDUCED_FORM, /* n x 1: y as (W Z) fits it */
    MDIV_ROW_INSTRUMENTED, /* n x (1 + J): PY, the part of those fits that is due to Z */
    MDIV_ROW_LEAVE_OUT,    /* n x J: the first-stage fit from the other rows; NaN at leverage one */
    MDIV_ROW_LENIENCY      /* n x J: that, less the same fit on W alone */
} mdiv_row_value;

/* Only the first two depend on `estimator`. */
MDIV_API mdiv_status mdiv_fit_rows(mdiv_context *ctx, mdiv_fit *fit, mdiv_row_value which,
                                   mdiv_estimator estimator, double *values);

/* A table with one row for each column of some terms. A factor gives a column for each level
 * that is not redundant; where there is a choice, its first level is the one left out. */
typedef struct mdiv_coefficients mdiv_coefficients;

/* level is -1 for a term without codes. Where a coefficient has no standard error, all of `value`
 * but the estimate is NaN. */
typedef struct {
    size_t term;
    int32_t level;
    mdiv_interval value;
} mdiv_coefficient;

/* The MDIV_CONTROL terms in a k-class fit, with conventional, robust or cluster errors. */
MDIV_API mdiv_status mdiv_fit_controls(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                                       mdiv_inference inference, double level,
                                       mdiv_coefficients **table);
/* The instruments and MDIV_CONTROL terms in the least-squares regression of one column of Y:
 * 0 is the reduced form, and j the first stage of the j-th regressor. */
MDIV_API mdiv_status mdiv_fit_regression(mdiv_context *ctx, mdiv_fit *fit, int column,
                                         mdiv_inference inference, double level,
                                         mdiv_coefficients **table);
MDIV_API size_t mdiv_coefficients_count(const mdiv_coefficients *table);
/* Valid until the table is freed, even if the fit is freed first; NULL past the last row. */
MDIV_API const mdiv_coefficient *mdiv_coefficients_row(const mdiv_coefficients *table, size_t row);
MDIV_API void mdiv_coefficients_free(mdiv_coefficients *table);

#ifdef __cplusplus
}
#endif

#endif
