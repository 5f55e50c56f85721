/* What a host sets, lends and takes back. */
#include "mdiv_lua.h"

#include <string.h>

#include "binding/base/loan.h"
#include "binding/base/settings.h"
#include "binding/matrix/matrix.h"
#include "binding/table/column.h"

/* The most that any of these functions has on the stack, beyond the host's own values. */
enum { STACK_NEEDED = 8 };

static mdiv_lua_settings *settings_of(lua_State *L) {
    luaL_checkstack(L, STACK_NEEDED, NULL);
    return mdiv_lua_state_settings(L);
}

void mdiv_host_set_threads(lua_State *L, int threads) {
    settings_of(L)->host.threads = threads > 0 ? (size_t)threads : 0;
}

void mdiv_host_set_memory_limit(lua_State *L, size_t bytes) {
    settings_of(L)->host.memory = bytes;
}

void mdiv_host_set_progress(lua_State *L, mdiv_progress_fn progress, void *user) {
    mdiv_lua_settings *settings = settings_of(L);
    settings->host_progress = progress;
    settings->host_progress_user = user;
}

void mdiv_host_set_file_access(lua_State *L, int allowed) {
    settings_of(L)->files_forbidden = !allowed;
}

static void begin_loan(lua_State *L, const void *array) {
    luaL_checkstack(L, STACK_NEEDED, NULL);
    if (luaL_getmetatable(L, MDIV_MATRIX_TYPE) == LUA_TNIL)
        luaL_error(L, "open mdiv before lending it an array");
    lua_pop(L, 1);
    if (!array) luaL_error(L, "cannot lend a null array");
}

static void lend_column(lua_State *L, mdiv_column view) {
    if (!mdiv_lua_borrow_column(L, view))
        luaL_error(L, "a factor's codes must be from 0 to levels - 1, or -1 for missing");
    mdiv_lua_note_loan(L, -1);
}

void mdiv_host_lend_numbers(lua_State *L, const double *values, size_t rows) {
    begin_loan(L, values);
    lend_column(L, (mdiv_column){.kind = MDIV_NUMBER, .length = rows, .values = values});
}

void mdiv_host_lend_factor(lua_State *L, const int32_t *codes, size_t rows, int32_t levels,
                           const char *const *labels) {
    begin_loan(L, codes);
    lend_column(
        L, (mdiv_column){.kind = MDIV_FACTOR, .length = rows, .codes = codes, .levels = levels});
    if (!labels) return;
    lua_createtable(L, levels, 0);
    for (int32_t level = 0; level < levels; level++) {
        if (!labels[level]) luaL_error(L, "label %d of a factor is null", (int)level);
        lua_pushstring(L, labels[level]);
        lua_rawseti(L, -2, level + 1);
    }
    lua_setiuservalue(L, -2, 1);
}

void mdiv_host_lend_matrix(lua_State *L, const double *values, size_t rows, size_t cols) {
    begin_loan(L, values);
    mdiv_lua_borrow_matrix(L, rows, cols, values);
}

static bool is_running_lua(lua_State *thread) {
    lua_Debug frame;
    for (int level = 0; lua_getstack(thread, level, &frame); level++)
        if (lua_getinfo(thread, "S", &frame) && strcmp(frame.what, "C") != 0) return true;
    return false;
}

/* A script that is under way may be inside a function of mdiv's that is reading an array. */
static bool is_at_work(lua_State *L) {
    lua_rawgeti(L, LUA_REGISTRYINDEX, LUA_RIDX_MAINTHREAD);
    lua_State *main_thread = lua_tothread(L, -1);
    lua_pop(L, 1);
    return mdiv_lua_state_settings(L)->in_callback || is_running_lua(L) ||
           is_running_lua(main_thread);
}

/* Returns whether it did. */
static int close_loans_if_idle(lua_State *L) {
    const bool idle = !is_at_work(L);
    if (idle) mdiv_lua_close_loans(L);
    lua_pushboolean(L, idle);
    return 1;
}

mdiv_status mdiv_host_withdraw(lua_State *L) {
    if (!lua_checkstack(L, 1)) return MDIV_ERR_MEMORY;
    lua_pushcfunction(L, close_loans_if_idle);
    const bool raised = lua_pcall(L, 0, 1, 0) != LUA_OK, closed = lua_toboolean(L, -1);
    lua_pop(L, 1);
    if (raised) return MDIV_ERR_MEMORY;
    return closed ? MDIV_OK : MDIV_ERR_ARGUMENT;
}
