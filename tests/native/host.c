/* `test_host`: a host of libmdiv-lua that the specs drive. tests/support/guest.lua wraps it. */
#include <locale.h>
#include <lualib.h>
#include <pthread.h>
#include <stdlib.h>

#include "api.h"
#include "guest.h"
#include "mdiv_lua.h"
#include "session.h"

#define GUEST "test_host.guest"

enum { HEAP_LIMIT = 256 << 20, MAX_TOGETHER = 8 };

MDIV_API int luaopen_test_host(lua_State *L);

/* Only what mdiv_lua.h asks for, and `debug` and `package` if the argument is true. */
static int open_libraries(lua_State *L) {
    static const luaL_Reg libraries[] = {{"_G", luaopen_base},        {"math", luaopen_math},
                                         {"string", luaopen_string},  {"table", luaopen_table},
                                         {"utf8", luaopen_utf8},      {"debug", luaopen_debug},
                                         {"package", luaopen_package}};
    const int count = lua_toboolean(L, 1) ? 7 : 5;
    for (int i = 0; i < count; i++) luaL_requiref(L, libraries[i].name, libraries[i].func, true);
    return 0;
}

static int l_open(lua_State *L) {
    const bool extras = lua_toboolean(L, 1);
    guest *self = lua_newuserdatauv(L, sizeof *self, 0);
    *self = (guest){.heap.limit = HEAP_LIMIT};
    luaL_setmetatable(L, GUEST);
    self->L = lua_newstate(faults_lua_allocate, &self->heap);
    if (!self->L) return luaL_error(L, "cannot make a state");
    *(guest **)lua_getextraspace(self->L) = self;
    lua_pushcfunction(self->L, open_libraries);
    lua_pushboolean(self->L, extras);
    if (lua_pcall(self->L, 1, 0, 0) != LUA_OK) return luaL_error(L, "cannot open the libraries");
    return 1;
}

static void free_loans(guest *self) {
    while (self->loan_count > 0) free(self->loans[--self->loan_count]);
}

static int l_close(lua_State *L) {
    guest *self = luaL_checkudata(L, 1, GUEST);
    if (self->L) lua_close(self->L);
    self->L = NULL;
    free_loans(self);
    return 0;
}

static int l_withdraw(lua_State *L) {
    guest *self = luaL_checkudata(L, 1, GUEST);
    const mdiv_status status = mdiv_host_withdraw(self->L);
    if (status == MDIV_OK) free_loans(self);
    lua_pushstring(L, mdiv_status_name(status));
    return 1;
}

typedef struct {
    guest *guest;
    const char *chunk;
    size_t length;
    pthread_t thread;
    int status;
} job;

static int open_mdiv(lua_State *L) {
    luaL_requiref(L, "mdiv", luaopen_mdiv, false);
    return 1;
}

/* The chunk is given the `host` table, to which `open` is added, and returns one string. */
static int call_chunk(lua_State *L) {
    const job *work = lua_touserdata(L, 1);
    if (luaL_loadbuffer(L, work->chunk, work->length, "=script") != LUA_OK) return lua_error(L);
    lua_newtable(L);
    luaL_setfuncs(L, guest_host_functions, 0);
    lua_pushcfunction(L, open_mdiv);
    lua_setfield(L, -2, "open");
    lua_call(L, 1, 1);
    return 1;
}

static void *run_job(void *argument) {
    job *work = argument;
    lua_State *L = work->guest->L;
    lua_settop(L, 0);
    lua_pushcfunction(L, call_chunk);
    lua_pushlightuserdata(L, work);
    work->status = lua_pcall(L, 1, 1, 0);
    return NULL;
}

/* run(chunk, guest, ...): runs the chunk in each guest, all at once, and returns their strings. */
static int l_run(lua_State *L) {
    job jobs[MAX_TOGETHER] = {0};
    const int count = lua_gettop(L) - 1;
    if (count < 1 || count > MAX_TOGETHER) return luaL_error(L, "too few or too many guests");
    for (int i = 0; i < count; i++) {
        jobs[i].chunk = luaL_checklstring(L, 1, &jobs[i].length);
        jobs[i].guest = luaL_checkudata(L, i + 2, GUEST);
    }
    for (int i = 1; i < count; i++)
        if (pthread_create(&jobs[i].thread, NULL, run_job, &jobs[i]) != 0) abort();
    run_job(&jobs[0]);
    for (int i = 1; i < count; i++) pthread_join(jobs[i].thread, NULL);
    for (int i = 0; i < count; i++) {
        size_t length = 0;
        const char *text = lua_tolstring(jobs[i].guest->L, -1, &length);
        lua_pushlstring(L, text, length);
        if (jobs[i].status != LUA_OK) return lua_error(L);
    }
    return count;
}

/* set_locale(name, folder): the whole process's, from a folder that localedef has filled. */
static int l_set_locale(lua_State *L) {
    setenv("LOCPATH", luaL_checkstring(L, 2), true);
    lua_pushstring(L, setlocale(LC_ALL, luaL_checkstring(L, 1)));
    unsetenv("LOCPATH");
    return 1;
}

int luaopen_test_host(lua_State *L) {
    static const luaL_Reg functions[] = {{"open", l_open},
                                         {"close", l_close},
                                         {"run", l_run},
                                         {"withdraw", l_withdraw},
                                         {"set_locale", l_set_locale},
                                         {"session", session_new},
                                         {NULL, NULL}};
    luaL_newmetatable(L, GUEST);
    lua_pushcfunction(L, l_close);
    lua_setfield(L, -2, "__gc");
    luaL_newlib(L, functions);
    lua_newtable(L);
    luaL_setfuncs(L, api_checks, 0);
    lua_setfield(L, -2, "api");
    return 1;
}
