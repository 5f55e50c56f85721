#include "api.h"

#include <math.h>
#include <pthread.h>
#include <string.h>

#include "faults.h"
#include "mdiv.h"

/* Compiled programs hold these numbers. A value put anywhere but at the end moves the last. */
_Static_assert(MDIV_OK == 0 && MDIV_ERR_CANCELLED == 11, "mdiv_status");
_Static_assert(MDIV_INSTRUMENT == 2 && MDIV_MOMENTS_EXACT == 1, "a model's enumerations");
_Static_assert(MDIV_TERM_NEARLY_REDUNDANT == 2 && MDIV_SPAN_ALL == 1, "a design's");
_Static_assert(MDIV_MD == 12 && MDIV_SE_BOUNDARY == 9, "estimators and errors");
_Static_assert(MDIV_MODIFIED_CD == 3 && MDIV_CLR == 1, "tests");
_Static_assert(MDIV_SET_SMALL == 2 && MDIV_INVARIANT == 1, "settings and likelihoods");
_Static_assert(MDIV_Q_UJIVE_LEVEL_GAP == 22 && MDIV_ROW_LENIENCY == 7, "quantities");
_Static_assert(sizeof(mdiv_interval) == 40 && sizeof(mdiv_test) == 32, "the caller's structs");
_Static_assert(sizeof(mdiv_set) == offsetof(mdiv_set, low) + 32, "the caller's structs");

#define EXPECT(holds) ((holds) ? 0 : luaL_error(L, "api.c:%d: not so: %s", __LINE__, #holds))
#define SUCCEEDS(call) EXPECT((call) == MDIV_OK)
#define REFUSED(call) EXPECT((call) == MDIV_ERR_ARGUMENT)

enum { MOST_ROWS = 40000, UNKNOWN = 99 };

/* Judges crossed with courts, and one numeric control. */
typedef struct {
    size_t rows;
    int32_t levels, court[MOST_ROWS], judge[MOST_ROWS];
    double age[MOST_ROWS], x[MOST_ROWS], y[MOST_ROWS];
    const double *columns[2];
    mdiv_context *ctx;
    mdiv_model *model;
    mdiv_design *design;
    mdiv_fit *fit;
} study;

static double uniform(uint32_t *state) {
    *state = *state * 1664525U + 1013904223U;
    return *state / 4294967296.0;
}

static study *new_study(lua_State *L, size_t rows, int32_t levels) {
    study *self = memset(lua_newuserdatauv(L, sizeof *self, 0), 0, sizeof *self);
    uint32_t state = 1;
    for (size_t i = 0; i < rows; i++) {
        const double unobserved = uniform(&state);
        self->court[i] = (int32_t)(levels * uniform(&state));
        self->judge[i] = (int32_t)(levels * uniform(&state));
        self->age[i] = floor(3 * uniform(&state));
        self->x[i] = self->judge[i] % 3 + unobserved + uniform(&state);
        self->y[i] = self->x[i] / 2 + unobserved;
    }
    self->rows = rows;
    self->levels = levels;
    self->columns[0] = self->y;
    self->columns[1] = self->x;
    EXPECT(self->ctx = mdiv_context_new());
    return self;
}

/* At most one allocation is made to fail, so the same call must work the second time. */
#define PERSISTS(call) EXPECT((call) == MDIV_OK || (ran_out(self->ctx) && (call) == MDIV_OK))

static bool ran_out(const mdiv_context *ctx) {
    return strstr(mdiv_context_message(ctx), "memory") != NULL;
}

static void fit_study(lua_State *L, study *self) {
    mdiv_context *ctx = self->ctx;
    PERSISTS(mdiv_model_new(ctx, self->rows, &self->model));
    mdiv_model *model = self->model;
    PERSISTS(mdiv_model_add(ctx, model, MDIV_CONTROL, "age", self->age, NULL, 0));
    PERSISTS(mdiv_model_add(ctx, model, MDIV_FIXED_EFFECT, "c", NULL, self->court, self->levels));
    PERSISTS(mdiv_model_add(ctx, model, MDIV_INSTRUMENT, "j", NULL, self->judge, self->levels));
    PERSISTS(mdiv_design_new(ctx, model, &self->design));
    PERSISTS(mdiv_fit_new(ctx, self->design, self->columns, NULL, 1, &self->fit));
}

static void free_fit(study *self) {
    mdiv_fit_free(self->fit);
    mdiv_design_free(self->design);
    mdiv_model_free(self->model);
    self->fit = NULL;
    self->design = NULL;
    self->model = NULL;
}

