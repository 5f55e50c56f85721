/* Types of userdata, and what Lua's collector cannot see of them: memory outside its heap, and
 * objects in use by C. */
#include <limits.h>
#include <string.h>

#include "binding/base/settings.h"

/* A script's own finaliser can bring back an object whose __gc is already due, and call mdiv on it.
 * So during a progress report nothing is freed: setting the metatable again books a later turn. */
static int finalise_when_idle(lua_State *L) {
    mdiv_lua_settings *settings = mdiv_lua_state_settings(L);
    if (!settings->in_callback) return lua_tocfunction(L, lua_upvalueindex(1))(L);
    if (lua_getmetatable(L, 1)) lua_setmetatable(L, 1);
    settings->finalisers_waiting = true;
    return 0;
}

void mdiv_lua_guard_finaliser(lua_State *L) {
    if (lua_getfield(L, -1, "__gc") != LUA_TNIL) lua_pushcclosure(L, finalise_when_idle, 1);
    lua_setfield(L, -2, "__gc");
}

/* Steps do not suffice. The interpreter's collector is generational, and frees what has outlived
 * two of them only when Lua's own heap has doubled, which a loop over large columns never makes it
 * do. So a whole collection follows once the memory outside is enough to repay it. One also follows
 * a finaliser that was put off: if a script collects in each report, its turn would never come. */
void mdiv_lua_weigh(lua_State *L, size_t bytes) {
    const size_t kilobytes = mdiv_min(bytes >> 10, INT_MAX), least_unswept = 32 << 10, per_heap = 8;
    if (kilobytes == 0 || lua_gc(L, LUA_GCISRUNNING) != 1) return;
    mdiv_lua_settings *settings = mdiv_lua_state_settings(L);
    settings->unswept += kilobytes;
    const size_t repaying = mdiv_max(least_unswept, per_heap * (size_t)lua_gc(L, LUA_GCCOUNT));
    const bool whole = settings->finalisers_waiting || settings->unswept > repaying;
    settings->finalisers_waiting = false;
    if (whole) settings->unswept = 0;
    lua_gc(L, whole ? LUA_GCCOLLECT : LUA_GCSTEP, (int)kilobytes);
}

void mdiv_lua_new_type(lua_State *L, const char *name, const luaL_Reg *metamethods,
                       const luaL_Reg *methods) {
    luaL_newmetatable(L, name);
    luaL_setfuncs(L, metamethods, 0);
    mdiv_lua_guard_finaliser(L);
    lua_pushstring(L, name);
    lua_setfield(L, -2, "__metatable");
    lua_newtable(L);
    luaL_setfuncs(L, methods, 0);
    lua_pushvalue(L, -1);
    lua_setfield(L, -3, "__index");
    lua_remove(L, -2);
}

void *mdiv_lua_new_object(lua_State *L, const char *type, size_t size, int user_values) {
    void *object = memset(lua_newuserdatauv(L, size, user_values), 0, size);
    luaL_setmetatable(L, type);
    return object;
}
