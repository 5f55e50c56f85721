/* The Lua state that a session carries. */
#ifndef MDIV_SESSION_STATE_H
#define MDIV_SESSION_STATE_H

#include <lua.h>

/* Opens mdiv, and those of Lua's libraries that cannot reach the host's streams or end its process.
 * May raise. */
void mdiv_open_session_libraries(lua_State *L);

#endif
