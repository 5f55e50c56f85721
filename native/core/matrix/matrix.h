/* Dense matrices for scripts: copying, arithmetic and products. The caller owns every matrix,
 * gives each output its right shape, filled with zeros, and lets no output overlap an input. */
#ifndef MDIV_MATRIX_MATRIX_H
#define MDIV_MATRIX_MATRIX_H

#include "core/base/context.h"

/* Column-major, with no gaps. Either size may be 0, and neither passes INT_MAX, BLAS's limit. */
typedef struct {
    size_t rows, cols;
    double *data;
} mdiv_matrix;

static inline size_t mdiv_matrix_count(const mdiv_matrix *a) {
    return a->rows * a->cols;
}

static inline double *mdiv_matrix_at(const mdiv_matrix *a, size_t row, size_t col) {
    return a->data + col * a->rows + row;
}

/* BLAS and LAPACK refuse a leading dimension of 0, even for an empty matrix. */
static inline int mdiv_matrix_stride(const mdiv_matrix *a) {
    return (int)mdiv_max(a->rows, 1);
}

/* ---- arrange.c: entries moved, not changed --------------------------------------------------- */

/* The block of `a`, shaped like `block`, whose first entry is (row, col): read, or written. */
void mdiv_matrix_get_block(const mdiv_matrix *a, size_t row, size_t col, mdiv_matrix *block);
void mdiv_matrix_set_block(const mdiv_matrix *block, size_t row, size_t col, mdiv_matrix *a);
/* `rows` holds out->rows row numbers, from 1 as a script counts; false if one is not a row of a. */
bool mdiv_matrix_take_rows(const mdiv_matrix *a, const double *rows, mdiv_matrix *out);
void mdiv_matrix_transpose(const mdiv_matrix *a, mdiv_matrix *out);

/* ---- elementwise.c --------------------------------------------------------------------------- */

typedef enum {
    MDIV_MATRIX_ADD,
    MDIV_MATRIX_SUBTRACT,
    MDIV_MATRIX_MULTIPLY,
    MDIV_MATRIX_DIVIDE,
    MDIV_MATRIX_POWER
} mdiv_matrix_operator;

/* An operand with one row, or one column, is repeated to the shape of `out`. */
void mdiv_matrix_combine(mdiv_matrix_operator op, const mdiv_matrix *a, const mdiv_matrix *b,
                         mdiv_matrix *out);
void mdiv_matrix_apply(double (*function)(double), const mdiv_matrix *a, mdiv_matrix *out);
bool mdiv_matrix_equal(const mdiv_matrix *a, const mdiv_matrix *b);

/* Sums over each direction in which `out` has size 1. */
void mdiv_matrix_sum(const mdiv_matrix *a, mdiv_matrix *out);
/* The least and greatest entries; NaN if there is one, or if there are no entries. */
void mdiv_matrix_range(const mdiv_matrix *a, double *least, double *greatest);
/* The square root of the sum of squares, without overflow. */
double mdiv_matrix_norm(const mdiv_matrix *a);

/* Standard normal draws, or uniform ones on (0, 1), in storage order. */
void mdiv_matrix_draw(bool normal, uint64_t seed, uint64_t stream, mdiv_matrix *out);

/* ---- product.c ------------------------------------------------------------------------------- */

void mdiv_matrix_product(const mdiv_matrix *a, const mdiv_matrix *b, mdiv_matrix *out);
/* a'b. When b is a, it takes half the work and is exactly symmetric. */
void mdiv_matrix_cross_product(const mdiv_matrix *a, const mdiv_matrix *b, mdiv_matrix *out);
void mdiv_matrix_kronecker(const mdiv_matrix *a, const mdiv_matrix *b, mdiv_matrix *out);

#endif
