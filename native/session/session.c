/* Each call of mdiv_session.h becomes a protected call of a method of lua/mdiv/session. */
#include "mdiv_session.h"

#include <lauxlib.h>
#include <locale.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "mdiv_lua.h"
#include "session/state.h"

enum { SUCCESS, FAILURE, WRONG_CALL };
enum { RESULTS = 3, STEPS_PER_REPORT = 1 << 20 };

/* In the registry: the object whose methods do the work. */
#define WORKER "mdiv.worker"

struct mdiv_session {
    lua_State *L; /* between calls, its stack holds the three strings below */
    const char *text, *message, *code;
    mdiv_progress_fn progress;
    void *progress_user;
    locale_t own_locale, host_locale;
    atomic_bool at_work, cancelled;
};

typedef struct {
    const char *method, *texts[3];
    const double *values;
    const int32_t *codes;
    const char *const *labels;
    size_t rows;
    int32_t levels;
    bool lends_numbers, lends_factor, withdraws, runs_script;
} request;

static int forward_progress(void *user, const char *stage, double fraction) {
    mdiv_session *session = user;
    if (session->progress && !session->cancelled) {
        uselocale(session->host_locale);
        if (session->progress(session->progress_user, stage, fraction)) session->cancelled = true;
        uselocale(session->own_locale);
    }
    return session->cancelled;
}

/* Lets a script's own loops be cancelled. Once they are, each step raises, so no pcall holds it. */
static void watch_script(lua_State *L, lua_Debug *event) {
    (void)event;
    if (!forward_progress(*(mdiv_session **)lua_getextraspace(L), "running the script", 0)) return;
    lua_sethook(L, watch_script, LUA_MASKCOUNT, 1);
    luaL_error(L, "interrupted");
}

static int start_worker(lua_State *L) {
    mdiv_open_session_libraries(L);
    mdiv_host_set_progress(L, forward_progress, *(mdiv_session **)lua_getextraspace(L));
    if (luaL_loadstring(L, "return require('mdiv.session').new()") != LUA_OK) return lua_error(L);
    lua_call(L, 0, 1);
    lua_setfield(L, LUA_REGISTRYINDEX, WORKER);
    return 0;
}

/* Returns the method's text, or its nil, message, code. */
static int call_method(lua_State *L) {
    const request *call = lua_touserdata(L, 1);
    lua_getfield(L, LUA_REGISTRYINDEX, WORKER);
    lua_getfield(L, -1, call->method);
    lua_insert(L, -2);
    if (call->lends_numbers) mdiv_host_lend_numbers(L, call->values, call->rows);
    if (call->lends_factor)
        mdiv_host_lend_factor(L, call->codes, call->rows, call->levels, call->labels);
    for (size_t i = 0; i < sizeof call->texts / sizeof *call->texts; i++)
        lua_pushstring(L, call->texts[i]);
    lua_call(L, lua_gettop(L) - 2, RESULTS);
    return RESULTS;
}

static const char *text_or(lua_State *L, int index, const char *otherwise) {
    return lua_type(L, index) == LUA_TSTRING ? lua_tostring(L, index) : otherwise;
}

static int conclude(mdiv_session *session, const char *text, const char *message,
                    const char *code) {
    session->text = text, session->message = message, session->code = code;
    if (strcmp(code, "ok") == 0) return SUCCESS;
    return strcmp(code, "argument") == 0 ? WRONG_CALL : FAILURE;
}

/* A caller's mistake is raised, and a failure that comes from the data is returned. */
static int read_outcome(mdiv_session *session, int outcome) {
    lua_State *L = session->L;
    const bool succeeded = outcome == LUA_OK && lua_type(L, 1) == LUA_TSTRING;
    if (succeeded) return conclude(session, lua_tostring(L, 1), "", "ok");
    if (session->cancelled) return conclude(session, "", "interrupted", "cancelled");
    if (outcome == LUA_ERRMEM) return conclude(session, "", "out of memory", "memory");
    if (outcome != LUA_OK) return conclude(session, "", text_or(L, 1, "wrong call"), "argument");
    return conclude(session, "", text_or(L, 2, "failed"), text_or(L, 3, "data"));
}

