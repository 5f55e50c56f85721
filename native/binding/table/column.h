/* A column of data as Lua holds it. Once filled, a column never changes. */
#ifndef MDIV_BINDING_COLUMN_H
#define MDIV_BINDING_COLUMN_H

#include "binding/base/binding.h"
#include "table/calendar.h"

#define MDIV_COLUMN_TYPE "mdiv.column"

/* Pushes an empty column, to be filled; the collector frees whatever it then owns. User value 1
 * is for a factor's labels: a sequence of strings with code 0 first, a function from a level
 * (counted from 1) to its label, or nil for "1", "2" and so on. User value 2 is for the table
 * of its traits, which lua/mdiv/data/column.lua describes. */
mdiv_column *mdiv_lua_new_column(lua_State *L);

/* Pushes a column of `length` zeros, and returns them to be overwritten. Raises without memory. */
double *mdiv_lua_new_numbers(lua_State *L, size_t length);

/* Pushes a column over an array that stays its owner's, and must outlive the column unchanged.
 * Returns false, and pushes nothing, if the array is absent or a code is out of range. */
bool mdiv_lua_borrow_column(lua_State *L, mdiv_column view);

/* Raises for any other value, and for a column that is closed. */
const mdiv_column *mdiv_lua_check_column(lua_State *L, int index);

/* Gives the column at `to` the labels and the traits of the column at `from`. */
void mdiv_lua_share_labels(lua_State *L, int from, int to);

/* Ends a call that filled the `count` columns on top of the stack: returns them, or the failure. */
int mdiv_lua_return_columns(lua_State *L, const mdiv_context *ctx, mdiv_status status, int count);

/* As the functions on dates take it. */
const char *mdiv_lua_clock_name(mdiv_clock clock);

/* Each adds its functions to the table `core.column`, which is on top of the stack. */
void mdiv_lua_open_column_type(lua_State *L);
void mdiv_lua_open_column_arrays(lua_State *L);
void mdiv_lua_open_column_dates(lua_State *L);
void mdiv_lua_open_column_operations(lua_State *L);

#endif
