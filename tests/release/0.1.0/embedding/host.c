/* A program with its own Lua state: it lends its arrays to a user's script, within bounds.
 *
 *     cc host.c $(pkg-config --cflags --libs mdiv-lua lua5.4) -o host
 *     ./host analysis.lua
 */
#ifdef __cplusplus
#include <lua.hpp>
#else
#include <lauxlib.h>
#include <lualib.h>
#endif
#include <mdiv_lua.h>
#include <stdio.h>
#include <time.h>

#include "cases.h"

typedef struct {
    const char *script;
    cases data;
    time_t deadline;
} study;

static int stop_at_deadline(void *user, const char *stage, double fraction) {
    if (time(NULL) < ((const study *)user)->deadline) return 0;
    fprintf(stderr, "out of time, %.0f%% through %s\n", 100 * fraction, stage);
    return 1;
}

/* No io, os or package: mdiv needs none of them. */
static void open_libraries(lua_State *L) {
    static const luaL_Reg libraries[] = {
        {"_G", luaopen_base},     {"math", luaopen_math}, {"string", luaopen_string},
        {"table", luaopen_table}, {"utf8", luaopen_utf8}, {"mdiv", luaopen_mdiv},
    };
    for (size_t i = 0; i < sizeof libraries / sizeof *libraries; i++) {
        luaL_requiref(L, libraries[i].name, libraries[i].func, 1);
        lua_pop(L, 1);
    }
}

static void push_columns(lua_State *L, const cases *data) {
    lua_newtable(L);
    mdiv_host_lend_numbers(L, data->y, CASES);
    lua_setfield(L, -2, "y");
    mdiv_host_lend_numbers(L, data->x, CASES);
    lua_setfield(L, -2, "x");
    mdiv_host_lend_factor(L, data->court, CASES, COURTS, NULL);
    lua_setfield(L, -2, "court");
    mdiv_host_lend_factor(L, data->judge, CASES, JUDGES, NULL);
    lua_setfield(L, -2, "judge");
}

/* All that can raise a Lua error. */
static int run_study(lua_State *L) {
    study *work = (study *)lua_touserdata(L, 1);
    open_libraries(L);
    mdiv_host_set_threads(L, 1);
    mdiv_host_set_memory_limit(L, (size_t)256 << 20);
    mdiv_host_set_progress(L, stop_at_deadline, work);
    mdiv_host_set_file_access(L, 0);
    if (luaL_loadfilex(L, work->script, "t") != LUA_OK) return lua_error(L);
    push_columns(L, &work->data);
    lua_call(L, 1, 0);
    return 0;
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fprintf(stderr, "usage: host SCRIPT.lua\n");
        return 2;
    }
    static study work;
    work.script = argv[1];
    work.deadline = time(NULL) + 60;
    simulate(&work.data);

    lua_State *L = luaL_newstate();
    if (!L) return 1;
    lua_pushcfunction(L, run_study);
    lua_pushlightuserdata(L, &work);
    const int failed = lua_pcall(L, 1, 0, 0) != LUA_OK;
    if (failed) fprintf(stderr, "%s\n", lua_isstring(L, -1) ? lua_tostring(L, -1) : "error");
    /* A host that keeps the state calls mdiv_host_withdraw before it changes or frees an array. */
    lua_close(L);
    return failed;
}
