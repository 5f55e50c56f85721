#include "binding/binding.h"

#include <limits.h>

#define SETTINGS "mdiv.settings"

/* One for each Lua state, in its registry; the user value is the progress function. */
typedef struct {
    int threads;
    size_t memory_limit;
    bool in_callback;
} settings;

static settings *push_settings(lua_State *L) {
    lua_getfield(L, LUA_REGISTRYINDEX, SETTINGS);
    return lua_touserdata(L, -1);
}

static settings *state_settings(lua_State *L) {
    settings *state = push_settings(L);
    lua_pop(L, 1);
    return state;
}

/* All that can raise, so that no jump crosses the core. Returns whether to cancel. */
static int call_progress(lua_State *L) {
    settings *state = push_settings(L);
    if (lua_getiuservalue(L, -1, 1) != LUA_TFUNCTION) return 0;
    state->in_callback = true;
    lua_pushstring(L, lua_touserdata(L, 1));
    lua_pushvalue(L, 2);
    const bool raised = lua_pcall(L, 2, 1, 0) != LUA_OK;
    lua_pushboolean(L, raised || (lua_isboolean(L, -1) && !lua_toboolean(L, -1)));
    return 1;
}

static int forward_progress(void *user, const char *stage, double fraction) {
    lua_State *L = user;
    if (!lua_checkstack(L, 4)) return 0;
    lua_pushcfunction(L, call_progress);
    lua_pushlightuserdata(L, (void *)stage);
    lua_pushnumber(L, fraction);
    const int cancel = lua_pcall(L, 2, 1, 0) != LUA_OK || lua_toboolean(L, -1);
    lua_pop(L, 1);
    state_settings(L)->in_callback = false;
    return cancel;
}

void mdiv_lua_check_idle(lua_State *L) {
    if (state_settings(L)->in_callback) luaL_error(L, "a progress function cannot call mdiv");
}

mdiv_context mdiv_lua_context(lua_State *L, int threads) {
    mdiv_lua_check_idle(L);
    const settings *state = state_settings(L);
    const bool lower = threads > 0 && (state->threads == 0 || threads < state->threads);
    return (mdiv_context){.threads = lower ? threads : state->threads,
                          .memory_limit = state->memory_limit,
                          .progress = forward_progress,
                          .progress_user = L};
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

void mdiv_lua_weigh(lua_State *L, size_t bytes) {
    const size_t kilobytes = mdiv_min(bytes >> 10, INT_MAX);
    if (kilobytes > 0 && lua_gc(L, LUA_GCISRUNNING) == 1) lua_gc(L, LUA_GCSTEP, (int)kilobytes);
}

/* configure(threads, memory_limit, progress): 0, 0 and nil are the defaults. */
static int l_configure(lua_State *L) {
    const lua_Integer threads = luaL_checkinteger(L, 1), memory_limit = luaL_checkinteger(L, 2);
    luaL_argcheck(L, threads >= 0 && threads <= INT_MAX, 1, "out of range");
    luaL_argcheck(L, memory_limit >= 0, 2, "out of range");
    lua_settop(L, 3);
    if (!lua_isnil(L, 3)) luaL_checktype(L, 3, LUA_TFUNCTION);
    settings *state = push_settings(L);
    state->threads = (int)threads;
    state->memory_limit = (size_t)memory_limit;
    lua_pushvalue(L, 3);
    lua_setiuservalue(L, -2, 1);
    return 0;
}

void mdiv_lua_open_settings(lua_State *L) {
    if (!state_settings(L)) {
        *(settings *)lua_newuserdatauv(L, sizeof(settings), 1) = (settings){0};
        lua_setfield(L, LUA_REGISTRYINDEX, SETTINGS);
    }
    lua_pushcfunction(L, l_configure);
    lua_setfield(L, -2, "configure");
}
