/* A design as Lua holds it. */
#ifndef MDIV_BINDING_DESIGN_H
#define MDIV_BINDING_DESIGN_H

#include "binding/base/binding.h"

typedef struct {
    mdiv_model *model; /* a design has one only while it is being made */
    mdiv_design *design;
    int threads; /* for all work on the design and its fits; 0 leaves it to the state */
} mdiv_lua_design;

/* Raises unless the design at `index` is open. */
const mdiv_lua_design *mdiv_lua_check_design(lua_State *L, int index);
/* Likewise for a model, which has no design. */
const mdiv_lua_design *mdiv_lua_check_model(lua_State *L, int index);

/* Adds its functions to the table on top of the stack, and pushes the table of a design's methods.
 */
void mdiv_lua_open_design_type(lua_State *L);

/* The methods that are in tables.c. */
extern const luaL_Reg mdiv_lua_design_tables[];

#endif
