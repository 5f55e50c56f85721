/* The operations that make new columns. lua/mdiv/data/column.lua presents and describes them. */
#include "binding/table/column.h"
#include "core/base/memory.h"
#include "table/compute.h"
#include "table/factor.h"
#include "table/polynomial.h"
#include "table/rows.h"

static int l_is(lua_State *L) {
    lua_pushboolean(L, luaL_testudata(L, 1, MDIV_COLUMN_TYPE) != NULL);
    return 1;
}

static int l_is_complete(lua_State *L) {
    lua_pushboolean(L, mdiv_column_is_complete(mdiv_lua_check_column(L, 1)));
    return 1;
}

/* reserve(bytes, task) */
static int l_reserve(lua_State *L) {
    mdiv_context ctx = mdiv_lua_context(L, 0);
    const mdiv_status status =
        mdiv_require_memory(&ctx, luaL_checknumber(L, 1), luaL_checkstring(L, 2));
    return mdiv_lua_return_true(L, &ctx, status);
}

/* compute(name, operand...): an operand is a column or a number. */
static int l_compute(lua_State *L) {
    const char *name = luaL_checkstring(L, 1);
    const int count = lua_gettop(L) - 1;
    luaL_argcheck(L, count <= MDIV_MAX_OPERANDS, MDIV_MAX_OPERANDS + 2, "too many operands");
    double numbers[MDIV_MAX_OPERANDS];
    mdiv_column scalars[MDIV_MAX_OPERANDS];
    const mdiv_column *operands[MDIV_MAX_OPERANDS];
    for (int j = 0; j < count; j++) {
        numbers[j] = lua_tonumber(L, j + 2);
        scalars[j] = (mdiv_column){.kind = MDIV_NUMBER, .length = 1, .values = &numbers[j]};
        operands[j] =
            lua_type(L, j + 2) == LUA_TNUMBER ? &scalars[j] : mdiv_lua_check_column(L, j + 2);
    }
    mdiv_context ctx = mdiv_lua_context(L, 0);
    mdiv_column *result = mdiv_lua_new_column(L);
    const mdiv_status status = mdiv_column_compute(&ctx, name, operands, (size_t)count, result);
    return mdiv_lua_return_columns(L, &ctx, status, 1);
}

static int l_member(lua_State *L) {
    const mdiv_column *column = mdiv_lua_check_column(L, 1), *set = mdiv_lua_check_column(L, 2);
    mdiv_context ctx = mdiv_lua_context(L, 0);
    mdiv_column *result = mdiv_lua_new_column(L);
    return mdiv_lua_return_columns(L, &ctx, mdiv_column_member(&ctx, column, set, result), 1);
}

/* polynomials(column, degree) returns `degree` columns. */
static int l_polynomials(lua_State *L) {
    const mdiv_column *column = mdiv_lua_check_column(L, 1);
    const lua_Integer degree = luaL_checkinteger(L, 2);
    luaL_argcheck(L, degree >= 1 && degree <= MDIV_MAX_DEGREE, 2, "degree out of range");
    luaL_checkstack(L, MDIV_MAX_DEGREE + LUA_MINSTACK, NULL);
    mdiv_context ctx = mdiv_lua_context(L, 0);
    mdiv_column *results[MDIV_MAX_DEGREE];
    for (int j = 0; j < degree; j++) results[j] = mdiv_lua_new_column(L);
    const mdiv_status status = mdiv_column_polynomials(&ctx, column, (size_t)degree, results);
    return mdiv_lua_return_columns(L, &ctx, status, (int)degree);
}

/* Pushes an empty column whose labels come from the function that is argument `labeller`. */
static mdiv_column *new_factor(lua_State *L, int labeller) {
    luaL_checktype(L, labeller, LUA_TFUNCTION);
    mdiv_column *factor = mdiv_lua_new_column(L);
    lua_pushvalue(L, labeller);
    lua_setiuservalue(L, -2, 1);
    return factor;
}

/* Pushes an empty column with the labels of argument `parent`. */
static mdiv_column *new_codes_of(lua_State *L, int parent) {
    mdiv_column *codes = mdiv_lua_new_column(L);
    mdiv_lua_share_labels(L, parent, -1);
    return codes;
}

