/* Linear systems and decompositions. A matrix that has none gives nil, message, code. */
#include <math.h>

#include "binding/matrix/matrix.h"
#include "core/matrix/decompose.h"

static int solve(lua_State *L, const char *name, bool by_least_squares) {
    const mdiv_matrix *a = mdiv_lua_check_matrix(L, 1), *b = mdiv_lua_to_matrix(L, 2);
    if (a->rows != b->rows)
        return mdiv_lua_shape_error(L, name, a, b, "they need the same number of rows");
    if (a->rows < a->cols)
        return mdiv_lua_shape_error(L, name, a, b, "there are more unknowns than equations");
    mdiv_context ctx = mdiv_lua_context(L, 0);
    mdiv_matrix *x = mdiv_lua_new_matrix(L, a->cols, b->cols);
    if (by_least_squares || a->rows > a->cols)
        return mdiv_lua_return(L, &ctx, mdiv_matrix_least_squares(&ctx, a, b, x), 1);
    return mdiv_lua_return(L, &ctx, mdiv_matrix_solve(&ctx, a, b, x), 1);
}

static int l_solve(lua_State *L) {
    return solve(L, "solve", false);
}

static int l_least_squares(lua_State *L) {
    return solve(L, "least_squares", true);
}

static int determinant(lua_State *L, const char *name, bool as_log) {
    const mdiv_matrix *a = mdiv_lua_check_square_matrix(L, 1, name);
    mdiv_context ctx = mdiv_lua_context(L, 0);
    double fraction = 0;
    int exponent = 0;
    const mdiv_status status = mdiv_matrix_determinant(&ctx, a, &fraction, &exponent);
    lua_pushnumber(L, as_log ? log(fabs(fraction)) + exponent * M_LN2 : ldexp(fraction, exponent));
    if (as_log) lua_pushinteger(L, (fraction > 0) - (fraction < 0));
    return mdiv_lua_return(L, &ctx, status, as_log ? 2 : 1);
}

static int l_det(lua_State *L) {
    return determinant(L, "det", false);
}

static int l_log_det(lua_State *L) {
    return determinant(L, "log_det", true);
}

static int l_cholesky(lua_State *L) {
    const mdiv_matrix *a = mdiv_lua_check_square_matrix(L, 1, "cholesky");
    mdiv_context ctx = mdiv_lua_context(L, 0);
    mdiv_matrix *lower = mdiv_lua_new_matrix(L, a->rows, a->cols);
    return mdiv_lua_return(L, &ctx, mdiv_matrix_cholesky(&ctx, a, lower), 1);
}

static int l_qr(lua_State *L) {
    const mdiv_matrix *a = mdiv_lua_check_matrix(L, 1);
    const size_t order = mdiv_min(a->rows, a->cols);
    mdiv_context ctx = mdiv_lua_context(L, 0);
    mdiv_matrix *q = mdiv_lua_new_matrix(L, a->rows, order);
    mdiv_matrix *triangle = mdiv_lua_new_matrix(L, order, a->cols);
    return mdiv_lua_return(L, &ctx, mdiv_matrix_qr(&ctx, a, q, triangle), 2);
}

/* eigen(B = I) */
static int l_eigen(lua_State *L) {
    const mdiv_matrix *a = mdiv_lua_check_square_matrix(L, 1, "eigen");
    const mdiv_matrix *b = lua_isnone(L, 2) ? NULL : mdiv_lua_to_matrix(L, 2);
    if (b && (b->rows != a->rows || b->cols != a->cols))
        return mdiv_lua_shape_error(L, "eigen", a, b, "they must be equal");
    mdiv_context ctx = mdiv_lua_context(L, 0);
    mdiv_matrix *values = mdiv_lua_new_matrix(L, a->rows, 1);
    mdiv_matrix *vectors = mdiv_lua_new_matrix(L, a->rows, a->rows);
    return mdiv_lua_return(L, &ctx, mdiv_matrix_eigen(&ctx, a, b, values, vectors), 2);
}

static int l_svd(lua_State *L) {
    const mdiv_matrix *a = mdiv_lua_check_matrix(L, 1);
    const size_t order = mdiv_min(a->rows, a->cols);
    mdiv_context ctx = mdiv_lua_context(L, 0);
    mdiv_matrix *vt = mdiv_lua_new_matrix(L, order, a->cols);
    mdiv_matrix *u = mdiv_lua_new_matrix(L, a->rows, order);
    mdiv_matrix *values = mdiv_lua_new_matrix(L, order, 1);
    mdiv_matrix *v = mdiv_lua_new_matrix(L, a->cols, order);
    const mdiv_status status = mdiv_matrix_svd(&ctx, a, values, u, vt);
    mdiv_matrix_transpose(vt, v);
    return mdiv_lua_return(L, &ctx, status, 3);
}

static int l_singular_values(lua_State *L) {
    const mdiv_matrix *a = mdiv_lua_check_matrix(L, 1);
    mdiv_context ctx = mdiv_lua_context(L, 0);
    mdiv_matrix *values = mdiv_lua_new_matrix(L, mdiv_min(a->rows, a->cols), 1);
    return mdiv_lua_return(L, &ctx, mdiv_matrix_svd(&ctx, a, values, NULL, NULL), 1);
}

const luaL_Reg mdiv_lua_matrix_decompositions[] = {
    {"solve", l_solve},
    {"least_squares", l_least_squares},
    {"det", l_det},
    {"log_det", l_log_det},
    {"cholesky", l_cholesky},
    {"qr", l_qr},
    {"eigen", l_eigen},
    {"svd", l_svd},
    {"singular_values", l_singular_values},
    {NULL, NULL},
};
