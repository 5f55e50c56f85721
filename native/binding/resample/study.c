#include "binding/resample/study.h"

#include "binding/fit/fit.h"
#include "binding/matrix/matrix.h"
#include "binding/table/column.h"

int mdiv_lua_push_field(lua_State *L, int index, const char *key) {
    luaL_checktype(L, index, LUA_TTABLE);
    luaL_checkstack(L, LUA_MINSTACK, NULL);
    lua_getfield(L, index, key);
    return lua_gettop(L);
}

/* The entries of an optional matrix. Its storage is left on the stack, which keeps them. */
static const double *pin_field(lua_State *L, int index, const char *key, size_t rows, size_t cols) {
    const int at = mdiv_lua_push_field(L, index, key);
    if (lua_isnil(L, at)) return NULL;
    const mdiv_matrix *matrix = mdiv_lua_check_matrix(L, at);
    luaL_argcheck(L, matrix->rows == rows && matrix->cols == cols, index, "a shape is wrong");
    return mdiv_lua_pin_matrix(L, at);
}

/* Copies an optional list of numbers, and returns its length. */
static size_t list_field(lua_State *L, int index, const char *key, size_t most, double *values) {
    const int at = mdiv_lua_push_field(L, index, key);
    if (lua_isnil(L, at)) return 0;
    luaL_checktype(L, at, LUA_TTABLE);
    const size_t count = lua_rawlen(L, at);
    luaL_argcheck(L, count <= most, index, "a list is too long");
    for (size_t j = 0; j < count; j++, lua_pop(L, 1)) {
        lua_rawgeti(L, at, (lua_Integer)j + 1);
        values[j] = luaL_checknumber(L, -1);
    }
    return count;
}

static double number_field(lua_State *L, int index, const char *key) {
    return luaL_optnumber(L, mdiv_lua_push_field(L, index, key), 0);
}

static mdiv_term factor_field(lua_State *L, int index, const char *key, size_t rows) {
    const int at = mdiv_lua_push_field(L, index, key);
    if (lua_isnil(L, at)) return (mdiv_term){0};
    const mdiv_column *factor = mdiv_lua_check_column(L, at);
    luaL_argcheck(
        L, factor->kind == MDIV_FACTOR && factor->length == rows && mdiv_column_is_complete(factor),
        index, "expected a complete factor");
    return (mdiv_term){.codes = factor->codes, .levels = factor->levels};
}

static mdiv_shock_law check_errors(lua_State *L, int index) {
    static const char *const laws[] = {"normal", "skewed", "heavy_tailed", "heteroskedastic", NULL};
    return (mdiv_shock_law){.law = (mdiv_error_law)luaL_checkoption(
                                L, mdiv_lua_push_field(L, index, "errors"), NULL, laws),
                            .endogeneity = number_field(L, index, "endogeneity"),
                            .shared = number_field(L, index, "shared"),
                            .shared_endogeneity = number_field(L, index, "shared_endogeneity")};
}

mdiv_scenario mdiv_lua_check_scenario(lua_State *L, int index, size_t rows) {
    mdiv_scenario scenario = {.errors = check_errors(L, index)};
    scenario.endogenous = list_field(L, index, "beta", MDIV_MAX_ENDOGENOUS, scenario.beta);
    luaL_argcheck(L, scenario.endogenous >= 1, index, "beta is missing");
    scenario.seed = (uint64_t)luaL_checkinteger(L, mdiv_lua_push_field(L, index, "seed"));
    scenario.first_stage = pin_field(L, index, "first_stage", rows, scenario.endogenous);
    scenario.strength = number_field(L, index, "strength");
    scenario.rates.count = list_field(L, index, "rate", MDIV_MOST_RATES, scenario.rates.usual);
    scenario.rates.sd = number_field(L, index, "rate_sd");
    scenario.rates.judges = factor_field(L, index, "judges", rows);
    scenario.rates.courts = factor_field(L, index, "courts", rows);
    scenario.selection = number_field(L, index, "selection");
    scenario.effect_sd = number_field(L, index, "effect_sd");
    scenario.direct_sd = number_field(L, index, "direct_sd");
    scenario.controls_sd = number_field(L, index, "controls_sd");
    return scenario;
}

