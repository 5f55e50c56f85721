/* A column of data as Lua holds it. Once filled, a column never changes. */
#ifndef MDIV_BINDING_COLUMN_H
#define MDIV_BINDING_COLUMN_H

#include "binding/binding.h"
#include "table/column.h"

#define MDIV_COLUMN_TYPE "mdiv.column"

/* Pushes an empty column, to be filled; the collector frees whatever it then owns. User value 1
 * is for a factor's labels: a sequence of strings, with code 0 first. */
mdiv_column *mdiv_lua_new_column(lua_State *L);

const mdiv_column *mdiv_lua_check_column(lua_State *L, int index);

#endif
