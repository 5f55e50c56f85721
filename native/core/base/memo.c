#include "core/base/memo.h"

#include <string.h>

typedef struct mdiv_memo_entry {
    struct mdiv_memo_entry *next;
    const mdiv_recipe *recipe;
    int variant;
    void *result;
} entry;

static mdiv_status add_entry(mdiv_context *ctx, mdiv_memo *memo, const mdiv_recipe *recipe,
                             void *owner, int variant) {
    mdiv_arena kept = {0};
    entry *made = MDIV_NEW(&kept, 1, entry);
    void *result = mdiv_arena_allocate(&kept, 1, recipe->size);
    mdiv_status status = mdiv_arena_status(ctx, &kept);
    if (status == MDIV_OK) status = recipe->make(ctx, &kept, owner, variant, result);
    if (status == MDIV_OK) {
        *made = (entry){memo->entries, recipe, variant, result};
        memo->entries = made;
        mdiv_arena_adopt(&memo->arena, &kept);
    }
    mdiv_arena_release(&kept);
    return status;
}

mdiv_status mdiv_memo_get(mdiv_context *ctx, mdiv_memo *memo, const mdiv_recipe *recipe,
                          void *owner, int variant, void *result) {
    const entry *found = memo->entries;
    while (found && (found->recipe != recipe || found->variant != variant)) found = found->next;
    if (!found) {
        MDIV_TRY(add_entry(ctx, memo, recipe, owner, variant));
        found = memo->entries;
    }
    memcpy(result, &found->result, sizeof found->result);
    return MDIV_OK;
}
