/* Drawing rows and clusters, summaries of replicates, and fingerprints. */
#include "core/resample/draws.h"

#include "binding/matrix/matrix.h"
#include "binding/table/column.h"
#include "core/resample/digest.h"
#include "core/resample/rows.h"

/* draw_rows(seed, replicate, count) */
static int l_draw_rows(lua_State *L) {
    const lua_Integer seed = luaL_checkinteger(L, 1), replicate = luaL_checkinteger(L, 2);
    const size_t count = mdiv_lua_check_size(L, 3);
    mdiv_draw_rows((uint64_t)seed, (uint64_t)replicate, count, mdiv_lua_new_numbers(L, count));
    return 1;
}

static mdiv_status draw_clusters(mdiv_context *ctx, mdiv_arena *scratch, uint64_t seed,
                                 uint64_t replicate, const mdiv_column *factor, mdiv_column *rows,
                                 mdiv_column *draws) {
    mdiv_groups groups;
    MDIV_TRY(mdiv_groups_new(ctx, scratch, factor->codes, factor->levels, factor->length, &groups));
    const size_t count = mdiv_draw_groups(seed, replicate, &groups, NULL, NULL);
    MDIV_TRY(mdiv_column_allocate(ctx, MDIV_NUMBER, count, rows));
    MDIV_TRY(mdiv_column_allocate(ctx, MDIV_NUMBER, count, draws));
    mdiv_draw_groups(seed, replicate, &groups, rows->owned, draws->owned);
    return MDIV_OK;
}

/* draw_clusters(seed, replicate, factor): the rows, and the draw that brought each. */
static int l_draw_clusters(lua_State *L) {
    const lua_Integer seed = luaL_checkinteger(L, 1), replicate = luaL_checkinteger(L, 2);
    mdiv_context ctx = mdiv_lua_context(L, 0);
    mdiv_column *rows = mdiv_lua_new_column(L), *draws = mdiv_lua_new_column(L);
    const mdiv_column *factor = mdiv_lua_check_column(L, 3);
    luaL_argcheck(L, factor->kind == MDIV_FACTOR && mdiv_column_is_complete(factor), 3,
                  "expected a complete factor");
    mdiv_arena scratch = {0};
    const mdiv_status status =
        draw_clusters(&ctx, &scratch, (uint64_t)seed, (uint64_t)replicate, factor, rows, draws);
    mdiv_arena_release(&scratch);
    return mdiv_lua_return_columns(L, &ctx, status, 2);
}

/* Pushes a copy of the first `count` numbers of an array, and returns it. */
static double *check_numbers(lua_State *L, int index, size_t count) {
    luaL_checktype(L, index, LUA_TTABLE);
    double *values = mdiv_lua_new_matrix(L, count, 1)->data;
    for (size_t i = 0; i < count; i++, lua_pop(L, 1)) {
        lua_rawgeti(L, index, (lua_Integer)i + 1);
        values[i] = luaL_checknumber(L, -1);
    }
    return values;
}

static void set_simulated(lua_State *L, const char *key, mdiv_simulated figure) {
    mdiv_lua_set_number(L, key, figure.value);
    lua_pushfstring(L, "%s_error", key);
    lua_insert(L, -2);
    mdiv_lua_set_number(L, lua_tostring(L, -2), figure.error);
    lua_remove(L, -2);
}

/* describe_draws(values): { count, sd, mean, median, spread }, the last three with an _error. */
static int l_describe_draws(lua_State *L) {
    const size_t count = lua_rawlen(L, 1);
    double *values = check_numbers(L, 1, count);
    const mdiv_draws_summary summary = mdiv_describe_draws(values, count, values);
    lua_newtable(L);
    mdiv_lua_set_count(L, "count", summary.count);
    mdiv_lua_set_number(L, "sd", summary.sd);
    set_simulated(L, "mean", summary.mean);
    set_simulated(L, "median", summary.median);
    set_simulated(L, "spread", summary.spread);
    return 1;
}

/* middle_range(values, level): NaN if the values are too few. */
static int l_middle_range(lua_State *L) {
    const double level = luaL_checknumber(L, 2);
    const size_t count = lua_rawlen(L, 1);
    double *values = check_numbers(L, 1, count);
    lua_pushnumber(L, mdiv_middle_range(values, count, level, values));
    return 1;
}

/* share_covering(value, low, high?): { share, share_error } */
static int l_share_covering(lua_State *L) {
    lua_settop(L, 3);
    const size_t count = lua_rawlen(L, 2);
    const double *low = check_numbers(L, 2, count);
    const double *high = lua_isnil(L, 3) ? NULL : check_numbers(L, 3, count);
    lua_newtable(L);
    set_simulated(L, "share", mdiv_share_covering(low, high, count, luaL_checknumber(L, 1)));
    return 1;
}

static void set_interval(lua_State *L, const char *key, const double *ends) {
    lua_newtable(L);
    mdiv_lua_set_number(L, "ci_low", ends[0]);
    mdiv_lua_set_number(L, "ci_high", ends[1]);
    lua_setfield(L, -2, key);
}

/* bootstrap_intervals(estimates, errors, estimate, se?, center, level) */
static int l_bootstrap_intervals(lua_State *L) {
    const double level = luaL_checknumber(L, 6);
    mdiv_bootstrap_draws draws = {.estimate = luaL_checknumber(L, 3),
                                  .se = luaL_optnumber(L, 4, NAN),
                                  .center = luaL_checknumber(L, 5),
                                  .count = lua_rawlen(L, 1)};
    draws.estimates = check_numbers(L, 1, draws.count);
    draws.errors = check_numbers(L, 2, draws.count);
    const mdiv_bootstrap_intervals intervals =
        mdiv_find_bootstrap_intervals(&draws, level, mdiv_lua_new_matrix(L, draws.count, 1)->data);
    lua_newtable(L);
    set_interval(L, "percentile", intervals.percentile);
    set_interval(L, "basic", intervals.basic);
    set_interval(L, "symmetric_t", intervals.symmetric_t);
    mdiv_lua_set_number(L, "p", intervals.p);
    return 1;
}

static uint64_t digest_value(lua_State *L, int index, uint64_t digest) {
    const mdiv_matrix *matrix = mdiv_lua_test_matrix(L, index);
    if (matrix)
        return mdiv_digest(digest, matrix->data, matrix->rows * matrix->cols * sizeof(double));
    if (lua_type(L, index) == LUA_TSTRING)
        return mdiv_digest(digest, lua_tostring(L, index), lua_rawlen(L, index));
    const mdiv_column *column = mdiv_lua_check_column(L, index);
    const void *entries =
        column->kind == MDIV_FACTOR ? (const void *)column->codes : column->values;
    return mdiv_digest(digest, entries, mdiv_column_bytes(column));
}

/* digest(list): an integer for these strings, columns and matrices. */
static int l_digest(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    uint64_t digest = MDIV_EMPTY_DIGEST;
    for (lua_Integer i = 1; lua_rawgeti(L, 1, i) != LUA_TNIL; i++, lua_pop(L, 1))
        digest = digest_value(L, lua_gettop(L), digest);
    lua_pushinteger(L, (lua_Integer)digest);
    return 1;
}

void mdiv_lua_open_draws(lua_State *L) {
    static const luaL_Reg functions[] = {{"draw_rows", l_draw_rows},
                                         {"draw_clusters", l_draw_clusters},
                                         {"describe_draws", l_describe_draws},
                                         {"middle_range", l_middle_range},
                                         {"share_covering", l_share_covering},
                                         {"bootstrap_intervals", l_bootstrap_intervals},
                                         {"digest", l_digest},
                                         {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
