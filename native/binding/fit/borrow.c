#include "binding/fit/borrow.h"

#include "binding/base/loan.h"
#include "binding/matrix/matrix.h"
#include "binding/table/column.h"

void *mdiv_lua_new_borrower(lua_State *L, size_t size, const char *type) {
    void *borrower = mdiv_lua_new_object(L, type, size, 2);
    lua_newtable(L);
    lua_setiuservalue(L, -2, 1);
    return borrower;
}

/* Moves the value on top of the stack to the borrower's list. */
static void keep(lua_State *L, int borrower) {
    mdiv_lua_note_borrower(L, borrower, lua_gettop(L));
    lua_getiuservalue(L, borrower, 1);
    lua_insert(L, -2);
    lua_rawseti(L, -2, (lua_Integer)lua_rawlen(L, -2) + 1);
    lua_pop(L, 1);
}

static void check_rows(lua_State *L, size_t found, size_t rows) {
    if (found != rows)
        luaL_error(L, "expected %I rows, got %I", (lua_Integer)rows, (lua_Integer)found);
}

static const mdiv_column *borrow_column(lua_State *L, int borrower, int index, size_t rows,
                                        bool factor) {
    const mdiv_column *column = mdiv_lua_check_column(L, index);
    lua_pushvalue(L, index);
    keep(L, borrower);
    check_rows(L, column->length, rows);
    if ((column->kind == MDIV_FACTOR) != factor)
        luaL_error(L, factor ? "expected a factor, got numbers" : "expected numbers, got a factor");
    return column;
}

const double *mdiv_lua_borrow_numbers(lua_State *L, int borrower, int index, size_t rows,
                                      size_t *cols) {
    const mdiv_matrix *matrix = mdiv_lua_test_matrix(L, index);
    *cols = matrix ? matrix->cols : 1;
    if (!matrix) return borrow_column(L, borrower, index, rows, false)->values;
    check_rows(L, matrix->rows, rows);
    const double *entries = mdiv_lua_pin_matrix(L, index);
    keep(L, borrower);
    return entries;
}

const mdiv_column *mdiv_lua_borrow_factor(lua_State *L, int borrower, int index, size_t rows) {
    return borrow_column(L, borrower, index, rows, true);
}

mdiv_lua_outcomes mdiv_lua_borrow_outcomes(lua_State *L, int borrower, int columns, int names,
                                           size_t rows) {
    enum { MOST = 1 + MDIV_MAX_ENDOGENOUS };
    luaL_checktype(L, columns, LUA_TTABLE);
    luaL_checktype(L, names, LUA_TTABLE);
    const size_t count = mdiv_min(lua_rawlen(L, columns), INT32_MAX);
    mdiv_lua_outcomes outcomes = {.endogenous = (int)count - 1};
    luaL_checkstack(L, 2 * MOST + LUA_MINSTACK, NULL);
    for (size_t j = 0; j < mdiv_min(count, MOST); j++) {
        size_t cols = 0;
        lua_rawgeti(L, columns, (lua_Integer)j + 1);
        outcomes.columns[j] = mdiv_lua_borrow_numbers(L, borrower, lua_gettop(L), rows, &cols);
        luaL_argcheck(L, cols == 1, columns, "each must be one column");
        lua_rawgeti(L, names, (lua_Integer)j + 1);
        outcomes.names[j] = luaL_checkstring(L, -1);
    }
    mdiv_lua_check_lenders(L, borrower);
    return outcomes;
}

void mdiv_lua_check_lenders(lua_State *L, int borrower) {
    lua_getiuservalue(L, borrower, 1);
    for (lua_Integer i = 1; lua_rawgeti(L, -1, i) != LUA_TNIL; i++) {
        const mdiv_column *column = luaL_testudata(L, -1, MDIV_COLUMN_TYPE);
        if (column && column->length == 0) luaL_error(L, "the model's data has been released");
        lua_pop(L, 1);
    }
    lua_pop(L, 2);
}
