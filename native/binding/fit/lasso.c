/* The lasso, which works on a model that is never factorised. */
#include "binding/fit/borrow.h"
#include "binding/fit/design.h"
#include "binding/fit/fit.h"
#include "core/design/model.h"

#define LASSO_TYPE "mdiv.lasso"

static int l_release(lua_State *L) {
    mdiv_lasso **lasso = luaL_checkudata(L, 1, LASSO_TYPE);
    mdiv_lasso_free(*lasso);
    *lasso = NULL;
    return 0;
}

static void push_lasso(lua_State *L, const mdiv_lasso *lasso) {
    lua_newtable(L);
    mdiv_lua_set_count(L, "candidates", lasso->candidates);
    mdiv_lua_set_count(L, "spanned", lasso->spanned);
    mdiv_lua_set_count(L, "n", (size_t)lasso->observations);
    mdiv_lua_set_count(L, "l", lasso->l);
    mdiv_lua_set_count(L, "clusters", lasso->clusters);
    mdiv_lua_set_count(L, "concentrated", lasso->concentrated);
    mdiv_lua_set_flag(L, "settled", lasso->settled);
    lua_newtable(L);
    for (size_t i = 0; i < lasso->count; i++) {
        const mdiv_lasso_column *column = &lasso->chosen[i];
        lua_newtable(L);
        mdiv_lua_set_count(L, "term", column->term + 1);
        if (column->level >= 0) mdiv_lua_set_count(L, "level", (size_t)column->level + 1);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    lua_setfield(L, -2, "chosen");
    if (!lasso->sup_score) return;
    mdiv_lua_push_region(L, lasso->sup_score);
    lua_setfield(L, -2, "sup_score");
}

/* lasso(model, columns, names, level), with columns and names as for a fit. */
static int l_lasso(lua_State *L) {
    enum { MODEL = 1, COLUMNS, NAMES, LEVEL, LASSO };
    const size_t rows = mdiv_lua_check_model(L, MODEL)->model->rows;
    const double level = luaL_checknumber(L, LEVEL);
    lua_settop(L, LEVEL);
    mdiv_lasso **lasso = mdiv_lua_new_borrower(L, sizeof(mdiv_lasso *), LASSO_TYPE);
    const mdiv_lua_outcomes y = mdiv_lua_borrow_outcomes(L, LASSO, COLUMNS, NAMES, rows);
    const mdiv_lua_design *owner = mdiv_lua_check_model(L, MODEL);
    mdiv_context ctx = mdiv_lua_context(L, owner->threads);
    const mdiv_status status =
        mdiv_lasso_new(&ctx, owner->model, y.columns, y.names, y.endogenous, level, lasso);
    if (status != MDIV_OK) return mdiv_lua_failure(L, &ctx, status);
    push_lasso(L, *lasso);
    return 1;
}

void mdiv_lua_open_lasso(lua_State *L) {
    static const luaL_Reg metamethods[] = {{"__gc", l_release}, {NULL, NULL}};
    static const luaL_Reg methods[] = {{NULL, NULL}};
    mdiv_lua_new_type(L, LASSO_TYPE, metamethods, methods);
    lua_pop(L, 1);
    lua_pushcfunction(L, l_lasso);
    lua_setfield(L, -2, "lasso");
}
