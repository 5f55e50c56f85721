/* The table reader. lua/mdiv/data/read/ checks the options and words the findings. */
#include <limits.h>
#include <math.h>

#include "binding/table/column.h"
#include "table/read/reader.h"

#define READER_TYPE "mdiv.reader"

typedef struct {
    mdiv_reader *reader;
    mdiv_arena arena; /* the options' texts */
    bool open;
} handle;

static void *allocate(lua_State *L, handle *self, size_t count, size_t size) {
    void *memory = mdiv_arena_allocate(&self->arena, count, size);
    if (!memory) luaL_error(L, "out of memory");
    return memory;
}

/* Pops a string, and returns a copy that ends with a NUL. */
static mdiv_text pop_text(lua_State *L, handle *self) {
    size_t length = 0;
    const char *string = luaL_checklstring(L, -1, &length);
    const mdiv_text copy = {memcpy(allocate(L, self, length + 1, 1), string, length), length};
    lua_pop(L, 1);
    return copy;
}

enum { OPTIONS = 2 };

/* A count, a character's code, or a boolean as 1 or 0. */
static int integer_option(lua_State *L, const char *name, lua_Integer most) {
    const int type = lua_getfield(L, OPTIONS, name);
    lua_Integer value = MDIV_GUESS;
    if (type != LUA_TNIL)
        value = type == LUA_TBOOLEAN ? lua_toboolean(L, -1) : luaL_checkinteger(L, -1);
    luaL_argcheck(L, value >= MDIV_GUESS && value <= most, OPTIONS, name);
    lua_pop(L, 1);
    return (int)value;
}

static int character_option(lua_State *L, const char *name) {
    const int value = integer_option(L, name, SCHAR_MAX);
    luaL_argcheck(L, !mdiv_ends_line((char)value), OPTIONS, name);
    return value;
}

static mdiv_text_list list_option(lua_State *L, handle *self, const char *name) {
    const size_t count = lua_getfield(L, OPTIONS, name) == LUA_TTABLE ? lua_rawlen(L, -1) : 0;
    mdiv_text *items = allocate(L, self, count, sizeof *items);
    for (size_t i = 0; i < count; i++) {
        lua_rawgeti(L, -1, (lua_Integer)i + 1);
        items[i] = pop_text(L, self);
    }
    lua_pop(L, 1);
    return (mdiv_text_list){items, count};
}

static const char *text_option(lua_State *L, handle *self, const char *name) {
    if (lua_getfield(L, OPTIONS, name) != LUA_TNIL) return pop_text(L, self).start;
    lua_pop(L, 1);
    return NULL;
}

static mdiv_read_options check_options(lua_State *L, handle *self) {
    return (mdiv_read_options){
        .encoding = text_option(L, self, "encoding"),
        .sheet = text_option(L, self, "sheet"),
        .sheet_number = integer_option(L, "sheet_number", INT_MAX),
        .separator = character_option(L, "separator"),
        .quote = character_option(L, "quote"),
        .decimal = character_option(L, "decimal"),
        .skip = integer_option(L, "skip", INT_MAX),
        .footer = integer_option(L, "footer", INT_MAX),
        .header = integer_option(L, "header", 1),
        .row_names = integer_option(L, "row_names", 1),
        .fill = integer_option(L, "fill", 1) == 1,
        .percent_points = integer_option(L, "percent_points", 1) == 1,
        .marks = {list_option(L, self, "missing"), list_option(L, self, "not_missing")}};
}

static void set_text(lua_State *L, const char *name, mdiv_text text) {
    lua_pushlstring(L, text.start, text.length);
    lua_setfield(L, -2, name);
}

