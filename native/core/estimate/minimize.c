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
    const double *g = task->target;
    double betas[MDIV_QUARTIC], least = INFINITY;
    const int count = stationary_points(task, betas);
    for (int i = 0; i < count; i++) {
        const double u[] = {betas[i] * betas[i], betas[i], 1};
        const double xi_22 = inner(task, g, u) / inner(task, u, u);
        const double gap[] = {g[0] - xi_22 * u[0], g[1] - xi_22 * u[1], g[2] - xi_22};
        const double value = inner(task, gap, gap);
        if (xi_22 > 0 && value < least) {
            least = value;
            *beta = betas[i];
        }
    }
    return isfinite(least);
}

void mdiv_weight_covariance(size_t d, const mdiv_weight *weight, const double *u, const double *v,
                            double *covariance) {
    half_matrix form, half; /* form' vech(X) = u'Xv */
    for (size_t j = 0, at = 0; j < d; j++)
        for (size_t i = j; i < d; i++) form[at++] = u[i] * v[j] + (i == j ? 0 : u[j] * v[i]);
    mdiv_apply(mdiv_vech_size(d), weight->inverse, form, half);
    mdiv_unvech(d, half, covariance);
}

/* The d x d covariance of Xu with Xv. */
static void product_covariance(const problem *task, const double *u, const double *v,
                               double *covariance) {
    const size_t d = task->d;
    mdiv_small_matrix slice;
    for (size_t j = 0; j < d; j++) {
        mdiv_small_vector axis = {0};
        axis[j] = 1;
        mdiv_weight_covariance(d, task->weight, axis, v, slice);
        mdiv_apply(d, slice, u, covariance + j * d);
    }
}

/* The nearest Xi with Xi b = 0, which is a linear restriction once b is given. With X the observed
 * matrix and Gamma the variance of Xb, the multiplier is Gamma^-1 Xb and the distance b'X times
 * that. */
typedef struct {
    mdiv_small_vector b, multiplier;
    mdiv_small_matrix precision; /* Gamma^-1 */
    mdiv_small_matrix xi;
    double value;
    bool definite; /* Xi_xx is */
} projection;

static bool project(const problem *task, const double *beta, projection *at) {
    const size_t d = task->d;
    mdiv_small_vector moment;
    mdiv_error_weights(d, beta, at->b);
    product_covariance(task, at->b, at->b, at->precision);
    if (!mdiv_invert_definite(d, at->precision)) return false;
    mdiv_apply(d, task->observed, at->b, moment);
    mdiv_apply(d, at->precision, moment, at->multiplier);
    at->value = mdiv_dot(d, moment, at->multiplier);
    mdiv_weight_covariance(d, task->weight, at->multiplier, at->b, at->xi);
    for (size_t i = 0; i < d * d; i++) at->xi[i] = task->observed[i] - at->xi[i];
    mdiv_small_matrix block;
    mdiv_trailing_block(d, at->xi, block);
    at->definite = mdiv_invert_definite(d - 1, block);
    return true;
}

/* The inverse of half the distance's Hessian in beta, or if not `exact` of Gauss-Newton's
 * approximation, which leaves out the terms in the multiplier. False unless it is definite. */
static bool inverse_hessian(const problem *task, const projection *at, bool exact,
                            double *inverse) {
    const size_t d = task->d;
    mdiv_small_matrix hessian, slope = {0}, bend = {0};
    if (exact) {
        product_covariance(task, at->b, at->multiplier, slope);
        product_covariance(task, at->multiplier, at->multiplier, bend);
    }
    for (size_t i = 0; i < d * d; i++) slope[i] = at->xi[i] - slope[i];
    mdiv_copy(d * d, at->precision, hessian);
    mdiv_sandwich(d, slope, hessian);
    for (size_t i = 0; i < d * d; i++) hessian[i] -= bend[i];
    mdiv_trailing_block(d, hessian, inverse);
    return mdiv_invert_definite(d - 1, inverse);
}

/* Finds the step, and the fall in the distance that it promises. Gauss-Newton alone can need
 * thousands of steps when instruments are weak, so it serves only where Newton's method cannot. */
static bool find_step(const problem *task, const projection *at, double *step, double *gain) {
    const size_t d = task->d;
    mdiv_small_matrix inverse;
    mdiv_small_vector descent;
    if (!inverse_hessian(task, at, true, inverse) && !inverse_hessian(task, at, false, inverse))
        return false;
    mdiv_apply(d, at->xi, at->multiplier, descent);
    mdiv_apply(d - 1, inverse, descent + 1, step);
    *gain = mdiv_dot(d - 1, descent + 1, step);
    return true;
}

/* Takes the step, halved until the distance is below `ceiling` and a definite Xi_xx stays so. */
static bool take_step(const problem *task, const double *step, double ceiling, double *beta,
                      projection *at) {
    const bool was_definite = at->definite;
    mdiv_small_vector trial;
    for (int halvings = 0; halvings < 40; halvings++) {
        for (size_t j = 0; j + 1 < task->d; j++) trial[j] = beta[j] + ldexp(step[j], -halvings);
        if (!project(task, trial, at) || !(at->value < ceiling) || at->definite < was_definite)
            continue;
        mdiv_copy(task->d - 1, trial, beta);
        return true;
    }
    return false;
}

/* Once the gain is a millionth of the distance, rounding would soon hide it; three more steps,
 * unchecked, each double the digits. */
static bool minimize_by_steps(const problem *task, double *beta) {
    const int most_steps = 100, final_steps = 3;
    const double rounding = 1e-14 * inner(task, task->target, task->target);
    projection at;
    if (!project(task, beta, &at)) return false;
    for (int count = 0, close = 0; close < final_steps; count++) {
        mdiv_small_vector step;
        double gain = 0;
        if (count == most_steps || !find_step(task, &at, step, &gain)) return false;
        close = gain <= 1e-6 * (at.value + rounding) ? close + 1 : 0;
        if (!take_step(task, step, close ? INFINITY : at.value, beta, &at)) return false;
    }
    return at.definite;
}

bool mdiv_minimize_distance(size_t d, const double *observed, const mdiv_weight *weight,
                            double *beta) {
    problem task = {.d = d, .size = mdiv_vech_size(d), .weight = weight, .observed = observed};
    mdiv_vech(d, observed, task.target);
    return d == 2 ? minimize_exactly(&task, beta) : minimize_by_steps(&task, beta);
}
