/* The methods of a fit that audit a leniency design. */
#include "binding/fit/borrow.h"
#include "binding/fit/fit.h"
#include "binding/matrix/matrix.h"

static void push_rows(lua_State *L, const mdiv_audit_row *rows, size_t count) {
    lua_newtable(L);
    for (size_t j = 0; j < count; j++) {
        mdiv_lua_push_interval(L, rows[j].value);
        mdiv_lua_set_number(L, "mean", rows[j].mean);
        mdiv_lua_set_number(L, "only", rows[j].only);
        mdiv_lua_set_number(L, "scale", rows[j].scale);
        lua_rawseti(L, -2, (lua_Integer)j + 1);
    }
}

static void *push_array(lua_State *L, size_t count, size_t size) {
    luaL_argcheck(L, count < INT32_MAX, 2, "too many entries");
    return lua_newuserdatauv(L, count * size, 0);
}

/* (columns, level): a row for each, and with `balance` the joint test. */
static int check_covariates(lua_State *L, bool balance) {
    enum { FIT = 1, COLUMNS, LEVEL };
    const size_t n = mdiv_lua_begin_call(L, FIT).rows;
    luaL_checktype(L, COLUMNS, LUA_TTABLE);
    const double level = luaL_checknumber(L, LEVEL);
    const size_t count = lua_rawlen(L, COLUMNS);
    const double **columns = push_array(L, count, sizeof *columns);
    mdiv_audit_row *rows = push_array(L, count, sizeof *rows);
    for (size_t j = 0; j < count; j++) {
        size_t cols = 0;
        lua_rawgeti(L, COLUMNS, (lua_Integer)j + 1);
        columns[j] = mdiv_lua_borrow_numbers(L, FIT, lua_gettop(L), n, &cols);
        luaL_argcheck(L, cols == 1, COLUMNS, "each must be one column");
        lua_pop(L, 1);
    }
    mdiv_lua_call call = mdiv_lua_begin_call(L, FIT);
    mdiv_test joint;
    const mdiv_status status =
        balance ? mdiv_fit_balance(&call.ctx, call.fit, columns, count, level, rows, &joint)
                : mdiv_fit_compliers(&call.ctx, call.fit, columns, count, level, rows);
    if (status != MDIV_OK) return mdiv_lua_failure(L, &call.ctx, status);
    push_rows(L, rows, count);
    if (balance) mdiv_lua_push_test(L, &joint);
    return 1 + balance;
}

static int l_balance(lua_State *L) {
    return check_covariates(L, true);
}

static int l_compliers(lua_State *L) {
    return check_covariates(L, false);
}

/* monotonicity(matrix of cuts, level) */
static int l_monotonicity(lua_State *L) {
    const mdiv_matrix *cuts = mdiv_lua_check_matrix(L, 2);
    const double level = luaL_checknumber(L, 3);
    const size_t count = cuts->rows * cuts->cols;
    mdiv_audit_row *rows = push_array(L, 2 * (count + 1), sizeof *rows);
    mdiv_lua_call call = mdiv_lua_begin_call(L, 1);
    const mdiv_status status = mdiv_fit_monotonicity(
        &call.ctx, call.fit, mdiv_lua_check_matrix(L, 2)->data, count, level, rows);
    if (status != MDIV_OK) return mdiv_lua_failure(L, &call.ctx, status);
    push_rows(L, rows, 2 * (count + 1));
    return 1;
}

static int l_default_cuts(lua_State *L) {
    double cuts[MDIV_MAX_DEFAULT_CUTS];
    size_t count = 0;
    mdiv_lua_call call = mdiv_lua_begin_call(L, 1);
    const mdiv_status status = mdiv_fit_default_cuts(&call.ctx, call.fit, cuts, &count);
    if (status != MDIV_OK) return mdiv_lua_failure(L, &call.ctx, status);
    mdiv_lua_push_list(L, cuts, count);
    return 1;
}

/* treatment_rates(term): a matrix of one column. */
static int l_treatment_rates(lua_State *L) {
    const size_t term = mdiv_lua_check_size(L, 2) - 1;
    mdiv_matrix *rates = mdiv_lua_new_matrix(L, mdiv_lua_begin_call(L, 1).rows, 1);
    mdiv_lua_call call = mdiv_lua_begin_call(L, 1);
    const mdiv_status status = mdiv_fit_treatment_rates(&call.ctx, call.fit, term, rates->data);
    return mdiv_lua_return(L, &call.ctx, status, 1);
}

/* rate_picture(rates) */
static int l_rate_picture(lua_State *L) {
    const mdiv_matrix *rates = mdiv_lua_check_matrix(L, 2);
    mdiv_lua_call call = mdiv_lua_begin_call(L, 1);
    luaL_argcheck(L, rates->rows == call.rows && rates->cols == 1, 2, "not the fit's rows");
    mdiv_rate_picture picture;
    const mdiv_status status = mdiv_fit_rate_picture(&call.ctx, call.fit, rates->data, &picture);
    if (status != MDIV_OK) return mdiv_lua_failure(L, &call.ctx, status);
    lua_newtable(L);
    mdiv_lua_set_number(L, "low", picture.low);
    mdiv_lua_set_number(L, "high", picture.high);
    mdiv_lua_set_number(L, "sd", picture.sd);
    mdiv_lua_push_list(L, picture.shares, MDIV_RATE_BINS);
    lua_setfield(L, -2, "shares");
    mdiv_lua_push_list(L, picture.first_stage, MDIV_RATE_BINS);
    lua_setfield(L, -2, "first_stage");
    return 1;
}

const luaL_Reg mdiv_lua_fit_audit[] = {
    {"balance", l_balance},
    {"compliers", l_compliers},
    {"monotonicity", l_monotonicity},
    {"default_cuts", l_default_cuts},
    {"treatment_rates", l_treatment_rates},
    {"rate_picture", l_rate_picture},
    {NULL, NULL},
};
