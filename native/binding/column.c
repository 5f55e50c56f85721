#include "binding/column.h"

#include <stdlib.h>

mdiv_column *mdiv_lua_new_column(lua_State *L) {
    mdiv_column *column = lua_newuserdatauv(L, sizeof *column, 1);
    *column = (mdiv_column){0};
    luaL_setmetatable(L, MDIV_COLUMN_TYPE);
    return column;
}

const mdiv_column *mdiv_lua_check_column(lua_State *L, int index) {
    return luaL_checkudata(L, index, MDIV_COLUMN_TYPE);
}

static int l_release(lua_State *L) {
    mdiv_column *column = luaL_checkudata(L, 1, MDIV_COLUMN_TYPE);
    free(column->owned);
    *column = (mdiv_column){0};
    return 0;
}

static int l_length(lua_State *L) {
    lua_pushinteger(L, (lua_Integer)mdiv_lua_check_column(L, 1)->length);
    return 1;
}

static int l_index(lua_State *L) {
    const mdiv_column *column = mdiv_lua_check_column(L, 1);
    const lua_Integer row = lua_tointeger(L, 2);
    if (row < 1 || (size_t)row > column->length) return 0;
    if (column->kind == MDIV_FACTOR) {
        if (lua_getiuservalue(L, 1, 1) != LUA_TTABLE) return 0;
        lua_rawgeti(L, -1, column->codes[row - 1] + 1);
        return 1;
    }
    const double value = column->values[row - 1];
    if (value != value) return 0;
    if (column->kind == MDIV_LOGICAL) lua_pushboolean(L, value != 0);
    if (column->kind == MDIV_NUMBER) lua_pushnumber(L, value);
    return 1;
}

void mdiv_lua_open_column(lua_State *L) {
    static const luaL_Reg metamethods[] = {{"__gc", l_release}, {"__len", l_length}, {NULL, NULL}};
    static const luaL_Reg methods[] = {{NULL, NULL}};
    mdiv_lua_new_type(L, MDIV_COLUMN_TYPE, metamethods, methods);
    luaL_getmetatable(L, MDIV_COLUMN_TYPE);
    lua_pushcfunction(L, l_index);
    lua_setfield(L, -2, "__index");
    lua_pop(L, 2);
}
