/* Any entry of S = (LL')^-1, in or out of the factor's pattern.
 *
 * A panel that no other depends on is a leaf: the levels of the largest factor, as a rule. The rest
 * of a component is its tail. Forward substitution through its own panel turns a leaf's column a
 * into z_a, with r_a left over on the tail; a tail's column is r_a = e_a. So
 *
 *     S_ab = z_a'z_b + r_a' S_tail r_b,
 *
 * and only the tails' inverses need be stored. */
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
    size_t offset;                 /* of its inverse */
} mdiv_tail;

typedef struct {
    const mdiv_cholesky *cholesky;
    mdiv_link *links; /* by position */
    mdiv_tail *tails; /* by component */
    int32_t *panels;
    size_t components, largest;
    size_t size;  /* of all the inverses */
    double steps; /* to find them, roughly */
} mdiv_tails;

mdiv_status mdiv_tails_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_cholesky *cholesky,
                           mdiv_tails *tails);

/* Each tail's inverse, in full. */
mdiv_status mdiv_tails_invert(mdiv_context *ctx, const mdiv_tails *tails, double *inverses);

/* z_a'z_b */
static inline double mdiv_leaf_entry(const mdiv_link *a, const mdiv_link *b) {
    double sum = 0;
    for (int32_t i = 1; a->panel == b->panel && i <= a->width; i++)
        sum += a->values[-i] * b->values[-i];
    return sum;
}

/* r't, for a t on the link's tail. */
static inline double mdiv_link_dot(const mdiv_link *link, const double *t) {
    double sum = 0;
    for (int32_t i = 0; i < link->count; i++) sum += link->values[i] * t[link->places[i]];
    return sum;
}

/* S_ab, for two columns of one component, in a.count x b.count steps. */
static inline double mdiv_tails_entry(const mdiv_tails *tails, const double *inverses,
                                      const mdiv_link *a, const mdiv_link *b) {
    double sum = mdiv_leaf_entry(a, b);
    const mdiv_tail *tail = &tails->tails[a->component];
    for (int32_t i = 0; i < a->count; i++)
        sum += a->values[i] *
               mdiv_link_dot(b, inverses + tail->offset + (size_t)a->places[i] * tail->order);
    return sum;
}

/* S_tail r for each of `count` positions, as columns that are tails->largest apart. The more there
 * are, the fewer times the inverses are read from memory. */
void mdiv_tails_multiply(const mdiv_tails *tails, const double *inverses, const int32_t *positions,
                         size_t count, double *products);

#endif
