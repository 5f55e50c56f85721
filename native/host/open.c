/* Loads the bundled Lua layer. Its modules get a `require` of their own, so that a state needs no
 * package library; where there is one, a script's `require` finds the same modules. */
#include "mdiv_lua.h"

#include <string.h>

#include "binding/base/binding.h"
#include "host/bundle.h"

int luaopen_lpeg(lua_State *L);
int luaopen_mdiv_core(lua_State *L);

/* In the registry: the globals as the bundled modules see them. */
#define ENVIRONMENT "mdiv.environment"

/* A loader, given the module's name. */
static int load_bundled(lua_State *L) {
    const char *name = luaL_checkstring(L, 1);
    const mdiv_bundled_module *module = mdiv_bundle;
    while (module->name && strcmp(module->name, name) != 0) module++;
    if (!module->name) return luaL_error(L, "module '%s' is not part of mdiv", name);
    const char *chunk_name = lua_pushfstring(L, "=%s", name);
    if (luaL_loadbufferx(L, module->source, strlen(module->source), chunk_name, "t") != LUA_OK)
        return lua_error(L);
    lua_getfield(L, LUA_REGISTRYINDEX, ENVIRONMENT);
    lua_setupvalue(L, -2, 1);
    lua_pushvalue(L, 1);
    lua_call(L, 1, 1);
    return 1;
}

static int require_bundled(lua_State *L) {
    const char *name = luaL_checkstring(L, 1);
    luaL_requiref(L, name, load_bundled, false);
    return 1;
}

static void make_environment(lua_State *L) {
    lua_createtable(L, 0, 1);
    lua_pushcfunction(L, require_bundled);
    lua_setfield(L, -2, "require");
    lua_createtable(L, 0, 1);
    lua_pushglobaltable(L);
    lua_setfield(L, -2, "__index");
    lua_setmetatable(L, -2);
    lua_setfield(L, LUA_REGISTRYINDEX, ENVIRONMENT);
}

static void preload_bundle(lua_State *L) {
    luaL_getsubtable(L, LUA_REGISTRYINDEX, LUA_PRELOAD_TABLE);
    for (const mdiv_bundled_module *module = mdiv_bundle; module->name; module++) {
        lua_pushcfunction(L, load_bundled);
        lua_setfield(L, -2, module->name);
    }
    lua_pop(L, 1);
}

int luaopen_mdiv(lua_State *L) {
    luaL_checkversion(L);
    make_environment(L);
    preload_bundle(L);
    luaL_requiref(L, "lpeg", luaopen_lpeg, false);
    luaL_requiref(L, "mdiv.core", luaopen_mdiv_core, false);
    luaL_requiref(L, "mdiv", load_bundled, false);
    return 1;
}