static int end_study(study *self) {
    free_fit(self);
    mdiv_context_free(self->ctx);
    return 0;
}

/* Every call that takes a context, with sound values for all but these arguments. */
static void refuse_each_call(lua_State *L, study *self, mdiv_context *ctx, mdiv_model *model,
                             mdiv_design *design, mdiv_fit *fit) {
    const double identity[] = {1, 0, 0, 0, 1, 0, 0, 0, 1}, omega[] = {1, 0, 0, 1};
    double *out = self->age;
    mdiv_design *no_design = self->design;
    mdiv_fit *no_fit = self->fit;
    mdiv_coefficients *table = NULL;
    mdiv_interval interval;
    mdiv_test test;
    mdiv_set set;
    REFUSED(mdiv_model_add(ctx, model, MDIV_CONTROL, "constant", NULL, NULL, 0));
    REFUSED(mdiv_model_set_weights(ctx, model, self->x));
    REFUSED(mdiv_model_set_frequencies(ctx, model, self->x));
    REFUSED(mdiv_model_set_clusters(ctx, model, self->court, self->levels));
    REFUSED(mdiv_model_set_moments(ctx, model, MDIV_MOMENTS_EXACT));
    REFUSED(mdiv_model_leave_out_clusters(ctx, model));
    REFUSED(mdiv_lasso_new(ctx, model, self->columns, NULL, 1, 0.95, &(mdiv_lasso *){NULL}));
    REFUSED(mdiv_design_new(ctx, model, &no_design));
    REFUSED(mdiv_design_residuals(ctx, design, MDIV_SPAN_ALL, self->y, 1, out));
    REFUSED(mdiv_design_leverages(ctx, design, MDIV_SPAN_ALL, out));
    REFUSED(mdiv_design_mean(ctx, design, self->y, out));
    REFUSED(mdiv_design_regress(ctx, design, self->y, "y", MDIV_SE_ROBUST, 0.95, NULL, &table));
    REFUSED(mdiv_fit_new(ctx, design, self->columns, NULL, 1, &no_fit));
    EXPECT(!no_design && !no_fit);
    REFUSED(mdiv_fit_set(ctx, fit, MDIV_SET_KAPPA, 1));
    REFUSED(mdiv_fit_set_md_weight(ctx, fit, identity));
    REFUSED(mdiv_fit_estimate(ctx, fit, MDIV_LIML, out));
    REFUSED(mdiv_fit_covariance(ctx, fit, MDIV_LIML, MDIV_SE_MD, out));
    REFUSED(mdiv_fit_intervals(ctx, fit, MDIV_LIML, MDIV_SE_MD, 0.95, &interval));
    REFUSED(mdiv_fit_overid_test(ctx, fit, MDIV_SARGAN, &test));
    REFUSED(mdiv_fit_weak_test(ctx, fit, MDIV_CLR, 0, &test));
    REFUSED(mdiv_fit_weak_set(ctx, fit, MDIV_CLR, 0.95, &set));
    REFUSED(mdiv_fit_weak_region(ctx, fit, MDIV_CLR, 0.95, &(mdiv_region){0}));
    REFUSED(mdiv_fit_advice(ctx, fit, 0.95, &(mdiv_advice){0}));
    REFUSED(mdiv_fit_quantity(ctx, fit, MDIV_Q_S, out));
    REFUSED(mdiv_fit_log_likelihood(ctx, fit, MDIV_INVARIANT, 0, 1, omega, out));
    REFUSED(mdiv_fit_approximate_mse(ctx, fit, self->fit, MDIV_LIML, out));
    REFUSED(mdiv_fit_approximate_mse(ctx, self->fit, fit, MDIV_LIML, out));
    REFUSED(mdiv_fit_rows(ctx, fit, MDIV_ROW_FITTED, MDIV_LIML, out));
    REFUSED(mdiv_fit_controls(ctx, fit, MDIV_LIML, MDIV_SE_ROBUST, 0.95, &table));
    REFUSED(mdiv_fit_regression(ctx, fit, 0, MDIV_SE_ROBUST, 0.95, &table));
    mdiv_audit_row rows[4];
    REFUSED(mdiv_fit_balance(ctx, fit, self->columns, 1, 0.95, rows, &test));
    REFUSED(mdiv_fit_compliers(ctx, fit, self->columns, 1, 0.95, rows));
    REFUSED(mdiv_fit_monotonicity(ctx, fit, omega, 1, 0.95, rows));
    REFUSED(mdiv_fit_default_cuts(ctx, fit, out, &(size_t){0}));
    REFUSED(mdiv_fit_treatment_rates(ctx, fit, 2, out));
    REFUSED(mdiv_fit_rate_picture(ctx, fit, self->x, &(mdiv_rate_picture){0}));
}

