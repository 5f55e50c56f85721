#include "binding/fit/design.h"

#include "binding/fit/borrow.h"
#include "binding/matrix/matrix.h"
#include "core/design/design.h"

#define DESIGN_TYPE "mdiv.design"
#define MODEL_TYPE "mdiv.model"

/* The arguments of core.design, and the userdata that it pushes after them. */
enum {
    ROWS = 1,
    TERMS,
    WEIGHTS,
    CLUSTERS,
    MOMENTS,
    THREADS,
    SECOND_CLUSTERS,
    FREQUENCIES,
    LEAVE_OUT,
    DESIGN
};

static const char *const roles[] = {"control", "fixed_effect", "instrument", NULL};
static const char *const spans[] = {"controls", "all", NULL};

const mdiv_lua_design *mdiv_lua_check_design(lua_State *L, int index) {
    const mdiv_lua_design *self = luaL_checkudata(L, index, DESIGN_TYPE);
    if (!self->design) luaL_error(L, "the design is closed");
    mdiv_lua_check_lenders(L, index);
    return self;
}

const mdiv_lua_design *mdiv_lua_check_model(lua_State *L, int index) {
    const mdiv_lua_design *self = luaL_checkudata(L, index, MODEL_TYPE);
    if (!self->model) luaL_error(L, "the model is closed");
    mdiv_lua_check_lenders(L, index);
    return self;
}

static int push_field(lua_State *L, int table, const char *key) {
    lua_pushstring(L, key);
    lua_rawget(L, table);
    return lua_gettop(L);
}

/* Adds the term { role, name, values, factor } on top of the stack. A matrix of values gives a
 * term for each column, with the column's number after the name. */
static mdiv_status add_term(lua_State *L, mdiv_context *ctx, mdiv_model *model, size_t rows) {
    const int term = lua_gettop(L);
    luaL_checktype(L, term, LUA_TTABLE);
    const mdiv_role role = (mdiv_role)luaL_checkoption(L, push_field(L, term, "role"), NULL, roles);
    const char *name = luaL_checkstring(L, push_field(L, term, "name"));
    const int values_at = push_field(L, term, "values"), factor_at = push_field(L, term, "factor");
    size_t cols = 1;
    const double *values =
        lua_isnil(L, values_at) ? NULL : mdiv_lua_borrow_numbers(L, DESIGN, values_at, rows, &cols);
    const mdiv_column *factor =
        lua_isnil(L, factor_at) ? NULL : mdiv_lua_borrow_factor(L, DESIGN, factor_at, rows);
    mdiv_status status = MDIV_OK;
    for (size_t j = 0; j < cols && status == MDIV_OK; j++) {
        const char *own = cols > 1 ? lua_pushfstring(L, "%s%I", name, (lua_Integer)j + 1) : name;
        status = mdiv_model_add(ctx, model, role, own, values ? values + j * rows : NULL,
                                factor ? factor->codes : NULL, factor ? factor->levels : 0);
        lua_settop(L, factor_at);
    }
    lua_settop(L, term);
    return status;
}

static const double *borrow_weights(lua_State *L, int index, size_t rows) {
    size_t cols = 0;
    const double *weights = mdiv_lua_borrow_numbers(L, DESIGN, index, rows, &cols);
    luaL_argcheck(L, cols == 1, index, "the weights must be one column");
    return weights;
}

static mdiv_status describe_model(lua_State *L, mdiv_context *ctx, mdiv_model *model, size_t rows) {
    static const char *const moments[] = {"auto", "exact", NULL};
    for (lua_Integer i = 1; lua_rawgeti(L, TERMS, i) != LUA_TNIL; i++) {
        MDIV_TRY(add_term(L, ctx, model, rows));
        lua_pop(L, 1);
    }
    if (!lua_isnil(L, WEIGHTS))
        MDIV_TRY(mdiv_model_set_weights(ctx, model, borrow_weights(L, WEIGHTS, rows)));
    if (!lua_isnil(L, FREQUENCIES))
        MDIV_TRY(mdiv_model_set_frequencies(ctx, model, borrow_weights(L, FREQUENCIES, rows)));
    if (!lua_isnil(L, CLUSTERS)) {
        const mdiv_column *clusters = mdiv_lua_borrow_factor(L, DESIGN, CLUSTERS, rows);
        MDIV_TRY(mdiv_model_set_clusters(ctx, model, clusters->codes, clusters->levels));
    }
    if (!lua_isnil(L, SECOND_CLUSTERS)) {
        const mdiv_column *clusters = mdiv_lua_borrow_factor(L, DESIGN, SECOND_CLUSTERS, rows);
        MDIV_TRY(mdiv_model_set_second_clusters(ctx, model, clusters->codes, clusters->levels));
    }
    if (lua_toboolean(L, LEAVE_OUT)) MDIV_TRY(mdiv_model_leave_out_clusters(ctx, model));
    mdiv_lua_check_lenders(L, DESIGN);
    return mdiv_model_set_moments(ctx, model,
                                  (mdiv_moments)luaL_checkoption(L, MOMENTS, "auto", moments));
}

