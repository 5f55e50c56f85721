#include "binding/base/loan.h"

/* In the registry: a set with weak keys, absent until the first loan. */
#define LOANS "mdiv.loans"

void mdiv_lua_note_loan(lua_State *L, int index) {
    index = lua_absindex(L, index);
    luaL_checkstack(L, 4, NULL);
    luaL_getsubtable(L, LUA_REGISTRYINDEX, LOANS);
    if (luaL_getmetafield(L, -1, "__mode") == LUA_TNIL) {
        lua_createtable(L, 0, 1);
        lua_pushliteral(L, "k");
        lua_setfield(L, -2, "__mode");
        lua_setmetatable(L, -2);
    } else {
        lua_pop(L, 1);
    }
    lua_pushvalue(L, index);
    lua_pushboolean(L, true);
    lua_rawset(L, -3);
    lua_pop(L, 1);
}

void mdiv_lua_note_borrower(lua_State *L, int borrower, int lender) {
    lender = lua_absindex(L, lender);
    luaL_checkstack(L, 2, NULL);
    bool on_loan = false;
    if (lua_getfield(L, LUA_REGISTRYINDEX, LOANS) == LUA_TTABLE) {
        lua_pushvalue(L, lender);
        on_loan = lua_rawget(L, -2) != LUA_TNIL;
        lua_pop(L, 1);
    }
    lua_pop(L, 1);
    if (on_loan) mdiv_lua_note_loan(L, borrower);
}

void mdiv_lua_close_loans(lua_State *L) {
    luaL_getsubtable(L, LUA_REGISTRYINDEX, LOANS);
    const int loans = lua_gettop(L);
    for (lua_pushnil(L); lua_next(L, loans); lua_settop(L, loans + 1))
        if (!luaL_callmeta(L, loans + 1, "__withdraw")) luaL_callmeta(L, loans + 1, "__gc");
    lua_pushnil(L);
    lua_setfield(L, LUA_REGISTRYINDEX, LOANS);
    lua_pop(L, 1);
}
