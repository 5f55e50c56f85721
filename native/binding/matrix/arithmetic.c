/* Operators, element-wise functions, sums and products of matrices. */
#include <math.h>

#include "binding/matrix/matrix.h"

/* A matrix, or a number as a 1 x 1 matrix in `number`, whose data the caller provides. */
static const mdiv_matrix *check_operand(lua_State *L, int index, mdiv_matrix *number) {
    if (lua_type(L, index) == LUA_TNUMBER) {
        *number->data = lua_tonumber(L, index);
        return number;
    }
    const mdiv_matrix *a = mdiv_lua_test_matrix(L, index);
    if (!a) luaL_typeerror(L, index, "number or matrix");
    return a;
}

static bool repeats_to(const mdiv_matrix *part, const mdiv_matrix *whole) {
    return (part->rows == whole->rows || part->rows == 1) &&
           (part->cols == whole->cols || part->cols == 1);
}

/* An operator repeats a number only; a method also repeats a row or a column. */
static int combine(lua_State *L, mdiv_matrix_operator op, const char *name, bool is_method) {
    double left = 0, right = 0;
    mdiv_matrix left_number = {1, 1, &left}, right_number = {1, 1, &right};
    const mdiv_matrix *a = check_operand(L, 1, &left_number);
    const mdiv_matrix *b = check_operand(L, 2, &right_number);
    const mdiv_matrix *shape = repeats_to(b, a) ? a : b;
    if (is_method && !repeats_to(a, shape))
        return mdiv_lua_shape_error(L, name, a, b,
                                    "they must be equal, or one a row or column of the other");
    const bool equal = a->rows == b->rows && a->cols == b->cols;
    if (!is_method && !equal && a != &left_number && b != &right_number)
        return mdiv_lua_shape_error(L, name, a, b, "they must be equal");
    mdiv_matrix_combine(op, a, b, mdiv_lua_new_matrix(L, shape->rows, shape->cols));
    return 1;
}

static int l_plus(lua_State *L) {
    return combine(L, MDIV_MATRIX_ADD, "A + B", false);
}

static int l_minus(lua_State *L) {
    return combine(L, MDIV_MATRIX_SUBTRACT, "A - B", false);
}

static int l_negate(lua_State *L) {
    lua_settop(L, 1);
    lua_pushnumber(L, -1);
    return combine(L, MDIV_MATRIX_MULTIPLY, "-A", false);
}

/* An operator has no way to return a failure, so this raises. */
static mdiv_matrix *new_product(lua_State *L, size_t rows, size_t cols) {
    mdiv_context ctx = mdiv_lua_context(L, 0);
    if (mdiv_reserve_blas(&ctx) != MDIV_OK) mdiv_lua_raise(L, "%s", ctx.message);
    return mdiv_lua_new_matrix(L, rows, cols);
}

static int l_times(lua_State *L) {
    const mdiv_matrix *a = mdiv_lua_test_matrix(L, 1), *b = mdiv_lua_test_matrix(L, 2);
    if (!a || !b) return combine(L, MDIV_MATRIX_MULTIPLY, "A * B", false);
    if (a->cols != b->rows)
        return mdiv_lua_shape_error(L, "A * B", a, b, "A needs as many columns as B has rows");
    mdiv_matrix_product(a, b, new_product(L, a->rows, b->cols));
    return 1;
}

static int l_over(lua_State *L) {
    if (lua_type(L, 2) != LUA_TNUMBER)
        return mdiv_lua_raise(L, "a matrix is divided by a number; see A:div(B) and A:solve(B)");
    return combine(L, MDIV_MATRIX_DIVIDE, "A / b", false);
}

static int l_caret(lua_State *L) {
    return mdiv_lua_raise(L, "A ^ p is ambiguous: write A:pow(p) for each entry, or A * A");
}

static int l_equal(lua_State *L) {
    const mdiv_matrix *a = mdiv_lua_test_matrix(L, 1), *b = mdiv_lua_test_matrix(L, 2);
    lua_pushboolean(L, a && b && mdiv_matrix_equal(a, b));
    return 1;
}

const luaL_Reg mdiv_lua_matrix_operators[] = {
    {"__add", l_plus}, {"__sub", l_minus}, {"__unm", l_negate}, {"__mul", l_times},
    {"__div", l_over}, {"__pow", l_caret}, {"__eq", l_equal},   {NULL, NULL},
};

