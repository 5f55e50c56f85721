/* With Q the vectors so far and T = Q'AQ, which is tridiagonal, f(A)v is about |v| Q f(T) e_1. That
 * stays true when rounding has spoilt Q's orthogonality, so none is restored. */
#include "core/math/lanczos.h"

#include <math.h>

#include "core/base/array.h"
#include "core/math/tridiagonal.h"

#define TOLERANCE 1e-10 /* of the residual of Ax = v, beside v */

static double *vector_of(const mdiv_lanczos *run, size_t step) {
    return run->vectors + step % run->kept * run->length;
}

static double *diagonal_of(const mdiv_lanczos *run) {
    return run->coefficients;
}

static double *beside_of(const mdiv_lanczos *run) {
    return run->coefficients + run->most_steps;
}

/* |v| f(T) e_1 */
static double *weights_of(const mdiv_lanczos *run) {
    return run->coefficients + 2 * run->most_steps;
}

static void scale(size_t length, double factor, const double *from, double *to) {
    for (size_t i = 0; i < length; i++) to[i] = factor * from[i];
}

static void ask_for(mdiv_lanczos *run, size_t step) {
    run->step = step;
    run->wanted = vector_of(run, step);
    run->product = vector_of(run, step + 1);
}

static void ask_for_first(mdiv_lanczos *run) {
    scale(run->length, 1 / run->norm, run->values, run->vectors);
    ask_for(run, 0);
}

void mdiv_lanczos_start(mdiv_lanczos *run) {
    const size_t first_check = 8;
    run->wanted = NULL;
    run->failed = false;
    run->steps = 0;
    run->next_check = first_check;
    run->residual = 1;
    run->norm = sqrt(mdiv_dot(run->length, run->values, run->values));
    if (run->norm > 0) ask_for_first(run);
}

/* Leaves T's eigenvalues first in `scratch`. Returns all the rows of its eigenvectors, or with
 * `rows` of 2 the first and the last. */
static const double *decompose(const mdiv_lanczos *run, size_t rows, double *scratch) {
    const size_t order = run->step + 1;
    double *beside = scratch + order, *vectors = beside + order;
    for (size_t j = 0; j < order; j++) {
        scratch[j] = diagonal_of(run)[j];
        beside[j] = beside_of(run)[j];
        for (size_t i = 0; i < rows; i++)
            vectors[i + j * rows] = j == (i + 1 < rows ? i : order - 1);
    }
    mdiv_tridiagonal_eigen(order, scratch, beside, rows, vectors);
    return vectors;
}

/* The recurrence for the residual never falls if v has a part in the null space. This looks at
 * that part and the rest separately. */
static bool parts_have_converged(const mdiv_lanczos *run, double *scratch) {
    const double *ends = decompose(run, 2, scratch);
    double last_of_solution = 0, last_of_null = 0, square = 0;
    for (size_t j = 0; j <= run->step; j++, ends += 2) {
        const double solution = ends[0] * mdiv_evaluate(MDIV_INVERSE, scratch[j]);
        square += solution * solution;
        last_of_solution += solution * ends[1];
        last_of_null += ends[0] * mdiv_evaluate(MDIV_NULL_PART, scratch[j]) * ends[1];
    }
    const double residual = fabs(last_of_solution) / sqrt(1 + square) + fabs(last_of_null);
    return beside_of(run)[run->step] * residual <= TOLERANCE;
}

static bool has_converged(mdiv_lanczos *run, double *scratch) {
    const double exhausted = 1e-13, nearly_exhausted = 1e-6;
    const size_t step = run->step;
    const double next = beside_of(run)[step], before = step > 0 ? beside_of(run)[step - 1] : 0;
    run->pivot = diagonal_of(run)[step] - (step > 0 ? before * before / run->pivot : 0);
    run->residual *= next / fabs(run->pivot);
    if (next <= exhausted || run->residual <= TOLERANCE) return true;
    if (step == 0 || (next > nearly_exhausted && step < run->next_check)) return false;
    run->next_check = step + 2 + step / 8;
    return parts_have_converged(run, scratch);
}

/* Takes the earlier two vectors out of the product, and records T's new entries. */
static void orthogonalise(const mdiv_lanczos *run) {
    const size_t step = run->step, length = run->length;
    if (step > 0)
        mdiv_add_multiple(length, -beside_of(run)[step - 1], vector_of(run, step - 1),
                          run->product);
    diagonal_of(run)[step] = mdiv_dot(length, run->wanted, run->product);
    mdiv_add_multiple(length, -diagonal_of(run)[step], run->wanted, run->product);
    beside_of(run)[step] = sqrt(mdiv_dot(length, run->product, run->product));
}

static void combine(mdiv_lanczos *run, double *scratch) {
    const size_t order = run->steps = run->step + 1;
    const double *vectors = decompose(run, order, scratch);
    double *weights = weights_of(run);
    for (size_t i = 0; i < order; i++) weights[i] = 0;
    for (size_t j = 0; j < order; j++, vectors += order)
        mdiv_add_multiple(order, run->norm * mdiv_evaluate(run->function, scratch[j]) * vectors[0],
                          vectors, weights);
    const bool all_kept = order < run->kept;
    run->wanted = NULL;
    if (!all_kept) ask_for_first(run);
    scale(run->length, weights[0], run->vectors, run->values);
    for (size_t j = 1; all_kept && j < order; j++)
        mdiv_add_multiple(run->length, weights[j], vector_of(run, j), run->values);
}

void mdiv_lanczos_step(mdiv_lanczos *run, double *scratch) {
    if (run->function == MDIV_PRODUCT) {
        scale(run->length, run->norm, run->product, run->values);
        run->wanted = NULL;
        return;
    }
    orthogonalise(run);
    const bool replaying = run->steps > 0;
    if (!replaying && has_converged(run, scratch)) {
        combine(run, scratch);
        return;
    }
    scale(run->length, 1 / beside_of(run)[run->step], run->product, run->product);
    ask_for(run, run->step + 1);
    if (replaying)
        mdiv_add_multiple(run->length, weights_of(run)[run->step], run->wanted, run->values);
    run->failed = run->step == run->most_steps;
    if (run->failed || run->step + 1 == run->steps) run->wanted = NULL;
}
