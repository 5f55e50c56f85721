/* Forward and backward substitution with a sparse Cholesky factor. */
#include <string.h>

#include "core/base/product.h"
#include "core/factor/cholesky.h"

#define PIECE_ROWS ((size_t)64)
#define PIECE_WIDTH ((size_t)32)

static double *row_of(mdiv_right_sides x, const mdiv_panel *panel, size_t i) {
    return x.values + (size_t)(panel->rows[i] - x.first_position) * x.width;
}

/* Returns whether anything is left of the row. */
static bool divide_row(double *row, size_t width, double diagonal) {
    const double scale = diagonal > 0 ? 1 / diagonal : 0;
    bool any = false;
    for (size_t c = 0; c < width; c++) {
        row[c] *= scale;
        any |= row[c] != 0;
    }
    return any;
}

/* The rows that are worked column by column. The rest of a wide panel goes through BLAS. */
static size_t plain_height(const mdiv_panel *panel, size_t width) {
    return (size_t)(panel->width >= 6 && width >= 8 ? panel->width : panel->height);
}

/* With B the panel's rows from `from` on, and r those rows of x: x_r -= B x_s going forward, or
 * x_s -= B'x_r going back. The rows of x are scattered, so they pass through a dense piece. */
static void apply_below(const mdiv_cholesky *cholesky, const mdiv_panel *panel, size_t from,
                        mdiv_right_sides x, bool forward) {
    const size_t height = (size_t)panel->height, own = (size_t)panel->width;
    double piece[PIECE_WIDTH * PIECE_ROWS];
    for (size_t first = from; first < height; first += PIECE_ROWS)
        for (size_t c = 0; c < x.width; c += PIECE_WIDTH) {
            const size_t rows = mdiv_min(PIECE_ROWS, height - first);
            const size_t width = mdiv_min(PIECE_WIDTH, x.width - c);
            const double *below = cholesky->values + panel->offset + first;
            double *solved = row_of(x, panel, 0) + c;
            for (size_t i = 0; i < rows; i++)
                memcpy(piece + i * width, row_of(x, panel, first + i) + c, width * sizeof *piece);
            if (!forward) {
                mdiv_add_product(width, own, rows, -1, mdiv_plain(piece, width),
                                 mdiv_plain(below, height), solved, x.width);
                continue;
            }
            mdiv_add_product(width, rows, own, -1, mdiv_plain(solved, x.width),
                             mdiv_transposed(below, height), piece, width);
            for (size_t i = 0; i < rows; i++)
                memcpy(row_of(x, panel, first + i) + c, piece + i * width, width * sizeof *piece);
        }
}

void mdiv_cholesky_forward(const mdiv_cholesky *cholesky, const mdiv_panel *panel,
                           mdiv_right_sides x) {
    const size_t plain = plain_height(panel, x.width);
    const double *column = cholesky->values + panel->offset;
    bool any = false;
    for (size_t j = 0; j < (size_t)panel->width; j++, column += panel->height) {
        double *row = row_of(x, panel, j);
        if (!divide_row(row, x.width, column[j])) continue;
        any = true;
        for (size_t i = j + 1; i < plain; i++)
            mdiv_add_multiple(x.width, -column[i], row, row_of(x, panel, i));
    }
    if (any) apply_below(cholesky, panel, plain, x, true);
}

static void backward(const mdiv_cholesky *cholesky, const mdiv_panel *panel, mdiv_right_sides x) {
    const size_t plain = plain_height(panel, x.width);
    apply_below(cholesky, panel, plain, x, false);
    for (size_t j = (size_t)panel->width; j-- > 0;) {
        const double *column = cholesky->values + panel->offset + j * (size_t)panel->height;
        double *row = row_of(x, panel, j);
        for (size_t i = j + 1; i < plain; i++)
            mdiv_add_multiple(x.width, -column[i], row_of(x, panel, i), row);
        divide_row(row, x.width, column[j]);
    }
}

void mdiv_cholesky_solve(const mdiv_cholesky *cholesky, int32_t first, int32_t end,
                         mdiv_right_sides x) {
    const mdiv_panel *panels = cholesky->pattern.panels;
    for (int32_t s = first; s < end; s++) mdiv_cholesky_forward(cholesky, &panels[s], x);
    for (int32_t s = end - 1; s >= first; s--) backward(cholesky, &panels[s], x);
}
