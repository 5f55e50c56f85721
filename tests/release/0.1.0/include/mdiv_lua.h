/* mdiv inside a program that has its own lua_State. Link with `pkg-config --libs mdiv-lua`: the
 * Lua layer is inside the library, so no file is needed at run time.
 *
 * Like most of Lua's own API, these functions raise a Lua error when memory runs out or an argument
 * is wrong, so call them in protected mode. mdiv_host_withdraw alone never raises. Settings and
 * loans belong to one state, and separate states may run on separate threads. */
#ifndef MDIV_LUA_H
#define MDIV_LUA_H

#include "mdiv.h"

#ifdef __cplusplus
extern "C" {
#endif

struct lua_State;

/* Opens the package: luaL_requiref(L, "mdiv", luaopen_mdiv, 0). The state needs the base, math,
 * string, table and utf8 libraries, and no other. No global is set. */
MDIV_API int luaopen_mdiv(struct lua_State *L);

/* ---- Bounds that a script can tighten and cannot lift ---------------------------------------- */

/* As mdiv_context_set_threads, _set_memory_limit and _set_progress, for every call in the state.
 * The progress function must not use the state. */
MDIV_API void mdiv_host_set_threads(struct lua_State *L, int threads);
MDIV_API void mdiv_host_set_memory_limit(struct lua_State *L, size_t bytes);
MDIV_API void mdiv_host_set_progress(struct lua_State *L, mdiv_progress_fn progress, void *user);

/* mdiv reads and writes files without Lua's io library. With `allowed` 0, those calls raise. The
 * base library's dofile and loadfile are the host's to remove. */
MDIV_API void mdiv_host_set_file_access(struct lua_State *L, int allowed);

/* ---- Lending arrays -------------------------------------------------------------------------- */

/* Each pushes one value that reads the host's array in place, and never writes it. The package must
 * be open. The array cannot be NULL, even if it is empty, and must stay unchanged until
 * mdiv_host_withdraw has succeeded, or the state is closed. */

/* A numeric column; NaN is missing. */
MDIV_API void mdiv_host_lend_numbers(struct lua_State *L, const double *values, size_t rows);
/* A factor with codes in [0, levels), or -1 for missing. `labels`, a different one for each level,
 * are copied; NULL stands for "1", "2" and so on. */
MDIV_API void mdiv_host_lend_factor(struct lua_State *L, const int32_t *codes, size_t rows,
                                    int32_t levels, const char *const *labels);
/* A column-major matrix. */
MDIV_API void mdiv_host_lend_matrix(struct lua_State *L, const double *values, size_t rows,
                                    size_t cols);

/* Takes back every array lent so far. Whatever the script still holds that would read one, be it
 * a column, matrix, design or fit, raises from then on. On failure the arrays are still on loan:
 * MDIV_ERR_ARGUMENT while a script is running, or MDIV_ERR_MEMORY. */
MDIV_API mdiv_status mdiv_host_withdraw(struct lua_State *L);

#ifdef __cplusplus
}
#endif

#endif
