#include "core/math/noncentral.h"

#include <math.h>

#include "core/math/distribution.h"
#include "core/math/gamma.h"
#include "core/math/solve.h"

typedef struct {
    double p, df, noncentrality;
} quantile_problem;

/* The tail is a Poisson mixture of central ones, whose weights are nothing past ten deviations. */
static double tail_gap(double log_ratio, const void *data) {
    const quantile_problem *self = data;
    const double x = (self->df + self->noncentrality) * exp(log_ratio);
    const double mean = self->noncentrality / 2, reach = 10 * sqrt(mean) + 20;
    double tail = 0;
    for (long j = lround(fmax(mean - reach, 0)); j <= lround(mean + reach); j++) {
        const double weight = exp(mdiv_gamma_log_kernel((double)j + 1, mean)) / mean;
        tail += weight * mdiv_chi2_tail(x, self->df + 2 * (double)j);
    }
    return tail - self->p;
}

double mdiv_noncentral_chi2_quantile(double p, double df, double noncentrality) {
    const quantile_problem problem = {p, df, noncentrality};
    const double mean = df + noncentrality, deviation = sqrt(2 * (df + 2 * noncentrality));
    return mean * exp(mdiv_solve_falling(tail_gap, &problem, deviation / mean));
}
