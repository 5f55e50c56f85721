/* `mdiv.process`: what the command needs of its own process, and a library must leave alone.
 * It is a module apart from mdiv.core because it has to run before OpenBLAS is loaded, for which
 * lua/mdiv/load_core.lua uses it too. */
#include <lauxlib.h>
#include <lua.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

#include "mdiv.h"

MDIV_API int luaopen_mdiv_process(lua_State *L);

/* set_variable(name, value): in the environment; nil removes it. Returns the old value. */
static int l_set_variable(lua_State *L) {
    const char *name = luaL_checkstring(L, 1), *value = luaL_optstring(L, 2, NULL);
    lua_pushstring(L, getenv(name));
    if ((value ? setenv(name, value, 1) : unsetenv(name)) != 0) luaL_error(L, "not enough memory");
    return 1;
}

static bool is_tight(int resource) {
    const rlim_t for_each_core = (rlim_t)800 << 20; /* as core/base/blas.c allows a thread */
    struct rlimit limit;
    return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY &&
           limit.rlim_cur / for_each_core < (rlim_t)sysconf(_SC_NPROCESSORS_CONF);
}

/* memory_is_tight(): whether `ulimit -v` or `-d` is too low for a thread of OpenBLAS on each core.
 */
static int l_memory_is_tight(lua_State *L) {
    lua_pushboolean(L, is_tight(RLIMIT_AS) || is_tight(RLIMIT_DATA));
    return 1;
}

/* For a signal's handler. */
static void exit_saying(const char *message) {
    const ssize_t written = write(STDERR_FILENO, message, strlen(message));
    (void)written; /* standard error may be closed too */
    _exit(EXIT_FAILURE);
}

static void on_endless_loading(int number) {
    (void)number;
    exit_saying("mdiv: there is no room to load OpenBLAS; raise the limit on memory (ulimit -v)\n");
}

/* watch_loading(on): ends the process after 0.2 s of its own instructions, where loading takes a
 * few milliseconds. OpenBLAS's OpenMP build maps its buffers before any of mdiv can look for room.
 */
static int l_watch_loading(lua_State *L) {
    const bool on = lua_toboolean(L, 1);
    const struct sigaction action = {.sa_handler = on_endless_loading};
    const struct itimerval timer = {.it_value.tv_usec = on ? 200000 : 0};
    if (on) sigaction(SIGVTALRM, &action, NULL);
    return luaL_fileresult(L, setitimer(ITIMER_VIRTUAL, &timer, NULL) == 0, NULL);
}

/* Lua's print ignores a failed write, so a script could otherwise run on with no reader. */
static void on_closed_pipe(int number) {
    (void)number;
    exit_saying("mdiv: cannot write the output: the pipe was closed\n");
}

/* catch_signals(): a closed pipe gives a message, and a limit on file size gives a failed write,
 * where each would kill the process in silence. */
static int l_catch_signals(lua_State *L) {
    const struct sigaction on_pipe = {.sa_handler = on_closed_pipe};
    const struct sigaction on_size = {.sa_handler = SIG_IGN};
    const int caught = !sigaction(SIGPIPE, &on_pipe, NULL) && !sigaction(SIGXFSZ, &on_size, NULL);
    return luaL_fileresult(L, caught, NULL);
}

/* interrupted(): whether Ctrl-C has been pressed. The interpreter's handler raises one error, which
 * a pcall or a progress hook may swallow; but it also resets itself, so that a second Ctrl-C
 * kills, and that trace stays. */
static int l_interrupted(lua_State *L) {
    struct sigaction now;
    lua_pushboolean(L, sigaction(SIGINT, NULL, &now) == 0 && now.sa_handler == SIG_DFL);
    return 1;
}

/* terminal_width(): the columns of standard error, or nil when it is not a terminal. */
static int l_terminal_width(lua_State *L) {
    struct winsize size;
    if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) != 0) return 0;
    lua_pushinteger(L, size.ws_col > 0 ? size.ws_col : 80);
    return 1;
}

/* seconds(): a steady clock. */
static int l_seconds(lua_State *L) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    lua_pushnumber(L, (double)now.tv_sec + 1e-9 * (double)now.tv_nsec);
    return 1;
}

/* output_complete(): flushes standard output, and tells whether every write to it succeeded. */
static int l_output_complete(lua_State *L) {
    lua_pushboolean(L, fflush(stdout) == 0 && !ferror(stdout));
    return 1;
}

int luaopen_mdiv_process(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"set_variable", l_set_variable},
        {"memory_is_tight", l_memory_is_tight},
        {"watch_loading", l_watch_loading},
        {"catch_signals", l_catch_signals},
        {"terminal_width", l_terminal_width},
        {"seconds", l_seconds},
        {"interrupted", l_interrupted},
        {"output_complete", l_output_complete},
        {NULL, NULL},
    };
    luaL_newlib(L, functions);
    return 1;
}
