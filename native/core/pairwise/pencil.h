/* The pencil X'(H - D - alpha)X of HLIM, for X = (Y W) and the leverages D, with W eliminated.
 *
 * Eliminating W is a regression on it with the weights 1 - h - alpha, which change with alpha and
 * may be negative. Only the part of W that D connects with Y matters: the Krylov space of P_W D,
 * which serves every alpha. It is grown until the answer stops moving, some ten steps as a rule.
 * A part of W that fits its rows exactly, as a fixed effect of one row does, is never reached. */
#ifndef MDIV_PAIRWISE_PENCIL_H
#define MDIV_PAIRWISE_PENCIL_H

#include "core/summary/sample.h"

/* The alpha at which to eliminate W, given the smallest root. It must not be above that. */
typedef double mdiv_alpha_fn(double root, double n);

typedef struct {
    double *matrix; /* d x d: what is left of the pencil in Y */
    double *shifts; /* cells x d: the residuals of that regression are M_W Y plus these */
} mdiv_pencil_at;

/* Needs the projection on (W Z) prepared. */
mdiv_status mdiv_eliminate_controls(mdiv_context *ctx, mdiv_arena *arena, const mdiv_sample *sample,
                                    mdiv_alpha_fn *choose, mdiv_pencil_at *result);

#endif
