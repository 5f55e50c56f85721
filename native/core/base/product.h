/* Products of dense column-major matrices that stay on the calling thread. */
#ifndef MDIV_BASE_PRODUCT_H
#define MDIV_BASE_PRODUCT_H

#include "core/base/array.h"
#include "core/base/context.h"

/* A borrowed operand; `stride` is the distance between the columns as stored. */
typedef struct {
    const double *data;
    size_t stride;
    bool transposed;
} mdiv_operand;

static inline mdiv_operand mdiv_plain(const double *data, size_t stride) {
    return (mdiv_operand){data, stride, false};
}

static inline mdiv_operand mdiv_transposed(const double *data, size_t stride) {
    return (mdiv_operand){data, stride, true};
}

/* C += alpha AB, where A is rows x depth and B is depth x cols after any transposing. */
void mdiv_add_product(size_t rows, size_t cols, size_t depth, double alpha, mdiv_operand a,
                      mdiv_operand b, double *c, size_t stride);

/* The upper triangle of C += A'A, for A of depth x order. What lies below it is unspecified. */
void mdiv_add_gram(size_t order, size_t depth, const double *a, size_t stride, double *c);

/* Copies the upper triangle of a square matrix to the lower. */
void mdiv_mirror_upper(size_t order, double *c);

#endif
