/* The entries of Z = (LL')^-1 in the pattern of L, by Takahashi's recurrence, at about twice the
 * cost of factorising. With D a panel's own square, B the part below it, r the rows of B, and
 * U = B D^-1:   Z_rs = -Z_rr U   and   Z_ss = D^-T D^-1 - U' Z_rs.   Later panels hold Z_rr. */
#include <string.h>

#include "core/base/product.h"
#include "core/factor/cholesky.h"

typedef struct {
    const mdiv_cholesky *cholesky;
    double *inverse;
    double *triangle;     /* D^-1 */
    double *u, *gathered; /* both tallest x MDIV_PANEL_WIDTH; u is laid out like the panel */
    int32_t *place;
} inversion;

static void invert_triangle(const double *dense, size_t height, size_t width, double *triangle) {
    memset(triangle, 0, width * width * sizeof *triangle);
    for (size_t j = 0; j < width; j++) {
        double *column = triangle + j * width;
        column[j] = 1;
        for (size_t i = j; i < width; i++) {
            const double *from = dense + i + i * height;
            column[i] = *from > 0 ? column[i] / *from : 0;
            mdiv_add_multiple(width - i - 1, -column[i], from + 1, column + i + 1);
        }
    }
}

/* Z_rs -= Z_rr U, for the columns of Z_rr that one later panel holds and for their mirror image. */
static size_t apply_overlap(const inversion *self, const mdiv_panel *panel, size_t from) {
    const size_t height = (size_t)panel->height, width = (size_t)panel->width;
    const mdiv_overlap overlap =
        mdiv_pattern_overlap(&self->cholesky->pattern, panel, from, self->place);
    const size_t rows = height - from, cols = overlap.to - from;
    for (size_t j = 0; j < cols; j++) {
        const double *column = self->inverse + overlap.target->offset +
                               (size_t)self->place[j] * (size_t)overlap.target->height;
        for (size_t i = 0; i < rows; i++) self->gathered[i + j * rows] = column[self->place[i]];
    }
    double *z = self->inverse + panel->offset + from;
    mdiv_add_product(rows, width, cols, -1, mdiv_plain(self->gathered, rows),
                     mdiv_plain(self->u + from, height), z, height);
    mdiv_add_product(cols, width, rows - cols, -1, mdiv_transposed(self->gathered + cols, rows),
                     mdiv_plain(self->u + overlap.to, height), z, height);
    return overlap.to;
}

static void invert_panel(const inversion *self, const mdiv_panel *panel) {
    const size_t height = (size_t)panel->height, width = (size_t)panel->width;
    const double *dense = self->cholesky->values + panel->offset;
    double *z = self->inverse + panel->offset;
    invert_triangle(dense, height, width, self->triangle);
    memset(self->u, 0, height * width * sizeof *self->u);
    mdiv_add_product(height - width, width, width, 1, mdiv_plain(dense + width, height),
                     mdiv_plain(self->triangle, width), self->u + width, height);
    for (size_t from = width; from < height;) from = apply_overlap(self, panel, from);
    mdiv_add_product(width, width, width, 1, mdiv_transposed(self->triangle, width),
                     mdiv_plain(self->triangle, width), z, height);
    mdiv_add_product(width, width, height - width, -1, mdiv_transposed(self->u + width, height),
                     mdiv_plain(z + width, height), z, height);
}

mdiv_status mdiv_cholesky_invert(mdiv_context *ctx, const mdiv_cholesky *cholesky,
                                 double *inverse) {
    const mdiv_pattern *pattern = &cholesky->pattern;
    const size_t room = pattern->tallest * MDIV_PANEL_WIDTH;
    mdiv_arena scratch = {0};
    const inversion self = {.cholesky = cholesky,
                            .inverse = inverse,
                            .triangle = MDIV_NEW(&scratch, double, room),
                            .u = MDIV_NEW(&scratch, double, room),
                            .gathered = MDIV_NEW(&scratch, double, room),
                            .place = MDIV_NEW(&scratch, int32_t, pattern->tallest)};
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    for (int32_t s = pattern->panel_count - 1; s >= 0 && status == MDIV_OK; s--) {
        const mdiv_panel *panel = &pattern->panels[s];
        invert_panel(&self, panel);
        if (panel->height > MDIV_TALL_PANEL)
            status = mdiv_report_progress(ctx, "finding leverages",
                                          1 - (double)panel->offset / (double)pattern->entries);
    }
    mdiv_arena_release(&scratch);
    return status;
}
