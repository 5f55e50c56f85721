/* A fit's estimates, tests and working quantities. */
#include "binding/fit/fit.h"
#include "binding/matrix/matrix.h"

void mdiv_lua_push_interval(lua_State *L, mdiv_interval interval) {
    lua_createtable(L, 0, 10);
    mdiv_lua_set_number(L, "estimate", interval.estimate);
    mdiv_lua_set_number(L, "se", interval.se);
    mdiv_lua_set_number(L, "ci_low", interval.low);
    mdiv_lua_set_number(L, "ci_high", interval.high);
    mdiv_lua_set_number(L, "p", interval.p);
}

/* estimate(estimator): a list of J numbers. */
static int l_estimate(lua_State *L) {
    mdiv_lua_call call = mdiv_lua_begin_call(L, 1);
    double beta[MDIV_MAX_ENDOGENOUS];
    const mdiv_status status =
        mdiv_fit_estimate(&call.ctx, call.fit, mdiv_lua_check_estimator(L, 2), beta);
    if (status != MDIV_OK) return mdiv_lua_failure(L, &call.ctx, status);
    mdiv_lua_push_list(L, beta, (size_t)call.endogenous);
    return 1;
}

/* covariance(estimator, inference) */
static int l_covariance(lua_State *L) {
    const mdiv_estimator estimator = mdiv_lua_check_estimator(L, 2);
    const mdiv_inference inference = mdiv_lua_check_inference(L, 3);
    const size_t order = (size_t)mdiv_lua_begin_call(L, 1).endogenous;
    mdiv_matrix *covariance = mdiv_lua_new_matrix(L, order, order);
    mdiv_lua_call call = mdiv_lua_begin_call(L, 1);
    const mdiv_status status =
        mdiv_fit_covariance(&call.ctx, call.fit, estimator, inference, covariance->data);
    return mdiv_lua_return(L, &call.ctx, status, 1);
}

/* intervals(estimator, inference, level): a list of J. */
static int l_intervals(lua_State *L) {
    mdiv_lua_call call = mdiv_lua_begin_call(L, 1);
    mdiv_interval intervals[MDIV_MAX_ENDOGENOUS];
    const mdiv_status status =
        mdiv_fit_intervals(&call.ctx, call.fit, mdiv_lua_check_estimator(L, 2),
                           mdiv_lua_check_inference(L, 3), luaL_checknumber(L, 4), intervals);
    if (status != MDIV_OK) return mdiv_lua_failure(L, &call.ctx, status);
    lua_createtable(L, call.endogenous, 0);
    for (int j = 0; j < call.endogenous; j++) {
        mdiv_lua_push_interval(L, intervals[j]);
        lua_rawseti(L, -2, j + 1);
    }
    return 1;
}

void mdiv_lua_push_region(lua_State *L, const mdiv_region *region) {
    lua_createtable(L, region->pieces, 0);
    for (int i = 0; i < region->pieces; i++) {
        mdiv_lua_push_list(L, (const double[]){region->low[i], region->high[i]}, 2);
        lua_rawseti(L, -2, i + 1);
    }
}

void mdiv_lua_push_test(lua_State *L, const mdiv_test *test) {
    lua_createtable(L, 0, 6);
    mdiv_lua_set_number(L, "statistic", test->statistic);
    if (test->df > 0) mdiv_lua_set_count(L, "df", (size_t)test->df);
    if (test->df2 > 0) mdiv_lua_set_count(L, "df2", (size_t)test->df2);
    mdiv_lua_set_number(L, "p", test->p);
}

static int push_test(lua_State *L, const mdiv_context *ctx, mdiv_status status,
                     const mdiv_test *test) {
    if (status != MDIV_OK) return mdiv_lua_failure(L, ctx, status);
    mdiv_lua_push_test(L, test);
    return 1;
}

/* overid_test(name) */
static int l_overid_test(lua_State *L) {
    mdiv_lua_call call = mdiv_lua_begin_call(L, 1);
    mdiv_test test;
    const mdiv_status status =
        mdiv_fit_overid_test(&call.ctx, call.fit, mdiv_lua_check_overid_test(L, 2), &test);
    return push_test(L, &call.ctx, status, &test);
}

/* weak_test(name, beta0) */
static int l_weak_test(lua_State *L) {
    mdiv_lua_call call = mdiv_lua_begin_call(L, 1);
    mdiv_test test;
    const mdiv_status status = mdiv_fit_weak_test(
        &call.ctx, call.fit, mdiv_lua_check_weak_test(L, 2), luaL_checknumber(L, 3), &test);
    return push_test(L, &call.ctx, status, &test);
}

/* diagnostic(name, regressor, beta0...): regressors count from 1, and each has its beta0. */
static int l_diagnostic(lua_State *L) {
    mdiv_lua_call call = mdiv_lua_begin_call(L, 1);
    const int regressor = mdiv_lua_check_int(L, 3);
    double beta0[MDIV_MAX_ENDOGENOUS];
    for (int j = 0; j < call.endogenous; j++) beta0[j] = luaL_optnumber(L, 4 + j, 0);
    luaL_argcheck(L, regressor >= 1, 3, "regressors count from 1");
    mdiv_test test;
    const mdiv_status status = mdiv_fit_diagnostic(
        &call.ctx, call.fit, mdiv_lua_check_diagnostic(L, 2), regressor - 1, beta0, &test);
    return push_test(L, &call.ctx, status, &test);
}

