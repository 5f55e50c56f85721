/* A Lua state with mdiv embedded in it, as the tests' host keeps it. */
#ifndef MDIV_TESTS_GUEST_H
#define MDIV_TESTS_GUEST_H

#include <lauxlib.h>
#include <lua.h>

#include "faults.h"

enum { MAX_LOANS = 16 };

typedef struct {
    lua_State *L;
    faults_heap heap;
    void *loans[MAX_LOANS];
    int loan_count;
    lua_Integer progress_calls, cancel_at;
} guest;

/* The functions of the `host` table, by which a test's script plays the host's part. */
extern const luaL_Reg guest_host_functions[];

static inline guest *guest_of(lua_State *L) {
    return *(guest **)lua_getextraspace(L);
}

#endif
