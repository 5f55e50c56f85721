/* The matrix type: its storage, and copy on write. */
#include "binding/matrix/matrix.h"

#include <limits.h>
#include <string.h>

#include "binding/base/loan.h"
#include "core/base/memory.h"

/* User value 1 is the storage. A matrix over a host's array stands as its own storage. */
typedef struct {
    mdiv_matrix matrix;
    bool pinned, withdrawn;
} handle;

static void check_shape(lua_State *L, size_t rows, size_t cols) {
    if (rows > INT_MAX || cols > INT_MAX)
        mdiv_lua_raise(L, "a matrix has at most %d rows or columns", INT_MAX);
}

static double *push_storage(lua_State *L, size_t rows, size_t cols) {
    const double bytes = (double)rows * (double)cols * sizeof(double);
    mdiv_context ctx = mdiv_lua_context(L, 0);
    if (mdiv_require_memory(&ctx, bytes, "it") != MDIV_OK)
        mdiv_lua_raise(L, "a %dx%d matrix is too large: %s", (int)rows, (int)cols, ctx.message);
    double *storage = lua_newuserdatauv(L, rows * cols * sizeof(double), 0);
    mdiv_prefer_huge_pages(storage, rows * cols * sizeof(double));
    return storage;
}

/* Replaces the storage on top of the stack with a matrix that holds it. */
static handle *wrap_storage(lua_State *L, mdiv_matrix matrix) {
    handle *self = lua_newuserdatauv(L, sizeof *self, 1);
    *self = (handle){.matrix = matrix};
    luaL_setmetatable(L, MDIV_MATRIX_TYPE);
    lua_insert(L, -2);
    lua_setiuservalue(L, -2, 1);
    return self;
}

mdiv_matrix *mdiv_lua_new_matrix(lua_State *L, size_t rows, size_t cols) {
    check_shape(L, rows, cols);
    double *data = memset(push_storage(L, rows, cols), 0, rows * cols * sizeof(double));
    return &wrap_storage(L, (mdiv_matrix){rows, cols, data})->matrix;
}

void mdiv_lua_borrow_matrix(lua_State *L, size_t rows, size_t cols, const double *data) {
    check_shape(L, rows, cols);
    lua_pushnil(L);
    wrap_storage(L, (mdiv_matrix){rows, cols, (double *)data})->pinned = true;
    lua_pushvalue(L, -1);
    lua_setiuservalue(L, -2, 1);
    mdiv_lua_note_loan(L, -1);
}

static handle *check_handle(lua_State *L, int index) {
    handle *self = luaL_checkudata(L, index, MDIV_MATRIX_TYPE);
    if (self->withdrawn) mdiv_lua_raise(L, "the host has withdrawn this matrix");
    return self;
}

const mdiv_matrix *mdiv_lua_check_matrix(lua_State *L, int index) {
    return &check_handle(L, index)->matrix;
}

const mdiv_matrix *mdiv_lua_test_matrix(lua_State *L, int index) {
    return luaL_testudata(L, index, MDIV_MATRIX_TYPE) ? mdiv_lua_check_matrix(L, index) : NULL;
}

const double *mdiv_lua_pin_matrix(lua_State *L, int index) {
    handle *self = check_handle(L, index);
    self->pinned = true;
    lua_getiuservalue(L, index, 1);
    return self->matrix.data;
}

mdiv_matrix *mdiv_lua_check_writable_matrix(lua_State *L, int index) {
    mdiv_lua_check_idle(L);
    handle *self = check_handle(L, index);
    if (self->pinned) {
        mdiv_matrix copy = self->matrix;
        copy.data = push_storage(L, copy.rows, copy.cols);
        mdiv_matrix_get_block(&self->matrix, 0, 0, &copy);
        lua_setiuservalue(L, index, 1);
        *self = (handle){.matrix = copy};
    }
    return &self->matrix;
}

const mdiv_matrix *mdiv_lua_check_square_matrix(lua_State *L, int index, const char *operation) {
    const mdiv_matrix *a = mdiv_lua_check_matrix(L, index);
    if (a->rows != a->cols)
        mdiv_lua_raise(L, "%s: the matrix must be square, not %dx%d", operation, (int)a->rows,
                       (int)a->cols);
    return a;
}

int mdiv_lua_shape_error(lua_State *L, const char *operation, const mdiv_matrix *a,
                         const mdiv_matrix *b, const char *need) {
    return mdiv_lua_raise(L, "%s: the shapes %dx%d and %dx%d do not fit; %s", operation,
                          (int)a->rows, (int)a->cols, (int)b->rows, (int)b->cols, need);
}

/* A matrix that a script has written to has a copy of its own by now. */
static int l_withdraw(lua_State *L) {
    handle *self = luaL_checkudata(L, 1, MDIV_MATRIX_TYPE);
    lua_getiuservalue(L, 1, 1);
    self->withdrawn = lua_rawequal(L, 1, -1);
    return 0;
}

/* The Lua layer adds `format`, among other methods. */
static int l_tostring(lua_State *L) {
    lua_getfield(L, 1, "format");
    lua_pushvalue(L, 1);
    lua_call(L, 1, 1);
    return 1;
}

const luaL_Reg mdiv_lua_matrix_metamethods[] = {
    {"__tostring", l_tostring}, {"__withdraw", l_withdraw}, {NULL, NULL}};
