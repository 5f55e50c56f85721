#include "core/pairwise/pencil.h"

#include <math.h>

#include "core/base/product.h"
#include "core/design/leverage.h"
#include "core/matrix/decompose.h"
#include "core/summary/rows.h"

enum { MOST_STEPS = 100, MOST_VECTORS = 1000 };
#define SETTLED 1e-11 /* the newest vectors' coefficients, for columns of Y of norm one */
#define ROUNDING 1e-12

/* Vectors have an entry for each cell. Y is M_W Y with its columns scaled to norm one, and K is an
 * orthonormal basis of the Krylov space. */
typedef struct {
    const mdiv_sample *sample;
    const mdiv_projector *controls;
    size_t cells, d, count, most;
    mdiv_small_vector norms;     /* of the columns of M_W Y */
    mdiv_small_matrix own, gram; /* Y'(H - D)Y and Y'Y */
    double *leverage, *dy;       /* the cells' means of h, and of hY */
    double **vectors;            /* K */
    double *couplings;           /* d x most: Y'(H - D)K, which is -Y'DK */
    double *block;               /* K'(H - D)K, packed by columns of its upper triangle */
} krylov;

static double inner(const krylov *self, const double *a, const double *b) {
    const double *weights = self->controls->sparse.rows.weights;
    if (!weights) return mdiv_dot(self->cells, a, b);
    double sum = 0;
    for (size_t c = 0; c < self->cells; c++) sum += weights[c] * a[c] * b[c];
    return sum;
}

static void sum_rows(krylov *self) {
    const mdiv_design *design = self->sample->design;
    const mdiv_summary *summary = &self->sample->summary;
    const size_t d = self->d;
    for (size_t j = 0; j < d; j++) self->norms[j] = sqrt(mdiv_partialled_product(summary, j, j));
    for (size_t b = 0; b < d; b++)
        for (size_t a = 0; a < d; a++) {
            const double scale = self->norms[a] * self->norms[b];
            self->own[a + b * d] = summary->n * summary->t[a + b * d] / scale;
            self->gram[a + b * d] = mdiv_partialled_product(summary, a, b) / scale;
        }
    mdiv_small_matrix diagonal = {0};
    for (size_t i = 0; i < mdiv_design_n(design); i++) {
        const size_t c = mdiv_cell_of(&design->cells, i);
        const double h = mdiv_leverage(design, &design->all, i);
        const double mass = mdiv_or_one(design->all.rows.weights, i) * h;
        const double share = mass / mdiv_or_one(self->controls->sparse.rows.weights, c);
        mdiv_small_vector y;
        for (size_t j = 0; j < d; j++) {
            y[j] = mdiv_sample_partialled(self->sample, i, j) / self->norms[j];
            self->dy[c + j * self->cells] += share * y[j];
        }
        self->leverage[c] += share;
        mdiv_add_outer(d, mass, y, diagonal);
    }
    mdiv_add_multiple(d * d, -1, diagonal, self->own);
}

static void orthogonalise(const krylov *self, double *vector) {
    for (size_t j = 0; j < self->count; j++)
        mdiv_add_multiple(self->cells, -inner(self, self->vectors[j], vector), self->vectors[j],
                          vector);
}

/* Keeps what is new in the vector's fit on W, with norm one. The projection leaves rounding that is
 * outside W, so where little remains it is made again. */
static mdiv_status find_new_part(mdiv_context *ctx, const krylov *self, double *vector,
                                 bool *is_new) {
    const double little = 1e-3;
    double share = 1, norm = 0;
    for (int round = 0; round < 3 && norm < little && share > ROUNDING; round++) {
        orthogonalise(self, vector);
        MDIV_TRY(mdiv_project(ctx, self->controls, MDIV_FITTED, vector, 1, NULL));
        orthogonalise(self, vector);
        norm = sqrt(inner(self, vector, vector));
        share *= norm;
        for (size_t c = 0; norm > 0 && c < self->cells; c++) vector[c] /= norm;
    }
    *is_new = share > ROUNDING && norm >= little;
    return MDIV_OK;
}

