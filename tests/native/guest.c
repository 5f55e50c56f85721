#include "guest.h"

#include <stdlib.h>

#include "mdiv_lua.h"

/* bound(threads, memory_limit, file_access) */
static int l_bound(lua_State *L) {
    mdiv_host_set_threads(L, (int)luaL_checkinteger(L, 1));
    mdiv_host_set_memory_limit(L, (size_t)luaL_checkinteger(L, 2));
    mdiv_host_set_file_access(L, lua_toboolean(L, 3));
    return 0;
}

static int count_progress(void *user, const char *stage, double fraction) {
    guest *self = user;
    if (!*stage || !(fraction >= 0 && fraction <= 1)) abort();
    return ++self->progress_calls >= self->cancel_at;
}

/* cancel_at(n): cancels from the n-th report of progress on. Returns the reports so far. */
static int l_cancel_at(lua_State *L) {
    guest *self = guest_of(L);
    self->cancel_at = luaL_checkinteger(L, 1);
    mdiv_host_set_progress(L, count_progress, self);
    lua_pushinteger(L, self->progress_calls);
    self->progress_calls = 0;
    return 1;
}

/* An array for the list that is the first argument. It is freed at the next withdrawal. */
static void *new_loan(lua_State *L, size_t entry_size) {
    guest *self = guest_of(L);
    luaL_checktype(L, 1, LUA_TTABLE);
    if (self->loan_count == MAX_LOANS) luaL_error(L, "too many loans");
    void *array = malloc(lua_rawlen(L, 1) * entry_size);
    if (!array) luaL_error(L, "not enough memory");
    return self->loans[self->loan_count++] = array;
}

static double entry(lua_State *L, size_t i) {
    lua_rawgeti(L, 1, (lua_Integer)i + 1);
    const double value = lua_tonumber(L, -1);
    lua_pop(L, 1);
    return value;
}

/* lend(numbers): a column; lend(numbers, cols): a matrix. */
static int l_lend(lua_State *L) {
    const size_t count = lua_rawlen(L, 1), cols = (size_t)luaL_optinteger(L, 2, 0);
    double *values = new_loan(L, sizeof *values);
    for (size_t i = 0; i < count; i++) values[i] = entry(L, i);
    if (cols > 0)
        mdiv_host_lend_matrix(L, values, count / cols, cols);
    else
        mdiv_host_lend_numbers(L, values, count);
    return 1;
}

/* lend_factor(codes, levels): three levels get the labels a, b and c. */
static int l_lend_factor(lua_State *L) {
    static const char *const labels[] = {"a", "b", "c"};
    const size_t count = lua_rawlen(L, 1);
    const int32_t levels = (int32_t)luaL_checkinteger(L, 2);
    int32_t *codes = new_loan(L, sizeof *codes);
    for (size_t i = 0; i < count; i++) codes[i] = (int32_t)entry(L, i);
    mdiv_host_lend_factor(L, codes, count, levels, levels == 3 ? labels : NULL);
    return 1;
}

/* peek(): the first number of the array that was lent last. */
static int l_peek(lua_State *L) {
    const guest *self = guest_of(L);
    luaL_argcheck(L, self->loan_count > 0, 1, "nothing is lent");
    lua_pushnumber(L, *(const double *)self->loans[self->loan_count - 1]);
    return 1;
}

static int l_withdraw(lua_State *L) {
    lua_pushstring(L, mdiv_status_name(mdiv_host_withdraw(L)));
    return 1;
}

static int l_threads_started(lua_State *L) {
    lua_pushinteger(L, faults_threads_started());
    return 1;
}

/* NOLINTNEXTLINE(bugprone-reserved-identifier): the linker's names for this module's extent. */
extern const char __ehdr_start[], __etext[];

/* A hook at each call and return. The only C functions in this module are mdiv's and these. */
static void pause_outside_binding(lua_State *L, lua_Debug *event) {
    lua_Debug frame;
    uintptr_t function = 0;
    if (lua_getstack(L, event->event == LUA_HOOKRET, &frame) && lua_getinfo(L, "f", &frame)) {
        function = (uintptr_t)lua_tocfunction(L, -1);
        lua_pop(L, 1);
    }
    guest_of(L)->heap.paused = function < (uintptr_t)__ehdr_start || function >= (uintptr_t)__etext;
}

/* failing(kind, n, f): pcall(f) with the n-th allocation refused, counting those of "malloc", of
 * "lua", or of Lua within the "binding". Returns whether there was an n-th, then as pcall does. */
static int l_failing(lua_State *L) {
    enum { MALLOC, LUA, BINDING };
    static const char *const kinds[] = {"malloc", "lua", "binding", NULL};
    faults_heap *heap = &guest_of(L)->heap;
    const int kind = luaL_checkoption(L, 1, NULL, kinds);
    const long nth = (long)luaL_checkinteger(L, 2);
    lua_settop(L, 3);
    heap->countdown = nth;
    heap->paused = kind == MALLOC;
    faults_fail_malloc(kind == MALLOC ? nth : 0);
    if (kind == BINDING) lua_sethook(L, pause_outside_binding, LUA_MASKCALL | LUA_MASKRET, 0);
    const bool returned = lua_pcall(L, 0, 1, 0) == LUA_OK;
    lua_sethook(L, NULL, 0, 0);
    lua_pushboolean(L, kind == MALLOC ? faults_malloc_has_failed() : heap->countdown <= 0);
    heap->countdown = heap->refusals_left = 0;
    faults_fail_malloc(0);
    lua_pushboolean(L, returned);
    lua_pushvalue(L, 3);
    return 3;
}

const luaL_Reg guest_host_functions[] = {
    {"bound", l_bound},
    {"cancel_at", l_cancel_at},
    {"lend", l_lend},
    {"lend_factor", l_lend_factor},
    {"peek", l_peek},
    {"withdraw", l_withdraw},
    {"threads_started", l_threads_started},
    {"failing", l_failing},
    {NULL, NULL},
};
