/* Gathers `core.matrix` from the files of this folder. */
#include "binding/matrix/matrix.h"

void mdiv_lua_open_matrix(lua_State *L) {
    lua_newtable(L);
    luaL_setfuncs(L, mdiv_lua_matrix_constructors, 0);

    mdiv_lua_new_type(L, MDIV_MATRIX_TYPE, mdiv_lua_matrix_metamethods, mdiv_lua_matrix_accessors);
    luaL_setfuncs(L, mdiv_lua_matrix_arithmetic, 0);
    luaL_setfuncs(L, mdiv_lua_matrix_decompositions, 0);
    lua_setfield(L, -2, "methods");
    luaL_getmetatable(L, MDIV_MATRIX_TYPE);
    luaL_setfuncs(L, mdiv_lua_matrix_operators, 0);
    lua_pop(L, 1);

    lua_setfield(L, -2, "matrix");
}
