/* Making, setting up and closing a fit. */
#include "binding/fit/fit.h"

#include "binding/base/loan.h"
#include "binding/fit/borrow.h"
#include "binding/fit/design.h"
#include "binding/matrix/matrix.h"
#include "core/fit/fit.h"

#define FIT_TYPE "mdiv.fit"

mdiv_lua_call mdiv_lua_begin_call(lua_State *L, int index) {
    mdiv_fit *fit = *(mdiv_fit **)luaL_checkudata(L, index, FIT_TYPE);
    if (!fit) luaL_error(L, "the fit is closed");
    mdiv_lua_check_lenders(L, index);
    const bool has_rows = lua_getiuservalue(L, index, 2) != LUA_TNIL;
    const mdiv_lua_design *design = has_rows ? mdiv_lua_check_design(L, lua_gettop(L)) : NULL;
    lua_pop(L, 1);
    return (mdiv_lua_call){.fit = fit,
                           .ctx = mdiv_lua_context(L, design ? design->threads : 0),
                           .endogenous = fit ? fit->summary->d - 1 : 0,
                           .rows = design ? mdiv_design_n(design->design) : 0};
}

/* fit(design, columns, names): the outcome first, and then each endogenous regressor. */
static int l_fit(lua_State *L) {
    enum { DESIGN = 1, COLUMNS, NAMES, FIT };
    const size_t rows = mdiv_design_n(mdiv_lua_check_design(L, DESIGN)->design);
    lua_settop(L, NAMES);
    mdiv_fit **fit = mdiv_lua_new_borrower(L, sizeof(mdiv_fit *), FIT_TYPE);
    mdiv_lua_note_borrower(L, FIT, DESIGN);
    lua_pushvalue(L, DESIGN);
    lua_setiuservalue(L, FIT, 2);

    const mdiv_lua_outcomes y = mdiv_lua_borrow_outcomes(L, FIT, COLUMNS, NAMES, rows);
    const mdiv_lua_design *design = mdiv_lua_check_design(L, DESIGN);
    mdiv_context ctx = mdiv_lua_context(L, design->threads);
    const mdiv_status status =
        mdiv_fit_new(&ctx, design->design, y.columns, y.names, y.endogenous, fit);
    if (status != MDIV_OK) return mdiv_lua_failure(L, &ctx, status);
    lua_settop(L, FIT);
    mdiv_lua_weigh(L, mdiv_fit_bytes(*fit));
    return 1;
}

/* fit_from_summary(s, t, n, k, l) */
static int l_fit_from_summary(lua_State *L) {
    const mdiv_matrix *s = mdiv_lua_check_matrix(L, 1), *t = mdiv_lua_check_matrix(L, 2);
    if (s->rows != s->cols || t->rows != s->rows || t->cols != s->cols)
        return mdiv_lua_shape_error(L, "from_summary", s, t, "s and t must be square and alike");
    const size_t n = mdiv_lua_check_size(L, 3), k = mdiv_lua_check_size(L, 4),
                 l = mdiv_lua_check_size(L, 5);
    mdiv_fit **fit = mdiv_lua_new_borrower(L, sizeof(mdiv_fit *), FIT_TYPE);
    mdiv_context ctx = mdiv_lua_context(L, 0);
    const mdiv_status status =
        mdiv_fit_from_summary(&ctx, s->data, t->data, (int)s->rows - 1, n, k, l, fit);
    return mdiv_lua_return(L, &ctx, status, 1);
}

static int l_release(lua_State *L) {
    mdiv_fit **fit = luaL_checkudata(L, 1, FIT_TYPE);
    mdiv_fit_free(*fit);
    *fit = NULL;
    return 0;
}

static int l_close(lua_State *L) {
    mdiv_lua_check_idle(L);
    return l_release(L);
}

/* set(name, value) */
static int l_set(lua_State *L) {
    static const char *const settings[] = {"fuller_c", "kappa", "small", NULL};
    const mdiv_setting setting = (mdiv_setting)luaL_checkoption(L, 2, NULL, settings);
    mdiv_lua_call call = mdiv_lua_begin_call(L, 1);
    return mdiv_lua_return_true(L, &call.ctx,
                                mdiv_fit_set(&call.ctx, call.fit, setting, luaL_checknumber(L, 3)));
}

static int l_set_md_weight(lua_State *L) {
    const mdiv_matrix *weight = mdiv_lua_check_matrix(L, 2);
    mdiv_lua_call call = mdiv_lua_begin_call(L, 1);
    const int order = (call.endogenous + 1) * (call.endogenous + 2) / 2;
    if (weight->rows != (size_t)order || weight->cols != (size_t)order) {
        lua_pushfstring(L, "md_weight must be %dx%d, got %Ix%I", order, order,
                        (lua_Integer)weight->rows, (lua_Integer)weight->cols);
        return lua_error(L);
    }
    return mdiv_lua_return_true(L, &call.ctx,
                                mdiv_fit_set_md_weight(&call.ctx, call.fit, weight->data));
}

void mdiv_lua_open_fit_type(lua_State *L) {
    static const luaL_Reg metamethods[] = {{"__gc", l_release}, {NULL, NULL}};
    static const luaL_Reg methods[] = {
        {"close", l_close}, {"set", l_set}, {"set_md_weight", l_set_md_weight}, {NULL, NULL}};
    static const luaL_Reg functions[] = {
        {"fit", l_fit}, {"fit_from_summary", l_fit_from_summary}, {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
    mdiv_lua_new_type(L, FIT_TYPE, metamethods, methods);
}
