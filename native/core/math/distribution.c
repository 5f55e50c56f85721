#include "core/math/distribution.h"

#include "core/math/fraction.h"
#include "core/math/gamma.h"
#include "core/math/solve.h"

double mdiv_normal_tail(double z) {
    return 0.5 * erfc(z * M_SQRT1_2);
}

/* The normal density over its upper tail; far out, by Laplace's continued fraction. */
static double normal_hazard(double z) {
    if (z < 10) return exp(-0.5 * z * z) / (sqrt(2 * M_PI) * mdiv_normal_tail(z));
    mdiv_fraction fraction = mdiv_fraction_start(z);
    double i = 1;
    while (mdiv_fraction_extend(&fraction, i, z)) i++;
    return fraction.value;
}

/* The z >= 0 with this log tail. That is concave in z, so Newton's steps fall to the root from any
 * start above it, and the bound tail <= exp(-z^2/2)/2 gives one. */
static double normal_root(double log_tail) {
    double z = sqrt(fmax(-2 * (log_tail + M_LN2), 0));
    while (z > 0 && isfinite(z)) {
        const double hazard = normal_hazard(z);
        const double step = (log_tail + 0.5 * z * z + log(sqrt(2 * M_PI) * hazard)) / hazard;
        z -= step;
        if (!(step > 1e-9 * z)) break;
    }
    return z;
}

double mdiv_normal_quantile(double p) {
    return p <= 0.5 ? normal_root(log(p)) : -normal_root(log1p(-p));
}

/* Chi-squared over its degrees of freedom when df2 is infinite, and otherwise F. */
static mdiv_log_tails ratio_tails(double x, double df1, double df2) {
    if (isinf(df2)) return mdiv_gamma_tails(df1 / 2, x * df1 / 2);
    return mdiv_beta_tails(df1 / 2, df2 / 2, x * (df1 / df2));
}

typedef struct {
    double p, df1, df2;
} quantile_problem;

/* Falls through zero at the quantile. It compares the smaller tail, which has the digits. */
static double quantile_gap(double log_x, const void *data) {
    const quantile_problem *problem = data;
    const mdiv_log_tails tails = ratio_tails(exp(log_x), problem->df1, problem->df2);
    return problem->p <= 0.5 ? tails.upper - log(problem->p) : log1p(-problem->p) - tails.lower;
}

double mdiv_f_quantile(double p, double df1, double df2) {
    if (p <= 0) return INFINITY;
    if (p >= 1) return 0;
    const quantile_problem problem = {p, df1, df2};
    const double spread = sqrt(2 / df1 + 2 / df2); /* of log F, roughly */
    return exp(mdiv_solve_falling(quantile_gap, &problem, spread));
}

double mdiv_f_tail(double x, double df1, double df2) {
    return exp(ratio_tails(x, df1, df2).upper);
}

double mdiv_chi2_tail(double x, double df) {
    return exp(mdiv_gamma_tails(df / 2, x / 2).upper);
}

double mdiv_chi2_quantile(double p, double df) {
    return df * mdiv_f_quantile(p, df, INFINITY);
}

double mdiv_chi2_score(double x, double df) {
    const mdiv_log_tails tails = mdiv_gamma_tails(df / 2, x / 2);
    return tails.upper <= tails.lower ? normal_root(tails.upper) : -normal_root(tails.lower);
}

double mdiv_t_tail(double t, double df) {
    const double beyond = 0.5 * mdiv_f_tail(t * t, 1, df);
    return t >= 0 ? beyond : 1 - beyond;
}

double mdiv_t_quantile(double p, double df) {
    return copysign(sqrt(mdiv_f_quantile(2 * fmin(p, 1 - p), 1, df)), 0.5 - p);
}
