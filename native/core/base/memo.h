/* Results that an object computes on first use, and then keeps. */
#ifndef MDIV_BASE_MEMO_H
#define MDIV_BASE_MEMO_H

#include "core/base/memory.h"

/* How to make one kind of result, of `size` bytes that start as zeros. What the result points to
 * is allocated from `kept`. `variant` tells apart the results of one recipe. */
typedef struct {
    size_t size;
    mdiv_status (*make)(mdiv_context *ctx, mdiv_arena *kept, void *owner, int variant,
                        void *result);
} mdiv_recipe;

/* All zeros is an empty one. */
typedef struct {
    mdiv_arena arena;
    struct mdiv_memo_entry *entries;
} mdiv_memo;

/* Points `result`, the address of a pointer, to what the recipe made. A recipe may ask for other
 * results. One that fails leaves nothing behind, so the call can be repeated. */
mdiv_status mdiv_memo_get(mdiv_context *ctx, mdiv_memo *memo, const mdiv_recipe *recipe,
                          void *owner, int variant, void *result);

#endif
