/* The entries of Z = (LL')^-1 in the pattern of L, by Takahashi's recurrence, at about twice the
 * cost of factorising. With D a panel's own square, B the part below it, r the rows of B, and
 * U = B D^-1:   Z_rs = -Z_rr U   and   Z_ss = D^-T D^-1 - U' Z_rs.   Later panels hold Z_rr. */
#include <string.h>

#include "core/base/product.h"
#include "core/factor/cholesky.h"
#include "core/factor/overlap.h"

typedef struct {
    const mdiv_cholesky *cholesky;
    double *inverse;
    double *triangle; /* D^-1 */
    double *u;        /* laid out like the panel */
    double *lanes;    /* each lane's part of Z_rs, likewise, for all but the first */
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
static void apply_overlap(const void *job, const mdiv_overlap *overlap) {
    const inversion *self = job;
    const mdiv_panel *panel = overlap->panel;
    const size_t height = (size_t)panel->height, width = (size_t)panel->width;
    const size_t rows = height - overlap->from, cols = overlap->count;
    for (size_t j = 0; j < cols; j++) {
        const double *column = self->inverse + mdiv_overlap_column(overlap, j);
        for (size_t i = 0; i < rows; i++) overlap->block[i + j * rows] = column[overlap->place[i]];
    }
    double *z = overlap->lane == 0 ? self->inverse + panel->offset
                                   : self->lanes + (overlap->lane - 1) * height * width;
    const double *u = self->u + overlap->from;
    mdiv_add_product(rows, width, cols, -1, mdiv_plain(overlap->block, rows), mdiv_plain(u, height),
                     z + overlap->from, height);
    mdiv_add_product(cols, width, rows - cols, -1, mdiv_transposed(overlap->block + cols, rows),
                     mdiv_plain(u + cols, height), z + overlap->from, height);
}

static mdiv_status invert_panel(mdiv_context *ctx, const inversion *self, mdiv_overlaps *overlaps,
                                const mdiv_panel *panel) {
    const size_t height = (size_t)panel->height, width = (size_t)panel->width;
    const size_t size = height * width, other_lanes = mdiv_overlap_lanes(panel) - 1;
    const double *dense = self->cholesky->values + panel->offset;
    double *z = self->inverse + panel->offset;
    invert_triangle(dense, height, width, self->triangle);
    memset(self->u, 0, size * sizeof *self->u);
    mdiv_add_product(height - width, width, width, 1, mdiv_plain(dense + width, height),
                     mdiv_plain(self->triangle, width), self->u + width, height);
    memset(self->lanes, 0, other_lanes * size * sizeof *self->lanes);
    MDIV_TRY(mdiv_visit_overlaps(ctx, overlaps, panel, apply_overlap, self));
    for (size_t lane = 0; lane < other_lanes; lane++)
        mdiv_add_multiple(size, 1, self->lanes + lane * size, z);
    mdiv_add_product(width, width, width, 1, mdiv_transposed(self->triangle, width),
                     mdiv_plain(self->triangle, width), z, height);
    mdiv_add_product(width, width, height - width, -1, mdiv_transposed(self->u + width, height),
                     mdiv_plain(z + width, height), z, height);
    return MDIV_OK;
}

mdiv_status mdiv_cholesky_invert(mdiv_context *ctx, const mdiv_cholesky *cholesky,
                                 double *inverse) {
    const mdiv_pattern *pattern = &cholesky->pattern;
    const size_t room = pattern->tallest * mdiv_min(pattern->tallest, MDIV_PANEL_WIDTH);
    mdiv_arena scratch = {0};
    mdiv_overlaps overlaps = mdiv_overlaps_new(&scratch, pattern, "finding leverages");
    const inversion self = {.cholesky = cholesky,
                            .inverse = inverse,
                            .triangle = MDIV_NEW(&scratch, room, double),
                            .u = MDIV_NEW(&scratch, room, double),
                            .lanes = MDIV_NEW(&scratch, (MDIV_LANES - 1) * room, double)};
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    for (int32_t s = pattern->panel_count - 1; s >= 0 && status == MDIV_OK; s--)
        status = invert_panel(ctx, &self, &overlaps, &pattern->panels[s]);
    mdiv_arena_release(&scratch);
    return status;
}
