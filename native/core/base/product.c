/* OpenBLAS starts its own threads for a product of more than 64^3 steps, and their number is a
 * process-wide setting that a guest must leave alone. Tiles of that size run at full speed on one
 * thread, so the context's bound on threads holds, and rounding does not depend on the cores. */
#include "core/base/product.h"

#include "core/base/blas.h"
#include "core/base/vector.h"

enum { TILE = 64, TILE_STEPS = TILE * TILE * TILE, TOO_SMALL_FOR_BLAS = 256, FEW_COLUMNS = 4 };

static const double *entry(mdiv_operand a, size_t row, size_t col) {
    return a.data + (a.transposed ? col + row * a.stride : row + col * a.stride);
}

static void add_tiles(size_t rows, size_t cols, size_t depth, double alpha, mdiv_operand a,
                      mdiv_operand b, double *c, size_t stride) {
    const size_t wide = mdiv_min(cols, TILE);
    const size_t tall = mdiv_min(rows, TILE_STEPS / (wide * mdiv_min(depth, TILE)));
    const size_t deep = TILE_STEPS / (wide * tall);
    for (size_t j = 0; j < cols; j += wide)
        for (size_t i = 0; i < rows; i += tall)
            for (size_t k = 0; k < depth; k += deep)
                cblas_dgemm(CblasColMajor, a.transposed ? CblasTrans : CblasNoTrans,
                            b.transposed ? CblasTrans : CblasNoTrans, (int)mdiv_min(tall, rows - i),
                            (int)mdiv_min(wide, cols - j), (int)mdiv_min(deep, depth - k), alpha,
                            entry(a, i, k), (int)a.stride, entry(b, k, j), (int)b.stride, 1,
                            c + i + j * stride, (int)stride);
}

MDIV_WIDE void mdiv_add_product(size_t rows, size_t cols, size_t depth, double alpha,
                                mdiv_operand a, mdiv_operand b, double *c, size_t stride) {
    if (rows == 0 || cols == 0 || depth == 0) return;
    const bool small = rows * cols * depth <= TOO_SMALL_FOR_BLAS || cols <= FEW_COLUMNS;
    if (small && !a.transposed) {
        for (size_t j = 0; j < cols; j++)
            for (size_t k = 0; k < depth; k++)
                mdiv_add_multiple(rows, alpha * *entry(b, k, j), entry(a, 0, k), c + j * stride);
    } else if (small && !b.transposed) {
        for (size_t i = 0; i < rows; i++)
            for (size_t j = 0; j < cols; j++)
                c[i + j * stride] += alpha * mdiv_dot(depth, entry(a, i, 0), entry(b, 0, j));
    } else {
        add_tiles(rows, cols, depth, alpha, a, b, c, stride);
    }
}

void mdiv_add_gram(size_t order, size_t depth, const double *a, size_t stride, double *c) {
    const size_t step = order <= FEW_COLUMNS ? 1 : TILE;
    for (size_t j = 0; j < order; j += step) {
        const size_t cols = mdiv_min(step, order - j);
        mdiv_add_product(j + cols, cols, depth, 1, mdiv_transposed(a, stride),
                         mdiv_plain(a + j * stride, stride), c + j * order, order);
    }
}

void mdiv_mirror_upper(size_t order, double *c) {
    for (size_t j = 0; j < order; j++)
        for (size_t i = 0; i < j; i++) c[j + i * order] = c[i + j * order];
}
