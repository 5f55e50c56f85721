/* Reading, writing and rearranging a matrix's entries. Scripts count from 1. */
#include "binding/matrix/matrix.h"
#include "core/math/dense.h"

static size_t check_position(lua_State *L, int index, const mdiv_matrix *a, const char *what,
                             size_t size) {
    const lua_Integer position = luaL_checkinteger(L, index);
    if (position < 1 || (lua_Unsigned)position > size)
        mdiv_lua_raise(L, "a %dx%d matrix has no %s %I", (int)a->rows, (int)a->cols, what,
                       position);
    return (size_t)position - 1;
}

static int l_size(lua_State *L) {
    const mdiv_matrix *a = mdiv_lua_check_matrix(L, 1);
    lua_pushinteger(L, (lua_Integer)a->rows);
    lua_pushinteger(L, (lua_Integer)a->cols);
    return 2;
}

/* get(row, col), or get(i) for a vector. */
static int l_get(lua_State *L) {
    const mdiv_matrix *a = mdiv_lua_check_matrix(L, 1);
    if (lua_isnone(L, 3) && (a->rows == 1 || a->cols == 1)) {
        lua_pushnumber(L, a->data[check_position(L, 2, a, "entry", mdiv_matrix_count(a))]);
        return 1;
    }
    const size_t row = check_position(L, 2, a, "row", a->rows);
    lua_pushnumber(L, *mdiv_matrix_at(a, row, check_position(L, 3, a, "column", a->cols)));
    return 1;
}

/* set(row, col, number or block) */
static int l_set(lua_State *L) {
    mdiv_matrix *a = mdiv_lua_check_writable_matrix(L, 1);
    const size_t row = check_position(L, 2, a, "row", a->rows);
    const size_t col = check_position(L, 3, a, "column", a->cols);
    if (lua_type(L, 4) == LUA_TNUMBER) {
        *mdiv_matrix_at(a, row, col) = lua_tonumber(L, 4);
    } else {
        const mdiv_matrix *block = mdiv_lua_test_matrix(L, 4);
        if (!block) return luaL_typeerror(L, 4, "number or matrix");
        if (row + block->rows > a->rows || col + block->cols > a->cols)
            return mdiv_lua_shape_error(L, "set", a, block, "the block passes the edge");
        mdiv_matrix_set_block(block, row, col, a);
    }
    lua_settop(L, 1);
    return 1;
}

/* Reads a first and a last position, by default the ends; last = first - 1 is an empty range. */
static size_t check_range(lua_State *L, int index, const mdiv_matrix *a, const char *what,
                          size_t size, size_t *start) {
    const lua_Integer first = luaL_optinteger(L, index, 1);
    const lua_Integer last = luaL_optinteger(L, index + 1, (lua_Integer)size);
    if (first < 1 || last < first - 1 || last > (lua_Integer)size)
        mdiv_lua_raise(L, "a %dx%d matrix has no %s %I to %I", (int)a->rows, (int)a->cols, what,
                       first, last);
    *start = (size_t)first - 1;
    return (size_t)last - *start;
}

/* slice(first_row, last_row, first_col, last_col) */
static int l_slice(lua_State *L) {
    const mdiv_matrix *a = mdiv_lua_check_matrix(L, 1);
    size_t row = 0, col = 0;
    const size_t rows = check_range(L, 2, a, "rows", a->rows, &row);
    const size_t cols = check_range(L, 4, a, "columns", a->cols, &col);
    mdiv_matrix_get_block(a, row, col, mdiv_lua_new_matrix(L, rows, cols));
    return 1;
}

static int l_row(lua_State *L) {
    const mdiv_matrix *a = mdiv_lua_check_matrix(L, 1);
    const size_t row = check_position(L, 2, a, "row", a->rows);
    mdiv_matrix_get_block(a, row, 0, mdiv_lua_new_matrix(L, 1, a->cols));
    return 1;
}

static int l_col(lua_State *L) {
    const mdiv_matrix *a = mdiv_lua_check_matrix(L, 1);
    const size_t col = check_position(L, 2, a, "column", a->cols);
    mdiv_matrix_get_block(a, 0, col, mdiv_lua_new_matrix(L, a->rows, 1));
    return 1;
}

/* take(row numbers) */
static int l_take(lua_State *L) {
    const mdiv_matrix *a = mdiv_lua_check_matrix(L, 1), *rows = mdiv_lua_to_matrix(L, 2);
    mdiv_matrix *out = mdiv_lua_new_matrix(L, mdiv_matrix_count(rows), a->cols);
    if (mdiv_matrix_take_rows(a, rows->data, out)) return 1;
    return mdiv_lua_raise(L, "take: rows must be whole numbers from 1 to %d", (int)a->rows);
}

/* reshape(rows, cols): the same entries, column by column. */
static int l_reshape(lua_State *L) {
    const mdiv_matrix *a = mdiv_lua_check_matrix(L, 1);
    const lua_Integer rows = luaL_checkinteger(L, 2), cols = luaL_checkinteger(L, 3);
    if (rows < 0 || cols < 0 || (double)rows * (double)cols != (double)mdiv_matrix_count(a))
        return mdiv_lua_raise(L, "reshape: a %dx%d matrix cannot become %Ix%I", (int)a->rows,
                              (int)a->cols, rows, cols);
    mdiv_matrix copy = {a->rows, a->cols, mdiv_lua_new_matrix(L, (size_t)rows, (size_t)cols)->data};
    mdiv_matrix_get_block(a, 0, 0, &copy);
    return 1;
}

static int l_transpose(lua_State *L) {
    const mdiv_matrix *a = mdiv_lua_check_matrix(L, 1);
    mdiv_matrix_transpose(a, mdiv_lua_new_matrix(L, a->cols, a->rows));
    return 1;
}

static int l_vech(lua_State *L) {
    const mdiv_matrix *a = mdiv_lua_check_square_matrix(L, 1, "vech");
    const mdiv_matrix *half = mdiv_lua_new_matrix(L, mdiv_vech_size(a->rows), 1);
    mdiv_vech(a->rows, a->data, half->data);
    return 1;
}

const luaL_Reg mdiv_lua_matrix_accessors[] = {
    {"size", l_size}, {"get", l_get},   {"set", l_set},         {"slice", l_slice},
    {"row", l_row},   {"col", l_col},   {"reshape", l_reshape}, {"t", l_transpose},
    {"vech", l_vech}, {"take", l_take}, {NULL, NULL},
};
