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

/* Two requests with equal keys share a result. */
typedef struct {
    const mdiv_recipe *recipe;
    int variant;
    const void *subject; /* the part of the owner that it is for, if any */
} mdiv_memo_key;

/* Points `result`, the address of a pointer, to what the recipe made. A recipe may ask for other
 * results. One that fails leaves nothing behind, so the call can be repeated. */
mdiv_status mdiv_memo_get(mdiv_context *ctx, mdiv_memo *memo, mdiv_memo_key key, void *owner,
                          void *result);

#endif
