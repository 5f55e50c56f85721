#include "table/levels.h"

#include <stdlib.h>

#include "core/base/hash.h"
#include "core/base/memory.h"

bool mdiv_keys_are_dense(double range, size_t rows) {
    return range <= fmin(2 * (double)rows + 1024, INT32_MAX);
}

int32_t mdiv_mark_levels(const mdiv_column *factor, int32_t *seen) {
    const int32_t *codes = factor->codes, levels = factor->levels;
    int32_t found = 0;
    for (size_t i = 0; i < factor->length && found < levels; i++) {
        if (codes[i] < 0 || seen[codes[i]]) continue;
        seen[codes[i]] = 1;
        found++;
    }
    return found;
}

static void renumber(mdiv_column *factor, const int32_t *new_code) {
    int32_t *codes = factor->owned;
    for (size_t i = 0; i < factor->length; i++)
        if (codes[i] >= 0) codes[i] = new_code[codes[i]];
}

mdiv_status mdiv_levels_from_codes(mdiv_context *ctx, mdiv_column *factor, uint64_t **keys) {
    int32_t *table = mdiv_allocate((size_t)factor->levels, sizeof *table);
    if (!table) return mdiv_out_of_memory(ctx);
    const int32_t found = mdiv_mark_levels(factor, table);
    *keys = mdiv_allocate((size_t)found, sizeof **keys);
    if (*keys) {
        for (int32_t old = 0, next = 0; next < found; old++) {
            if (!table[old]) continue;
            (*keys)[next] = (uint64_t)old;
            table[old] = next++;
        }
        if (found < factor->levels) renumber(factor, table);
        factor->levels = found;
    }
    free(table);
    return *keys ? MDIV_OK : mdiv_out_of_memory(ctx);
}

/* `number` counts from 1 in order of appearance, and is 0 in a free slot. */
typedef struct {
    uint64_t key;
    int32_t number;
} slot;

/* Open addressing, never more than half full; the capacity is a power of two. */
typedef struct {
    slot *slots;
    size_t capacity;
    int32_t count;
} key_table;

static slot *find_slot(const key_table *table, uint64_t key) {
    size_t at = (size_t)(mdiv_scramble(key) >> 32) & (table->capacity - 1);
    while (table->slots[at].number && table->slots[at].key != key)
        at = (at + 1) & (table->capacity - 1);
    return &table->slots[at];
}

static mdiv_status grow(mdiv_context *ctx, key_table *table) {
    if (table->count > INT32_MAX / 2)
        return MDIV_FAIL(ctx, MDIV_ERR_LIMIT, "a factor has over %d levels", INT32_MAX / 2);
    key_table larger = {.capacity = mdiv_max(2 * table->capacity, 256), .count = table->count};
    MDIV_TRY(mdiv_require_memory(ctx, (double)larger.capacity * sizeof(slot), "a factor"));
    larger.slots = mdiv_allocate(larger.capacity, sizeof(slot));
    if (!larger.slots) return mdiv_out_of_memory(ctx);
    for (size_t i = 0; i < table->capacity; i++)
        if (table->slots[i].number) *find_slot(&larger, table->slots[i].key) = table->slots[i];
    free(table->slots);
    *table = larger;
    return MDIV_OK;
}

static mdiv_status number_by_appearance(mdiv_context *ctx, mdiv_key_fn key_at, const void *source,
                                        key_table *table, mdiv_column *factor) {
    int32_t *codes = factor->owned;
    MDIV_TRY(grow(ctx, table));
    for (size_t i = 0; i < factor->length; i++) {
        const uint64_t key = key_at(source, i);
        codes[i] = MDIV_MISSING_CODE;
        if (key == MDIV_MISSING_KEY) continue;
        slot *found = find_slot(table, key);
        if (!found->number) *found = (slot){key, ++table->count};
        codes[i] = found->number - 1;
        if (2 * (size_t)table->count > table->capacity) MDIV_TRY(grow(ctx, table));
    }
    return MDIV_OK;
}

static int compare_slots(const void *a, const void *b) {
    const uint64_t left = ((const slot *)a)->key, right = ((const slot *)b)->key;
    return (left > right) - (left < right);
}

/* Uses up the table, whose slots it packs and sorts. */
static mdiv_status number_by_key(mdiv_context *ctx, key_table *table, mdiv_column *factor,
                                 uint64_t **keys) {
    size_t count = 0;
    for (size_t i = 0; i < table->capacity; i++)
        if (table->slots[i].number) table->slots[count++] = table->slots[i];
    qsort(table->slots, count, sizeof(slot), compare_slots);
    *keys = mdiv_allocate(count, sizeof **keys);
    int32_t *new_code = *keys ? mdiv_allocate(count, sizeof *new_code) : NULL;
    if (!new_code) return mdiv_out_of_memory(ctx);
    for (size_t level = 0; level < count; level++) {
        (*keys)[level] = table->slots[level].key;
        new_code[table->slots[level].number - 1] = (int32_t)level;
    }
    renumber(factor, new_code);
    factor->levels = table->count;
    free(new_code);
    return MDIV_OK;
}

mdiv_status mdiv_levels_from_keys(mdiv_context *ctx, mdiv_key_fn key_at, const void *source,
                                  mdiv_column *factor, uint64_t **keys) {
    key_table table = {0};
    mdiv_status status = number_by_appearance(ctx, key_at, source, &table, factor);
    if (status == MDIV_OK) status = number_by_key(ctx, &table, factor, keys);
    free(table.slots);
    return status;
}
