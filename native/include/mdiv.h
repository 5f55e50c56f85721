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

#define MDIV_VERSION "0.2.0"
#define MDIV_VERSION_NUMBER 200 /* 10000 major + 100 minor + patch */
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
/* How many observations each row stands for: whole numbers from 1, which add up to at most 1e12.
 * Every result is what repeating the rows would give, and a value for each row is that of one copy.
 * Analytic weights may be set too. */
MDIV_API mdiv_status mdiv_model_set_frequencies(mdiv_context *ctx, mdiv_model *model,
                                                const double *frequencies);
/* Codes in [0, levels), of which at least two occur. */
MDIV_API mdiv_status mdiv_model_set_clusters(mdiv_context *ctx, mdiv_model *model,
                                             const int32_t *codes, int32_t levels);
/* Makes every clustered error two-way. The first clusters are the ones that cujive leaves out. */
MDIV_API mdiv_status mdiv_model_set_second_clusters(mdiv_context *ctx, mdiv_model *model,
                                                    const int32_t *codes, int32_t levels);
/* By default cujive leaves out rows where leaving out clusters would keep under half the
 * instruments. This makes it leave out clusters if that keeps any. Set the clusters first. */
MDIV_API mdiv_status mdiv_model_leave_out_clusters(mdiv_context *ctx, mdiv_model *model);
MDIV_API mdiv_status mdiv_model_set_moments(mdiv_context *ctx, mdiv_model *model,
                                            mdiv_moments moments);

/* ---- Design: W and Z, factorised ------------------------------------------------------------- */

typedef struct mdiv_design mdiv_design;

/* The model may be freed afterwards; its arrays may not. */
MDIV_API mdiv_status mdiv_design_new(mdiv_context *ctx, const mdiv_model *model,
                                     mdiv_design **design);
MDIV_API void mdiv_design_free(mdiv_design *design);

MDIV_API size_t mdiv_design_n(const mdiv_design *design); /* rows */
/* The sum of the frequencies, or else n. */
MDIV_API double mdiv_design_observations(const mdiv_design *design);
MDIV_API size_t mdiv_design_k(const mdiv_design *design); /* rank (W Z) - l */
MDIV_API size_t mdiv_design_l(const mdiv_design *design); /* rank W */
/* 0 without clusters; with two columns of them, the smaller count. */
MDIV_API size_t mdiv_design_clusters(const mdiv_design *design);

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
/* The (weighted) mean of a column of n entries. */
MDIV_API mdiv_status mdiv_design_mean(mdiv_context *ctx, const mdiv_design *design,
                                      const double *column, double *mean);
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
    MDIV_MD, /* minimum distance with the weight of mdiv_fit_set_md_weight */
    MDIV_GMM,
    MDIV_HLIM,
    MDIV_HFUL,
    MDIV_CUJIVE, /* UJIVE on centred data, leaving out whole clusters */
    MDIV_CJIVE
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
    MDIV_SE_BOUNDARY, /* an interval, and no standard error */
    MDIV_SE_ADJUSTED  /* follows the clusters, if there are any */
} mdiv_inference;

typedef enum {
    MDIV_SARGAN,
    MDIV_CRAGG_DONALD,
    MDIV_ANDERSON_RUBIN_LR,
    MDIV_MODIFIED_CD
} mdiv_overid_test;

typedef enum {
    MDIV_ANDERSON_RUBIN,
    MDIV_CLR,
    MDIV_JACKKNIFE_AR,
    MDIV_JACKKNIFE_SCORE,
    MDIV_ROBUST_AR
} mdiv_weak_test;

/* What other programs print beside a fit. Those from ivreg2 follow the clusters. */
typedef enum {
    MDIV_KLEIBERGEN_PAAP_LM,
    MDIV_KLEIBERGEN_PAAP_F,
    MDIV_SANDERSON_WINDMEIJER_F,
    MDIV_EFFECTIVE_F_CRITICAL,
    MDIV_F_TILDE,
    MDIV_HANSEN_J,
    MDIV_SARGAN_TSLS,
    MDIV_CHAO,
    MDIV_ANDERSON_RUBIN_WALD,
    MDIV_ENDOGENEITY
} mdiv_diagnostic;

