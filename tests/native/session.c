/* mdiv_session.h for the specs. A method with a status returns it, then the text or the message,
 * then the code. */
#include "session.h"

#include <lauxlib.h>
#include <stdlib.h>

#include "mdiv_session.h"

#define TYPE "test.session"

enum { MOST_ARRAYS = 32, MOST_LEVELS = 256 };

typedef struct {
    mdiv_session *session;
    lua_State *L;
    void *arrays[MOST_ARRAYS];
    int count;
} holder;

static holder *check_holder(lua_State *L) {
    holder *self = luaL_checkudata(L, 1, TYPE);
    self->L = L;
    return self;
}

static int give(lua_State *L, int status) {
    const mdiv_session *session = check_holder(L)->session;
    lua_pushinteger(L, status);
    lua_pushstring(L, status ? mdiv_session_message(session) : mdiv_session_text(session));
    lua_pushstring(L, mdiv_session_code(session));
    return 3;
}

/* From malloc, so that AddressSanitizer sees a use after it has been given back. */
static void *new_array(lua_State *L, size_t bytes) {
    holder *self = check_holder(L);
    void *array = self->count < MOST_ARRAYS ? malloc(bytes + 1) : NULL;
    if (!array) luaL_error(L, "no memory for an array");
    return self->arrays[self->count++] = array;
}

static void free_arrays(holder *self) {
    while (self->count > 0) free(self->arrays[--self->count]);
}

static double number_at(lua_State *L, int list, size_t i) {
    lua_geti(L, list, (lua_Integer)i + 1);
    const double number = lua_tonumber(L, -1);
    lua_pop(L, 1);
    return number;
}

static int l_lend_numbers(lua_State *L) {
    const size_t rows = lua_rawlen(L, 3);
    double *values = lua_istable(L, 3) ? new_array(L, rows * sizeof *values) : NULL;
    for (size_t i = 0; values && i < rows; i++) values[i] = number_at(L, 3, i);
    return give(
        L, mdiv_session_lend_numbers(check_holder(L)->session, lua_tostring(L, 2), values, rows));
}

static int l_lend_factor(lua_State *L) {
    const size_t rows = lua_rawlen(L, 3), levels = lua_rawlen(L, 4);
    const char *labels[MOST_LEVELS];
    luaL_argcheck(L, levels <= MOST_LEVELS, 4, "too many labels");
    for (size_t i = 0; i < levels; i++) {
        lua_geti(L, 4, (lua_Integer)i + 1);
        labels[i] = lua_tostring(L, -1);
        lua_pop(L, 1);
    }
    int32_t *codes = new_array(L, rows * sizeof *codes);
    for (size_t i = 0; i < rows; i++) codes[i] = (int32_t)number_at(L, 3, i);
    return give(L, mdiv_session_lend_factor(check_holder(L)->session, lua_tostring(L, 2), codes,
                                            rows, (int32_t)levels, labels));
}

static int l_read(lua_State *L) {
    return give(
        L, mdiv_session_read(check_holder(L)->session, lua_tostring(L, 2), lua_tostring(L, 3)));
}

static int l_clear(lua_State *L) {
    const int status = mdiv_session_clear(check_holder(L)->session);
    if (status == 0) free_arrays(check_holder(L));
    return give(L, status);
}

static int l_run(lua_State *L) {
    return give(L, mdiv_session_run(check_holder(L)->session, lua_tostring(L, 2),
                                    lua_tostring(L, 3), lua_tostring(L, 4)));
}

static int l_report(lua_State *L) {
    return give(L, mdiv_session_report(check_holder(L)->session, lua_tostring(L, 2)));
}

/* The method that is at work has the holder as its first argument. */
static int call_progress(void *user, const char *stage, double fraction) {
    lua_State *L = ((holder *)user)->L;
    lua_getiuservalue(L, 1, 1);
    lua_pushstring(L, stage);
    lua_pushnumber(L, fraction);
    const int cancel = lua_pcall(L, 2, 1, 0) != LUA_OK || lua_toboolean(L, -1);
    lua_pop(L, 1);
    return cancel;
}

static int l_set_progress(lua_State *L) {
    holder *self = check_holder(L);
    lua_settop(L, 2);
    mdiv_session_set_progress(self->session, lua_isnil(L, 2) ? NULL : call_progress, self);
    lua_setiuservalue(L, 1, 1);
    return 0;
}

static int l_cancel(lua_State *L) {
    mdiv_session_cancel(check_holder(L)->session);
    return 0;
}

/* The methods then pass NULL for the session. */
static int l_free(lua_State *L) {
    holder *self = check_holder(L);
    mdiv_session_free(self->session);
    self->session = NULL;
    free_arrays(self);
    return 0;
}

int session_new(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"lend_numbers", l_lend_numbers},
        {"lend_factor", l_lend_factor},
        {"read", l_read},
        {"clear", l_clear},
        {"run", l_run},
        {"report", l_report},
        {"set_progress", l_set_progress},
        {"cancel", l_cancel},
        {"free", l_free},
        {"__close", l_free},
        {"__gc", l_free},
        {NULL, NULL},
    };
    holder *self = lua_newuserdatauv(L, sizeof *self, 1);
    *self = (holder){0};
    luaL_newmetatable(L, TYPE);
    luaL_setfuncs(L, methods, 0);
    lua_pushvalue(L, -1);
    lua_setfield(L, -2, "__index");
    lua_setmetatable(L, -2);
    self->session = mdiv_session_new();
    return 1;
}
