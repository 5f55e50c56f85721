/* A fit as Lua holds it. User value 2 is its design, unless it is from published numbers. */
#ifndef MDIV_BINDING_FIT_H
#define MDIV_BINDING_FIT_H

#include "binding/base/binding.h"

/* One call on a fit. Making a Lua value can run a finaliser, which can close the fit, so a method
 * makes its arrays first, and then begins the call. */
typedef struct {
    mdiv_fit *fit;
    mdiv_context ctx;
    int endogenous;
    size_t rows; /* 0 for a fit from published numbers */
} mdiv_lua_call;

/* Raises unless the fit at `index`, and all that it borrows, is open. */
mdiv_lua_call mdiv_lua_begin_call(lua_State *L, int index);

/* The enumeration's value for the name at `index`. */
mdiv_estimator mdiv_lua_check_estimator(lua_State *L, int index);
mdiv_inference mdiv_lua_check_inference(lua_State *L, int index);
mdiv_overid_test mdiv_lua_check_overid_test(lua_State *L, int index);
mdiv_weak_test mdiv_lua_check_weak_test(lua_State *L, int index);
mdiv_diagnostic mdiv_lua_check_diagnostic(lua_State *L, int index);
mdiv_quantity mdiv_lua_check_quantity(lua_State *L, int index);

/* Pushes { estimate, se, ci_low, ci_high, p }, with nil for NaN. */
void mdiv_lua_push_interval(lua_State *L, mdiv_interval interval);

/* Pushes { statistic, df, df2, p }, likewise. */
void mdiv_lua_push_test(lua_State *L, const mdiv_test *test);

/* Pushes a list of { low, high }. */
void mdiv_lua_push_region(lua_State *L, const mdiv_region *region);

/* Between the files of this type. */
extern const luaL_Reg mdiv_lua_fit_results[], mdiv_lua_fit_tables[], mdiv_lua_fit_audit[],
    mdiv_lua_fit_names[];
void mdiv_lua_open_coefficients(lua_State *L);
/* Adds its functions to the table on top of the stack, and pushes the table of a fit's methods. */
void mdiv_lua_open_fit_type(lua_State *L);

#endif
