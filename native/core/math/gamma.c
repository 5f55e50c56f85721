#include "core/math/gamma.h"

#include "core/math/fraction.h"

double mdiv_stirling_error(double a) {
    if (a < 15) return log(tgamma(a) * exp(a) / (pow(a, a - 0.5) * sqrt(2 * M_PI)));
    const double r = 1 / (a * a);
    return (1.0 / 12 - r * (1.0 / 360 - r * (1.0 / 1260 - r * (1.0 / 1680 - r / 1188)))) / a;
}

/* a log(a/x) + x - a. Near x = a, where its terms cancel, it is a series in (a - x)/(a + x). */
static double deviance(double a, double x) {
    const double v = (a - x) / (a + x);
    if (fabs(v) > 0.25) return x - a - a * log(x / a);
    double series = 0;
    for (int odd = 29; odd >= 3; odd -= 2) series = (series + 1.0 / odd) * v * v;
    return v * (a - x + 2 * a * series);
}

double mdiv_gamma_log_kernel(double a, double x) {
    return 0.5 * log(a / (2 * M_PI)) - mdiv_stirling_error(a) - deviance(a, x);
}

static mdiv_log_tails from_lower(double lower) {
    return (mdiv_log_tails){.lower = lower, .upper = log1p(-exp(lower))};
}

static mdiv_log_tails swapped(mdiv_log_tails tails) {
    return (mdiv_log_tails){.lower = tails.upper, .upper = tails.lower};
}

/* The lower tail over the kernel: the sum of x^i / (a (a + 1) ... (a + i)). */
static double gamma_series(double a, double x) {
    double term = 1 / a, sum = term;
    for (long i = 1; term > sum * DBL_EPSILON / 16; i++) {
        term *= x / (a + (double)i);
        sum += term;
    }
    return sum;
}

/* The kernel over the upper tail: Legendre's continued fraction. */
static double gamma_fraction(double a, double x) {
    mdiv_fraction fraction = mdiv_fraction_start(x - a + 1);
    double i = 1;
    while (mdiv_fraction_extend(&fraction, i * (a - i), x - a + 2 * i + 1)) i++;
    return fraction.value;
}

mdiv_log_tails mdiv_gamma_tails(double a, double x) {
    if (x <= 0) return from_lower(-INFINITY);
    if (isinf(x)) return swapped(from_lower(-INFINITY));
    const double kernel = mdiv_gamma_log_kernel(a, x);
    if (x < a + 1) return from_lower(kernel + log(gamma_series(a, x)));
    return swapped(from_lower(kernel - log(gamma_fraction(a, x))));
}

/* log I_x(a, b) for x at or below the mean, with y = 1 - x. This is DiDonato and Morris's form of
 * the continued fraction, whose terms do not cancel when a is huge and x is near 1. */
static double beta_log_lower(double a, double b, double x, double y) {
    const double gap = a * y - b * x + 1;
    mdiv_fraction fraction = mdiv_fraction_start(a * gap / (a + 1));
    for (long step = 1;; step++) {
        const double i = (double)step, middle = a + 2 * i - 1, part = i * (b - i) * x / middle;
        const double numerator = (a + i - 1) * (a + b + i - 1) * part * x / middle;
        const double denominator = i + part + (a + i) * (gap + i * (1 + y)) / (middle + 2);
        if (!mdiv_fraction_extend(&fraction, numerator, denominator)) break;
    }
    const double total = a + b;
    return mdiv_gamma_log_kernel(a, total * x) + mdiv_gamma_log_kernel(b, total * y) -
           mdiv_gamma_log_kernel(total, total) - log(fraction.value);
}

mdiv_log_tails mdiv_beta_tails(double a, double b, double odds) {
    if (odds <= 0) return from_lower(-INFINITY);
    if (isinf(odds)) return swapped(from_lower(-INFINITY));
    const double x = odds / (1 + odds), y = 1 / (1 + odds);
    if (odds <= a / b) return from_lower(beta_log_lower(a, b, x, y));
    return swapped(from_lower(beta_log_lower(b, a, y, x)));
}