/* Adds the part of `source`, or of D times it, that is in W and not yet in K. */
static mdiv_status extend(mdiv_context *ctx, mdiv_arena *arena, krylov *self, const double *source,
                          bool times_d, double *work) {
    if (self->count == self->most) return MDIV_OK;
    for (size_t c = 0; c < self->cells; c++)
        work[c] = (times_d ? self->leverage[c] : 1) * source[c];
    bool is_new = false;
    MDIV_TRY(find_new_part(ctx, self, work, &is_new));
    if (!is_new) return MDIV_OK;
    MDIV_TRY(mdiv_require_memory(ctx, 8 * (double)self->cells, "HLIM"));
    const size_t last = self->count;
    double *vector = self->vectors[last] = MDIV_NEW(arena, self->cells, double);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    self->count++;
    mdiv_copy(self->cells, work, vector);
    for (size_t c = 0; c < self->cells; c++) work[c] *= 1 - self->leverage[c];
    for (size_t j = 0; j <= last; j++)
        self->block[mdiv_vech_size(last) + j] = inner(self, self->vectors[j], work);
    for (size_t j = 0; j < self->d; j++)
        self->couplings[j + last * self->d] = -inner(self, self->dy + j * self->cells, vector);
    return MDIV_OK;
}

/* (Y K)'(H - D)(Y K) and (Y K)'(Y K), from the row and column `first` on. */
static void fill_pencil(const krylov *self, size_t first, mdiv_matrix *a, mdiv_matrix *b) {
    const size_t d = self->d;
    for (size_t j = first; j < d + self->count; j++)
        for (size_t i = first; i <= j; i++) {
            const double entry = j < d   ? self->own[i + j * d]
                                 : i < d ? self->couplings[i + (j - d) * d]
                                         : self->block[mdiv_vech_size(j - d) + i - d];
            *mdiv_matrix_at(a, i - first, j - first) = entry;
            *mdiv_matrix_at(b, i - first, j - first) = j < d ? self->gram[i + j * d] : i == j;
        }
    mdiv_mirror_upper(a->rows, a->data);
    mdiv_mirror_upper(b->rows, b->data);
}

static mdiv_status decompose(mdiv_context *ctx, mdiv_arena *scratch, const krylov *self,
                             size_t first, mdiv_matrix *values, mdiv_matrix *vectors) {
    const size_t order = self->d + self->count - first;
    mdiv_matrix a = {order, order, MDIV_NEW(scratch, order * order, double)};
    mdiv_matrix b = {order, order, MDIV_NEW(scratch, order * order, double)};
    *values = (mdiv_matrix){order, 1, MDIV_NEW(scratch, order, double)};
    *vectors = (mdiv_matrix){order, order, MDIV_NEW(scratch, order * order, double)};
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    fill_pencil(self, first, &a, &b);
    return mdiv_matrix_eigen(ctx, &a, &b, values, vectors);
}

/* Rounding can bring in a part of W that Y does not meet. Its root is passed over. */
static double smallest_root(const krylov *self, const mdiv_matrix *values,
                            const mdiv_matrix *vectors) {
    const double least_share = 1e-10;
    size_t j = 0;
    for (; j + 1 < values->rows; j++) {
        const double *in_y = mdiv_matrix_at(vectors, 0, j);
        if (mdiv_bilinear(self->d, self->gram, in_y, in_y) > least_share) break;
    }
    return values->data[j];
}

/* Writes the d x count coefficients of K in the regression's residuals, and the d x d matrix. */
static mdiv_status eliminate(mdiv_context *ctx, mdiv_arena *scratch, const krylov *self,
                             mdiv_alpha_fn *choose, double *coefficients, double *matrix) {
    const size_t d = self->d, count = self->count;
    mdiv_matrix values, vectors;
    MDIV_TRY(decompose(ctx, scratch, self, 0, &values, &vectors));
    const double alpha = choose(smallest_root(self, &values, &vectors), self->sample->summary.n);
    MDIV_TRY(decompose(ctx, scratch, self, d, &values, &vectors));
    for (size_t at = 0; at < d * d; at++) matrix[at] = self->own[at] - alpha * self->gram[at];
    memset(coefficients, 0, d * count * sizeof *coefficients);
    for (size_t j = 0; j < count; j++) {
        const double *vector = vectors.data + j * count, gap = values.data[j] - alpha;
        mdiv_small_vector coupling = {0};
        for (size_t i = 0; i < count; i++)
            mdiv_add_multiple(d, vector[i], self->couplings + i * d, coupling);
        mdiv_add_outer(d, -1 / gap, coupling, matrix);
        for (size_t i = 0; i < count; i++)
            mdiv_add_multiple(d, -vector[i] / gap, coupling, coefficients + i * d);
    }
    return MDIV_OK;
}