static int l_null_objects(lua_State *L) {
    study *self = new_study(L, 200, 5);
    fit_study(L, self);
    refuse_each_call(L, self, self->ctx, NULL, NULL, NULL);
    EXPECT(strstr(mdiv_context_message(self->ctx), "NULL"));
    refuse_each_call(L, self, NULL, self->model, self->design, self->fit);
    mdiv_model *model = self->model;
    mdiv_fit *fit = self->fit;
    REFUSED(mdiv_model_new(NULL, 10, &model));
    REFUSED(mdiv_fit_from_summary(NULL, self->x, self->y, 1, 9, 2, 1, &fit));
    EXPECT(!model && !fit);

    mdiv_context_set_threads(NULL, 1);
    mdiv_context_set_memory_limit(NULL, 1);
    mdiv_context_set_progress(NULL, NULL, NULL);
    EXPECT(strstr(mdiv_context_message(NULL), "no context"));
    EXPECT(!mdiv_design_n(NULL) && !mdiv_design_k(NULL) && !mdiv_design_l(NULL));
    EXPECT(!mdiv_design_clusters(NULL) && mdiv_design_term_use(NULL, 0) == MDIV_TERM_REDUNDANT);
    EXPECT(!mdiv_coefficients_count(NULL) && !mdiv_coefficients_row(NULL, 0));
    mdiv_quantity_shape(MDIV_Q_S, 1, NULL, NULL);
    mdiv_coefficients_free(NULL);
    end_study(&(study){0});
    return end_study(self);
}

static int l_null_arrays(lua_State *L) {
    study *self = new_study(L, 200, 5);
    fit_study(L, self);
    mdiv_context *ctx = self->ctx;
    mdiv_fit *fit = self->fit, *other = NULL;
    double *out = self->age;
    REFUSED(mdiv_model_new(ctx, 10, NULL));
    REFUSED(mdiv_model_add(ctx, self->model, MDIV_CONTROL, NULL, self->x, NULL, 0));
    REFUSED(mdiv_model_set_weights(ctx, self->model, NULL));
    REFUSED(mdiv_model_set_frequencies(ctx, self->model, NULL));
    REFUSED(mdiv_model_set_clusters(ctx, self->model, NULL, 2));
    REFUSED(mdiv_design_new(ctx, self->model, NULL));
    REFUSED(mdiv_design_residuals(ctx, self->design, MDIV_SPAN_ALL, NULL, 1, out));
    REFUSED(mdiv_design_residuals(ctx, self->design, MDIV_SPAN_ALL, out, 1, NULL));
    REFUSED(mdiv_design_leverages(ctx, self->design, MDIV_SPAN_ALL, NULL));
    REFUSED(mdiv_design_mean(ctx, self->design, NULL, out));
    REFUSED(mdiv_design_mean(ctx, self->design, out, NULL));
    REFUSED(mdiv_design_regress(ctx, self->design, out, NULL, MDIV_SE_ROBUST, 0.95, NULL, NULL));
    REFUSED(mdiv_fit_new(ctx, self->design, NULL, NULL, 1, &other));
    REFUSED(mdiv_fit_new(ctx, self->design, (const double *[]){out, NULL}, NULL, 1, &other));
    REFUSED(mdiv_fit_new(ctx, self->design, self->columns, (const char *[]){"y", 0}, 1, &other));
    REFUSED(mdiv_fit_new(ctx, self->design, self->columns, NULL, 1, NULL));
    REFUSED(mdiv_fit_from_summary(ctx, NULL, out, 1, 9, 2, 1, &other));
    REFUSED(mdiv_fit_from_summary(ctx, out, NULL, 1, 9, 2, 1, &other));
    REFUSED(mdiv_fit_from_summary(ctx, out, out, 1, 9, 2, 1, NULL));
    REFUSED(mdiv_fit_set_md_weight(ctx, fit, NULL));
    REFUSED(mdiv_fit_estimate(ctx, fit, MDIV_LIML, NULL));
    REFUSED(mdiv_fit_covariance(ctx, fit, MDIV_LIML, MDIV_SE_MD, NULL));
    REFUSED(mdiv_fit_intervals(ctx, fit, MDIV_LIML, MDIV_SE_MD, 0.95, NULL));
    REFUSED(mdiv_fit_overid_test(ctx, fit, MDIV_SARGAN, NULL));
    REFUSED(mdiv_fit_weak_test(ctx, fit, MDIV_CLR, 0, NULL));
    REFUSED(mdiv_fit_weak_set(ctx, fit, MDIV_CLR, 0.95, NULL));
    REFUSED(mdiv_fit_weak_region(ctx, fit, MDIV_CLR, 0.95, NULL));
    REFUSED(mdiv_fit_advice(ctx, fit, 0.95, NULL));
    REFUSED(mdiv_fit_quantity(ctx, fit, MDIV_Q_S, NULL));
    REFUSED(mdiv_fit_log_likelihood(ctx, fit, MDIV_INVARIANT, 0, 1, NULL, out));
    REFUSED(mdiv_fit_log_likelihood(ctx, fit, MDIV_INVARIANT, 0, 1, out, NULL));
    REFUSED(mdiv_fit_approximate_mse(ctx, fit, fit, MDIV_LIML, NULL));
    REFUSED(mdiv_fit_rows(ctx, fit, MDIV_ROW_FITTED, MDIV_LIML, NULL));
    REFUSED(mdiv_fit_controls(ctx, fit, MDIV_LIML, MDIV_SE_ROBUST, 0.95, NULL));
    REFUSED(mdiv_fit_regression(ctx, fit, 0, MDIV_SE_ROBUST, 0.95, NULL));
    return end_study(self);
}