typedef enum {
    MDIV_SET_FULLER_C, /* 1 unless set */
    MDIV_SET_KAPPA,
    MDIV_SET_SMALL /* nonzero: Stata's small-sample factors, and t in place of the normal */
} mdiv_setting;

/* What a method is and needs. */
enum {
    MDIV_IS_DEFAULT = 1 << 0,     /* a report has it unless others are named */
    MDIV_IS_COSTLY = 1 << 1,      /* a report has it only when it is named, or is cheap */
    MDIV_IS_K_CLASS = 1 << 2,     /* it gives the controls' coefficients too */
    MDIV_LEAVES_OUT = 1 << 3,     /* it does without the rows of leverage one */
    MDIV_HAS_SMALL_FORM = 1 << 4, /* MDIV_SET_SMALL applies if both estimator and error have it */
    MDIV_NEEDS_ROWS = 1 << 5,     /* published numbers do not determine it */
    MDIV_NEEDS_CLUSTERS = 1 << 6,
    MDIV_NEEDS_OPTION = 1 << 7,
    MDIV_NEEDS_ONE_REGRESSOR = 1 << 8, /* of a diagnostic; an estimator has mdiv_supports */
    MDIV_NEEDS_RESTRICTIONS = 1 << 9,  /* more instruments than endogenous regressors */
    MDIV_IS_PER_REGRESSOR = 1 << 10,
    MDIV_WEIGHS_BY_CLUSTERS =
        1 << 11 /* where there are clusters it has no error that ignores them */
};

/* What a method assumes, beyond valid instruments. */
enum {
    MDIV_ASSUMES_EXOGENEITY = 1 << 0,
    MDIV_ASSUMES_FEW_INSTRUMENTS = 1 << 1,
    MDIV_ASSUMES_FEW_CONTROLS = 1 << 2,
    MDIV_ASSUMES_NORMALITY = 1 << 3,
    MDIV_ASSUMES_HOMOSKEDASTICITY = 1 << 4,
    MDIV_ASSUMES_ONE_EFFECT = 1 << 5,
    MDIV_ASSUMES_NO_CLUSTERS = 1 << 6,      /* it ignores them */
    MDIV_ASSUMES_NO_CLUSTER_BIAS = 1 << 7,  /* it leaves out rows, and not their clusters */
    MDIV_ASSUMES_MANY_INSTRUMENTS = 1 << 8, /* a sum over them is taken to be normal */
    MDIV_ASSUMES_STRENGTH = 1 << 9 /* it rests on TSLS, so it needs a large first-stage F */
};

/* All but `name` may be NULL. The library owns these, and may add fields at the end. */
typedef struct {
    const char *name;   /* as in the output: "liml" */
    const char *label;  /* for a table: "LIML" */
    const char *title;  /* what that stands for */
    const char *option; /* the setting that only this method reads */
    unsigned traits, assumes;
} mdiv_method;

/* NULL past the last value. */
MDIV_API const mdiv_method *mdiv_estimator_method(mdiv_estimator estimator);
MDIV_API const mdiv_method *mdiv_inference_method(mdiv_inference inference);
MDIV_API const mdiv_method *mdiv_overid_test_method(mdiv_overid_test test);
MDIV_API const mdiv_method *mdiv_weak_test_method(mdiv_weak_test test);
MDIV_API const mdiv_method *mdiv_diagnostic_method(mdiv_diagnostic diagnostic);

/* What an estimator assumes with this error; 0 for a pair that has no theory. */
MDIV_API unsigned mdiv_assumptions(mdiv_estimator estimator, mdiv_inference inference);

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

/* Whether the estimator is not MDIV_IS_COSTLY, or would take only milliseconds with this fit. */
MDIV_API mdiv_status mdiv_fit_is_cheap(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                                       int *cheap);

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

