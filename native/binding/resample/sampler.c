/* Samplers: making them and drawing from them. Running replicates, theirs or resamples of rows. */
#include <string.h>

#include "binding/fit/design.h"
#include "binding/fit/fit.h"
#include "binding/matrix/matrix.h"
#include "binding/resample/study.h"
#include "binding/table/column.h"
#include "core/resample/bootstrap.h"

#define SAMPLER_TYPE "mdiv.sampler"

static mdiv_sampler *new_sampler(lua_State *L) {
    return mdiv_lua_new_object(L, SAMPLER_TYPE, sizeof(mdiv_sampler), 0);
}

static int return_sampler(lua_State *L, const mdiv_context *ctx, mdiv_status status,
                          const mdiv_sampler *sampler) {
    if (status != MDIV_OK) return mdiv_lua_failure(L, ctx, status);
    mdiv_lua_weigh(L, sampler->arena.bytes);
    return 1;
}

/* Making a Lua value can run the sampler's finaliser, so a method checks again before its work. */
static const mdiv_sampler *check_sampler(lua_State *L) {
    const mdiv_sampler *sampler = luaL_checkudata(L, 1, SAMPLER_TYPE);
    if (!sampler->draw) luaL_error(L, "the sampler is closed");
    return sampler;
}

static int l_release(lua_State *L) {
    mdiv_sampler *sampler = luaL_checkudata(L, 1, SAMPLER_TYPE);
    mdiv_arena_release(&sampler->arena);
    *sampler = (mdiv_sampler){0};
    return 0;
}

/* bootstrap_sampler(fit, method) */
static int l_bootstrap_sampler(lua_State *L) {
    static const char *const methods[] = {"residual", "wild", NULL};
    const int method = luaL_checkoption(L, 2, NULL, methods);
    mdiv_sampler *sampler = new_sampler(L);
    mdiv_lua_call call = mdiv_lua_begin_call(L, 1);
    const mdiv_status status =
        mdiv_bootstrap_sampler(&call.ctx, call.fit, (mdiv_bootstrap_method)method, sampler);
    return return_sampler(L, &call.ctx, status, sampler);
}

/* simulation_sampler(design, scenario): the sampler, and the strength of its first stage. */
static int l_simulation_sampler(lua_State *L) {
    const size_t rows = mdiv_design_n(mdiv_lua_check_design(L, 1)->design);
    const mdiv_scenario scenario = mdiv_lua_check_scenario(L, 2, rows);
    mdiv_sampler *sampler = new_sampler(L);
    const mdiv_lua_design *design = mdiv_lua_check_design(L, 1);
    mdiv_context ctx = mdiv_lua_context(L, design->threads);
    double strength = 0;
    const mdiv_status status =
        mdiv_simulation_sampler(&ctx, design->design, &scenario, sampler, &strength);
    if (status != MDIV_OK) return mdiv_lua_failure(L, &ctx, status);
    mdiv_lua_weigh(L, sampler->arena.bytes);
    lua_pushnumber(L, strength);
    return 2;
}

/* draw(seed, replicate): the outcome and each regressor, as columns. */
static int l_draw(lua_State *L) {
    const lua_Integer seed = luaL_checkinteger(L, 2), replicate = luaL_checkinteger(L, 3);
    const mdiv_sampler sizes = *check_sampler(L);
    double *columns[MDIV_MAX_ORDER];
    luaL_checkstack(L, MDIV_MAX_ORDER + LUA_MINSTACK, NULL);
    for (size_t j = 0; j < sizes.d; j++) columns[j] = mdiv_lua_new_numbers(L, sizes.rows);
    mdiv_sampler_draw(check_sampler(L), (uint64_t)seed, (uint64_t)replicate, columns);
    return (int)sizes.d;
}

static void push_arrays(lua_State *L, const mdiv_matrix *values) {
    lua_createtable(L, (int)values->cols, 0);
    for (size_t j = 0; j < values->cols; j++) {
        mdiv_lua_push_list(L, mdiv_matrix_at(values, 0, j), values->rows);
        lua_rawseti(L, -2, (lua_Integer)j + 1);
    }
}

