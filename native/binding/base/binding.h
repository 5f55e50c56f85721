/* What every file of the Lua binding shares. */
#ifndef MDIV_BINDING_BINDING_H
#define MDIV_BINDING_BINDING_H

#include <lauxlib.h>
#include <lua.h>

#include "core/base/context.h"

/* ---- settings.c: what the state allows ------------------------------------------------------- */

/* A context for one call, with the state's settings. `threads`, if not 0, lowers the state's
 * bound. Raises inside a progress callback. It owns nothing, so a Lua error may abandon it. */
mdiv_context mdiv_lua_context(lua_State *L, int threads);

/* Raises inside a progress callback, where the core is still using the caller's objects. */
void mdiv_lua_check_idle(lua_State *L);

/* Raises for a path with a zero byte, and if the host has forbidden scripts to use files. */
const char *mdiv_lua_check_path(lua_State *L, int index);

/* ---- binding.c: arguments and results -------------------------------------------------------- */

int mdiv_lua_check_int(lua_State *L, int index);
size_t mdiv_lua_check_size(lua_State *L, int index);
/* 0 for nil. */
int mdiv_lua_opt_threads(lua_State *L, int index);

/* luaL_error without the position, which could be a line of mdiv's own. */
int mdiv_lua_raise(lua_State *L, const char *format, ...);

/* Raises for MDIV_ERR_ARGUMENT; otherwise pushes nil, message, code and returns 3. */
int mdiv_lua_failure(lua_State *L, const mdiv_context *ctx, mdiv_status status);

/* Each ends a call with the failure, or else with the top `count` values, or `true`. */
int mdiv_lua_return(lua_State *L, const mdiv_context *ctx, mdiv_status status, int count);
int mdiv_lua_return_true(lua_State *L, const mdiv_context *ctx, mdiv_status status);

void mdiv_lua_push_list(lua_State *L, const double *values, size_t count);

/* Each sets a field of the table on top of the stack. NaN leaves it nil. */
void mdiv_lua_set_number(lua_State *L, const char *key, double value);
void mdiv_lua_set_count(lua_State *L, const char *key, size_t count);
void mdiv_lua_set_flag(lua_State *L, const char *key, bool flag);

/* ---- collector.c: types ---------------------------------------------------------------------- */

/* Registers a metatable that scripts cannot reach. `methods` becomes its __index, and is left on
 * the stack. */
void mdiv_lua_new_type(lua_State *L, const char *name, const luaL_Reg *metamethods,
                       const luaL_Reg *methods);

/* Pushes a zeroed userdata of that type, whose __gc must take zeros for owning nothing. */
void *mdiv_lua_new_object(lua_State *L, const char *type, size_t size, int user_values);

/* Keeps the __gc of the metatable on top of the stack from running while the core is at work. */
void mdiv_lua_guard_finaliser(lua_State *L);

/* Tells the collector of memory that a new userdata owns outside Lua's heap. */
void mdiv_lua_weigh(lua_State *L, size_t bytes);

/* ---- The parts of the module: each adds its functions to the table on top of the stack ------- */

void mdiv_lua_open_settings(lua_State *L);
void mdiv_lua_open_output(lua_State *L);
void mdiv_lua_open_column(lua_State *L);
void mdiv_lua_open_read(lua_State *L);
void mdiv_lua_open_matrix(lua_State *L);
void mdiv_lua_open_design(lua_State *L);
void mdiv_lua_open_fit(lua_State *L);
void mdiv_lua_open_lasso(lua_State *L);
void mdiv_lua_open_sampler(lua_State *L);
void mdiv_lua_open_draws(lua_State *L);
void mdiv_lua_open_distribution(lua_State *L);

#endif
