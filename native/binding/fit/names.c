/* The core's enumerations by their names, and its table of methods. */
#include <string.h>

#include "binding/fit/fit.h"
#include "core/catalog/table.h"

typedef enum { ESTIMATOR, INFERENCE, OVERID_TEST, WEAK_TEST, DIAGNOSTIC, QUANTITY } family;

static const char *const families[] = {"estimator",  "inference", "overid_test", "weak_test",
                                       "diagnostic", "quantity",  NULL};

static const mdiv_method *method_of(family kind, int value) {
    switch (kind) {
    case ESTIMATOR: return mdiv_estimator_method((mdiv_estimator)value);
    case INFERENCE: return mdiv_inference_method((mdiv_inference)value);
    case OVERID_TEST: return mdiv_overid_test_method((mdiv_overid_test)value);
    case WEAK_TEST: return mdiv_weak_test_method((mdiv_weak_test)value);
    case DIAGNOSTIC: return mdiv_diagnostic_method((mdiv_diagnostic)value);
    default: return NULL;
    }
}

static const char *name_of(family kind, int value) {
    if (kind == QUANTITY) return mdiv_quantity_name((mdiv_quantity)value);
    const mdiv_method *method = method_of(kind, value);
    return method ? method->name : NULL;
}

static int check_name(lua_State *L, int index, family kind) {
    luaL_checktype(L, index, LUA_TSTRING);
    const char *name = lua_tostring(L, index), *known = NULL;
    for (int value = 0; (known = name_of(kind, value)) != NULL; value++)
        if (strcmp(name, known) == 0) return value;
    return luaL_error(L, "unknown %s '%s'", families[kind], name);
}

mdiv_estimator mdiv_lua_check_estimator(lua_State *L, int index) {
    return (mdiv_estimator)check_name(L, index, ESTIMATOR);
}

mdiv_inference mdiv_lua_check_inference(lua_State *L, int index) {
    return (mdiv_inference)check_name(L, index, INFERENCE);
}

mdiv_overid_test mdiv_lua_check_overid_test(lua_State *L, int index) {
    return (mdiv_overid_test)check_name(L, index, OVERID_TEST);
}

mdiv_weak_test mdiv_lua_check_weak_test(lua_State *L, int index) {
    return (mdiv_weak_test)check_name(L, index, WEAK_TEST);
}

mdiv_diagnostic mdiv_lua_check_diagnostic(lua_State *L, int index) {
    return (mdiv_diagnostic)check_name(L, index, DIAGNOSTIC);
}

mdiv_quantity mdiv_lua_check_quantity(lua_State *L, int index) {
    return (mdiv_quantity)check_name(L, index, QUANTITY);
}

/* names(family): all of them, in order. */
static int l_names(lua_State *L) {
    const family kind = (family)luaL_checkoption(L, 1, NULL, families);
    lua_newtable(L);
    for (int value = 0; name_of(kind, value); value++) {
        lua_pushstring(L, name_of(kind, value));
        lua_rawseti(L, -2, value + 1);
    }
    return 1;
}

/* supports(estimator, inference, endogenous) */
static int l_supports(lua_State *L) {
    lua_pushboolean(L, mdiv_supports(mdiv_lua_check_estimator(L, 1), mdiv_lua_check_inference(L, 2),
                                     mdiv_lua_check_int(L, 3)));
    return 1;
}

/* The names of mdiv.h's bits, from the lowest. */
static const char *const traits[] = {"is_default",
                                     "is_costly",
                                     "is_k_class",
                                     "leaves_out",
                                     "has_small_form",
                                     "needs_rows",
                                     "needs_clusters",
                                     "needs_option",
                                     "needs_one_regressor",
                                     "needs_restrictions",
                                     "is_per_regressor",
                                     "weighs_by_clusters",
                                     NULL};
static const char *const assumptions[] = {
    "exogeneity", "few_instruments", "few_controls",    "normality",        "homoskedasticity",
    "one_effect", "no_clusters",     "no_cluster_bias", "many_instruments", "strength",
    NULL};

static void push_flags(lua_State *L, const char *const *names, unsigned bits) {
    lua_newtable(L);
    for (; *names; names++, bits >>= 1)
        if (bits & 1) mdiv_lua_set_flag(L, *names, true);
}

static void set_text(lua_State *L, const char *key, const char *text) {
    lua_pushstring(L, text);
    lua_setfield(L, -2, key);
}

static void push_errors(lua_State *L, mdiv_estimator estimator) {
    lua_newtable(L);
    mdiv_inference inference = 0;
    for (size_t rank = 0; mdiv_estimator_error(estimator, rank, &inference); rank++) {
        lua_pushstring(L, mdiv_inference_name(inference));
        lua_rawseti(L, -2, (lua_Integer)rank + 1);
    }
}

/* method(family, name): its row of the table, with a field for each trait that it has. */
static int l_method(lua_State *L) {
    const family kind = (family)luaL_checkoption(L, 1, NULL, families);
    const int value = check_name(L, 2, kind);
    const mdiv_method *method = method_of(kind, value);
    if (!method) return 0;
    push_flags(L, traits, method->traits);
    set_text(L, "label", method->label ? method->label : method->name);
    set_text(L, "title", method->title);
    set_text(L, "option", method->option);
    push_flags(L, assumptions, method->assumes);
    lua_setfield(L, -2, "assumes");
    if (kind == ESTIMATOR) {
        push_errors(L, (mdiv_estimator)value);
        lua_setfield(L, -2, "errors");
    }
    return 1;
}

/* assumptions(estimator, inference): a field for each. */
static int l_assumptions(lua_State *L) {
    push_flags(L, assumptions,
               mdiv_assumptions(mdiv_lua_check_estimator(L, 1), mdiv_lua_check_inference(L, 2)));
    return 1;
}

const luaL_Reg mdiv_lua_fit_names[] = {
    {"names", l_names},   {"supports", l_supports},
    {"method", l_method}, {"assumptions", l_assumptions},
    {NULL, NULL},
};
