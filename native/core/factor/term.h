/* The columns that a projector is made from. All arrays are borrowed. */
#ifndef MDIV_FACTOR_TERM_H
#define MDIV_FACTOR_TERM_H

#include "core/base/sweep.h"

/* A column for each level, holding `values` (or ones) in that level's rows. Without codes it is
 * a single column. */
typedef struct {
    const double *values;
    const int32_t *codes;
    int32_t levels;
} mdiv_term;

/* One column of a term. */
typedef struct {
    const double *values;
    const int32_t *codes;
    int32_t level;
} mdiv_term_column;

/* How many rows the columns have, and each row's weight in a regression; NULL means all ones. */
typedef struct {
    size_t count;
    const double *weights;
} mdiv_rows;

static inline double mdiv_or_one(const double *values, size_t i) {
    return values ? values[i] : 1;
}

static inline bool mdiv_is_column(const mdiv_term *term) {
    return term->values && !term->codes;
}

static inline bool mdiv_is_factor(const mdiv_term *term) {
    return term->codes && !term->values;
}

/* Whether `coarse`'s level is the same throughout each level of `fine`, so that the dummies of
 * `fine` span those of `coarse`. `seen` has room for fine->levels. */
bool mdiv_refines(const mdiv_term *fine, const mdiv_term *coarse, size_t rows, int32_t *seen);

/* Sorts rows by a key in [0, keys): those of key g are order[start[g]] to order[start[g + 1] - 1].
 * `start` has keys + 1 entries. */
void mdiv_sort_by_key(const int32_t *key, size_t rows, size_t keys, size_t *start, int32_t *order);

#endif
