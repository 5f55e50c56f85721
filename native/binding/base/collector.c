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