static void push_failures(lua_State *L, const mdiv_failures *failures, size_t measures) {
    lua_createtable(L, (int)measures, 0);
    for (size_t m = 0; m < measures; m++) {
        lua_newtable(L);
        for (size_t reason = 0; reason < failures->reason_count; reason++) {
            if (failures->counts[m][reason] == 0) continue;
            mdiv_lua_set_count(L, failures->reasons[reason], failures->counts[m][reason]);
        }
        lua_rawseti(L, -2, (lua_Integer)m + 1);
    }
}

/* A plan, and room for its results. */
typedef struct {
    mdiv_plan plan;
    int threads;
    const mdiv_matrix *values;
    mdiv_failures *failures;
} study;

/* `self` starts as zeros. */
static void start_study(lua_State *L, int plan, size_t d, study *self) {
    mdiv_lua_check_plan(L, plan, d, &self->plan);
    self->threads = mdiv_lua_opt_threads(L, mdiv_lua_push_field(L, plan, "threads"));
    self->values = mdiv_lua_new_matrix(L, self->plan.count, mdiv_plan_width(&self->plan, d - 1));
    self->failures = lua_newuserdatauv(L, sizeof *self->failures, 0);
    memset(self->failures, 0, sizeof *self->failures);
}

/* An array for each value, and for each measure its failures by reason. */
static int return_study(lua_State *L, const mdiv_context *ctx, mdiv_status status,
                        const study *self) {
    if (status != MDIV_OK) return mdiv_lua_failure(L, ctx, status);
    push_arrays(L, self->values);
    push_failures(L, self->failures, self->plan.measure_count);
    return 2;
}

/* run(design, plan) */
static int l_run(lua_State *L) {
    study self = {0};
    start_study(L, 3, check_sampler(L)->d, &self);
    const mdiv_lua_design *design = mdiv_lua_check_design(L, 2);
    mdiv_context ctx = mdiv_lua_context(L, self.threads ? self.threads : design->threads);
    const mdiv_status status = mdiv_run_replicates(&ctx, design->design, check_sampler(L),
                                                   &self.plan, self.values->data, self.failures);
    return return_study(L, &ctx, status, &self);
}

/* run_redraws(fit, method, plan, the outcome's name, each regressor's), for one estimator. */
static int l_run_redraws(lua_State *L) {
    enum { FIT = 1, METHOD, PLAN, NAMES };
    static const char *const methods[] = {"pairs", "cluster", NULL};
    const int method = luaL_checkoption(L, METHOD, NULL, methods);
    const int d = 1 + mdiv_lua_begin_call(L, FIT).endogenous;
    const char *names[MDIV_MAX_ORDER];
    for (int j = 0; j < d; j++) names[j] = luaL_checkstring(L, NAMES + j);
    study self = {0};
    start_study(L, PLAN, (size_t)d, &self);
    luaL_argcheck(L, self.plan.measure_count == 1, PLAN, "expected one measure");
    mdiv_lua_call call = mdiv_lua_begin_call(L, FIT);
    if (self.threads) call.ctx = mdiv_lua_context(L, self.threads);
    mdiv_arena scratch = {0};
    mdiv_redraws redraws;
    mdiv_status status =
        mdiv_redraws_new(&call.ctx, &scratch, call.fit, names, (mdiv_redraw_method)method,
                         self.plan.measures[0].estimator, &redraws);
    if (status == MDIV_OK)
        status =
            mdiv_run_redraws(&call.ctx, &redraws, &self.plan, self.values->data, self.failures);
    mdiv_arena_release(&scratch);
    return return_study(L, &call.ctx, status, &self);
}

void mdiv_lua_open_sampler(lua_State *L) {
    static const luaL_Reg metamethods[] = {{"__gc", l_release}, {NULL, NULL}};
    static const luaL_Reg methods[] = {{"draw", l_draw}, {"run", l_run}, {NULL, NULL}};
    static const luaL_Reg functions[] = {{"bootstrap_sampler", l_bootstrap_sampler},
                                         {"simulation_sampler", l_simulation_sampler},
                                         {"run_redraws", l_run_redraws},
                                         {NULL, NULL}};
    mdiv_lua_new_type(L, SAMPLER_TYPE, metamethods, methods);
    lua_pop(L, 1);
    luaL_setfuncs(L, functions, 0);
}
