/* Reads what a study draws and measures from Lua's tables. What the results borrow is left on the
 * stack, which keeps it alive. */
#ifndef MDIV_BINDING_STUDY_H
#define MDIV_BINDING_STUDY_H

#include "binding/base/binding.h"
#include "core/resample/replicates.h"
#include "core/resample/simulation.h"

/* Pushes a field of the table at `index`, and returns its place. */
int mdiv_lua_push_field(lua_State *L, int index, const char *key);

mdiv_scenario mdiv_lua_check_scenario(lua_State *L, int index, size_t rows);

/* `plan` starts as zeros; d is one more than the endogenous regressors. */
void mdiv_lua_check_plan(lua_State *L, int index, size_t d, mdiv_plan *plan);

#endif
