#ifndef MDIV_TESTS_SESSION_H
#define MDIV_TESTS_SESSION_H

#include <lua.h>

/* session(): a session of mdiv_session.h, with a method for each of its functions. */
int session_new(lua_State *L);

#endif
