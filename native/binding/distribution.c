/* core.distribution(name, x, df...): the core's special functions, so that they can be tested. */
#include "core/math/distribution.h"
#include "binding/base/binding.h"
#include "core/math/bessel.h"

#include <string.h>

/* One of the three is set, by how many degrees of freedom follow the first argument. */
static const struct {
    const char *name;
    double (*none)(double);
    double (*one)(double, double);
    double (*two)(double, double, double);
} FUNCTIONS[] = {
    {"normal_tail", .none = mdiv_normal_tail},  {"normal_quantile", .none = mdiv_normal_quantile},
    {"chi2_tail", .one = mdiv_chi2_tail},       {"chi2_quantile", .one = mdiv_chi2_quantile},
    {"chi2_score", .one = mdiv_chi2_score},     {"t_tail", .one = mdiv_t_tail},
    {"t_quantile", .one = mdiv_t_quantile},     {"f_tail", .two = mdiv_f_tail},
    {"f_quantile", .two = mdiv_f_quantile},     {"log_bessel", .one = mdiv_log_bessel},
    {"bessel_ratio", .one = mdiv_bessel_ratio},
};

static double check_df(lua_State *L, int index) {
    const double df = luaL_checknumber(L, index);
    luaL_argcheck(L, df >= 1 && df <= 1e12, index, "degrees of freedom must be from 1 to 1e12");
    return df;
}

static int l_distribution(lua_State *L) {
    const char *name = luaL_checkstring(L, 1);
    const double x = luaL_checknumber(L, 2);
    for (size_t i = 0; i < MDIV_COUNT(FUNCTIONS); i++) {
        if (strcmp(name, FUNCTIONS[i].name) != 0) continue;
        if (FUNCTIONS[i].none) lua_pushnumber(L, FUNCTIONS[i].none(x));
        if (FUNCTIONS[i].one) lua_pushnumber(L, FUNCTIONS[i].one(x, check_df(L, 3)));
        if (FUNCTIONS[i].two)
            lua_pushnumber(L, FUNCTIONS[i].two(x, check_df(L, 3), check_df(L, 4)));
        return 1;
    }
    return luaL_argerror(L, 1, "unknown function");
}

void mdiv_lua_open_distribution(lua_State *L) {
    lua_pushcfunction(L, l_distribution);
    lua_setfield(L, -2, "distribution");
}