/* factor(numbers, labeller) returns the factor, and each level's number. */
static int l_factor(lua_State *L) {
    const mdiv_column *numbers = mdiv_lua_check_column(L, 1);
    mdiv_context ctx = mdiv_lua_context(L, 0);
    mdiv_column *factor = new_factor(L, 2);
    mdiv_column *values = mdiv_lua_new_column(L);
    const mdiv_status status = mdiv_factor_from_numbers(&ctx, numbers, factor, values);
    return mdiv_lua_return_columns(L, &ctx, status, 2);
}

/* cross(a, b, labeller) returns the cells, and each cell's level of a and of b. */
static int l_cross(lua_State *L) {
    const mdiv_column *a = mdiv_lua_check_column(L, 1), *b = mdiv_lua_check_column(L, 2);
    mdiv_context ctx = mdiv_lua_context(L, 0);
    mdiv_column *cells = new_factor(L, 3);
    mdiv_column *of_a = new_codes_of(L, 1);
    mdiv_column *of_b = new_codes_of(L, 2);
    return mdiv_lua_return_columns(L, &ctx, mdiv_factor_cross(&ctx, a, b, cells, of_a, of_b), 3);
}

/* compact(factor, labeller) returns the new factor and its old levels, or else `factor` itself. */
static int l_compact(lua_State *L) {
    const mdiv_column *factor = mdiv_lua_check_column(L, 1);
    mdiv_context ctx = mdiv_lua_context(L, 0);
    mdiv_column *compact = new_factor(L, 2);
    mdiv_column *old = new_codes_of(L, 1);
    const mdiv_status status = mdiv_factor_compact(&ctx, factor, compact, old);
    if (status != MDIV_OK || compact->owned) return mdiv_lua_return_columns(L, &ctx, status, 2);
    lua_settop(L, 1);
    return 1;
}

static int convert(lua_State *L,
                   mdiv_status (*operation)(mdiv_context *, const mdiv_column *, mdiv_column *)) {
    const mdiv_column *column = mdiv_lua_check_column(L, 1);
    mdiv_context ctx = mdiv_lua_context(L, 0);
    mdiv_column *result = mdiv_lua_new_column(L);
    return mdiv_lua_return_columns(L, &ctx, operation(&ctx, column, result), 1);
}

static int l_level_numbers(lua_State *L) {
    return convert(L, mdiv_factor_numbers);
}

static int l_rows_where(lua_State *L) {
    return convert(L, mdiv_rows_where);
}

static int l_repeat_rows(lua_State *L) {
    return convert(L, mdiv_rows_repeat);
}

/* complete_rows(length, columns, condition?) returns the complete rows, and the others. */
static int l_complete_rows(lua_State *L) {
    const size_t length = mdiv_lua_check_size(L, 1);
    luaL_checktype(L, 2, LUA_TTABLE);
    const mdiv_column *condition = lua_isnoneornil(L, 3) ? NULL : mdiv_lua_check_column(L, 3);
    const size_t count = lua_rawlen(L, 2);
    luaL_argcheck(L, count <= INT32_MAX, 2, "too many columns");
    mdiv_context ctx = mdiv_lua_context(L, 0);
    mdiv_column *views = lua_newuserdatauv(L, count * sizeof *views, 0);
    mdiv_column *complete = mdiv_lua_new_column(L);
    mdiv_column *incomplete = mdiv_lua_new_column(L);
    for (size_t j = 0; j < count; j++) { /* last, so that no collection can outdate a view */
        lua_rawgeti(L, 2, (lua_Integer)j + 1);
        views[j] = *mdiv_lua_check_column(L, -1);
        lua_pop(L, 1);
    }
    const mdiv_status status =
        mdiv_rows_complete(&ctx, length, condition, views, count, complete, incomplete);
    return mdiv_lua_return_columns(L, &ctx, status, 2);
}

void mdiv_lua_open_column_operations(lua_State *L) {
    static const luaL_Reg functions[] = {{"is", l_is},
                                         {"is_complete", l_is_complete},
                                         {"reserve", l_reserve},
                                         {"compute", l_compute},
                                         {"member", l_member},
                                         {"polynomials", l_polynomials},
                                         {"factor", l_factor},
                                         {"cross", l_cross},
                                         {"compact", l_compact},
                                         {"level_numbers", l_level_numbers},
                                         {"rows_where", l_rows_where},
                                         {"repeat_rows", l_repeat_rows},
                                         {"complete_rows", l_complete_rows},
                                         {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
    mdiv_lua_set_count(L, "max_degree", MDIV_MAX_DEGREE);
    mdiv_lua_set_count(L, "max_endogenous", MDIV_MAX_ENDOGENOUS);
}
