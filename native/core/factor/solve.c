/* Forward and backward substitution with a sparse Cholesky factor. */
#include <string.h>

#include "core/base/product.h"
#include "core/base/vector.h"
#include "core/factor/cholesky.h"

#define PIECE_ROWS ((size_t)64)

MDIV_SPECIALISED double *row_of(mdiv_right_sides x, const mdiv_panel *panel, size_t i) {
    return x.values + (size_t)(panel->rows[i] - x.first_position) * x.width;
}

/* Returns whether anything is left of the row. */
MDIV_SPECIALISED bool divide_row(double *row, size_t width, double diagonal) {
    const double scale = diagonal > 0 ? 1 / diagonal : 0;
    bool any = false;
    for (size_t c = 0; c < width; c++) {
        row[c] *= scale;
        any |= row[c] != 0;
    }
    return any;
}

/* The rows that are worked column by column. The rest of a wide or a large panel are products. */
static size_t plain_height(const mdiv_panel *panel, size_t width) {
    const bool repays = panel->width >= 6 && (width >= 8 || panel->height >= 2 * (int)PIECE_ROWS);
    return (size_t)(repays ? panel->width : panel->height);
}

/* As apply_below, for so few right-hand sides that reading the panel is the cost. Each is copied to
 * a column, so that the panel's own are read once and in order. */
MDIV_SPECIALISED void apply_to_few(const mdiv_cholesky *cholesky, const mdiv_panel *panel,
                                   size_t from, mdiv_right_sides x, bool ahead) {
    const size_t height = (size_t)panel->height, most = MDIV_BATCH * PIECE_ROWS / x.width;
    double piece[MDIV_BATCH * PIECE_ROWS];
    for (size_t first = from; first < height; first += most) {
        const size_t rows = mdiv_min(most, height - first);
        for (size_t i = 0; i < rows; i++)
            for (size_t c = 0; c < x.width; c++)
                piece[i + c * rows] = row_of(x, panel, first + i)[c];
        for (size_t j = 0; j < (size_t)panel->width; j++) {
            const double *column = cholesky->values + panel->offset + first + j * height;
            double *solved = row_of(x, panel, j);
            for (size_t c = 0; c < x.width; c++)
                if (ahead) {
                    mdiv_add_multiple(rows, -solved[c], column, piece + c * rows);
                } else {
                    solved[c] -= mdiv_dot(rows, column, piece + c * rows);
                }
        }
        for (size_t i = 0; ahead && i < rows; i++)
            for (size_t c = 0; c < x.width; c++)
                row_of(x, panel, first + i)[c] = piece[i + c * rows];
    }
}

/* With B the panel's rows from `from` on, and r those rows of x: x_r -= B x_s going forward, or
 * x_s -= B'x_r going back. Rows of x that are scattered pass through a dense piece. */
MDIV_WIDE static void apply_below(const mdiv_cholesky *cholesky, const mdiv_panel *panel,
                                  size_t from, mdiv_right_sides x, bool ahead) {
    const size_t height = (size_t)panel->height, own = (size_t)panel->width;
    if (x.width < 8) {
        apply_to_few(cholesky, panel, from, x, ahead);
        return;
    }
    if (panel->rows[height - 1] - panel->rows[from] == (int32_t)(height - 1 - from)) {
        const double *below = cholesky->values + panel->offset + from;
        double *solved = row_of(x, panel, 0), *rest = row_of(x, panel, from);
        if (ahead) {
            mdiv_add_product(x.width, height - from, own, -1, mdiv_plain(solved, x.width),
                             mdiv_transposed(below, height), rest, x.width);
        } else {
            mdiv_add_product(x.width, own, height - from, -1, mdiv_plain(rest, x.width),
                             mdiv_plain(below, height), solved, x.width);
        }
        return;
    }
    double piece[MDIV_BATCH * PIECE_ROWS];
    for (size_t first = from; first < height; first += PIECE_ROWS)
        for (size_t c = 0; c < x.width; c += MDIV_BATCH) {
            const size_t rows = mdiv_min(PIECE_ROWS, height - first);
            const size_t width = mdiv_min(MDIV_BATCH, x.width - c);
            const double *below = cholesky->values + panel->offset + first;
            double *solved = row_of(x, panel, 0) + c;
            for (size_t i = 0; i < rows; i++)
                memcpy(piece + i * width, row_of(x, panel, first + i) + c, width * sizeof *piece);
            if (!ahead) {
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

MDIV_SPECIALISED void forward(const mdiv_cholesky *cholesky, const mdiv_panel *panel,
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
    if (any && plain < (size_t)panel->height) apply_below(cholesky, panel, plain, x, true);
}

MDIV_SPECIALISED void backward(const mdiv_cholesky *cholesky, const mdiv_panel *panel,
                               mdiv_right_sides x) {
    const size_t plain = plain_height(panel, x.width);
    if (plain < (size_t)panel->height) apply_below(cholesky, panel, plain, x, false);
    for (size_t j = (size_t)panel->width; j-- > 0;) {
        const double *column = cholesky->values + panel->offset + j * (size_t)panel->height;
        double *row = row_of(x, panel, j);
        for (size_t i = j + 1; i < plain; i++)
            mdiv_add_multiple(x.width, -column[i], row_of(x, panel, i), row);
        divide_row(row, x.width, column[j]);
    }
}

/* The panels first, first + 1, ..., or else those at these places in `list`. */
typedef struct {
    size_t first, end;
    const int32_t *list;
} panel_run;

MDIV_SPECIALISED void solve(const mdiv_cholesky *cholesky, panel_run run, mdiv_right_sides x,
                            size_t width) {
    const mdiv_panel *panels = cholesky->pattern.panels;
    x.width = width;
    for (size_t s = run.first; s < run.end; s++)
        forward(cholesky, &panels[run.list ? (size_t)run.list[s] : s], x);
    for (size_t s = run.end; s-- > run.first;)
        backward(cholesky, &panels[run.list ? (size_t)run.list[s] : s], x);
}

MDIV_WIDE static void solve_any_width(const mdiv_cholesky *cholesky, panel_run run,
                                      mdiv_right_sides x) {
    switch (x.width) {
    case 1: solve(cholesky, run, x, 1); break;
    case 2: solve(cholesky, run, x, 2); break;
    case MDIV_BATCH: solve(cholesky, run, x, MDIV_BATCH); break;
    default: solve(cholesky, run, x, x.width);
    }
}

void mdiv_cholesky_solve(const mdiv_cholesky *cholesky, int32_t first, int32_t end,
                         mdiv_right_sides x) {
    solve_any_width(cholesky, (panel_run){(size_t)first, (size_t)end, NULL}, x);
}

void mdiv_cholesky_solve_panels(const mdiv_cholesky *cholesky, const int32_t *panels, size_t count,
                                mdiv_right_sides x) {
    solve_any_width(cholesky, (panel_run){0, count, panels}, x);
}
