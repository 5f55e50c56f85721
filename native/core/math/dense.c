#include "core/math/dense.h"

#include <float.h>
#include <math.h>

double mdiv_bilinear(size_t order, const double *a, const double *u, const double *v) {
    double sum = 0;
    for (size_t j = 0; j < order; j++) sum += mdiv_dot(order, u, a + j * order) * v[j];
    return sum;
}

void mdiv_apply(size_t order, const double *a, const double *v, double *product) {
    for (size_t j = 0; j < order; j++) product[j] = mdiv_dot(order, a + j * order, v);
}

void mdiv_add_outer(size_t order, double weight, const double *v, double *a) {
    for (size_t j = 0; j < order; j++)
        for (size_t i = 0; i < order; i++) a[i + j * order] += weight * (v[i] * v[j]);
}

void mdiv_sandwich(size_t order, const double *b, double *a) {
    mdiv_small_matrix ab;
    for (size_t j = 0; j < order; j++) mdiv_apply(order, a, b + j * order, ab + j * order);
    for (size_t j = 0; j < order; j++)
        for (size_t i = 0; i <= j; i++)
            a[i + j * order] = a[j + i * order] = mdiv_dot(order, b + i * order, ab + j * order);
}

void mdiv_trailing_block(size_t order, const double *a, double *block) {
    for (size_t j = 1; j < order; j++)
        for (size_t i = 1; i < order; i++) *block++ = a[i + j * order];
}

void mdiv_vech(size_t order, const double *a, double *half) {
    for (size_t j = 0; j < order; j++)
        for (size_t i = j; i < order; i++) *half++ = a[i + j * order];
}

void mdiv_unvech(size_t order, const double *half, double *a) {
    for (size_t j = 0; j < order; j++)
        for (size_t i = j; i < order; i++) a[i + j * order] = a[j + i * order] = *half++;
}

/* Replaces A by the inverse of its Cholesky factor: the upper triangular U with U'AU = I. */
static bool invert_factor(size_t order, double *a) {
    for (size_t j = 0; j < order; j++) {
        double *column = a + j * order;
        for (size_t i = j; i-- > 0;) column[i] = mdiv_dot(i + 1, a + i * order, column);
        const double pivot = column[j] - mdiv_dot(j, column, column);
        if (!(pivot > MDIV_NEGLIGIBLE * column[j])) return false;
        const double scale = 1 / sqrt(pivot);
        for (size_t i = 0; i < j; i++) {
            const double weight = -column[i] * scale;
            column[i] = 0;
            for (size_t row = 0; row <= i; row++) column[row] += weight * a[row + i * order];
        }
        column[j] = scale;
        for (size_t i = j + 1; i < order; i++) column[i] = 0;
    }
    return true;
}

bool mdiv_invert_definite(size_t order, double *a) {
    if (!invert_factor(order, a)) return false;
    /* UU', in an order that overwrites only the entries of U that are done with. */
    for (size_t j = 0; j < order; j++)
        for (size_t i = 0; i <= j; i++) {
            double sum = 0;
            for (size_t c = j; c < order; c++) sum += a[i + c * order] * a[j + c * order];
            a[i + j * order] = a[j + i * order] = sum;
        }
    return true;
}

static void rotate(size_t count, size_t stride, double cosine, double sine, double *u, double *v) {
    for (size_t i = 0; i < count * stride; i += stride) {
        const double first = u[i];
        u[i] = cosine * first - sine * v[i];
        v[i] = sine * first + cosine * v[i];
    }
}

/* The Jacobi rotation that clears entry (p, q). False if that is negligible already. */
static bool clear_entry(size_t order, size_t p, size_t q, double *a, double *vectors) {
    const double pp = a[p + p * order], qq = a[q + q * order], pq = a[p + q * order];
    if (!(fabs(pq) > DBL_EPSILON * sqrt(fabs(pp * qq)))) return false;
    const double cotangent2 = (qq - pp) / (2 * pq);
    const double tangent = 1 / (cotangent2 + copysign(hypot(cotangent2, 1), cotangent2));
    const double cosine = 1 / sqrt(1 + tangent * tangent), sine = tangent * cosine;
    rotate(order, 1, cosine, sine, a + p * order, a + q * order);
    rotate(order, order, cosine, sine, a + p, a + q);
    rotate(order, 1, cosine, sine, vectors + p * order, vectors + q * order);
    a[p + q * order] = a[q + p * order] = 0;
    return true;
}

