/* The column type, and the methods that scripts call on it. */
#include "binding/table/column.h"

#include <limits.h>

#include "table/factor.h"
#include "table/rows.h"

enum { TRAITS = 2, USER_VALUES = 2 };

typedef struct {
    mdiv_column column; /* first, so that the userdata is a column too */
    bool closed;        /* by the collector, or by a host that took its array back */
} column_box;

mdiv_column *mdiv_lua_new_column(lua_State *L) {
    column_box *box = mdiv_lua_new_object(L, MDIV_COLUMN_TYPE, sizeof *box, USER_VALUES);
    return &box->column;
}

double *mdiv_lua_new_numbers(lua_State *L, size_t length) {
    mdiv_context ctx = mdiv_lua_context(L, 0);
    mdiv_column *column = mdiv_lua_new_column(L);
    if (mdiv_column_allocate(&ctx, MDIV_NUMBER, length, column) != MDIV_OK)
        luaL_error(L, "%s", ctx.message);
    mdiv_lua_weigh(L, mdiv_column_bytes(column));
    return column->owned;
}

bool mdiv_lua_borrow_column(lua_State *L, mdiv_column view) {
    if (!mdiv_column_is_valid(&view)) return false;
    view.owned = NULL;
    *mdiv_lua_new_column(L) = view;
    return true;
}

const mdiv_column *mdiv_lua_check_column(lua_State *L, int index) {
    const column_box *box = luaL_checkudata(L, index, MDIV_COLUMN_TYPE);
    if (box->closed) luaL_error(L, "the column is closed");
    return &box->column;
}

void mdiv_lua_share_labels(lua_State *L, int from, int to) {
    to = lua_absindex(L, to);
    for (int value = 1; value <= USER_VALUES; value++) {
        lua_getiuservalue(L, from, value);
        lua_setiuservalue(L, to, value);
    }
}

int mdiv_lua_return_columns(lua_State *L, const mdiv_context *ctx, mdiv_status status, int count) {
    if (status != MDIV_OK) return mdiv_lua_failure(L, ctx, status);
    for (int i = 1; i <= count; i++) mdiv_lua_weigh(L, mdiv_column_bytes(lua_touserdata(L, -i)));
    return count;
}

/* Pushes the label of a level, counted from 1, of the factor that is the first argument. */
static void push_label(lua_State *L, lua_Integer level) {
    const int labels = lua_getiuservalue(L, 1, 1);
    if (labels == LUA_TFUNCTION) {
        lua_pushinteger(L, level);
        lua_call(L, 1, 1);
        return;
    }
    if (labels == LUA_TTABLE)
        lua_rawgeti(L, -1, level);
    else
        lua_pushfstring(L, "%I", level);
    lua_remove(L, -2);
}

/* Pushes a row, counted from 1, of the first argument: nil if it is missing or out of range. */
static void push_cell(lua_State *L, const mdiv_column *column, lua_Integer row) {
    if (row < 1 || (size_t)row > column->length || mdiv_is_missing(column, (size_t)row - 1))
        lua_pushnil(L);
    else if (column->kind == MDIV_FACTOR)
        push_label(L, column->codes[row - 1] + 1);
    else if (column->kind == MDIV_LOGICAL)
        lua_pushboolean(L, column->values[row - 1] != 0);
    else
        lua_pushnumber(L, column->values[row - 1]);
}

/* The upvalue is the table of methods. */
static int l_index(lua_State *L) {
    const mdiv_column *column = mdiv_lua_check_column(L, 1);
    if (lua_type(L, 2) == LUA_TNUMBER)
        push_cell(L, column, lua_tointeger(L, 2));
    else
        lua_rawget(L, lua_upvalueindex(1));
    return 1;
}

static int l_release(lua_State *L) {
    column_box *box = luaL_checkudata(L, 1, MDIV_COLUMN_TYPE);
    mdiv_column_release(&box->column);
    box->closed = true;
    return 0;
}

static int l_length(lua_State *L) {
    lua_pushinteger(L, (lua_Integer)mdiv_lua_check_column(L, 1)->length);
    return 1;
}

static const char *kind_name(const mdiv_column *column) {
    if (column->kind == MDIV_FACTOR) return "factor";
    return column->kind == MDIV_LOGICAL ? "logical" : "number";
}

static int l_kind(lua_State *L) {
    lua_pushstring(L, kind_name(mdiv_lua_check_column(L, 1)));
    return 1;
}

static int l_tostring(lua_State *L) {
    const mdiv_column *column = mdiv_lua_check_column(L, 1);
    lua_pushfstring(L, "%s column of %I rows", kind_name(column), (lua_Integer)column->length);
    return 1;
}

static const mdiv_column *check_factor(lua_State *L) {
    const mdiv_column *column = mdiv_lua_check_column(L, 1);
    if (column->kind != MDIV_FACTOR) luaL_error(L, "a %s column has no levels", kind_name(column));
    return column;
}

static int l_levels(lua_State *L) {
    lua_pushinteger(L, check_factor(L)->levels);
    return 1;
}

