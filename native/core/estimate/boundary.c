#include "core/estimate/boundary.h"

#include <math.h>

#include "core/estimate/kclass.h"
#include "core/estimate/undefined.h"
#include "core/math/distribution.h"
#include "core/math/quadrature.h"

/* The law of Z_2 cos(angle) + max(Z_1, 0) sin(angle), and a probability to look for in it. */
typedef struct {
    double angle, p;
} kinked_normal;

static double polar_tail(double direction, const void *data) {
    const double radius = *(const double *)data / cos(direction);
    return exp(-0.5 * radius * radius);
}

/* The probability above x >= 0. Where Z_1 < 0 it is a normal tail; the rest is a wedge of the
 * plane, taken in polar coordinates. */
static double outer_tail(double angle, double x) {
    return 0.5 * mdiv_normal_tail(x / cos(angle)) +
           mdiv_integrate(polar_tail, &x, -angle, M_PI_2) / (2 * M_PI);
}

/* Changing the sign of the angle mirrors the law. */
static double upper_tail(double angle, double x) {
    return x >= 0 ? outer_tail(angle, x) : 1 - outer_tail(-angle, -x);
}

static double tail_gap(double x, const void *data) {
    const kinked_normal *law = data;
    return log(upper_tail(law->angle, x) / law->p);
}

static double upper_quantile(double angle, double p) {
    const kinked_normal law = {angle, p};
    return mdiv_solve_falling(tail_gap, &law, 2.5);
}

mdiv_status mdiv_boundary_interval(mdiv_context *ctx, const mdiv_roots *roots, double level,
                                   mdiv_interval *interval) {
    const mdiv_summary *summary = roots->summary;
    mdiv_small_vector beta;
    MDIV_TRY(mdiv_require_signal(ctx, roots));
    MDIV_TRY(mdiv_kclass(ctx, summary, roots->m[0], beta));
    double xi[4], omega[4];
    mdiv_random_effects(roots, xi, omega);
    if (!(xi[3] > MDIV_NEGLIGIBLE * summary->t[3])) return mdiv_too_weak(ctx, summary);
    const double b[] = {1, -beta[0]}, tau = mdiv_tau(summary);
    const double normal =
        sqrt(mdiv_bilinear(2, summary->s, b, b) / xi[3] * (1 + tau / mdiv_lambda_re(roots)));
    const double kink = sqrt(2 * tau) * mdiv_dot(2, summary->s + 2, b) / xi[3];
    const double angle = atan2(kink, normal), scale = hypot(kink, normal) / sqrt(summary->n);

    const double tail = (1 - level) / 2, z = interval->estimate / scale;
    interval->low = interval->estimate - scale * upper_quantile(angle, tail);
    interval->high = interval->estimate + scale * upper_quantile(-angle, tail);
    interval->p = 2 * fmin(upper_tail(angle, z), upper_tail(-angle, -z));
    return MDIV_OK;
}
