#include "binding/base/settings.h"

#include <stdio.h>
#include <string.h>

/* A userdata in the registry; its user value is the script's progress function. */
#define SETTINGS "mdiv.settings"

static mdiv_lua_settings *push_settings(lua_State *L) {
    if (lua_getfield(L, LUA_REGISTRYINDEX, SETTINGS) == LUA_TNIL) {
        lua_pop(L, 1);
        mdiv_lua_settings *settings = lua_newuserdatauv(L, sizeof *settings, 1);
        *settings = (mdiv_lua_settings){0};
        lua_pushvalue(L, -1);
        lua_setfield(L, LUA_REGISTRYINDEX, SETTINGS);
    }
    return lua_touserdata(L, -1);
}

mdiv_lua_settings *mdiv_lua_state_settings(lua_State *L) {
    mdiv_lua_settings *settings = push_settings(L);
    lua_pop(L, 1);
    return settings;
}

/* All that can raise, so that no jump crosses the core. Returns whether to cancel. */
static int call_script(lua_State *L) {
    push_settings(L);
    if (lua_getiuservalue(L, -1, 1) != LUA_TFUNCTION) return 0;
    lua_pushstring(L, lua_touserdata(L, 1));
    lua_pushvalue(L, 2);
    lua_call(L, 2, 1);
    lua_pushboolean(L, lua_isboolean(L, -1) && !lua_toboolean(L, -1));
    return 1;
}

/* Lua is entered even when the script has no progress function, since that is when the state's
 * hook runs, and a hook that raises is how the interpreter stops at Ctrl-C. */
static bool script_cancels(lua_State *L, const char *stage, double fraction) {
    lua_pushcfunction(L, call_script);
    lua_pushlightuserdata(L, (void *)stage);
    lua_pushnumber(L, fraction);
    const bool cancel = lua_pcall(L, 2, 1, 0) != LUA_OK || lua_toboolean(L, -1);
    lua_pop(L, 1);
    return cancel;
}

static int forward_progress(void *user, const char *stage, double fraction) {
    lua_State *L = user;
    if (!lua_checkstack(L, 3)) return true;
    mdiv_lua_settings *settings = mdiv_lua_state_settings(L);
    settings->in_callback = true;
    if (settings->held_stage[0]) {
        stage = settings->held_stage;
        fraction = settings->held_fraction;
    }
    const mdiv_progress_fn host = settings->host_progress;
    const bool cancel = (host && host(settings->host_progress_user, stage, fraction)) ||
                        script_cancels(L, stage, fraction);
    settings->in_callback = false;
    return cancel;
}

static mdiv_lua_settings *idle_settings(lua_State *L) {
    mdiv_lua_settings *settings = mdiv_lua_state_settings(L);
    if (settings->in_callback) mdiv_lua_raise(L, "a progress function cannot call mdiv");
    return settings;
}

void mdiv_lua_check_idle(lua_State *L) {
    idle_settings(L);
}

const char *mdiv_lua_check_path(lua_State *L, int index) {
    if (mdiv_lua_state_settings(L)->files_forbidden)
        mdiv_lua_raise(L, "the host does not let scripts read or write files");
    size_t length = 0;
    const char *path = luaL_checklstring(L, index, &length);
    luaL_argcheck(L, strlen(path) == length, index, "a path cannot hold a zero byte");
    return path;
}

static size_t tighter(size_t a, size_t b) {
    return a && b ? mdiv_min(a, b) : mdiv_max(a, b);
}

mdiv_context mdiv_lua_context(lua_State *L, int threads) {
    mdiv_lua_settings *settings = idle_settings(L);
    const size_t most = tighter(settings->host.threads, settings->script.threads);
    return (mdiv_context){.threads = (int)tighter(most, threads > 0 ? (size_t)threads : 0),
                          .memory_limit = tighter(settings->host.memory, settings->script.memory),
                          .progress = forward_progress,
                          .progress_user = L,
                          .blas_reserved = &settings->blas_reserved};
}

/* configure(threads, memory_limit, progress): 0, 0 and nil are the defaults. */
static int l_configure(lua_State *L) {
    const size_t threads = (size_t)mdiv_lua_opt_threads(L, 1), memory = mdiv_lua_check_size(L, 2);
    lua_settop(L, 3);
    if (!lua_isnil(L, 3)) luaL_checktype(L, 3, LUA_TFUNCTION);
    push_settings(L)->script = (mdiv_lua_bounds){threads, memory};
    lua_pushvalue(L, 3);
    lua_setiuservalue(L, -2, 1);
    return 0;
}

/* progress(stage, fraction): reports a loop that runs in Lua. True, or nil, message, code. */
static int l_progress(lua_State *L) {
    const char *stage = luaL_checkstring(L, 1);
    const double fraction = luaL_checknumber(L, 2);
    mdiv_context ctx = mdiv_lua_context(L, 0);
    return mdiv_lua_return_true(L, &ctx, mdiv_report_progress(&ctx, stage, fraction));
}

/* hold_progress(stage, fraction): puts these in every report, until it is called with neither. */
static int l_hold_progress(lua_State *L) {
    const char *stage = luaL_optstring(L, 1, "");
    mdiv_lua_settings *settings = mdiv_lua_state_settings(L);
    settings->held_fraction = luaL_optnumber(L, 2, 0);
    snprintf(settings->held_stage, sizeof settings->held_stage, "%s", stage);
    return 0;
}

void mdiv_lua_open_settings(lua_State *L) {
    static const luaL_Reg functions[] = {{"configure", l_configure},
                                         {"progress", l_progress},
                                         {"hold_progress", l_hold_progress},
                                         {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
    mdiv_lua_state_settings(L); /* now, so that no finaliser needs memory to find them */
}
