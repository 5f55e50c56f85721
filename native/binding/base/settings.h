/* A Lua state's settings. The host's and the script's are kept apart, and the tighter one holds. */
#ifndef MDIV_BINDING_SETTINGS_H
#define MDIV_BINDING_SETTINGS_H

#include "binding/base/binding.h"

/* 0 is no bound. */
typedef struct {
    size_t threads, memory;
} mdiv_lua_bounds;

typedef struct {
    mdiv_lua_bounds host, script;
    mdiv_progress_fn host_progress;
    void *host_progress_user;
    bool files_forbidden, in_callback, blas_reserved;
    bool finalisers_waiting; /* see collector.c */
    size_t unswept;          /* likewise */
    char held_stage[64];     /* unless empty, every report of progress is this one */
    double held_fraction;
} mdiv_lua_settings;

/* Made at first use, which alone may raise. They live as long as the state. */
mdiv_lua_settings *mdiv_lua_state_settings(lua_State *L);

#endif
