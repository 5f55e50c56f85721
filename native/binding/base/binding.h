/* What every file of the Lua binding shares: contexts, failures and the state's settings. */
#ifndef MDIV_BINDING_BINDING_H
#define MDIV_BINDING_BINDING_H

#include <lauxlib.h>
#include <lua.h>

#include "core/base/context.h"

/* A context for one call, with the state's settings. `threads`, if not 0, lowers the state's
 * bound. Raises inside a progress callback. It owns nothing, so a Lua error may abandon it. */
mdiv_context mdiv_lua_context(lua_State *L, int threads);

/* Raises inside a progress callback, where the core is still using the caller's objects. */
void mdiv_lua_check_idle(lua_State *L);

/* Raises if the host has forbidden scripts to read and write files. */
void mdiv_lua_check_file_access(lua_State *L);

/* luaL_error without the position, which could be a line of mdiv's own. */
int mdiv_lua_raise(lua_State *L, const char *format, ...);

/* Raises for MDIV_ERR_ARGUMENT; otherwise pushes nil, message, code and returns 3. */
int mdiv_lua_failure(lua_State *L, const mdiv_context *ctx, mdiv_status status);

/* Registers a metatable that scripts cannot reach. `methods` becomes its __index, and is left on
 * the stack. */
void mdiv_lua_new_type(lua_State *L, const char *name, const luaL_Reg *metamethods,
                       const luaL_Reg *methods);

/* Sets a field of the table on top of the stack, unless the value is NaN. */
void mdiv_lua_set_number(lua_State *L, const char *key, double value);

/* Tells the collector of memory that a new userdata owns outside Lua's heap. */
void mdiv_lua_weigh(lua_State *L, size_t bytes);

/* Each adds its functions to the module table, which is on top of the stack. */
void mdiv_lua_open_settings(lua_State *L);
void mdiv_lua_open_output(lua_State *L);
void mdiv_lua_open_column(lua_State *L);
void mdiv_lua_open_read(lua_State *L);
void mdiv_lua_open_matrix(lua_State *L);
void mdiv_lua_open_design(lua_State *L);
void mdiv_lua_open_fit(lua_State *L);
void mdiv_lua_open_sampler(lua_State *L);
void mdiv_lua_open_draws(lua_State *L);
void mdiv_lua_open_distribution(lua_State *L);

#endif
