/* Gathers the design's and the fit's functions and methods from the files of this folder. */
#include "binding/fit/design.h"
#include "binding/fit/fit.h"

void mdiv_lua_open_design(lua_State *L) {
    mdiv_lua_open_design_type(L);
    luaL_setfuncs(L, mdiv_lua_design_tables, 0);
    lua_pop(L, 1);
}

void mdiv_lua_open_fit(lua_State *L) {
    mdiv_lua_open_coefficients(L);
    mdiv_lua_open_fit_type(L);
    luaL_setfuncs(L, mdiv_lua_fit_results, 0);
    luaL_setfuncs(L, mdiv_lua_fit_tables, 0);
    luaL_setfuncs(L, mdiv_lua_fit_audit, 0);
    lua_pop(L, 1);
    luaL_setfuncs(L, mdiv_lua_fit_names, 0);
}