static int l_add(lua_State *L) {
    return combine(L, MDIV_MATRIX_ADD, "add", true);
}

static int l_sub(lua_State *L) {
    return combine(L, MDIV_MATRIX_SUBTRACT, "sub", true);
}

static int l_mul(lua_State *L) {
    return combine(L, MDIV_MATRIX_MULTIPLY, "mul", true);
}

static int l_div(lua_State *L) {
    return combine(L, MDIV_MATRIX_DIVIDE, "div", true);
}

static int l_pow(lua_State *L) {
    return combine(L, MDIV_MATRIX_POWER, "pow", true);
}

static int apply(lua_State *L, double (*function)(double)) {
    const mdiv_matrix *a = mdiv_lua_check_matrix(L, 1);
    mdiv_matrix_apply(function, a, mdiv_lua_new_matrix(L, a->rows, a->cols));
    return 1;
}

static int l_abs(lua_State *L) {
    return apply(L, fabs);
}

static int l_sqrt(lua_State *L) {
    return apply(L, sqrt);
}

static int l_exp(lua_State *L) {
    return apply(L, exp);
}

static int l_log(lua_State *L) {
    return apply(L, log);
}

/* Elsewhere a second argument picks rows or columns. Ignoring it would be a wrong answer. */
static const mdiv_matrix *check_whole(lua_State *L) {
    if (!lua_isnoneornil(L, 2))
        mdiv_lua_raise(L,
                       "sum, mean, range and norm are of the whole matrix, and take no argument; "
                       "see col_sums, row_sums, col_means and row_means");
    return mdiv_lua_check_matrix(L, 1);
}

static int l_sum(lua_State *L) {
    double sum = 0;
    mdiv_matrix_sum(check_whole(L), &(mdiv_matrix){1, 1, &sum});
    lua_pushnumber(L, sum);
    return 1;
}

static int l_col_sums(lua_State *L) {
    const mdiv_matrix *a = mdiv_lua_check_matrix(L, 1);
    mdiv_matrix_sum(a, mdiv_lua_new_matrix(L, 1, a->cols));
    return 1;
}

static int l_row_sums(lua_State *L) {
    const mdiv_matrix *a = mdiv_lua_check_matrix(L, 1);
    mdiv_matrix_sum(a, mdiv_lua_new_matrix(L, a->rows, 1));
    return 1;
}

static int l_range(lua_State *L) {
    double least = 0, greatest = 0;
    mdiv_matrix_range(check_whole(L), &least, &greatest);
    lua_pushnumber(L, least);
    lua_pushnumber(L, greatest);
    return 2;
}

static int l_norm(lua_State *L) {
    lua_pushnumber(L, mdiv_matrix_norm(check_whole(L)));
    return 1;
}

/* crossprod(B = A) */
static int l_crossprod(lua_State *L) {
    const mdiv_matrix *a = mdiv_lua_check_matrix(L, 1);
    const mdiv_matrix *b = lua_isnone(L, 2) ? a : mdiv_lua_to_matrix(L, 2);
    if (a->rows != b->rows)
        return mdiv_lua_shape_error(L, "crossprod", a, b, "they need the same number of rows");
    mdiv_matrix_cross_product(a, b, new_product(L, a->cols, b->cols));
    return 1;
}

static int l_kron(lua_State *L) {
    const mdiv_matrix *a = mdiv_lua_check_matrix(L, 1), *b = mdiv_lua_to_matrix(L, 2);
    mdiv_matrix_kronecker(a, b, mdiv_lua_new_matrix(L, a->rows * b->rows, a->cols * b->cols));
    return 1;
}

const luaL_Reg mdiv_lua_matrix_arithmetic[] = {
    {"add", l_add},
    {"sub", l_sub},
    {"mul", l_mul},
    {"div", l_div},
    {"pow", l_pow},
    {"abs", l_abs},
    {"sqrt", l_sqrt},
    {"exp", l_exp},
    {"log", l_log},
    {"sum", l_sum},
    {"col_sums", l_col_sums},
    {"row_sums", l_row_sums},
    {"range", l_range},
    {"norm", l_norm},
    {"crossprod", l_crossprod},
    {"kron", l_kron},
    {NULL, NULL},
};