static mdiv_status grow(mdiv_context *ctx, mdiv_arena *arena, krylov *self, mdiv_alpha_fn *choose,
                        double *coefficients, mdiv_pencil_at *result) {
    const size_t l = mdiv_projector_rank(self->controls);
    double *work = result->shifts;
    for (size_t j = 0; j < self->d; j++)
        MDIV_TRY(extend(ctx, arena, self, self->dy + j * self->cells, false, work));
    for (size_t step = 0, newest = 0; step < MOST_STEPS; step++) {
        mdiv_arena scratch = {0};
        const mdiv_status status =
            eliminate(ctx, &scratch, self, choose, coefficients, result->matrix);
        mdiv_arena_release(&scratch);
        MDIV_TRY(status);
        const size_t end = self->count;
        const double *latest = coefficients + newest * self->d;
        if (end == l || mdiv_dot((end - newest) * self->d, latest, latest) < SETTLED * SETTLED)
            return MDIV_OK;
        if (end == self->most) break;
        for (; newest < end; newest++)
            MDIV_TRY(extend(ctx, arena, self, self->vectors[newest], true, work));
    }
    return MDIV_FAIL(ctx, MDIV_ERR_UNDEFINED,
                     "the controls have so many rows of leverage near one that the estimate does "
                     "not settle; use cujive, which is made for many controls");
}

static mdiv_status solve(mdiv_context *ctx, mdiv_arena *scratch, krylov *self,
                         mdiv_alpha_fn *choose, mdiv_pencil_at *result) {
    const size_t d = self->d, cells = self->cells;
    self->leverage = MDIV_NEW(scratch, cells, double);
    self->dy = MDIV_NEW(scratch, cells * d, double);
    self->vectors = MDIV_NEW(scratch, self->most, double *);
    self->couplings = MDIV_NEW(scratch, d * self->most, double);
    self->block = MDIV_NEW(scratch, mdiv_vech_size(self->most), double);
    double *coefficients = MDIV_NEW(scratch, d * self->most, double);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    sum_rows(self);
    MDIV_TRY(grow(ctx, scratch, self, choose, coefficients, result));
    memset(result->shifts, 0, cells * sizeof *result->shifts);
    for (size_t j = 0; j < d; j++) {
        for (size_t i = 0; i < d; i++) result->matrix[i + j * d] *= self->norms[i] * self->norms[j];
        for (size_t i = 0; i < self->count; i++)
            mdiv_add_multiple(cells, self->norms[j] * coefficients[j + i * d], self->vectors[i],
                              result->shifts + j * cells);
    }
    return MDIV_OK;
}

mdiv_status mdiv_eliminate_controls(mdiv_context *ctx, mdiv_arena *arena, const mdiv_sample *sample,
                                    mdiv_alpha_fn *choose, mdiv_pencil_at *result) {
    const mdiv_design *design = sample->design;
    const size_t d = sample->d, most = mdiv_min(d * MOST_STEPS, MOST_VECTORS);
    krylov self = {.sample = sample,
                   .controls = &design->controls.projector,
                   .cells = design->cells.count,
                   .d = d,
                   .most = mdiv_min(most, mdiv_design_l(design))};
    *result =
        (mdiv_pencil_at){MDIV_NEW(arena, d * d, double), MDIV_NEW(arena, self.cells * d, double)};
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    mdiv_arena scratch = {0};
    const mdiv_status status = solve(ctx, &scratch, &self, choose, result);
    mdiv_arena_release(&scratch);
    return status;
}
