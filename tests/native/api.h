/* Checks of mdiv.h, called as a C program would. tests/embed/c_api_spec.lua runs them. */
#ifndef MDIV_TESTS_API_H
#define MDIV_TESTS_API_H

#include <lauxlib.h>
#include <lua.h>

/* Each raises at the first thing that is wrong. */
extern const luaL_Reg api_checks[];

#endif
