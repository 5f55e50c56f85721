/* The core's enumerations, by the names that the core gives them. */
#include <string.h>

#include "binding/fit/fit.h"

typedef enum { ESTIMATOR, INFERENCE, OVERID_TEST, WEAK_TEST, QUANTITY } family;

static const char *const families[] = {"estimator", "inference", "overid_test",
                                       "weak_test", "quantity",  NULL};

static const char *name_of(family kind, int value) {
    switch (kind) {
    case ESTIMATOR: return mdiv_estimator_name((mdiv_estimator)value);
    case INFERENCE: return mdiv_inference_name((mdiv_inference)value);
    case OVERID_TEST: return mdiv_overid_test_name((mdiv_overid_test)value);
    case WEAK_TEST: return mdiv_weak_test_name((mdiv_weak_test)value);
    default: return mdiv_quantity_name((mdiv_quantity)value);
    }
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

const luaL_Reg mdiv_lua_fit_names[] = {{"names", l_names}, {"supports", l_supports}, {NULL, NULL}};