static int l_label(lua_State *L) {
    const lua_Integer levels = check_factor(L)->levels, level = luaL_checkinteger(L, 2);
    luaL_argcheck(L, level >= 1 && level <= levels, 2, "no such level");
    push_label(L, level);
    return 1;
}

static int l_labels(lua_State *L) {
    const int levels = check_factor(L)->levels;
    lua_createtable(L, levels, 0);
    for (lua_Integer level = 1; level <= levels; level++) {
        push_label(L, level);
        lua_rawseti(L, -2, level);
    }
    return 1;
}

static int l_counts(lua_State *L) {
    const mdiv_column *factor = check_factor(L);
    mdiv_context ctx = mdiv_lua_context(L, 0);
    mdiv_column *counts = mdiv_lua_new_column(L);
    if (mdiv_factor_counts(&ctx, factor, counts) != MDIV_OK)
        return luaL_error(L, "%s", ctx.message); /* memory alone can fail, as for the table below */
    lua_createtable(L, (int)counts->length, 0);
    for (size_t level = 0; level < counts->length; level++) {
        lua_pushinteger(L, (lua_Integer)counts->values[level]);
        lua_rawseti(L, -2, (lua_Integer)level + 1);
    }
    return 1;
}

static int l_to_table(lua_State *L) {
    const mdiv_column *column = mdiv_lua_check_column(L, 1);
    const lua_Integer length = (lua_Integer)column->length;
    bool has_holes = false;
    lua_createtable(L, (int)mdiv_min(column->length, INT_MAX), 0);
    for (lua_Integer row = 1; row <= length; row++) {
        push_cell(L, column, row);
        has_holes = has_holes || lua_isnil(L, -1);
        lua_rawseti(L, -2, row);
    }
    if (has_holes) { /* then # is not to be trusted, so do as table.pack does */
        lua_pushinteger(L, length);
        lua_setfield(L, -2, "n");
    }
    return 1;
}

static int l_summary(lua_State *L) {
    const mdiv_column_summary summary = mdiv_column_summarise(mdiv_lua_check_column(L, 1));
    lua_createtable(L, 0, 8);
    mdiv_lua_set_count(L, "missing", summary.missing);
    mdiv_lua_set_count(L, "infinite", summary.infinite);
    mdiv_lua_set_count(L, "zeros", summary.zeros);
    mdiv_lua_set_count(L, "negative", summary.negative);
    mdiv_lua_set_number(L, "min", summary.min);
    mdiv_lua_set_number(L, "max", summary.max);
    mdiv_lua_set_number(L, "mean", summary.mean);
    mdiv_lua_set_flag(L, "whole", summary.whole);
    return 1;
}

static int l_take(lua_State *L) {
    const mdiv_column *column = mdiv_lua_check_column(L, 1), *rows = mdiv_lua_check_column(L, 2);
    mdiv_context ctx = mdiv_lua_context(L, 0);
    mdiv_column *result = mdiv_lua_new_column(L);
    mdiv_lua_share_labels(L, 1, -1);
    return mdiv_lua_return_columns(L, &ctx, mdiv_column_take(&ctx, column, rows, result), 1);
}

static int l_scatter(lua_State *L) {
    const mdiv_column *column = mdiv_lua_check_column(L, 1), *rows = mdiv_lua_check_column(L, 2);
    const size_t length = mdiv_lua_check_size(L, 3);
    mdiv_context ctx = mdiv_lua_context(L, 0);
    mdiv_column *result = mdiv_lua_new_column(L);
    mdiv_lua_share_labels(L, 1, -1);
    const mdiv_status status = mdiv_column_scatter(&ctx, column, rows, length, result);
    return mdiv_lua_return_columns(L, &ctx, status, 1);
}

/* traits(column, new?) returns the column's traits, or nil, once it has set any new ones. */
static int l_traits(lua_State *L) {
    mdiv_lua_check_column(L, 1);
    if (lua_istable(L, 2)) {
        lua_settop(L, 2);
        lua_setiuservalue(L, 1, TRAITS);
    }
    lua_getiuservalue(L, 1, TRAITS);
    return 1;
}

void mdiv_lua_open_column_type(lua_State *L) {
    static const luaL_Reg metamethods[] = {
        {"__gc", l_release}, {"__len", l_length}, {"__tostring", l_tostring}, {NULL, NULL}};
    static const luaL_Reg methods[] = {{"kind", l_kind},       {"levels", l_levels},
                                       {"label", l_label},     {"labels", l_labels},
                                       {"counts", l_counts},   {"to_table", l_to_table},
                                       {"summary", l_summary}, {"take", l_take},
                                       {"scatter", l_scatter}, {NULL, NULL}};
    luaL_newmetatable(L, MDIV_COLUMN_TYPE);
    mdiv_lua_new_type(L, MDIV_COLUMN_TYPE, metamethods, methods);
    lua_pushcclosure(L, l_index, 1);
    lua_setfield(L, -2, "__index");
    lua_pop(L, 1);

    lua_pushcfunction(L, l_traits);
    lua_setfield(L, -2, "traits");
}
