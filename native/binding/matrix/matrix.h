/* A matrix as Lua holds it. Its shape never changes. Its entries live in a second userdata, so the
 * collector knows their size; `set` may move them, so read `data` after the last call into Lua. */
#ifndef MDIV_BINDING_MATRIX_H
#define MDIV_BINDING_MATRIX_H

#include "binding/base/binding.h"
#include "core/matrix/matrix.h"

#define MDIV_MATRIX_TYPE "mdiv.matrix"

/* Pushes a matrix of zeros, to be filled. Raises if it is too large. */
mdiv_matrix *mdiv_lua_new_matrix(lua_State *L, size_t rows, size_t cols);

/* Pushes a matrix over a host's array, which is on loan (loan.h) and is never written. */
void mdiv_lua_borrow_matrix(lua_State *L, size_t rows, size_t cols, const double *data);

/* For a value that is no matrix, the first gives NULL and the second raises. */
const mdiv_matrix *mdiv_lua_test_matrix(lua_State *L, int index);
const mdiv_matrix *mdiv_lua_check_matrix(lua_State *L, int index);

/* Pushes the matrix's storage and returns its entries, which stay as they are for as long as the
 * storage is reachable: from now on, `set` copies first. */
const double *mdiv_lua_pin_matrix(lua_State *L, int index);

/* Between the files of this type. */

/* A table or a column there is first replaced by its matrix. */
const mdiv_matrix *mdiv_lua_to_matrix(lua_State *L, int index);
/* The matrix, with entries that nothing else relies on. */
mdiv_matrix *mdiv_lua_check_writable_matrix(lua_State *L, int index);
const mdiv_matrix *mdiv_lua_check_square_matrix(lua_State *L, int index, const char *operation);
/* Raises "operation: the shapes 2x3 and 4x5 do not fit; need". */
int mdiv_lua_shape_error(lua_State *L, const char *operation, const mdiv_matrix *a,
                         const mdiv_matrix *b, const char *need);

extern const luaL_Reg mdiv_lua_matrix_constructors[], mdiv_lua_matrix_accessors[];
extern const luaL_Reg mdiv_lua_matrix_operators[], mdiv_lua_matrix_arithmetic[];
extern const luaL_Reg mdiv_lua_matrix_decompositions[], mdiv_lua_matrix_metamethods[];

#endif
