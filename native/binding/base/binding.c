#include "binding/base/binding.h"

#include <limits.h>
#include <math.h>
#include <stdarg.h>

int mdiv_lua_check_int(lua_State *L, int index) {
    const lua_Integer value = luaL_checkinteger(L, index);
    luaL_argcheck(L, value >= INT_MIN && value <= INT_MAX, index, "out of range");
    return (int)value;
}

size_t mdiv_lua_check_size(lua_State *L, int index) {
    const lua_Integer size = luaL_checkinteger(L, index);
    luaL_argcheck(L, size >= 0, index, "a size cannot be negative");
    return (size_t)size;
}

int mdiv_lua_opt_threads(lua_State *L, int index) {
    const int threads = luaL_opt(L, mdiv_lua_check_int, index, 0);
    luaL_argcheck(L, threads >= 0, index, "out of range");
    return threads;
}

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

int mdiv_lua_return(lua_State *L, const mdiv_context *ctx, mdiv_status status, int count) {
    return status == MDIV_OK ? count : mdiv_lua_failure(L, ctx, status);
}

int mdiv_lua_return_true(lua_State *L, const mdiv_context *ctx, mdiv_status status) {
    lua_pushboolean(L, true);
    return mdiv_lua_return(L, ctx, status, 1);
}

void mdiv_lua_push_list(lua_State *L, const double *values, size_t count) {
    lua_createtable(L, (int)count, 0);
    for (size_t i = 0; i < count; i++) {
        lua_pushnumber(L, values[i]);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
}

void mdiv_lua_set_number(lua_State *L, const char *key, double value) {
    if (isnan(value)) return;
    lua_pushnumber(L, value);
    lua_setfield(L, -2, key);
}

void mdiv_lua_set_count(lua_State *L, const char *key, size_t count) {
    lua_pushinteger(L, (lua_Integer)count);
    lua_setfield(L, -2, key);
}

void mdiv_lua_set_flag(lua_State *L, const char *key, bool flag) {
    lua_pushboolean(L, flag);
    lua_setfield(L, -2, key);
}
