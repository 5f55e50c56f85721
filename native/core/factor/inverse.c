/* The entries of Z = (LL')^-1 in the pattern of L, by Takahashi's recurrence, at about twice the
 * cost of factorising. With D a panel's own square, B the part below it, and r the rows of B:
 * Z_rs = -Z_rr B D^-1   and   Z_ss = D^-T (D^-1 - B' Z_rs).   Later panels hold Z_rr. */
#include <string.h>

#include "core/base/product.h"
#include "core/factor/cholesky.h"
#include "core/factor/overlap.h"

typedef struct {
    const mdiv_cholesky *cholesky;
    double *inverse;
    double *triangle; /* D^-1 */
    double *spare;    /* laid out like the panel */
    double *lanes;    /* each lane's part of Z_rr B, likewise, for all but the first */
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

/* For one column of B, which starts at the overlap, as does its product. */
static void multiply_column(const double *restrict inverse, const mdiv_overlap *overlap,
                            const double *restrict b, double *restrict product) {
    const size_t rows = mdiv_overlap_rows(overlap);
    for (size_t j = 0; j < overlap->count; j++) {
        const size_t column = mdiv_overlap_column(overlap, j);
        double sum = inverse[column + (size_t)overlap->place[j]] * b[j];
        for (size_t i = j + 1; i < rows; i++) {
            const double entry = inverse[column + (size_t)overlap->place[i]];
            sum += entry * b[i];
            product[i] += entry * b[j];
        }
        product[j] += sum;
    }
}

/* The overlap's part of Z_rr, as a matrix. */
static mdiv_operand gather(const double *inverse, const mdiv_overlap *overlap) {
    const size_t rows = mdiv_overlap_rows(overlap);
    if (mdiv_overlap_is_dense(overlap))
        return mdiv_plain(inverse + (mdiv_overlap_column(overlap, 0) + (size_t)overlap->place[0]),
                          (size_t)overlap->target->height);
    for (size_t j = 0; j < overlap->count; j++) {
        const size_t column = mdiv_overlap_column(overlap, j);
        for (size_t i = 0; i < rows; i++)
            overlap->block[i + j * rows] = inverse[column + (size_t)overlap->place[i]];
    }
    return mdiv_plain(overlap->block, rows);
}

/* Adds to Z_rr B, for the columns of Z_rr that one later panel holds and for their mirror image. */
static void multiply_overlap(const void *job, const mdiv_overlap *overlap) {
    const inversion *self = job;
    const mdiv_panel *panel = overlap->panel;
    const size_t height = (size_t)panel->height, width = (size_t)panel->width;
    const size_t rows = mdiv_overlap_rows(overlap), cols = overlap->count;
    const double *b = self->cholesky->values + panel->offset + overlap->from;
    double *product = overlap->lane == 0 ? self->inverse + panel->offset
                                         : self->lanes + (overlap->lane - 1) * height * width;
    product += overlap->from;
    if (mdiv_panel_is_narrow(panel)) {
        for (size_t k = 0; k < width; k++)
            multiply_column(self->inverse, overlap, b + k * height, product + k * height);
        return;
    }
    const mdiv_operand z = gather(self->inverse, overlap);
    mdiv_add_product(rows, width, cols, 1, z, mdiv_plain(b, height), product, height);
    mdiv_add_product(cols, width, rows - cols, 1, mdiv_transposed(z.data + cols, z.stride),
                     mdiv_plain(b + cols, height), product, height);
}

/* Turns Z_rr B, which the panel's part of the inverse holds so far, into Z_rs and Z_ss. */
static void finish_panel(const inversion *self, const mdiv_panel *panel) {
    const size_t height = (size_t)panel->height, width = (size_t)panel->width;
    const double *dense = self->cholesky->values + panel->offset;
    double *z = self->inverse + panel->offset;
    if (width == 1) {
        const double scale = *dense > 0 ? 1 / *dense : 0;
        *z = scale * scale * (1 + mdiv_dot(height - 1, dense + 1, z + 1));
        for (size_t i = 1; i < height; i++) z[i] *= -scale;
        return;
    }
    invert_triangle(dense, height, width, self->triangle);
    mdiv_copy(height * width, z, self->spare);
    memset(z, 0, height * width * sizeof *z);
    mdiv_add_product(height - width, width, width, -1, mdiv_plain(self->spare + width, height),
                     mdiv_plain(self->triangle, width), z + width, height);
    mdiv_copy(width * width, self->triangle, self->spare);
    mdiv_add_product(width, width, height - width, -1, mdiv_transposed(dense + width, height),
                     mdiv_plain(z + width, height), self->spare, width);
    mdiv_add_product(width, width, width, 1, mdiv_transposed(self->triangle, width),
                     mdiv_plain(self->spare, width), z, height);
}

static mdiv_status invert(mdiv_context *ctx, const inversion *self, mdiv_overlaps *overlaps) {
    const mdiv_pattern *pattern = &self->cholesky->pattern;
    for (int32_t s = pattern->panel_count - 1; s >= 0; s--) {
        if (overlaps->is_leaf[s]) continue;
        const mdiv_panel *panel = &pattern->panels[s];
        const size_t size = (size_t)panel->height * (size_t)panel->width;
        const size_t other_lanes = mdiv_overlap_lanes(panel) - 1;
        memset(self->lanes, 0, other_lanes * size * sizeof *self->lanes);
        MDIV_TRY(mdiv_visit_overlaps(ctx, overlaps, panel));
        for (size_t lane = 0; lane < other_lanes; lane++)
            mdiv_add_multiple(size, 1, self->lanes + lane * size, self->inverse + panel->offset);
        finish_panel(self, panel);
    }
    MDIV_TRY(mdiv_visit_leaves(ctx, overlaps, MDIV_WRITES_PANEL));
    for (int32_t s = 0; s < pattern->panel_count; s++)
        if (overlaps->is_leaf[s]) finish_panel(self, &pattern->panels[s]);
    return MDIV_OK;
}

mdiv_status mdiv_cholesky_invert(mdiv_context *ctx, const mdiv_cholesky *cholesky,
                                 double *inverse) {
    const mdiv_pattern *pattern = &cholesky->pattern;
    const size_t room = pattern->tallest * mdiv_min(pattern->tallest, MDIV_PANEL_WIDTH);
    mdiv_arena scratch = {0};
    const inversion self = {.cholesky = cholesky,
                            .inverse = inverse,
                            .triangle = MDIV_NEW(&scratch, room, double),
                            .spare = MDIV_NEW(&scratch, room, double),
                            .lanes = MDIV_NEW(&scratch, (MDIV_LANES - 1) * room, double)};
    mdiv_overlaps overlaps = mdiv_overlaps_new(&scratch, pattern, "finding leverages");
    overlaps.visit = multiply_overlap;
    overlaps.job = &self;
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    if (status == MDIV_OK) status = invert(ctx, &self, &overlaps);
    mdiv_arena_release(&scratch);
    return status;
}
