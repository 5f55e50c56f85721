/* The ways to make a matrix. */
#include "binding/matrix/matrix.h"
#include "binding/table/column.h"

/* The first two arguments are the rows, and the columns, 1 unless given. */
static mdiv_matrix *push_sized(lua_State *L) {
    const size_t rows = mdiv_lua_check_size(L, 1),
                 cols = lua_isnoneornil(L, 2) ? 1 : mdiv_lua_check_size(L, 2);
    return mdiv_lua_new_matrix(L, rows, cols);
}

static int l_zeros(lua_State *L) {
    push_sized(L);
    return 1;
}

/* draws(rows, cols, normal, seed, stream) */
static int l_draws(lua_State *L) {
    const lua_Integer seed = luaL_checkinteger(L, 4), stream = luaL_checkinteger(L, 5);
    mdiv_matrix_draw(lua_toboolean(L, 3), (uint64_t)seed, (uint64_t)stream, push_sized(L));
    return 1;
}

/* Entry `position` of the table on top of the stack goes to (row, col). */
static void read_entry(lua_State *L, size_t position, size_t row, size_t col, mdiv_matrix *a) {
    const int type = lua_rawgeti(L, -1, (lua_Integer)position + 1);
    if (type != LUA_TNUMBER && type != LUA_TBOOLEAN)
        mdiv_lua_raise(L, "entry (%d, %d) of a matrix must be a number, got %s", (int)row + 1,
                       (int)col + 1, lua_typename(L, type));
    *mdiv_matrix_at(a, row, col) = type == LUA_TNUMBER ? lua_tonumber(L, -1) : lua_toboolean(L, -1);
    lua_pop(L, 1);
}

static void push_from_list(lua_State *L, int index) {
    mdiv_matrix *a = mdiv_lua_new_matrix(L, lua_rawlen(L, index), 1);
    lua_pushvalue(L, index);
    for (size_t i = 0; i < a->rows; i++) read_entry(L, i, i, 0, a);
    lua_pop(L, 1);
}

static void push_from_rows(lua_State *L, int index, size_t cols) {
    mdiv_matrix *a = mdiv_lua_new_matrix(L, lua_rawlen(L, index), cols);
    for (size_t i = 0; i < a->rows; i++) {
        if (lua_rawgeti(L, index, (lua_Integer)i + 1) != LUA_TTABLE)
            mdiv_lua_raise(L, "row %d of a matrix must be a table, got %s", (int)i + 1,
                           luaL_typename(L, -1));
        if (lua_rawlen(L, -1) != cols)
            mdiv_lua_raise(L, "row %d of a matrix has %I entries, but row 1 has %d", (int)i + 1,
                           (lua_Integer)lua_rawlen(L, -1), (int)cols);
        for (size_t j = 0; j < cols; j++) read_entry(L, j, i, j, a);
        lua_pop(L, 1);
    }
}

static void push_from_table(lua_State *L, int index) {
    const int top = lua_gettop(L), first = lua_rawgeti(L, index, 1);
    const size_t cols = lua_rawlen(L, -1);
    if (first == LUA_TNIL && lua_next(L, index))
        mdiv_lua_raise(L, "a matrix is made from a list of rows or of numbers, starting at 1");
    lua_settop(L, top);
    if (first == LUA_TTABLE)
        push_from_rows(L, index, cols);
    else
        push_from_list(L, index);
}

static void push_from_column(lua_State *L, int index) {
    const mdiv_column *column = mdiv_lua_check_column(L, index);
    if (column->kind == MDIV_FACTOR) mdiv_lua_raise(L, "a matrix holds numbers, not a factor");
    mdiv_matrix *a = mdiv_lua_new_matrix(L, column->length, 1);
    column = mdiv_lua_check_column(L, index); /* a finaliser may have run */
    for (size_t i = 0; i < column->length; i++) a->data[i] = column->values[i];
}

const mdiv_matrix *mdiv_lua_to_matrix(lua_State *L, int index) {
    const mdiv_matrix *a = mdiv_lua_test_matrix(L, index);
    if (a) return a;
    if (luaL_testudata(L, index, MDIV_COLUMN_TYPE))
        push_from_column(L, index);
    else if (lua_istable(L, index))
        push_from_table(L, index);
    else
        mdiv_lua_raise(L, "expected a matrix, a column or a table of numbers, got %s",
                       lua_isnone(L, index) ? "nothing" : luaL_typename(L, index));
    lua_replace(L, index);
    return mdiv_lua_check_matrix(L, index);
}

/* from(rows | list | column | matrix): always a new matrix. */
static int l_from(lua_State *L) {
    const mdiv_matrix *source = mdiv_lua_test_matrix(L, 1);
    if (source) {
        mdiv_matrix_get_block(source, 0, 0, mdiv_lua_new_matrix(L, source->rows, source->cols));
    } else {
        mdiv_lua_to_matrix(L, 1);
        lua_settop(L, 1);
    }
    return 1;
}

static int l_is(lua_State *L) {
    lua_pushboolean(L, luaL_testudata(L, 1, MDIV_MATRIX_TYPE) != NULL);
    return 1;
}

const luaL_Reg mdiv_lua_matrix_constructors[] = {
    {"zeros", l_zeros}, {"draws", l_draws}, {"from", l_from}, {"is", l_is}, {NULL, NULL},
};
