/* Numerical integration. */
#ifndef MDIV_MATH_QUADRATURE_H
#define MDIV_MATH_QUADRATURE_H

#include "core/math/solve.h"

/* The integral of a smooth function of one sign over a finite range, to about 13 digits. Choose a
 * range in which f's peak is not a needle. The ends themselves are never evaluated. */
double mdiv_integrate(mdiv_function f, const void *data, double low, double high);

#endif
