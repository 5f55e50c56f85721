/* Long outputs: a fit's values for each row, and tables of coefficients. */
#include <string.h>

#include "binding/fit/design.h"
#include "binding/fit/fit.h"
#include "binding/matrix/matrix.h"
#include "binding/table/column.h"

#define TABLE_TYPE "mdiv.coefficients"

static size_t count_columns(mdiv_row_value which, size_t endogenous) {
    switch (which) {
    case MDIV_ROW_INSTRUMENTED: return 1 + endogenous;
    case MDIV_ROW_FIRST_STAGE:
    case MDIV_ROW_LEAVE_OUT:
    case MDIV_ROW_LENIENCY: return endogenous;
    default: return 1;
    }
}

/* rows(kind, estimator): a list of columns. */
static int l_rows(lua_State *L) {
    static const char *const kinds[] = {"residual",    "fitted",       "leverage",
                                        "first_stage", "reduced_form", "instrumented",
                                        "leave_out",   "leniency",     NULL};
    const mdiv_row_value which = (mdiv_row_value)luaL_checkoption(L, 2, NULL, kinds);
    const mdiv_estimator estimator = mdiv_lua_check_estimator(L, 3);
    mdiv_lua_call call = mdiv_lua_begin_call(L, 1);
    const size_t cols = count_columns(which, (size_t)call.endogenous);
    const mdiv_matrix *values = mdiv_lua_new_matrix(L, call.rows, cols);
    call = mdiv_lua_begin_call(L, 1);
    const mdiv_status status = mdiv_fit_rows(&call.ctx, call.fit, which, estimator, values->data);
    if (status != MDIV_OK) return mdiv_lua_failure(L, &call.ctx, status);
    lua_createtable(L, (int)cols, 0);
    for (size_t j = 0; j < cols; j++) {
        double *column = mdiv_lua_new_numbers(L, call.rows);
        memcpy(column, mdiv_matrix_at(values, 0, j), call.rows * sizeof *column);
        lua_rawseti(L, -2, (lua_Integer)j + 1);
    }
    return 1;
}

static int l_release_table(lua_State *L) {
    mdiv_coefficients **table = luaL_checkudata(L, 1, TABLE_TYPE);
    mdiv_coefficients_free(*table);
    *table = NULL;
    return 0;
}

/* Pushes the owner of a table that the core is about to make. */
static mdiv_coefficients **new_table(lua_State *L) {
    return mdiv_lua_new_object(L, TABLE_TYPE, sizeof(mdiv_coefficients *), 0);
}