/* df2 is 0 unless the statistic is an F, and df is 0 unless it is that or a chi-squared. p is NaN
 * for a statistic that is read against a threshold. */
typedef struct {
    double statistic, df, df2, p;
} mdiv_test;

/* MDIV_ERR_UNSUPPORTED when k = J. */
MDIV_API mdiv_status mdiv_fit_overid_test(mdiv_context *ctx, mdiv_fit *fit, mdiv_overid_test which,
                                          mdiv_test *test);
/* Tests beta = beta0, however weak the instruments; J = 1. */
MDIV_API mdiv_status mdiv_fit_weak_test(mdiv_context *ctx, mdiv_fit *fit, mdiv_weak_test which,
                                        double beta0, mdiv_test *test);

/* `regressor`, from 0, matters where the diagnostic MDIV_IS_PER_REGRESSOR. `beta0` is the J effects
 * that MDIV_ANDERSON_RUBIN_WALD tests, or NULL for zeros. */
MDIV_API mdiv_status mdiv_fit_diagnostic(mdiv_context *ctx, mdiv_fit *fit, mdiv_diagnostic which,
                                         int regressor, const double *beta0, mdiv_test *test);

#define MDIV_MAX_PIECES 201

/* The values that a test does not reject, as rising pieces; an end may be infinite. */
typedef struct {
    int pieces;
    double low[MDIV_MAX_PIECES], high[MDIV_MAX_PIECES];
} mdiv_region;

MDIV_API mdiv_status mdiv_fit_weak_region(mdiv_context *ctx, mdiv_fit *fit, mdiv_weak_test which,
                                          double level, mdiv_region *region);

/* Likewise, with room for two pieces; a region that has more is MDIV_ERR_LIMIT. */
typedef struct {
    int pieces;
    double low[2], high[2];
} mdiv_set;

MDIV_API mdiv_status mdiv_fit_weak_set(mdiv_context *ctx, mdiv_fit *fit, mdiv_weak_test which,
                                       double level, mdiv_set *set);

/* The first of these that applies decides what to report. */
typedef enum {
    MDIV_ONLY_SUMMARY, /* the fit is from published numbers, so nothing robust can be computed */
    MDIV_NO_JACKKNIFE, /* k > J, and leaving out keeps under a tenth of the instruments */
    MDIV_WEAK,         /* the instruments are too weak for an estimate and its error */
    MDIV_NO_ERROR,     /* the adjusted error does not exist in this sample */
    MDIV_STRONG
} mdiv_situation;

/* An estimate with its error, or with a set in place of that; or a set alone; or nothing. A value
 * counts only where its flag is nonzero. */
typedef struct {
    mdiv_situation situation;
    int has_estimator, has_inference, has_set;
    mdiv_estimator estimator;
    mdiv_inference inference;
    mdiv_weak_test set;
    /* The instruments are weak unless `strength` reaches `needed`. It is MDIV_Q_JACKKNIFE_T, or
     * with `by_f` the first-stage F; NaN where that is undefined. */
    int by_f;
    double strength, needed;
} mdiv_advice;

/* What to report at this level, by the rule of docs/choosing.md. What it names can be computed. */
MDIV_API mdiv_status mdiv_fit_advice(mdiv_context *ctx, mdiv_fit *fit, double level,
                                     mdiv_advice *advice);

