#include "core/matrix/matrix.h"

#include <math.h>

#include "core/base/blas.h"
#include "core/math/random.h"

static inline double operate(mdiv_matrix_operator op, double a, double b) {
    switch (op) {
    case MDIV_MATRIX_ADD: return a + b;
    case MDIV_MATRIX_SUBTRACT: return a - b;
    case MDIV_MATRIX_MULTIPLY: return a * b;
    case MDIV_MATRIX_DIVIDE: return a / b;
    case MDIV_MATRIX_POWER: break;
    }
    return b == 2 ? a * a : pow(a, b);
}

void mdiv_matrix_combine(mdiv_matrix_operator op, const mdiv_matrix *a, const mdiv_matrix *b,
                         mdiv_matrix *out) {
    const size_t a_step = a->rows > 1, b_step = b->rows > 1;
    for (size_t j = 0; j < out->cols && out->rows > 0; j++) {
        const double *x = mdiv_matrix_at(a, 0, a->cols > 1 ? j : 0);
        const double *y = mdiv_matrix_at(b, 0, b->cols > 1 ? j : 0);
        double *result = mdiv_matrix_at(out, 0, j);
        for (size_t i = 0; i < out->rows; i++)
            result[i] = operate(op, x[i * a_step], y[i * b_step]);
    }
}

void mdiv_matrix_apply(double (*function)(double), const mdiv_matrix *a, mdiv_matrix *out) {
    for (size_t i = 0; i < mdiv_matrix_count(a); i++) out->data[i] = function(a->data[i]);
}

bool mdiv_matrix_equal(const mdiv_matrix *a, const mdiv_matrix *b) {
    if (a->rows != b->rows || a->cols != b->cols) return false;
    for (size_t i = 0; i < mdiv_matrix_count(a); i++)
        if (a->data[i] != b->data[i]) return false;
    return true;
}

/* Summed by halves, the rounding error grows with log n and not with n. */
static double pairwise_sum(const double *x, size_t n) {
    if (n > 64) return pairwise_sum(x, n / 2) + pairwise_sum(x + n / 2, n - n / 2);
    double sum = 0;
    for (size_t i = 0; i < n; i++) sum += x[i];
    return sum;
}

void mdiv_matrix_sum(const mdiv_matrix *a, mdiv_matrix *out) {
    for (size_t j = 0; j < a->cols && a->rows > 0; j++) {
        const double *column = mdiv_matrix_at(a, 0, j);
        double *sums = mdiv_matrix_at(out, 0, out->cols > 1 ? j : 0);
        if (out->rows == 1)
            *sums += pairwise_sum(column, a->rows);
        else
            for (size_t i = 0; i < a->rows; i++) sums[i] += column[i];
    }
}

void mdiv_matrix_range(const mdiv_matrix *a, double *least, double *greatest) {
    *least = *greatest = mdiv_matrix_count(a) > 0 ? a->data[0] : NAN;
    for (size_t i = 1; i < mdiv_matrix_count(a); i++) {
        const double x = a->data[i];
        if (x < *least || isnan(x)) *least = x;
        if (x > *greatest || isnan(x)) *greatest = x;
    }
}

double mdiv_matrix_norm(const mdiv_matrix *a) {
    return LAPACKE_dlange_work(LAPACK_COL_MAJOR, 'F', (int)a->rows, (int)a->cols, a->data,
                               mdiv_matrix_stride(a), NULL);
}

void mdiv_matrix_draw(bool normal, uint64_t seed, uint64_t stream, mdiv_matrix *out) {
    mdiv_random rng;
    mdiv_random_start(&rng, seed, stream);
    for (size_t i = 0; i < mdiv_matrix_count(out); i++)
        out->data[i] = normal ? mdiv_random_normal(&rng) : mdiv_random_uniform(&rng);
}
