/* Zeros of functions of one variable, to the last digit that the function supports. */
#ifndef MDIV_MATH_SOLVE_H
#define MDIV_MATH_SOLVE_H

typedef double (*mdiv_function)(double x, const void *data);

/* A zero between a and b. If f has one sign at both, the end at which it is nearer to zero. */
double mdiv_solve(mdiv_function f, const void *data, double a, double b);

/* The zero of a function that falls through it, sought outwards from 0 in steps that double. */
double mdiv_solve_falling(mdiv_function f, const void *data, double step);

enum { MDIV_QUARTIC = 4 };

/* The points where c[0] + c[1] x + ... + c[4] x^4 changes sign, rising; returns how many. Leading
 * coefficients may be zero or tiny. */
int mdiv_solve_quartic(const double c[MDIV_QUARTIC + 1], double roots[MDIV_QUARTIC]);

#endif