/* is_cheap(estimator) */
static int l_is_cheap(lua_State *L) {
    mdiv_lua_call call = mdiv_lua_begin_call(L, 1);
    int cheap = 0;
    const mdiv_status status =
        mdiv_fit_is_cheap(&call.ctx, call.fit, mdiv_lua_check_estimator(L, 2), &cheap);
    lua_pushboolean(L, cheap);
    return mdiv_lua_return(L, &call.ctx, status, 1);
}

/* weak_set(name, level): a list of { low, high }. */
static int l_weak_set(lua_State *L) {
    mdiv_lua_call call = mdiv_lua_begin_call(L, 1);
    mdiv_region set;
    const mdiv_status status = mdiv_fit_weak_region(
        &call.ctx, call.fit, mdiv_lua_check_weak_test(L, 2), luaL_checknumber(L, 3), &set);
    if (status != MDIV_OK) return mdiv_lua_failure(L, &call.ctx, status);
    mdiv_lua_push_region(L, &set);
    return 1;
}

/* advice(level): an mdiv_advice, with names for its values and nil where one does not count. */
static int l_advice(lua_State *L) {
    static const char *const situations[] = {[MDIV_ONLY_SUMMARY] = "only_summary",
                                             [MDIV_NO_JACKKNIFE] = "no_jackknife",
                                             [MDIV_WEAK] = "weak",
                                             [MDIV_NO_ERROR] = "no_error",
                                             [MDIV_STRONG] = "strong"};
    mdiv_lua_call call = mdiv_lua_begin_call(L, 1);
    mdiv_advice advice;
    const mdiv_status status =
        mdiv_fit_advice(&call.ctx, call.fit, luaL_checknumber(L, 2), &advice);
    if (status != MDIV_OK) return mdiv_lua_failure(L, &call.ctx, status);
    const char *const names[][2] = {
        {"situation", situations[advice.situation]},
        {"estimator", advice.has_estimator ? mdiv_estimator_name(advice.estimator) : NULL},
        {"inference", advice.has_inference ? mdiv_inference_name(advice.inference) : NULL},
        {"set", advice.has_set ? mdiv_weak_test_name(advice.set) : NULL},
        {"measure", mdiv_quantity_name(advice.by_f ? MDIV_Q_FIRST_STAGE_F : MDIV_Q_JACKKNIFE_T)}};
    lua_createtable(L, 0, 7);
    for (size_t i = 0; i < MDIV_COUNT(names); i++) {
        lua_pushstring(L, names[i][1]);
        lua_setfield(L, -2, names[i][0]);
    }
    mdiv_lua_set_number(L, "strength", advice.strength);
    mdiv_lua_set_number(L, "needed", advice.needed);
    return 1;
}

/* quantity(name): a matrix, even of one entry. */
static int l_quantity(lua_State *L) {
    const mdiv_quantity quantity = mdiv_lua_check_quantity(L, 2);
    size_t rows = 0, cols = 0;
    mdiv_quantity_shape(quantity, mdiv_lua_begin_call(L, 1).endogenous, &rows, &cols);
    mdiv_matrix *values = mdiv_lua_new_matrix(L, rows, cols);
    mdiv_lua_call call = mdiv_lua_begin_call(L, 1);
    const mdiv_status status = mdiv_fit_quantity(&call.ctx, call.fit, quantity, values->data);
    return mdiv_lua_return(L, &call.ctx, status, 1);
}

/* log_likelihood(name, beta, lambda, omega) */
static int l_log_likelihood(lua_State *L) {
    static const char *const likelihoods[] = {"re", "il", NULL};
    const mdiv_likelihood which = (mdiv_likelihood)luaL_checkoption(L, 2, NULL, likelihoods);
    const mdiv_matrix *omega = mdiv_lua_check_matrix(L, 5);
    luaL_argcheck(L, omega->rows == 2 && omega->cols == 2, 5, "omega must be 2x2");
    mdiv_lua_call call = mdiv_lua_begin_call(L, 1);
    double value = 0;
    const mdiv_status status =
        mdiv_fit_log_likelihood(&call.ctx, call.fit, which, luaL_checknumber(L, 3),
                                luaL_checknumber(L, 4), omega->data, &value);
    lua_pushnumber(L, value);
    return mdiv_lua_return(L, &call.ctx, status, 1);
}

/* approximate_mse(estimator, largest) */
static int l_approximate_mse(lua_State *L) {
    mdiv_lua_call call = mdiv_lua_begin_call(L, 1);
    double mse = 0;
    const mdiv_status status = mdiv_fit_approximate_mse(
        &call.ctx, call.fit, mdiv_lua_begin_call(L, 3).fit, mdiv_lua_check_estimator(L, 2), &mse);
    lua_pushnumber(L, mse);
    return mdiv_lua_return(L, &call.ctx, status, 1);
}

const luaL_Reg mdiv_lua_fit_results[] = {
    {"estimate", l_estimate},
    {"covariance", l_covariance},
    {"intervals", l_intervals},
    {"overid_test", l_overid_test},
    {"weak_test", l_weak_test},
    {"weak_set", l_weak_set},
    {"diagnostic", l_diagnostic},
    {"advice", l_advice},
    {"is_cheap", l_is_cheap},
    {"quantity", l_quantity},
    {"log_likelihood", l_log_likelihood},
    {"approximate_mse", l_approximate_mse},
    {NULL, NULL},
};
