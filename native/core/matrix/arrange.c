#include "core/matrix/matrix.h"

#include <math.h>
#include <string.h>

void mdiv_matrix_get_block(const mdiv_matrix *a, size_t row, size_t col, mdiv_matrix *block) {
    for (size_t j = 0; j < block->cols && block->rows > 0; j++)
        memcpy(mdiv_matrix_at(block, 0, j), mdiv_matrix_at(a, row, col + j),
               block->rows * sizeof(double));
}

void mdiv_matrix_set_block(const mdiv_matrix *block, size_t row, size_t col, mdiv_matrix *a) {
    for (size_t j = 0; j < block->cols && block->rows > 0; j++)
        memmove(mdiv_matrix_at(a, row, col + j), mdiv_matrix_at(block, 0, j),
                block->rows * sizeof(double));
}

bool mdiv_matrix_take_rows(const mdiv_matrix *a, const double *rows, mdiv_matrix *out) {
    for (size_t i = 0; i < out->rows; i++)
        if (rows[i] != floor(rows[i]) || rows[i] < 1 || rows[i] > (double)a->rows) return false;
    for (size_t j = 0; j < out->cols && out->rows > 0; j++)
        for (size_t i = 0; i < out->rows; i++)
            *mdiv_matrix_at(out, i, j) = *mdiv_matrix_at(a, (size_t)rows[i] - 1, j);
    return true;
}

/* A strip of columns at a time, so that the rows being read stay in the cache. */
void mdiv_matrix_transpose(const mdiv_matrix *a, mdiv_matrix *out) {
    const size_t strip = 32;
    for (size_t first = 0; first < a->cols && a->rows > 0; first += strip)
        for (size_t i = 0; i < a->rows; i++)
            for (size_t j = first; j < mdiv_min(first + strip, a->cols); j++)
                *mdiv_matrix_at(out, j, i) = *mdiv_matrix_at(a, i, j);
}
