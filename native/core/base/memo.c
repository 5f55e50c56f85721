#include "core/base/memo.h"

#include <string.h>

typedef struct mdiv_memo_entry {
    struct mdiv_memo_entry *next;
    mdiv_memo_key key;
    void *result;
} entry;

static mdiv_status add_entry(mdiv_context *ctx, mdiv_memo *memo, mdiv_memo_key key, void *owner) {
    mdiv_arena kept = {0};
    entry *made = MDIV_NEW(&kept, 1, entry);
    void *result = mdiv_arena_allocate(&kept, 1, key.recipe->size);
    mdiv_status status = mdiv_arena_status(ctx, &kept);
    if (status == MDIV_OK) status = key.recipe->make(ctx, &kept, owner, key.variant, result);
    if (status == MDIV_OK) {
        *made = (entry){memo->entries, key, result};
        memo->entries = made;
        mdiv_arena_adopt(&memo->arena, &kept);
    }
    mdiv_arena_release(&kept);
    return status;
}

static bool are_equal(mdiv_memo_key a, mdiv_memo_key b) {
    return a.recipe == b.recipe && a.variant == b.variant && a.subject == b.subject;
}

mdiv_status mdiv_memo_get(mdiv_context *ctx, mdiv_memo *memo, mdiv_memo_key key, void *owner,
                          void *result) {
    const entry *found = memo->entries;
    while (found && !are_equal(found->key, key)) found = found->next;
    if (!found) {
        MDIV_TRY(add_entry(ctx, memo, key, owner));
        found = memo->entries;
    }
    memcpy(result, &found->result, sizeof found->result);
    return MDIV_OK;
}