/* Working quantities, with their shapes; d = 1 + J. */
typedef enum {
    MDIV_Q_S,                 /* d x d */
    MDIV_Q_T,                 /* d x d */
    MDIV_Q_ROOTS,             /* d x 1, rising; infinite where S is singular */
    MDIV_Q_LAMBDA_RE,         /* 1 x 1 */
    MDIV_Q_OMEGA_RE,          /* d x d */
    MDIV_Q_XI_RE,             /* d x d */
    MDIV_Q_XI_UMD,            /* d x d: T - (k/n)S */
    MDIV_Q_LAMBDA_IL,         /* 1 x 1 */
    MDIV_Q_OMEGA_IL,          /* d x d */
    MDIV_Q_DELTA,             /* 1 x 1 */
    MDIV_Q_MU,                /* d x 1 */
    MDIV_Q_PSI3,              /* d^2 x d */
    MDIV_Q_PSI4,              /* d^2 x d^2 */
    MDIV_Q_MOMENT_VCOV,       /* the paper's capital Delta, of order d(d + 1)/2 */
    MDIV_Q_KURTOSIS,          /* 1 x 1: kappa of the modified Cragg-Donald test */
    MDIV_Q_J_MD,              /* 1 x 1 */
    MDIV_Q_M_SUMS,            /* 3 x 1: sum M_ii^2, sum M_ij^3, sum M_ij^4 */
    MDIV_Q_M_SUMS_ERROR,      /* 1 x 1: their relative error; 0 when they are exact */
    MDIV_Q_FIRST_STAGE_F,     /* 1 x 1: n/k times the smallest root of the x block */
    MDIV_Q_REGRESSOR_F,       /* J x 1 */
    MDIV_Q_EFFECTIVE_F,       /* 1 x 1; J = 1 */
    MDIV_Q_JACKKNIFE_N,       /* 1 x 1: the rows whose leverage is below one */
    MDIV_Q_UJIVE_LEVEL_GAP,   /* 1 x 1: UJIVE less its value with the controls out of y and x */
    MDIV_Q_JACKKNIFE_T,       /* 1 x 1: the strength of cujive's first stage; J = 1 */
    MDIV_Q_CUJIVE_K,          /* 1 x 1: the instruments that cujive keeps */
    MDIV_Q_CLUSTERS_LEFT_OUT, /* 1 x 1: 1 if cujive leaves out clusters, and 0 if rows */
    MDIV_Q_UJIVE_CENTRED,     /* 1 x 1: UJIVE with y and x less their means; J = 1 */
    MDIV_Q_CUJIVE_STRENGTH,   /* 1 x 1: x'Gx/(n S_22), which clusters do not inflate; J = 1 */
    MDIV_Q_CLUSTER_K          /* 1 x 1: the instruments that leaving out clusters keeps, or would */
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

/* How well a least-squares regression fits. A value that is undefined is NaN. */
typedef struct {
    double r_squared;        /* about the mean if the constant is in the span, else about zero */
    double within_r_squared; /* of what the fixed effects leave; needs some */
    double residual_sd;
    mdiv_test slopes; /* the F that all coefficients but the constant are zero; for up to 100 */
} mdiv_goodness;

/* Least squares of `outcome` on a design, which needs no instruments: a row for each column but the
 * fixed effects. Errors are conventional, robust or cluster, with Stata's small-sample factors and
 * t intervals. `name`, for messages, and `goodness` may be NULL. */
MDIV_API mdiv_status mdiv_design_regress(mdiv_context *ctx, mdiv_design *design,
                                         const double *outcome, const char *name,
                                         mdiv_inference inference, double level,
                                         mdiv_goodness *goodness, mdiv_coefficients **table);

MDIV_API size_t mdiv_coefficients_count(const mdiv_coefficients *table);
/* Valid until the table is freed, even if the fit is freed first; NULL past the last row. */
MDIV_API const mdiv_coefficient *mdiv_coefficients_row(const mdiv_coefficients *table, size_t row);
MDIV_API void mdiv_coefficients_free(mdiv_coefficients *table);

/* ---- The audit of a leniency design ---------------------------------------------------------- */

/* Each check is cujive with the adjusted error, on the fit's own design; J = 1. A row is for one
 * column v. Where its variance is not positive, all of `value` but the estimate is NaN. */
typedef struct {
    mdiv_interval value; /* p is NaN except for balance */
    double mean;         /* of v, over all n rows */
    /* For balance, what turns the estimate into v's standard deviations: for a step in x from 0 to
     * 1 if those are its values, and otherwise for one of its own. NaN elsewhere. */
    double scale;
    double only; /* for monotonicity, the value of y if the bin holds just one; NaN otherwise */
} mdiv_audit_row;

/* The effect of x on each of `count` covariates of n entries, which should be zero. It is exactly
 * zero, with no error, for one that the controls span. `joint` may be NULL. Its statistic is NaN if
 * no covariate varies, there are too few clusters, or the variance is not positive. */
MDIV_API mdiv_status mdiv_fit_balance(mdiv_context *ctx, mdiv_fit *fit,
                                      const double *const *covariates, size_t count, double level,
                                      mdiv_audit_row *rows, mdiv_test *joint);
/* Their means among the compliers. This and the next are MDIV_ERR_UNSUPPORTED unless x is 0 or 1.
 */
MDIV_API mdiv_status mdiv_fit_compliers(mdiv_context *ctx, mdiv_fit *fit,
                                        const double *const *covariates, size_t count, double level,
                                        mdiv_audit_row *rows);
/* The compliers' shares in y's bins (-inf, c_1], (c_1, c_2], ..., which must lie in [0, 1]. Each of
 * the count + 1 bins has two rows: if treated, and if not. */
MDIV_API mdiv_status mdiv_fit_monotonicity(mdiv_context *ctx, mdiv_fit *fit, const double *cuts,
                                           size_t count, double level, mdiv_audit_row *rows);

#define MDIV_MAX_DEFAULT_CUTS 9

/* Cuts that give each value of y a bin, or with more than ten values make up to five even bins. */
MDIV_API mdiv_status mdiv_fit_default_cuts(mdiv_context *ctx, mdiv_fit *fit, double *cuts,
                                           size_t *count);

/* For each of the n rows, the mean of x, net of the controls, in the other rows of its level of the
 * instrument `term`. It leaves out what cujive does, and is NaN where nothing is left. A term that
 * is one column is taken for a rate already, and only has the controls taken out. */
MDIV_API mdiv_status mdiv_fit_treatment_rates(mdiv_context *ctx, mdiv_fit *fit, size_t term,
                                              double *rates);

#define MDIV_RATE_BINS 30

/* Equal bins from `low` to `high`, which are the rates' 1% and 99% points. */
typedef struct {
    double low, high, sd;
    double shares[MDIV_RATE_BINS]; /* of the rows that have a rate */
    /* At each bin's middle, a local linear fit of x, net of the controls and with its mean. */
    double first_stage[MDIV_RATE_BINS];
} mdiv_rate_picture;

MDIV_API mdiv_status mdiv_fit_rate_picture(mdiv_context *ctx, mdiv_fit *fit, const double *rates,
                                           mdiv_rate_picture *picture);

/* ---- The lasso: a few instruments out of many ------------------------------------------------ */

/* level is -1 for a term without codes. */
typedef struct {
    size_t term;
    int32_t level;
} mdiv_lasso_column;

/* The library makes these, and may add fields at the end. */
typedef struct {
    size_t candidates, spanned; /* instrument columns that the controls do not span, and do */
    double observations;        /* this and the next two are as for a design */
    size_t l, clusters;
    int settled;  /* 0 if the choice was still changing in the last round */
    size_t count; /* of those chosen, which may be none */
    /* Those of them that lie mostly in one cluster, or one row. Their noise cannot be measured. */
    size_t concentrated;
    const mdiv_lasso_column *chosen; /* in the model's order */
    const mdiv_region *sup_score;    /* holds even when none is chosen; NULL unless J = 1 */
} mdiv_lasso;

/* Chooses among the columns of the model's instruments, which may outnumber the rows: those that
 * predict any of the regressors. Fit a model of these for the estimate. The middle arguments are as
 * for mdiv_fit_new, and `level` is the set's. The result borrows nothing. */
MDIV_API mdiv_status mdiv_lasso_new(mdiv_context *ctx, const mdiv_model *model,
                                    const double *const *columns, const char *const *names,
                                    int endogenous, double level, mdiv_lasso **lasso);
MDIV_API void mdiv_lasso_free(mdiv_lasso *lasso);

#ifdef __cplusplus
}
#endif

#endif