/* A list of intervals, each with its `term` and, in a factor, its `level`, both counted from 1. */
static int push_table(lua_State *L, const mdiv_context *ctx, mdiv_status status,
                      const mdiv_coefficients *table) {
    if (status != MDIV_OK) return mdiv_lua_failure(L, ctx, status);
    lua_newtable(L);
    for (size_t i = 0; i < mdiv_coefficients_count(table); i++) {
        const mdiv_coefficient *row = mdiv_coefficients_row(table, i);
        mdiv_lua_push_interval(L, row->value);
        mdiv_lua_set_count(L, "term", row->term + 1);
        if (row->level >= 0) mdiv_lua_set_count(L, "level", (size_t)row->level + 1);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    return 1;
}

/* controls(estimator, inference, level) */
static int l_controls(lua_State *L) {
    lua_settop(L, 4);
    mdiv_coefficients **table = new_table(L);
    mdiv_lua_call call = mdiv_lua_begin_call(L, 1);
    const mdiv_status status =
        mdiv_fit_controls(&call.ctx, call.fit, mdiv_lua_check_estimator(L, 2),
                          mdiv_lua_check_inference(L, 3), luaL_checknumber(L, 4), table);
    return push_table(L, &call.ctx, status, *table);
}

/* regression(column, inference, level): column 0 is the outcome. */
static int l_regression(lua_State *L) {
    lua_settop(L, 4);
    mdiv_coefficients **table = new_table(L);
    mdiv_lua_call call = mdiv_lua_begin_call(L, 1);
    const mdiv_status status =
        mdiv_fit_regression(&call.ctx, call.fit, mdiv_lua_check_int(L, 2),
                            mdiv_lua_check_inference(L, 3), luaL_checknumber(L, 4), table);
    return push_table(L, &call.ctx, status, *table);
}

/* The entries of a numeric column, or of a matrix of one column, with the design's rows. */
static const double *check_values(lua_State *L, int index, const mdiv_design *design) {
    const size_t rows = mdiv_design_n(design);
    const mdiv_matrix *matrix = mdiv_lua_test_matrix(L, index);
    const mdiv_column *column = matrix ? NULL : mdiv_lua_check_column(L, index);
    const bool fits = matrix ? matrix->rows == rows && matrix->cols == 1
                             : column->length == rows && column->kind != MDIV_FACTOR;
    luaL_argcheck(L, fits, index, "not one number for each of the design's rows");
    return matrix ? matrix->data : column->values;
}

/* design:mean(values) */
static int l_mean(lua_State *L) {
    const mdiv_lua_design *self = mdiv_lua_check_design(L, 1);
    mdiv_context ctx = mdiv_lua_context(L, self->threads);
    double mean = 0;
    const mdiv_status status =
        mdiv_design_mean(&ctx, self->design, check_values(L, 2, self->design), &mean);
    lua_pushnumber(L, mean);
    return mdiv_lua_return(L, &ctx, status, 1);
}

/* design:leverage_column(): each row's leverage in the controls and instruments. */
static int l_leverage_column(lua_State *L) {
    double *values = mdiv_lua_new_numbers(L, mdiv_design_n(mdiv_lua_check_design(L, 1)->design));
    const mdiv_lua_design *self = mdiv_lua_check_design(L, 1); /* the collector may have run */
    mdiv_context ctx = mdiv_lua_context(L, self->threads);
    return mdiv_lua_return(L, &ctx,
                           mdiv_design_leverages(&ctx, self->design, MDIV_SPAN_ALL, values), 1);
}

/* design:regress(values, name, inference, level): the coefficients, and the goodness of fit. */
static int l_regress(lua_State *L) {
    lua_settop(L, 5);
    const char *name = luaL_checkstring(L, 3);
    const mdiv_inference inference = mdiv_lua_check_inference(L, 4);
    mdiv_coefficients **table = new_table(L);
    const mdiv_lua_design *self = mdiv_lua_check_design(L, 1);
    mdiv_context ctx = mdiv_lua_context(L, self->threads);
    mdiv_goodness goodness;
    const mdiv_status status =
        mdiv_design_regress(&ctx, self->design, check_values(L, 2, self->design), name, inference,
                            luaL_checknumber(L, 5), &goodness, table);
    const int results = push_table(L, &ctx, status, *table);
    if (status != MDIV_OK) return results;
    lua_createtable(L, 0, 4);
    mdiv_lua_set_number(L, "r_squared", goodness.r_squared);
    mdiv_lua_set_number(L, "within_r_squared", goodness.within_r_squared);
    mdiv_lua_set_number(L, "residual_sd", goodness.residual_sd);
    mdiv_lua_push_test(L, &goodness.slopes);
    lua_setfield(L, -2, "slopes");
    return 2;
}

const luaL_Reg mdiv_lua_design_tables[] = {
    {"mean", l_mean}, {"leverage_column", l_leverage_column}, {"regress", l_regress}, {NULL, NULL}};

const luaL_Reg mdiv_lua_fit_tables[] = {
    {"rows", l_rows}, {"controls", l_controls}, {"regression", l_regression}, {NULL, NULL}};

void mdiv_lua_open_coefficients(lua_State *L) {
    luaL_newmetatable(L, TABLE_TYPE);
    lua_pushcfunction(L, l_release_table);
    lua_setfield(L, -2, "__gc");
    lua_pop(L, 1);
}
