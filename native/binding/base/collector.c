/* Tells Lua's collector what it cannot see: memory outside its heap, and objects in use by C. */
#include <limits.h>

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

/* If a script collects in each report, the later turn would never come by itself. */
void mdiv_lua_weigh(lua_State *L, size_t bytes) {
    const size_t kilobytes = mdiv_min(bytes >> 10, INT_MAX);
    if (kilobytes == 0 || lua_gc(L, LUA_GCISRUNNING) != 1) return;
    mdiv_lua_settings *settings = mdiv_lua_state_settings(L);
    const int action = settings->finalisers_waiting ? LUA_GCCOLLECT : LUA_GCSTEP;
    settings->finalisers_waiting = false;
    lua_gc(L, action, (int)kilobytes);
}
