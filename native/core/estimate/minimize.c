#include "core/estimate/minimize.h"

#include <math.h>

#include "core/estimate/roots.h"
#include "core/math/solve.h"

typedef double half_matrix[MDIV_MAX_ORDER * (MDIV_MAX_ORDER + 1) / 2];

typedef struct {
    size_t d, size;
    const mdiv_weight *weight;
    const double *observed; /* d x d */
    half_matrix target;     /* its vech */
} problem;

static double inner(const problem *task, const double *u, const double *v) {
    return mdiv_bilinear(task->size, task->weight->matrix, u, v);
}

static double distance(const problem *task, const double *xi) {
    half_matrix gap;
    for (size_t i = 0; i < task->size; i++) gap[i] = task->target[i] - xi[i];
    return inner(task, gap, gap);
}

/* With u = (beta^2, beta, 1), p = g'Wu and q = u'Wu, the best Xi_22 is p/q, and beta is a root of
 * 2p'q - pq', whose fifth powers cancel. Returns the real roots. They are found in units that make
 * q's first and last coefficients one, whatever the units of y and x. */
static int stationary_points(const problem *task, double *betas) {
    const double *w = task->weight->matrix;
    const double unit = sqrt(sqrt(w[8]) / sqrt(w[0])), norm = 1 / sqrt(w[8]);
    const double u[] = {norm * unit * unit, norm * unit, norm};
    double p[3], q[5] = {0}, condition[6] = {0};
    for (size_t i = 0; i < 3; i++) {
        p[2 - i] = mdiv_dot(3, task->target, w + 3 * i) * u[i];
        for (size_t j = 0; j < 3; j++) q[4 - i - j] += u[i] * w[i + 3 * j] * u[j];
    }
    for (int i = 0; i < 3; i++)
        for (int j = i == 0; j < 5; j++) condition[i + j - 1] += (2 * i - j) * p[i] * q[j];
    const int count = mdiv_solve_quartic(condition, betas);
    for (int i = 0; i < count; i++) betas[i] *= unit;
    return count;
}

static bool minimize_exactly(const problem *task, double *beta) {
    double betas[MDIV_QUARTIC], least = INFINITY;
    const int count = stationary_points(task, betas);
    for (int i = 0; i < count; i++) {
        const double u[] = {betas[i] * betas[i], betas[i], 1};
        const double xi_22 = inner(task, task->target, u) / inner(task, u, u);
        const half_matrix xi = {xi_22 * u[0], xi_22 * u[1], xi_22};
        const double value = distance(task, xi);
        if (xi_22 > 0 && value < least) {
            least = value;
            *beta = betas[i];
        }
    }
    return isfinite(least);
}

void mdiv_shortest_correction(size_t d, const mdiv_weight *weight, const double *b,
                              double *correction) {
    const size_t size = mdiv_vech_size(d);
    half_matrix normal, step; /* normal' vech(Xi) = b'Xi b */
    for (size_t j = 0, at = 0; j < d; j++)
        for (size_t i = j; i < d; i++) normal[at++] = (i == j ? 1 : 2) * b[i] * b[j];
    mdiv_apply(size, weight->inverse, normal, step);
    const double rise = mdiv_dot(size, normal, step);
    for (size_t i = 0; i < size; i++) step[i] /= rise;
    mdiv_unvech(d, step, correction);
}

/* The free parameters are all of vech(Xi) but its first entry, which is Xi_yx Xi_xx^-1 Xi_xy. */
typedef struct {
    half_matrix xi, step;
    mdiv_small_vector beta;
    double value;
} iterate;

/* Completes an iterate from its free parameters; false unless Xi_xx is positive definite. The
 * Gauss-Newton step leads to the nearest point of the tangent plane, b'Xi b = 0. */
static bool evaluate(const problem *task, iterate *at) {
    const size_t d = task->d;
    mdiv_small_matrix matrix;
    mdiv_unvech(d - 1, at->xi + d, matrix);
    if (!mdiv_invert_definite(d - 1, matrix)) return false;
    mdiv_apply(d - 1, matrix, at->xi + 1, at->beta);
    at->xi[0] = mdiv_dot(d - 1, at->xi + 1, at->beta);
    at->value = distance(task, at->xi);

    mdiv_small_vector b;
    mdiv_error_weights(d, at->beta, b);
    mdiv_shortest_correction(d, task->weight, b, matrix);
    mdiv_vech(d, matrix, at->step);
    const double excess = mdiv_bilinear(d, task->observed, b, b);
    for (size_t i = 0; i < task->size; i++)
        at->step[i] = task->target[i] - at->xi[i] - excess * at->step[i];
    return true;
}

/* With weak instruments whole steps overshoot or crawl, so the secant of the last two sets the
 * length of the next, and one that climbs is halved. */
static bool minimize_by_steps(const problem *task, const double *start, double *beta) {
    const int most_steps = 1000;
    const double scale = inner(task, task->target, task->target);
    iterate at = {0}, next = {0};
    mdiv_vech(task->d, start, at.xi);
    if (!evaluate(task, &at)) return false;
    double length = 1, remaining = inner(task, at.step, at.step);
    for (int count = 0; count < most_steps && remaining > 1e-26 * scale; count++) {
        for (size_t i = 0; i < task->size; i++) next.xi[i] = at.xi[i] + length * at.step[i];
        const double rounding = 1e-13 * sqrt(at.value * scale);
        if (!evaluate(task, &next) || !(next.value <= at.value + rounding)) {
            length /= 2;
            continue;
        }
        const double progress = remaining - inner(task, at.step, next.step);
        length *= progress > remaining / 4 ? remaining / progress : 4;
        at = next;
        remaining = inner(task, at.step, at.step);
    }
    mdiv_copy(task->d - 1, at.beta, beta);
    return remaining <= 1e-18 * scale;
}

bool mdiv_minimize_distance(size_t d, const double *observed, const mdiv_weight *weight,
                            const double *start, double *beta) {
    problem task = {.d = d, .size = mdiv_vech_size(d), .weight = weight, .observed = observed};
    mdiv_vech(d, observed, task.target);
    return d == 2 ? minimize_exactly(&task, beta) : minimize_by_steps(&task, start, beta);
}