/* The thread has the C locale meanwhile, so that the host's cannot change a name or an order. */
static int serve(mdiv_session *session, request call) {
    if (!session || atomic_exchange(&session->at_work, true)) return WRONG_CALL;
    lua_State *L = session->L;
    session->cancelled = false;
    session->host_locale = uselocale(session->own_locale);
    const int old_results = lua_gettop(L); /* an argument may be one of them */
    if (call.runs_script) lua_sethook(L, watch_script, LUA_MASKCOUNT, STEPS_PER_REPORT);
    lua_pushcfunction(L, call_method);
    lua_pushlightuserdata(L, &call);
    int outcome = lua_pcall(L, 1, RESULTS, 0);
    lua_sethook(L, NULL, 0, 0);
    for (int i = 0; i < old_results; i++) lua_remove(L, 1);
    if (call.withdraws && mdiv_host_withdraw(L) != MDIV_OK) outcome = LUA_ERRMEM;
    const int status = read_outcome(session, outcome);
    uselocale(session->host_locale);
    session->at_work = false;
    return status;
}

mdiv_session *mdiv_session_new(void) {
    mdiv_session *session = calloc(1, sizeof *session);
    if (!session) return NULL;
    conclude(session, "", "", "ok");
    session->own_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    session->L = session->own_locale ? luaL_newstate() : NULL;
    if (session->L) {
        *(mdiv_session **)lua_getextraspace(session->L) = session;
        lua_pushcfunction(session->L, start_worker);
        if (lua_pcall(session->L, 0, 0, 0) == LUA_OK) return session;
    }
    mdiv_session_free(session);
    return NULL;
}

void mdiv_session_free(mdiv_session *session) {
    if (!session) return;
    session->progress = NULL; /* a script's finaliser may still call mdiv */
    if (session->L) lua_close(session->L);
    if (session->own_locale) freelocale(session->own_locale);
    free(session);
}

int mdiv_session_lend_numbers(mdiv_session *session, const char *name, const double *values,
                              size_t rows) {
    return serve(session,
                 (request){"add", {name}, .lends_numbers = true, .values = values, .rows = rows});
}

int mdiv_session_lend_factor(mdiv_session *session, const char *name, const int32_t *codes,
                             size_t rows, int32_t levels, const char *const *labels) {
    return serve(session, (request){"add",
                                    {name},
                                    .lends_factor = true,
                                    .codes = codes,
                                    .rows = rows,
                                    .levels = levels,
                                    .labels = labels});
}

int mdiv_session_read(mdiv_session *session, const char *path, const char *options) {
    return serve(session, (request){.method = "read", .texts = {path, options}});
}

int mdiv_session_clear(mdiv_session *session) {
    return serve(session, (request){.method = "clear", .withdraws = true});
}

int mdiv_session_run(mdiv_session *session, const char *task, const char *formula,
                     const char *options) {
    const bool is_script = task && strcmp(task, "script") == 0;
    return serve(session, (request){"run", {task, formula, options}, .runs_script = is_script});
}

int mdiv_session_report(mdiv_session *session, const char *options) {
    return serve(session, (request){.method = "report", .texts = {options}});
}

const char *mdiv_session_text(const mdiv_session *session) {
    return session ? session->text : "";
}

const char *mdiv_session_message(const mdiv_session *session) {
    return session ? session->message : "there is no session";
}

const char *mdiv_session_code(const mdiv_session *session) {
    return session ? session->code : "argument";
}

void mdiv_session_set_progress(mdiv_session *session, mdiv_progress_fn progress, void *user) {
    if (!session) return;
    session->progress = progress;
    session->progress_user = user;
}

void mdiv_session_cancel(mdiv_session *session) {
    if (session) session->cancelled = true;
}