/* { estimator, inference }, or a kind with the `name` of its test. */
static mdiv_measure check_measure(lua_State *L, int index) {
    static const char *const kinds[] = {"interval", "overid_test", "weak_test", "diagnostic",
                                        "set",      "advice",      NULL};
    mdiv_measure measure = {.kind = (mdiv_measure_kind)luaL_checkoption(
                                L, mdiv_lua_push_field(L, index, "kind"), "interval", kinds)};
    switch (measure.kind) {
    case MDIV_MEASURE_INTERVAL:
        measure.estimator = mdiv_lua_check_estimator(L, mdiv_lua_push_field(L, index, "estimator"));
        measure.inference = mdiv_lua_check_inference(L, mdiv_lua_push_field(L, index, "inference"));
        break;
    case MDIV_MEASURE_OVERID_TEST:
        measure.overid_test = mdiv_lua_check_overid_test(L, mdiv_lua_push_field(L, index, "name"));
        break;
    case MDIV_MEASURE_DIAGNOSTIC:
        measure.diagnostic = mdiv_lua_check_diagnostic(L, mdiv_lua_push_field(L, index, "name"));
        measure.regressor = mdiv_lua_check_int(L, mdiv_lua_push_field(L, index, "regressor")) - 1;
        break;
    case MDIV_MEASURE_WEAK_TEST:
    case MDIV_MEASURE_SET:
        measure.weak_test = mdiv_lua_check_weak_test(L, mdiv_lua_push_field(L, index, "name"));
        break;
    case MDIV_MEASURE_ADVICE: break;
    }
    return measure;
}

void mdiv_lua_check_plan(lua_State *L, int index, size_t d, mdiv_plan *plan) {
    const int measures = mdiv_lua_push_field(L, index, "measures");
    luaL_checktype(L, measures, LUA_TTABLE);
    plan->measure_count = lua_rawlen(L, measures);
    luaL_argcheck(L, plan->measure_count <= MDIV_MAX_MEASURES, index, "too many measures");
    for (size_t m = 0; m < plan->measure_count; m++, lua_settop(L, measures)) {
        lua_rawgeti(L, measures, (lua_Integer)m + 1);
        plan->measures[m] = check_measure(L, lua_gettop(L));
    }
    plan->stage = luaL_checkstring(L, mdiv_lua_push_field(L, index, "stage"));
    plan->seed = (uint64_t)luaL_checkinteger(L, mdiv_lua_push_field(L, index, "seed"));
    plan->first = (uint64_t)luaL_checkinteger(L, mdiv_lua_push_field(L, index, "first"));
    plan->count = (size_t)luaL_checkinteger(L, mdiv_lua_push_field(L, index, "count"));
    luaL_argcheck(L, plan->count <= INT32_MAX, index, "too many replicates");
    plan->standard.level = luaL_checknumber(L, mdiv_lua_push_field(L, index, "level"));
    list_field(L, index, "beta", MDIV_MAX_ENDOGENOUS, plan->standard.beta);
    plan->settings[MDIV_SET_FULLER_C] =
        luaL_optnumber(L, mdiv_lua_push_field(L, index, "fuller_c"), NAN);
    plan->settings[MDIV_SET_KAPPA] = luaL_optnumber(L, mdiv_lua_push_field(L, index, "kappa"), NAN);
    plan->settings[MDIV_SET_SMALL] = lua_toboolean(L, mdiv_lua_push_field(L, index, "small"));
    plan->md_weight = pin_field(L, index, "md_weight", mdiv_vech_size(d), mdiv_vech_size(d));
}
