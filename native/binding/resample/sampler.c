/* Samplers: making them, drawing from them, and running their replicates. */
#include <string.h>

#include "binding/fit/design.h"
#include "binding/fit/fit.h"
#include "binding/matrix/matrix.h"
#include "binding/table/column.h"
#include "core/resample/bootstrap.h"
#include "core/resample/replicates.h"
#include "core/resample/simulation.h"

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

/* Pushes a field of the table at `index`, and returns its place. */
static int push_field(lua_State *L, int index, const char *key) {
    luaL_checktype(L, index, LUA_TTABLE);
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    lua_getfield(L, index, key);
    return lua_gettop(L);
}

/* The entries of an optional matrix. Its storage is left on the stack, which keeps them. */
static const double *pin_field(lua_State *L, int index, const char *key, size_t rows, size_t cols) {
    const int at = push_field(L, index, key);
    if (lua_isnil(L, at)) return NULL;
    const mdiv_matrix *matrix = mdiv_lua_check_matrix(L, at);
    luaL_argcheck(L, matrix->rows == rows && matrix->cols == cols, index, "a shape is wrong");
    return mdiv_lua_pin_matrix(L, at);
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

static mdiv_scenario check_scenario(lua_State *L, int index, size_t rows) {
    static const char *const laws[] = {"normal", "skewed", "heavy_tailed", "heteroskedastic", NULL};
    mdiv_scenario scenario = {0};
    const int beta = push_field(L, index, "beta");
    luaL_checktype(L, beta, LUA_TTABLE);
    const size_t count = scenario.endogenous = lua_rawlen(L, beta);
    luaL_argcheck(L, count >= 1 && count <= MDIV_MAX_ENDOGENOUS, index, "beta's length is wrong");
    for (size_t j = 0; j < count; j++, lua_pop(L, 1)) {
        lua_rawgeti(L, beta, (lua_Integer)j + 1);
        scenario.beta[j] = luaL_checknumber(L, -1);
    }
    scenario.seed = (uint64_t)luaL_checkinteger(L, push_field(L, index, "seed"));
    scenario.first_stage = pin_field(L, index, "first_stage", rows, count);
    scenario.strength = luaL_checknumber(L, push_field(L, index, "strength"));
    scenario.endogeneity = luaL_checknumber(L, push_field(L, index, "endogeneity"));
    scenario.errors =
        (mdiv_error_law)luaL_checkoption(L, push_field(L, index, "errors"), NULL, laws);
    scenario.effect_sd = luaL_checknumber(L, push_field(L, index, "effect_sd"));
    scenario.direct_sd = luaL_checknumber(L, push_field(L, index, "direct_sd"));
    return scenario;
}

/* simulation_sampler(design, scenario) */
static int l_simulation_sampler(lua_State *L) {
    const size_t rows = mdiv_design_n(mdiv_lua_check_design(L, 1)->design);
    const mdiv_scenario scenario = check_scenario(L, 2, rows);
    mdiv_sampler *sampler = new_sampler(L);
    const mdiv_lua_design *design = mdiv_lua_check_design(L, 1);
    mdiv_context ctx = mdiv_lua_context(L, design->threads);
    const mdiv_status status = mdiv_simulation_sampler(&ctx, design->design, &scenario, sampler);
    return return_sampler(L, &ctx, status, sampler);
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

/* { estimator, inference }, { overid_test } or { weak_test }. */
static mdiv_measure check_measure(lua_State *L, int index) {
    mdiv_measure measure = {.kind = MDIV_MEASURE_INTERVAL};
    const int overid = push_field(L, index, "overid_test"),
              weak = push_field(L, index, "weak_test");
    if (!lua_isnil(L, overid)) {
        measure.kind = MDIV_MEASURE_OVERID_TEST;
        measure.overid_test = mdiv_lua_check_overid_test(L, overid);
    } else if (!lua_isnil(L, weak)) {
        measure.kind = MDIV_MEASURE_WEAK_TEST;
        measure.weak_test = mdiv_lua_check_weak_test(L, weak);
    } else {
        measure.estimator = mdiv_lua_check_estimator(L, push_field(L, index, "estimator"));
        measure.inference = mdiv_lua_check_inference(L, push_field(L, index, "inference"));
    }
    return measure;
}

static void check_plan(lua_State *L, int index, size_t d, mdiv_plan *plan) {
    const int measures = push_field(L, index, "measures");
    luaL_checktype(L, measures, LUA_TTABLE);
    plan->measure_count = lua_rawlen(L, measures);
    luaL_argcheck(L, plan->measure_count <= MDIV_MAX_MEASURES, index, "too many measures");
    for (size_t m = 0; m < plan->measure_count; m++, lua_settop(L, measures)) {
        lua_rawgeti(L, measures, (lua_Integer)m + 1);
        plan->measures[m] = check_measure(L, lua_gettop(L));
    }
    plan->stage = luaL_checkstring(L, push_field(L, index, "stage"));
    plan->seed = (uint64_t)luaL_checkinteger(L, push_field(L, index, "seed"));
    plan->first = (uint64_t)luaL_checkinteger(L, push_field(L, index, "first"));
    plan->count = (size_t)luaL_checkinteger(L, push_field(L, index, "count"));
    luaL_argcheck(L, plan->count <= INT32_MAX, index, "too many replicates");
    plan->level = luaL_checknumber(L, push_field(L, index, "level"));
    plan->beta0 = luaL_optnumber(L, push_field(L, index, "beta0"), 0);
    plan->settings[MDIV_SET_FULLER_C] = luaL_optnumber(L, push_field(L, index, "fuller_c"), NAN);
    plan->settings[MDIV_SET_KAPPA] = luaL_optnumber(L, push_field(L, index, "kappa"), NAN);
    plan->settings[MDIV_SET_SMALL] = lua_toboolean(L, push_field(L, index, "small"));
    plan->md_weight = pin_field(L, index, "md_weight", mdiv_vech_size(d), mdiv_vech_size(d));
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

/* run(design, plan): an array for each value, and for each measure its failures by reason. */
static int l_run(lua_State *L) {
    const size_t d = check_sampler(L)->d;
    mdiv_plan plan = {0};
    check_plan(L, 3, d, &plan);
    const int threads = mdiv_lua_opt_threads(L, push_field(L, 3, "threads"));
    const mdiv_matrix *values = mdiv_lua_new_matrix(L, plan.count, mdiv_plan_width(&plan, d - 1));
    mdiv_failures *failures = lua_newuserdatauv(L, sizeof *failures, 0);
    memset(failures, 0, sizeof *failures);
    const mdiv_lua_design *design = mdiv_lua_check_design(L, 2);
    mdiv_context ctx = mdiv_lua_context(L, threads ? threads : design->threads);
    const mdiv_status status =
        mdiv_run_replicates(&ctx, design->design, check_sampler(L), &plan, values->data, failures);
    if (status != MDIV_OK) return mdiv_lua_failure(L, &ctx, status);
    push_arrays(L, values);
    push_failures(L, failures, plan.measure_count);
    return 2;
}

void mdiv_lua_open_sampler(lua_State *L) {
    static const luaL_Reg metamethods[] = {{"__gc", l_release}, {NULL, NULL}};
    static const luaL_Reg methods[] = {{"draw", l_draw}, {"run", l_run}, {NULL, NULL}};
    static const luaL_Reg functions[] = {{"bootstrap_sampler", l_bootstrap_sampler},
                                         {"simulation_sampler", l_simulation_sampler},
                                         {NULL, NULL}};
    mdiv_lua_new_type(L, SAMPLER_TYPE, metamethods, methods);
    lua_pop(L, 1);
    luaL_setfuncs(L, functions, 0);
}
