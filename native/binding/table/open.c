/* Gathers `core.column` from the files of this folder. */
#include "binding/table/column.h"

void mdiv_lua_open_column(lua_State *L) {
    lua_newtable(L);
    mdiv_lua_open_column_type(L);
    mdiv_lua_open_column_arrays(L);
    mdiv_lua_open_column_dates(L);
    mdiv_lua_open_column_operations(L);
    lua_setfield(L, -2, "column");
}
