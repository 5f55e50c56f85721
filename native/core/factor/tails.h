/* Any entry of S = (LL')^-1, in or out of the factor's pattern.
 *
 * A panel that no other depends on is a leaf: the levels of the largest factor, as a rule. The rest
 * of a component is its tail. Forward substitution through its own panel turns a leaf's column a
 * into z_a, with r_a left over on the tail; a tail's column is r_a = e_a. So
 *
 *     S_ab = z_a'z_b + r_a' S_tail r_b,
 *
 * and only the tails' inverses need be stored. Where a tail is dense, the entries in the factor's
 * pattern are that inverse already. */
#ifndef MDIV_FACTOR_TAILS_H
#define MDIV_FACTOR_TAILS_H

#include "core/factor/cholesky.h"

/* One column's r, as `count` places in its component's tail with their values. Its z is the
 * `width` doubles before `values`; a tail's column has a width of 0. */
typedef struct {
    const double *values;
    const int32_t *places;
    int32_t count, width, panel, component;
} mdiv_link;

typedef struct {
    size_t order, entries;         /* of the factor */
    size_t first_panel, end_panel; /* in the list of the tails' panels */
    size_t first_column;           /* among those of all the tails */
} mdiv_tail;

typedef struct {
    const mdiv_cholesky *cholesky;
    mdiv_link *links; /* by position */
    mdiv_tail *tails; /* by component */
    int32_t *panels;
    size_t components, largest;
    size_t columns; /* of all the tails */
    size_t size;    /* of the inverses' columns that the pattern lacks */
    double steps;   /* to find those, roughly */
} mdiv_tails;

mdiv_status mdiv_tails_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_cholesky *cholesky,
                           mdiv_tails *tails);

/* For each column of each tail, the inverse's entries from the diagonal down. */
typedef const double *const *mdiv_tail_inverses;

/* Borrows `selected`, the entries from mdiv_cholesky_invert. */
mdiv_status mdiv_tails_invert(mdiv_context *ctx, mdiv_arena *arena, const mdiv_tails *tails,
                              const double *selected, mdiv_tail_inverses *inverses);

static inline mdiv_tail_inverses
mdiv_inverse_for(const mdiv_tails *tails, mdiv_tail_inverses inverses, const mdiv_link *link) {
    return inverses + tails->tails[link->component].first_column;
}

/* For two places in the tail whose inverse this is. */
static inline double mdiv_tail_entry(mdiv_tail_inverses inverse, int32_t a, int32_t b) {
    const int32_t column = a < b ? a : b;
    return inverse[column][a + b - 2 * column];
}

/* z_a'z_b */
static inline double mdiv_leaf_entry(const mdiv_link *a, const mdiv_link *b) {
    double sum = 0;
    for (int32_t i = 1; a->panel == b->panel && i <= a->width; i++)
        sum += a->values[-i] * b->values[-i];
    return sum;
}

/* r't, for a t on the link's tail. */
static inline double mdiv_link_dot(const mdiv_link *link, const double *t) {
    double even = 0, odd = 0;
    int32_t i = 0;
    for (; i + 1 < link->count; i += 2) {
        even += link->values[i] * t[link->places[i]];
        odd += link->values[i + 1] * t[link->places[i + 1]];
    }
    return even + odd + (i < link->count ? link->values[i] * t[link->places[i]] : 0);
}

/* S_ab, for two columns of one component, in a.count x b.count steps. */
static inline double mdiv_tails_entry(mdiv_tail_inverses inverse, const mdiv_link *a,
                                      const mdiv_link *b) {
    double sum = mdiv_leaf_entry(a, b);
    for (int32_t i = 0; i < a->count; i++) {
        double row = 0;
        for (int32_t j = 0; j < b->count; j++)
            row += b->values[j] * mdiv_tail_entry(inverse, a->places[i], b->places[j]);
        sum += a->values[i] * row;
    }
    return sum;
}

/* So many rows of a tail's inverse fit in the cache. */
#define MDIV_STRIP ((size_t)16)

/* S_tail r for each of `count` rising positions, as columns that are tails->largest apart. The more
 * there are, the fewer times the inverses are read from memory. `strip` is MDIV_STRIP x largest. */
void mdiv_tails_multiply(const mdiv_tails *tails, mdiv_tail_inverses inverses,
                         const int32_t *positions, size_t count, double *strip, double *products);

#endif
