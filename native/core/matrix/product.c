#include "core/matrix/matrix.h"

#include "core/base/blas.h"
#include "core/base/product.h"

static void multiply(CBLAS_TRANSPOSE use_a, const mdiv_matrix *a, const mdiv_matrix *b,
                     mdiv_matrix *out) {
    cblas_dgemm(CblasColMajor, use_a, CblasNoTrans, (int)out->rows, (int)out->cols, (int)b->rows, 1,
                a->data, mdiv_matrix_stride(a), b->data, mdiv_matrix_stride(b), 0, out->data,
                mdiv_matrix_stride(out));
}

void mdiv_matrix_product(const mdiv_matrix *a, const mdiv_matrix *b, mdiv_matrix *out) {
    multiply(CblasNoTrans, a, b, out);
}

void mdiv_matrix_cross_product(const mdiv_matrix *a, const mdiv_matrix *b, mdiv_matrix *out) {
    if (a != b) {
        multiply(CblasTrans, a, b, out);
        return;
    }
    cblas_dsyrk(CblasColMajor, CblasUpper, CblasTrans, (int)a->cols, (int)a->rows, 1, a->data,
                mdiv_matrix_stride(a), 0, out->data, mdiv_matrix_stride(out));
    mdiv_mirror_upper(out->rows, out->data);
}

void mdiv_matrix_kronecker(const mdiv_matrix *a, const mdiv_matrix *b, mdiv_matrix *out) {
    for (size_t j = 0; j < out->cols && out->rows > 0; j++) {
        const double *x = mdiv_matrix_at(a, 0, j / b->cols), *y = mdiv_matrix_at(b, 0, j % b->cols);
        double *result = mdiv_matrix_at(out, 0, j);
        for (size_t i = 0; i < a->rows; i++)
            for (size_t p = 0; p < b->rows; p++) *result++ = x[i] * y[p];
    }
}