/* As from a program that was compiled against a later header. */
static int l_unknown_values(lua_State *L) {
    study *self = new_study(L, 200, 5);
    fit_study(L, self);
    mdiv_context *ctx = self->ctx;
    mdiv_fit *fit = self->fit;
    double *out = self->age;
    mdiv_coefficients *table = NULL;
    for (int value = -1; value <= UNKNOWN; value += 1 + UNKNOWN) {
        REFUSED(mdiv_model_add(ctx, self->model, value, "constant", NULL, NULL, 0));
        REFUSED(mdiv_model_add(ctx, self->model, MDIV_CONTROL, "c", NULL, self->court, -value - 1));
        REFUSED(mdiv_model_set_moments(ctx, self->model, value));
        REFUSED(mdiv_design_residuals(ctx, self->design, value, self->y, 1, out));
        REFUSED(mdiv_design_leverages(ctx, self->design, value, out));
        REFUSED(mdiv_design_regress(ctx, self->design, self->y, NULL, value, 0.95, NULL, &table));
        REFUSED(mdiv_fit_set(ctx, fit, value, 1));
        REFUSED(mdiv_fit_estimate(ctx, fit, value, out));
        REFUSED(mdiv_fit_covariance(ctx, fit, value, MDIV_SE_MD, out));
        REFUSED(mdiv_fit_intervals(ctx, fit, MDIV_LIML, value, 0.95, &(mdiv_interval){0}));
        REFUSED(mdiv_fit_intervals(ctx, fit, MDIV_LIML, MDIV_SE_MD, value, &(mdiv_interval){0}));
        REFUSED(mdiv_fit_overid_test(ctx, fit, value, &(mdiv_test){0}));
        REFUSED(mdiv_fit_weak_test(ctx, fit, value, 0, &(mdiv_test){0}));
        REFUSED(mdiv_fit_weak_set(ctx, fit, value, 0.95, &(mdiv_set){0}));
        REFUSED(mdiv_fit_quantity(ctx, fit, value, out));
        REFUSED(mdiv_fit_log_likelihood(ctx, fit, value, 0, 1, (double[]){1, 0, 0, 1}, out));
        REFUSED(mdiv_fit_approximate_mse(ctx, fit, fit, value, out));
        REFUSED(mdiv_fit_rows(ctx, fit, value, MDIV_LIML, out));
        REFUSED(mdiv_fit_rows(ctx, fit, MDIV_ROW_FITTED, value, out));
        REFUSED(mdiv_fit_controls(ctx, fit, value, MDIV_SE_ROBUST, 0.95, &table));
        REFUSED(mdiv_fit_regression(ctx, fit, value, MDIV_SE_ROBUST, 0.95, &table));
        REFUSED(mdiv_fit_regression(ctx, fit, 0, value, 0.95, &table));
        EXPECT(strcmp(mdiv_status_name(value), "unknown") == 0 && !mdiv_estimator_name(value));
        EXPECT(!mdiv_supports(value, MDIV_SE_MD, 1) && !mdiv_supports(MDIV_LIML, value, 1));
        EXPECT(!mdiv_supports(MDIV_LIML, MDIV_SE_MD, value));
    }
    return end_study(self);
}

