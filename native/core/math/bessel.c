#include "core/math/bessel.h"

#include "core/math/fraction.h"
#include "core/math/gamma.h"

/* Perron's continued fraction, which unlike Gauss's needs few terms however large t is. Its terms
 * are divided through by t + k to keep their products in range. */
double mdiv_bessel_ratio(double t, double k) {
    const double scale = 1 / (t + k), x = t * scale;
    mdiv_fraction fraction = mdiv_fraction_start(1);
    double i = 1;
    while (mdiv_fraction_extend(&fraction, -(k + 2 * i - 1) * scale * x, (k + i) * scale + 2 * x))
        i++;
    return x / fraction.value;
}

/* The power series, whose terms are (t^2/4)^i / (i! a (a + 1) ... (a + i - 1)) with a = k/2. */
static double log_series(double t, double a) {
    double term = 1, sum = 0;
    for (int i = 1; term > sum * DBL_EPSILON / 4; i++) {
        term *= t * t / (4 * i * (a + i - 1));
        sum += term;
    }
    return log1p(sum);
}

/* Debye's expansion of I_v, v = a - 1, in powers of 1/r with r^2 = v^2 + t^2. It is uniform in v,
 * and its large terms are cancelled by hand against those of Gamma(a). */
static double log_debye(double t, double a) {
    const double v = a - 1, r = hypot(v, t), p = (v / r) * (v / r);
    const double u1 = (3 - 5 * p) / 24;
    const double u2 = (81 + p * (-462 + p * 385)) / 1152;
    const double u3 = (30375 + p * (-369603 + p * (765765 - p * 425425))) / 414720;
    const double u4 =
        (4465125 + p * (-94121676 + p * (349922430 + p * (-446185740 + p * 185910725)))) / 39813120;
    const double excess = t * (t / (r + v)); /* r - v */
    return excess - 1 - v * log1p((excess - 2) / (2 * a)) + 0.5 * log(a / r) +
           mdiv_stirling_error(a) + log1p((u1 + (u2 + (u3 + u4 / r) / r) / r) / r);
}

double mdiv_log_bessel(double t, double k) {
    /* Below 500 the series cannot overflow; above, Debye's next term is under 1e-14. */
    return t < 500 ? log_series(t, k / 2) : log_debye(t, k / 2);
}
