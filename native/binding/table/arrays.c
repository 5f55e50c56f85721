/* Makes a column from a Lua array, which is the first argument of every function here. */
#include <stdlib.h>
#include <string.h>

#include "binding/table/column.h"
#include "table/read/cells/order.h"

typedef struct {
    lua_Integer length;
    int type;          /* of the entries that are not missing; LUA_TNIL if all are */
    bool beyond_exact; /* some integer is too long for a double */
    bool has_floats;
} array_shape;

/* NaN, and the empty string, stand for a missing value in an array of any type. */
static bool top_is_missing(lua_State *L, int type) {
    return type == LUA_TNIL || (type == LUA_TNUMBER && isnan(lua_tonumber(L, -1))) ||
           (type == LUA_TSTRING && lua_rawlen(L, -1) == 0);
}

static bool key_is_n(lua_State *L) {
    return lua_type(L, -2) == LUA_TSTRING && strcmp(lua_tostring(L, -2), "n") == 0;
}

static void survey_entry(lua_State *L, const char *what, lua_Integer row, array_shape *shape) {
    const int type = lua_type(L, -1);
    if (top_is_missing(L, type)) return;
    if (type != LUA_TNUMBER && type != LUA_TSTRING && type != LUA_TBOOLEAN)
        luaL_error(L, "%s must hold numbers, text or booleans, but entry %I is a %s", what, row,
                   lua_typename(L, type));
    if (shape->type != LUA_TNIL && shape->type != type)
        luaL_error(L, "%s must hold one type, but entry %I is a %s and others are %ss", what, row,
                   lua_typename(L, type), lua_typename(L, shape->type));
    shape->type = type;
    shape->has_floats = shape->has_floats || (type == LUA_TNUMBER && !lua_isinteger(L, -1));
    const lua_Integer exact = (lua_Integer)1 << 53;
    if (lua_isinteger(L, -1) && (lua_tointeger(L, -1) > exact || lua_tointeger(L, -1) < -exact))
        shape->beyond_exact = true;
}

/* The length is the largest index, since # may stop at a hole; or the field n, if larger. */
static array_shape survey(lua_State *L, const char *what) {
    array_shape shape = {.type = LUA_TNIL};
    for (lua_pushnil(L); lua_next(L, 1); lua_pop(L, 1)) {
        lua_Integer row = lua_isinteger(L, -2) ? lua_tointeger(L, -2) : 0;
        if (row >= 1)
            survey_entry(L, what, row, &shape);
        else if (key_is_n(L) && lua_isinteger(L, -1))
            row = lua_tointeger(L, -1);
        else
            luaL_error(L, "%s must be an array, but has the key '%s'", what,
                       luaL_tolstring(L, -2, NULL));
        if (row > shape.length) shape.length = row;
    }
    return shape;
}

static void fill_numbers(lua_State *L, mdiv_column *column) {
    double *values = column->owned;
    for (size_t i = 0; i < column->length; i++) {
        const int type = lua_rawgeti(L, 1, (lua_Integer)i + 1);
        if (type == LUA_TBOOLEAN)
            values[i] = lua_toboolean(L, -1);
        else
            values[i] = type == LUA_TNUMBER ? lua_tonumber(L, -1) : NAN;
        lua_pop(L, 1);
    }
}

/* Codes the rows in order of appearance, and pushes a table from each text to its code. */
static void code_texts(lua_State *L, mdiv_column *factor) {
    int32_t *codes = factor->owned;
    lua_newtable(L);
    const int code_of = lua_gettop(L);
    for (size_t i = 0; i < factor->length; i++, lua_settop(L, code_of)) {
        const int type = lua_rawgeti(L, 1, (lua_Integer)i + 1);
        codes[i] = MDIV_MISSING_CODE;
        if (top_is_missing(L, type) || !lua_tostring(L, -1)) continue;
        lua_pushvalue(L, -1);
        if (lua_rawget(L, code_of) != LUA_TNIL) {
            codes[i] = (int32_t)lua_tointeger(L, -1);
            continue;
        }
        if (factor->levels == INT32_MAX) luaL_error(L, "a factor has too many levels");
        codes[i] = factor->levels++;
        lua_pop(L, 1);
        lua_pushinteger(L, codes[i]);
        lua_rawset(L, code_of);
    }
}

/* Fills the factor on top of the stack, with its levels in the order of their labels. */
static void fill_factor(lua_State *L, mdiv_column *factor) {
    const int self = lua_gettop(L), code_of = self + 1;
    code_texts(L, factor);
    const size_t levels = (size_t)factor->levels;
    mdiv_label *labels = lua_newuserdatauv(L, levels * sizeof *labels, 0);
    int32_t *rank = lua_newuserdatauv(L, levels * sizeof *rank, 0), *codes = factor->owned;
    for (lua_pushnil(L); lua_next(L, code_of); lua_pop(L, 1)) {
        const int32_t code = (int32_t)lua_tointeger(L, -1);
        labels[code].text.start = lua_tolstring(L, -2, &labels[code].text.length);
        labels[code].code = code;
    }
    mdiv_context quiet = {0};
    if (mdiv_sort_labels(&quiet, labels, levels) != MDIV_OK) luaL_error(L, "out of memory");
    lua_createtable(L, factor->levels, 0);
    for (int32_t level = 0; level < factor->levels; level++) {
        rank[labels[level].code] = level;
        lua_pushlstring(L, labels[level].text.start, labels[level].text.length);
        lua_rawseti(L, -2, level + 1);
    }
    for (size_t i = 0; i < factor->length; i++)
        if (codes[i] >= 0) codes[i] = rank[codes[i]];
    lua_setiuservalue(L, self, 1);
    lua_settop(L, self);
}

/* from_array(array, what): `what` names the array in messages. Integers that a double would round
 * are IDs, and make a factor, so that they stay distinct. */
static int l_from_array(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    const array_shape shape = survey(L, luaL_checkstring(L, 2));
    mdiv_column_kind kind = shape.type == LUA_TBOOLEAN ? MDIV_LOGICAL : MDIV_NUMBER;
    if (shape.type == LUA_TSTRING || (shape.beyond_exact && !shape.has_floats)) kind = MDIV_FACTOR;
    mdiv_context ctx = mdiv_lua_context(L, 0);
    mdiv_column *column = mdiv_lua_new_column(L);
    const mdiv_status status = mdiv_column_allocate(&ctx, kind, (size_t)shape.length, column);
    if (status == MDIV_OK) (kind == MDIV_FACTOR ? fill_factor : fill_numbers)(L, column);
    return mdiv_lua_return_columns(L, &ctx, status, 1);
}

void mdiv_lua_open_column_arrays(lua_State *L) {
    lua_pushcfunction(L, l_from_array);
    lua_setfield(L, -2, "from_array");
}