/* The text, and the number that the preprocessor can compare. */
static int l_version(lua_State *L) {
    lua_pushstring(L, mdiv_version());
    lua_pushinteger(L, MDIV_VERSION_NUMBER);
    return 2;
}

/* One thread's work on a shared design. Between them, these need all that it computes lazily. */
typedef struct {
    const study *shared;
    pthread_t thread;
    mdiv_status status;
    mdiv_interval liml, ujive;
} visitor;

static void *visit(void *argument) {
    visitor *self = argument;
    mdiv_context *ctx = mdiv_context_new();
    mdiv_fit *fit = NULL;
    self->status = mdiv_fit_new(ctx, self->shared->design, self->shared->columns, NULL, 1, &fit);
    if (self->status == MDIV_OK)
        self->status = mdiv_fit_intervals(ctx, fit, MDIV_LIML, MDIV_SE_MD, 0.95, &self->liml);
    if (self->status == MDIV_OK)
        self->status = mdiv_fit_intervals(ctx, fit, MDIV_UJIVE, MDIV_SE_HTE, 0.95, &self->ujive);
    mdiv_fit_free(fit);
    mdiv_context_free(ctx);
    return NULL;
}

static int l_shared_design(lua_State *L) {
    enum { VISITORS = 4 };
    study *self = new_study(L, 2000, 40);
    fit_study(L, self);
    visitor visitors[VISITORS];
    for (visitor *each = visitors; each < visitors + VISITORS; each++) {
        *each = (visitor){.shared = self};
        EXPECT(pthread_create(&each->thread, NULL, visit, each) == 0);
    }
    for (int i = 0; i < VISITORS; i++) pthread_join(visitors[i].thread, NULL);
    for (int i = 0; i < VISITORS; i++) {
        SUCCEEDS(visitors[i].status);
        EXPECT(visitors[i].liml.se == visitors->liml.se);
        EXPECT(visitors[i].ujive.se == visitors->ujive.se);
    }
    return end_study(self);
}

static double analyse(lua_State *L, study *self) {
    mdiv_interval liml, ujive;
    fit_study(L, self);
    PERSISTS(mdiv_fit_intervals(self->ctx, self->fit, MDIV_LIML, MDIV_SE_MD, 0.95, &liml));
    PERSISTS(mdiv_fit_intervals(self->ctx, self->fit, MDIV_UJIVE, MDIV_SE_HTE, 0.95, &ujive));
    free_fit(self);
    return liml.high + ujive.high;
}

/* The rows are enough for a block on huge pages. Returns how many allocations there were. */
static int l_retry_each_allocation(lua_State *L) {
    study *self = new_study(L, MOST_ROWS, 5);
    const double expected = analyse(L, self);
    long nth = 0;
    do {
        faults_fail_malloc(++nth);
        EXPECT(analyse(L, self) == expected);
    } while (faults_malloc_has_failed());
    faults_fail_malloc(0);
    end_study(self);
    lua_pushinteger(L, nth - 1);
    return 1;
}

/* The cells are too many to sum M's powers in full. A failure keeps none of that work, so one
 * design serves every attempt. Returns the attempts that failed, and the sums' error. */
static int l_retry_sampled_moments(lua_State *L) {
    study *self = new_study(L, 6000, 200);
    mdiv_context_set_threads(self->ctx, 1);
    fit_study(L, self);
    double *leverages = lua_newuserdatauv(L, self->rows * sizeof *leverages, 0), error = 0;
    SUCCEEDS(mdiv_design_leverages(self->ctx, self->design, MDIV_SPAN_CONTROLS, leverages));
    SUCCEEDS(mdiv_design_leverages(self->ctx, self->design, MDIV_SPAN_ALL, leverages));
    long nth = 0;
    mdiv_status status = MDIV_ERR_MEMORY;
    while (status == MDIV_ERR_MEMORY) {
        faults_fail_malloc(++nth);
        status = mdiv_fit_quantity(self->ctx, self->fit, MDIV_Q_M_SUMS_ERROR, &error);
    }
    faults_fail_malloc(0);
    SUCCEEDS(status);
    end_study(self);
    lua_pushinteger(L, nth - 1);
    lua_pushnumber(L, error);
    return 2;
}

const luaL_Reg api_checks[] = {
    {"null_objects", l_null_objects},
    {"null_arrays", l_null_arrays},
    {"unknown_values", l_unknown_values},
    {"version", l_version},
    {"shared_design", l_shared_design},
    {"retry_each_allocation", l_retry_each_allocation},
    {"retry_sampled_moments", l_retry_sampled_moments},
    {NULL, NULL},
};
