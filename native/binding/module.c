/* The entry point of `mdiv.core`, the private module that the Lua layer is built on. */
#include "binding/base/binding.h"

MDIV_API int luaopen_mdiv_core(lua_State *L);

int luaopen_mdiv_core(lua_State *L) {
    lua_newtable(L);
    lua_pushstring(L, mdiv_version());
    lua_setfield(L, -2, "version");
    mdiv_lua_open_settings(L);
    mdiv_lua_open_output(L);
    mdiv_lua_open_column(L);
    mdiv_lua_open_read(L);
    mdiv_lua_open_matrix(L);
    mdiv_lua_open_design(L);
    mdiv_lua_open_fit(L);
    mdiv_lua_open_lasso(L);
    mdiv_lua_open_sampler(L);
    mdiv_lua_open_draws(L);
    mdiv_lua_open_distribution(L);
    return 1;
}
