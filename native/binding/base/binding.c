#include "binding/base/binding.h"

#include <limits.h>
#include <math.h>
#include <stdarg.h>

int mdiv_lua_raise(lua_State *L, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    lua_pushvfstring(L, format, arguments);
    va_end(arguments);
    return lua_error(L);
}

int mdiv_lua_failure(lua_State *L, const mdiv_context *ctx, mdiv_status status) {
    lua_pushnil(L);
    lua_pushstring(L, ctx->message);
    if (status == MDIV_ERR_ARGUMENT) return lua_error(L);
    lua_pushstring(L, mdiv_status_name(status));
    return 3;
}

void mdiv_lua_new_type(lua_State *L, const char *name, const luaL_Reg *metamethods,
                       const luaL_Reg *methods) {
    luaL_newmetatable(L, name);
    luaL_setfuncs(L, metamethods, 0);
    lua_pushstring(L, name);
    lua_setfield(L, -2, "__metatable");
    lua_newtable(L);
    luaL_setfuncs(L, methods, 0);
    lua_pushvalue(L, -1);
    lua_setfield(L, -3, "__index");
    lua_remove(L, -2);
}

void mdiv_lua_set_number(lua_State *L, const char *key, double value) {
    if (isnan(value)) return;
    lua_pushnumber(L, value);
    lua_setfield(L, -2, key);
}

void mdiv_lua_weigh(lua_State *L, size_t bytes) {
    const size_t kilobytes = mdiv_min(bytes >> 10, INT_MAX);
    if (kilobytes > 0 && lua_gc(L, LUA_GCISRUNNING) == 1) lua_gc(L, LUA_GCSTEP, (int)kilobytes);
}