void mdiv_eigen(size_t order, double *a, double *values, double *vectors) {
    const int most_sweeps = 50; /* convergence is quadratic, and takes about ten */
    for (size_t j = 0; j < order; j++)
        for (size_t i = 0; i < order; i++) vectors[i + j * order] = i == j;
    bool changed = true;
    for (int sweep = 0; changed && sweep < most_sweeps; sweep++) {
        changed = false;
        for (size_t q = 1; q < order; q++)
            for (size_t p = 0; p < q; p++) changed |= clear_entry(order, p, q, a, vectors);
    }
    for (size_t i = 0; i < order; i++) values[i] = a[i + i * order];
}

/* The Rayleigh quotient of e, which is rescaled. Its error is the square of the vector's. */
static double root_of_vector(size_t order, const double *t, const double *s, double *e) {
    double uncancelled = 0;
    for (size_t i = 0; i < order; i++) uncancelled += e[i] * e[i] * s[i + i * order];
    const double variance = mdiv_bilinear(order, s, e, e);
    const bool singular = variance <= MDIV_NEGLIGIBLE * uncancelled;
    for (size_t i = 0; i < order; i++) e[i] = singular ? 0 : e[i] / sqrt(variance);
    return singular ? INFINITY : fmax(mdiv_bilinear(order, t, e, e), 0);
}

/* Moves the root and vector at `last` down to their place among the sorted ones before them. */
static void insert_sorted(size_t order, size_t last, double *roots, double *vectors) {
    const double root = roots[last];
    mdiv_small_vector vector;
    mdiv_copy(order, vectors + last * order, vector);
    for (; last > 0 && roots[last - 1] > root; last--) {
        roots[last] = roots[last - 1];
        mdiv_copy(order, vectors + (last - 1) * order, vectors + last * order);
    }
    roots[last] = root;
    mdiv_copy(order, vector, vectors + last * order);
}

/* The vectors are those of T against S + T/size, which stays definite when S is singular. `size`
 * keeps either matrix from drowning the other. */
bool mdiv_generalized_eigen(size_t order, const double *t, const double *s, double *roots,
                            double *vectors) {
    double size = 1;
    for (size_t i = 0; i < order; i++) size = fmax(size, t[i + i * order] / s[i + i * order]);
    size = fmin(size, 1e6);
    mdiv_small_matrix factor = {0}, reduced, rotation;
    for (size_t i = 0; i < order * order; i++) factor[i] = s[i] + t[i] / size;
    if (!invert_factor(order, factor)) return false;
    mdiv_copy(order * order, t, reduced);
    mdiv_sandwich(order, factor, reduced);
    mdiv_eigen(order, reduced, roots, rotation);
    for (size_t j = 0; j < order; j++) {
        double *e = vectors + j * order;
        for (size_t i = 0; i < order; i++) {
            e[i] = 0;
            for (size_t c = i; c < order; c++)
                e[i] += factor[i + c * order] * rotation[c + j * order];
        }
        roots[j] = root_of_vector(order, t, s, e);
        insert_sorted(order, j, roots, vectors);
    }
    return true;
}

static void swap_entries(size_t count, size_t stride, double *u, double *v) {
    for (size_t i = 0; i < count * stride; i += stride) {
        const double kept = u[i];
        u[i] = v[i];
        v[i] = kept;
    }
}

/* Gauss-Jordan elimination in place, by columns, each time with the largest pivot in the row. */
bool mdiv_invert_general(size_t order, double least, double *a) {
    size_t swapped[MDIV_MAX_ORDER];
    for (size_t p = 0; p < order; p++) {
        size_t best = p;
        for (size_t j = p + 1; j < order; j++)
            best = fabs(a[p + j * order]) > fabs(a[p + best * order]) ? j : best;
        double *column = a + p * order;
        swapped[p] = best;
        swap_entries(order, 1, column, a + best * order);
        const double pivot = column[p];
        if (!(fabs(pivot) > least)) return false;
        column[p] = 1;
        for (size_t i = 0; i < order; i++) column[i] /= pivot;
        for (size_t j = 0; j < order; j++) {
            if (j == p) continue;
            const double factor = a[p + j * order];
            a[p + j * order] = 0;
            mdiv_add_multiple(order, -factor, column, a + j * order);
        }
    }
    for (size_t p = order; p-- > 0;) swap_entries(order, order, a + p, a + swapped[p]);
    return true;
}
