/* Modified Bessel functions as the invariant likelihood needs them, in forms that never overflow.
 * With u uniform on the unit sphere in k >= 1 dimensions, and t >= 0,
 *
 *     E exp(t u_1) = Gamma(k/2) (t/2)^(1 - k/2) I_{k/2-1}(t),
 *
 * which is the paper's G_k(t) but for a constant. */
#ifndef MDIV_MATH_BESSEL_H
#define MDIV_MATH_BESSEL_H

/* The logarithm of that mean. */
double mdiv_log_bessel(double t, double k);

/* Its derivative in t: I_{k/2}(t) / I_{k/2-1}(t). */
double mdiv_bessel_ratio(double t, double k);

#endif
