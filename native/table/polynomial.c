#include "table/polynomial.h"

#include "core/base/array.h"

/* Counts no further than `enough`, which is at most MDIV_MAX_DEGREE + 1. */
static size_t count_distinct(const mdiv_column *column, size_t enough) {
    double seen[MDIV_MAX_DEGREE + 1];
    size_t count = 0;
    for (size_t i = 0; i < column->length && count < enough; i++) {
        size_t j = 0;
        while (j < count && seen[j] != column->values[i]) j++;
        if (j == count) seen[count++] = column->values[i];
    }
    return count;
}

static void centre(double *p, size_t length) {
    double sum = 0;
    for (size_t i = 0; i < length; i++) sum += p[i];
    for (size_t i = 0; i < length; i++) p[i] -= sum / (double)length;
}

/* Gram-Schmidt against the constant and the `count` polynomials before p. The second round takes
 * out what rounding left in the first. */
static void orthonormalise(double *p, size_t length, mdiv_column *const *before, size_t count) {
    for (int round = 0; round < 2; round++) {
        centre(p, length);
        for (size_t j = 0; j < count; j++) {
            const double *q = before[j]->values, overlap = mdiv_dot(length, p, q);
            for (size_t i = 0; i < length; i++) p[i] -= overlap * q[i];
        }
    }
    const double norm = sqrt(mdiv_dot(length, p, p));
    for (size_t i = 0; norm > 0 && i < length; i++) p[i] /= norm;
}

/* v less its mean, scaled into [-1, 1] by a power of two, which loses no digit. Halving first
 * keeps the differences from overflowing. */
static void standardise(const mdiv_column *column, double *out) {
    const mdiv_column_summary summary = mdiv_column_summarise(column);
    int exponent = 0;
    frexp(summary.max / 2 - summary.min / 2, &exponent);
    for (size_t i = 0; i < column->length; i++)
        out[i] = ldexp(column->values[i] / 2 - summary.mean / 2, -exponent);
}

/* Arnoldi's process: each polynomial is the first times the last, made orthogonal to the rest. */
mdiv_status mdiv_column_polynomials(mdiv_context *ctx, const mdiv_column *column, size_t degree,
                                    mdiv_column *const *polynomials) {
    if (degree > MDIV_MAX_DEGREE || column->kind == MDIV_FACTOR || !mdiv_column_is_complete(column))
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT,
                         "a polynomial needs finite numbers and a degree of at most %d",
                         MDIV_MAX_DEGREE);
    const size_t length = column->length, distinct = count_distinct(column, degree + 1);
    for (size_t j = 0; j < degree; j++)
        MDIV_TRY(mdiv_column_allocate(ctx, MDIV_NUMBER, length, polynomials[j]));
    for (size_t j = 0; j < degree && j + 1 < distinct; j++) {
        double *p = polynomials[j]->owned;
        if (j == 0) standardise(column, p);
        for (size_t i = 0; j > 0 && i < length; i++)
            p[i] = polynomials[0]->values[i] * polynomials[j - 1]->values[i];
        orthonormalise(p, length, polynomials, j);
    }
    return MDIV_OK;
}
