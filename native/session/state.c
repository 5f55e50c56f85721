#include "session/state.h"

#include <lauxlib.h>
#include <lualib.h>
#include <stdio.h>

#include "mdiv_lua.h"

/* Debian's archive of Lua cannot go into a shared library while it names the standard streams, so
 * the linker gives it these. All that would use one is taken out below. */
/* NOLINTNEXTLINE(bugprone-reserved-identifier): the linker chooses these names. */
FILE *const __wrap_stdin = NULL, *const __wrap_stdout = NULL, *const __wrap_stderr = NULL;

static void remove_global(lua_State *L, const char *name) {
    lua_pushnil(L);
    lua_setglobal(L, name);
}

/* `require` finds the bundled modules alone: package.preload has them. */
static void search_no_files(lua_State *L) {
    lua_getglobal(L, LUA_LOADLIBNAME);
    lua_getfield(L, -1, "searchers");
    for (lua_Integer i = luaL_len(L, -1); i > 1; i--) {
        lua_pushnil(L);
        lua_rawseti(L, -2, i);
    }
    lua_pop(L, 2);
    remove_global(L, LUA_LOADLIBNAME);
}

void mdiv_open_session_libraries(lua_State *L) {
    static const luaL_Reg libraries[] = {
        {LUA_GNAME, luaopen_base},          {LUA_LOADLIBNAME, luaopen_package},
        {LUA_MATHLIBNAME, luaopen_math},    {LUA_STRLIBNAME, luaopen_string},
        {LUA_TABLIBNAME, luaopen_table},    {LUA_UTF8LIBNAME, luaopen_utf8},
        {LUA_COLIBNAME, luaopen_coroutine}, {"mdiv", luaopen_mdiv},
    };
    lua_setwarnf(L, NULL, NULL);
    for (size_t i = 0; i < sizeof libraries / sizeof *libraries; i++) {
        luaL_requiref(L, libraries[i].name, libraries[i].func, 1);
        lua_pop(L, 1);
    }
    search_no_files(L);
    remove_global(L, "print");
    remove_global(L, "dofile");
    remove_global(L, "loadfile");
}