/* Pushes a userdata of `type` that holds the model which the arguments describe. */
static mdiv_status push_model(lua_State *L, const char *type, mdiv_context *ctx) {
    const size_t rows = mdiv_lua_check_size(L, ROWS);
    const int threads = mdiv_lua_opt_threads(L, THREADS);
    luaL_checktype(L, TERMS, LUA_TTABLE);
    lua_settop(L, DESIGN - 1);
    mdiv_lua_design *self = mdiv_lua_new_borrower(L, sizeof *self, type);
    self->threads = threads;
    *ctx = mdiv_lua_context(L, self->threads);
    MDIV_TRY(mdiv_model_new(ctx, rows, &self->model));
    const mdiv_status status = describe_model(L, ctx, self->model, rows);
    lua_settop(L, DESIGN);
    return status;
}

/* design(rows, terms, weights, clusters, moments, threads, second clusters, frequencies,
 * whether always to leave out the clusters) */
static int l_design(lua_State *L) {
    mdiv_context ctx;
    mdiv_status status = push_model(L, DESIGN_TYPE, &ctx);
    mdiv_lua_design *self = lua_touserdata(L, DESIGN);
    if (status == MDIV_OK) status = mdiv_design_new(&ctx, self->model, &self->design);
    mdiv_model_free(self->model);
    self->model = NULL;
    if (status != MDIV_OK) return mdiv_lua_failure(L, &ctx, status);
    mdiv_lua_weigh(L, mdiv_design_bytes(self->design));
    return 1;
}

/* model(...): the same, but not factorised. */
static int l_model(lua_State *L) {
    mdiv_context ctx;
    const mdiv_status status = push_model(L, MODEL_TYPE, &ctx);
    return mdiv_lua_return(L, &ctx, status, 1);
}

static int l_release(lua_State *L) {
    mdiv_lua_design *self = luaL_testudata(L, 1, MODEL_TYPE);
    if (!self) self = luaL_checkudata(L, 1, DESIGN_TYPE);
    mdiv_model_free(self->model);
    mdiv_design_free(self->design);
    *self = (mdiv_lua_design){0};
    return 0;
}

static int l_close(lua_State *L) {
    mdiv_lua_check_idle(L);
    return l_release(L);
}

/* observations, k, l, clusters */
static int l_sizes(lua_State *L) {
    const mdiv_design *design = mdiv_lua_check_design(L, 1)->design;
    lua_pushinteger(L, (lua_Integer)mdiv_design_observations(design));
    lua_pushinteger(L, (lua_Integer)mdiv_design_k(design));
    lua_pushinteger(L, (lua_Integer)mdiv_design_l(design));
    lua_pushinteger(L, (lua_Integer)mdiv_design_clusters(design));
    return 4;
}

/* term(i): its name, role and use, or nothing past the last term. */
static int l_term(lua_State *L) {
    static const char *const uses[] = {"used", "redundant", "nearly_redundant"};
    const lua_Unsigned term = (lua_Unsigned)luaL_checkinteger(L, 2) - 1;
    const mdiv_design *design = mdiv_lua_check_design(L, 1)->design;
    if (term >= design->term_count) return 0;
    const mdiv_role role = design->terms[term].role;
    const mdiv_term_use use = mdiv_design_term_use(design, term);
    lua_pushstring(L, design->terms[term].name);
    lua_pushstring(L, roles[role]);
    lua_pushstring(L, uses[use]);
    return 3;
}

/* residuals(span, matrix) */
static int l_residuals(lua_State *L) {
    const mdiv_span span = (mdiv_span)luaL_checkoption(L, 2, NULL, spans);
    const mdiv_matrix *columns = mdiv_lua_check_matrix(L, 3);
    mdiv_matrix *residuals = mdiv_lua_new_matrix(L, columns->rows, columns->cols);
    const mdiv_lua_design *self = mdiv_lua_check_design(L, 1);
    luaL_argcheck(L, columns->rows == mdiv_design_n(self->design), 3, "not the design's rows");
    mdiv_context ctx = mdiv_lua_context(L, self->threads);
    const mdiv_status status = mdiv_design_residuals(&ctx, self->design, span, columns->data,
                                                     columns->cols, residuals->data);
    return mdiv_lua_return(L, &ctx, status, 1);
}

/* leverages(span) */
static int l_leverages(lua_State *L) {
    const mdiv_span span = (mdiv_span)luaL_checkoption(L, 2, NULL, spans);
    const size_t rows = mdiv_design_n(mdiv_lua_check_design(L, 1)->design);
    mdiv_matrix *leverages = mdiv_lua_new_matrix(L, rows, 1);
    const mdiv_lua_design *self = mdiv_lua_check_design(L, 1);
    mdiv_context ctx = mdiv_lua_context(L, self->threads);
    const mdiv_status status = mdiv_design_leverages(&ctx, self->design, span, leverages->data);
    return mdiv_lua_return(L, &ctx, status, 1);
}

void mdiv_lua_open_design_type(lua_State *L) {
    static const luaL_Reg metamethods[] = {{"__gc", l_release}, {NULL, NULL}};
    static const luaL_Reg methods[] = {
        {"close", l_close},         {"sizes", l_sizes},         {"term", l_term},
        {"residuals", l_residuals}, {"leverages", l_leverages}, {NULL, NULL},
    };
    lua_pushcfunction(L, l_design);
    lua_setfield(L, -2, "design");
    mdiv_lua_new_type(L, MODEL_TYPE, metamethods, (const luaL_Reg[]){{NULL, NULL}});
    lua_pop(L, 1);
    lua_pushcfunction(L, l_model);
    lua_setfield(L, -2, "model");
    mdiv_lua_new_type(L, DESIGN_TYPE, metamethods, methods);
}
