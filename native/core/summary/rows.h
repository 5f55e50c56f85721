/* What a sample holds, and how a pass reads its rows. */
#ifndef MDIV_SUMMARY_ROWS_H
#define MDIV_SUMMARY_ROWS_H

#include "core/design/design.h"
#include "core/math/dense.h"
#include "core/summary/sample.h"

/* Only the cells' fits are stored; V = Y - origin - fitted is made a block at a time. */
struct mdiv_sample {
    mdiv_arena arena;
    mdiv_design *design;
    size_t d;
    const double *columns[MDIV_MAX_ORDER];
    double origins[MDIV_MAX_ORDER];
    double *fitted;       /* cells x d: the fit on (W Z), less the origin */
    double *instrumented; /* cells x d: PY */
    mdiv_summary summary;
};

static inline double mdiv_sample_v(const mdiv_sample *sample, size_t row, size_t column) {
    const mdiv_cells *cells = &sample->design->cells;
    return sample->columns[column][row] - sample->origins[column] -
           sample->fitted[mdiv_cell_of(cells, row) + column * cells->count];
}

static inline double mdiv_sample_py(const mdiv_sample *sample, size_t row, size_t column) {
    const mdiv_cells *cells = &sample->design->cells;
    return sample->instrumented[mdiv_cell_of(cells, row) + column * cells->count];
}

/* An entry of M_W Y. */
static inline double mdiv_sample_partialled(const mdiv_sample *sample, size_t row, size_t column) {
    return mdiv_sample_v(sample, row, column) + mdiv_sample_py(sample, row, column);
}

/* An entry of M_W (y - x beta). */
static inline double mdiv_sample_residual(const mdiv_sample *sample, size_t row,
                                          const double *beta) {
    double residual = mdiv_sample_partialled(sample, row, 0);
    for (size_t j = 1; j < sample->d; j++)
        residual -= beta[j - 1] * mdiv_sample_partialled(sample, row, j);
    return residual;
}

/* One block of one column of V and of PY, in the data's units. */
void mdiv_sample_load_column(const mdiv_sample *sample, mdiv_block block, size_t column, double *v,
                             double *py);

/* One block of V and of PY, d columns each, with every row scaled by the root of its weight. */
void mdiv_sample_load(const mdiv_sample *sample, mdiv_block block, double *v, double *py);

#endif