static void push_texts(lua_State *L, const mdiv_buffer *texts) {
    const size_t count = MDIV_ITEM_COUNT(*texts, mdiv_text);
    lua_createtable(L, (int)count, 0);
    for (size_t i = 0; i < count; i++) {
        const mdiv_text text = MDIV_ITEMS(*texts, mdiv_text)[i];
        lua_pushlstring(L, text.start, text.length);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
}

static void push_head(lua_State *L, const mdiv_reader *reader) {
    lua_newtable(L);
    set_text(L, "format", mdiv_text_of(mdiv_format_name(reader->format)));
    mdiv_lua_set_flag(L, "gzip", reader->gzip);
    mdiv_lua_set_flag(L, "recoded", reader->recoded);
    if (reader->source.encoding) set_text(L, "encoding", mdiv_text_of(reader->source.encoding));
    push_texts(L, &reader->names);
    lua_setfield(L, -2, "names");
    push_texts(L, &reader->descriptions);
    lua_setfield(L, -2, "descriptions");
    push_texts(L, &reader->sheets.names);
    lua_setfield(L, -2, "sheets");
    mdiv_lua_set_count(L, "sheet", reader->sheets.chosen + 1);
    const mdiv_workbook *book = &reader->workbook;
    mdiv_lua_set_count(L, "uncomputed", book->uncomputed);
    mdiv_lua_set_count(L, "uncomputed_row", book->uncomputed_row);
    mdiv_lua_set_count(L, "uncomputed_column", book->uncomputed_column);
    const mdiv_layout *layout = &reader->text.layout;
    mdiv_lua_set_count(L, "separator", (size_t)layout->syntax.separator);
    mdiv_lua_set_count(L, "quote", (size_t)layout->syntax.quote);
    mdiv_lua_set_count(L, "decimal", (size_t)reader->text.conventions.decimal);
    mdiv_lua_set_count(L, "skip", mdiv_workbook_row(book, layout->skipped));
    set_text(L, "title", reader->title);
    mdiv_lua_set_flag(L, "header", layout->header.length > 0);
    mdiv_lua_set_flag(L, "row_names", layout->row_names);
    mdiv_lua_set_flag(L, "row_names_quoted", layout->row_names_quoted);
}

/* open_table(path, options): a reader, and what the start of the file shows. */
static int l_open(lua_State *L) {
    const char *path = mdiv_lua_check_path(L, 1);
    luaL_checktype(L, OPTIONS, LUA_TTABLE);
    handle *self = mdiv_lua_new_object(L, READER_TYPE, sizeof *self, 0);
    const mdiv_read_options options = check_options(L, self);
    mdiv_context ctx = mdiv_lua_context(L, 0);
    const mdiv_status status = mdiv_reader_open(&ctx, path, &options, &self->reader);
    if (status != MDIV_OK) {
        mdiv_reader_free(self->reader); /* now, so that the file is not left open */
        self->reader = NULL;
        return mdiv_lua_failure(L, &ctx, status);
    }
    self->open = true;
    push_head(L, self->reader);
    return 2;
}

static void push_findings(lua_State *L, const mdiv_buffer *findings) {
    lua_newtable(L);
    for (size_t i = 0; i < MDIV_ITEM_COUNT(*findings, mdiv_finding); i++) {
        const mdiv_finding *finding = &MDIV_ITEMS(*findings, mdiv_finding)[i];
        lua_createtable(L, 0, 4);
        set_text(L, "code", mdiv_text_of(finding->code));
        mdiv_lua_set_count(L, "row", finding->row + 1);
        mdiv_lua_set_count(L, "count", finding->count);
        set_text(L, "text", finding->text);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
}

static void push_value_labels(lua_State *L, const mdiv_buffer *labels) {
    lua_newtable(L);
    for (size_t i = 0; i < MDIV_ITEM_COUNT(*labels, mdiv_value_label); i++) {
        const mdiv_value_label *label = &MDIV_ITEMS(*labels, mdiv_value_label)[i];
        if (isnan(label->value)) continue;
        lua_pushnumber(L, label->value);
        lua_pushlstring(L, label->label.start, label->label.length);
        lua_rawset(L, -3);
    }
}

/* { field, column, findings, value_labels, clock, single, rounded }. The Lua column takes over the
 * cells. */
static void push_column(lua_State *L, mdiv_read_column *result) {
    const size_t bytes = mdiv_column_bytes(&result->column);
    lua_createtable(L, 0, 4);
    mdiv_lua_set_count(L, "field", result->field + 1);
    mdiv_column *column = mdiv_lua_new_column(L);
    *column = result->column;
    result->column.owned = NULL;
    if (column->kind == MDIV_FACTOR) {
        push_texts(L, &result->labels);
        lua_setiuservalue(L, -2, 1);
    }
    lua_setfield(L, -2, "column");
    if (result->clock) set_text(L, "clock", mdiv_text_of(mdiv_lua_clock_name(result->clock)));
    mdiv_lua_set_flag(L, "single", result->single);
    mdiv_lua_set_flag(L, "rounded", result->rounded);
    push_findings(L, &result->findings);
    lua_setfield(L, -2, "findings");
    if (result->value_labels.size > 0) {
        push_value_labels(L, &result->value_labels);
        lua_setfield(L, -2, "value_labels");
    }
    mdiv_read_column_release(result);
    mdiv_lua_weigh(L, bytes);
}

static void push_body(lua_State *L, mdiv_reader *reader) {
    lua_createtable(L, (int)reader->count, 0);
    for (size_t i = 0; i < reader->count; i++) {
        push_column(L, &reader->columns[i]);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    const mdiv_body *body = &reader->text.body;
    set_text(L, "jumps", mdiv_buffer_text(&body->jumps));
    mdiv_lua_set_count(L, "swallowing", body->swallowing);
    mdiv_lua_set_count(L, "footer_lines", body->footer_lines);
    set_text(L, "footer", reader->footer);
    mdiv_lua_set_flag(L, "footer_total", body->footer_total);
}

/* reader:read(types, threads), where types[field] is one of the names below for those to read:
 * a list of the columns, in the file's order, with fields for what else the body showed. */
static int l_read(lua_State *L) {
    static const char *const names[] = {[MDIV_NOT_WANTED] = "none",
                                        [MDIV_AS_FOUND] = "found",
                                        [MDIV_WITHOUT_STRAYS] = "without_strays",
                                        [MDIV_AS_NUMBER] = "number",
                                        [MDIV_AS_TEXT] = "text",
                                        NULL};
    handle *self = luaL_checkudata(L, 1, READER_TYPE);
    luaL_checktype(L, 2, LUA_TTABLE);
    const int threads = mdiv_lua_opt_threads(L, 3);
    luaL_argcheck(L, self->open, 1, "the reader is closed");
    self->open = false;
    const size_t fields = MDIV_ITEM_COUNT(self->reader->names, mdiv_text);
    mdiv_wanted_type *types = allocate(L, self, fields, sizeof *types);
    for (size_t i = 0; i < fields; i++) {
        lua_rawgeti(L, 2, (lua_Integer)i + 1);
        types[i] = (mdiv_wanted_type)luaL_checkoption(L, -1, "none", names);
        lua_pop(L, 1);
    }
    mdiv_context ctx = mdiv_lua_context(L, threads);
    const mdiv_status status = mdiv_reader_read(&ctx, self->reader, types);
    if (status != MDIV_OK) return mdiv_lua_failure(L, &ctx, status);
    push_body(L, self->reader);
    return 1;
}

static int l_release(lua_State *L) {
    handle *self = luaL_checkudata(L, 1, READER_TYPE);
    mdiv_reader_free(self->reader);
    mdiv_arena_release(&self->arena);
    *self = (handle){0};
    return 0;
}

static int l_close(lua_State *L) {
    mdiv_lua_check_idle(L);
    return l_release(L);
}

void mdiv_lua_open_read(lua_State *L) {
    static const luaL_Reg metamethods[] = {{"__gc", l_release}, {"__close", l_close}, {NULL, NULL}};
    static const luaL_Reg methods[] = {{"read", l_read}, {NULL, NULL}};
    mdiv_lua_new_type(L, READER_TYPE, metamethods, methods);
    lua_pop(L, 1);
    lua_pushcfunction(L, l_open);
    lua_setfield(L, -2, "open_table");
}
