#include "core/factor/kernel.h"

#include <string.h>

#include "core/base/product.h"
#include "core/base/vector.h"

mdiv_kernel mdiv_kernel_new(mdiv_arena *arena, const mdiv_projector *projector, double sign,
                            mdiv_kernel_part part) {
    const mdiv_pattern *pattern = &projector->sparse.cholesky.pattern;
    const size_t panels = (size_t)pattern->panel_count;
    mdiv_kernel kernel = {.projector = projector,
                          .sign = sign,
                          .dense = part == MDIV_WHOLE_KERNEL ? projector->dense.columns.count : 0,
                          .components = MDIV_NEW(arena, panels, mdiv_component),
                          .component_of = MDIV_NEW(arena, panels, int32_t)};
    mdiv_component open = {0};
    for (size_t s = 0; s < panels && !arena->failed; s++) {
        const mdiv_panel *panel = &pattern->panels[s];
        open.end_panel++;
        open.positions += (size_t)panel->width;
        open.entries += (size_t)panel->width * (size_t)panel->height;
        kernel.component_of[s] = (int32_t)kernel.component_count;
        if (panel->height > panel->width) continue;
        kernel.components[kernel.component_count++] = open;
        open = (mdiv_component){.first_panel = open.end_panel,
                                .end_panel = open.end_panel,
                                .first_position = open.first_position + open.positions};
    }
    return kernel;
}

/* K_cd = b_d' sparse_c + x_d' dense_c. Both have MDIV_BATCH neighbouring entries, one for each c,
 * so that the inner loops are long and in order. */
typedef struct {
    double *sparse, *dense;
    double *columns; /* the dense columns of one block */
} solved_rows;

size_t mdiv_kernel_work_size(const mdiv_kernel *kernel) {
    return mdiv_sparse_order(&kernel->projector->sparse) * MDIV_BATCH +
           kernel->dense * (MDIV_BATCH + MDIV_BLOCK);
}

static solved_rows lay_out(const mdiv_kernel *kernel, double *work) {
    double *dense = work + mdiv_sparse_order(&kernel->projector->sparse) * MDIV_BATCH;
    return (solved_rows){work, dense, dense + kernel->dense * MDIV_BATCH};
}

/* Each component that the rows are in, once. Returns how many. */
static size_t list_components(const mdiv_kernel *kernel, mdiv_block rows,
                              const mdiv_component *listed[MDIV_BATCH]) {
    size_t count = 0;
    for (size_t c = 0; c < rows.count && kernel->component_count > 0; c++) {
        listed[count] = &kernel->components[mdiv_kernel_component(kernel, mdiv_block_row(rows, c))];
        size_t first = 0;
        while (listed[first] != listed[count]) first++;
        count += first == count;
    }
    return count;
}

void mdiv_kernel_solve(const mdiv_kernel *kernel, mdiv_block rows, double *work) {
    const mdiv_sparse *sparse = &kernel->projector->sparse;
    const solved_rows solved = lay_out(kernel, work);
    for (size_t t = 0; t < sparse->basis.count; t++)
        for (size_t c = 0; c < rows.count; c++) {
            const size_t row = mdiv_block_row(rows, c);
            solved.sparse[(size_t)mdiv_sparse_position(sparse, t, row) * MDIV_BATCH + c] =
                kernel->sign * mdiv_or_one(sparse->basis.terms[t].values, row);
        }
    const mdiv_component *listed[MDIV_BATCH];
    for (size_t at = list_components(kernel, rows, listed); at-- > 0;)
        mdiv_cholesky_solve(&sparse->cholesky, listed[at]->first_panel, listed[at]->end_panel,
                            (mdiv_right_sides){solved.sparse, MDIV_BATCH, 0});
    if (kernel->dense == 0) return;
    mdiv_partialled_load(&kernel->projector->dense.columns, rows, solved.columns);
    for (size_t j = 0; j < kernel->dense; j++)
        for (size_t c = 0; c < MDIV_BATCH; c++)
            solved.dense[c + j * MDIV_BATCH] =
                c < rows.count ? kernel->sign * solved.columns[c + j * MDIV_BLOCK] : 0;
    mdiv_dense_solve(&kernel->projector->dense, MDIV_BATCH, MDIV_BATCH, solved.dense,
                     solved.columns);
}

void mdiv_kernel_clear(const mdiv_kernel *kernel, mdiv_block rows, double *work) {
    const mdiv_component *listed[MDIV_BATCH];
    for (size_t at = list_components(kernel, rows, listed); at-- > 0;)
        memset(work + listed[at]->first_position * MDIV_BATCH, 0,
               listed[at]->positions * MDIV_BATCH * sizeof *work);
}

/* The sparse part is a row for each of the partner's columns. They lie anywhere in a large array,
 * so they are all asked for before the first is needed. */
MDIV_WIDE void mdiv_kernel_add_entries(const mdiv_kernel *kernel, mdiv_block partners, double *work,
                                       double *entries) {
    const mdiv_sparse *sparse = &kernel->projector->sparse;
    const solved_rows solved = lay_out(kernel, work);
    if (kernel->dense > 0)
        mdiv_partialled_load(&kernel->projector->dense.columns, partners, solved.columns);
    mdiv_add_product(MDIV_BATCH, partners.count, kernel->dense, 1,
                     mdiv_plain(solved.dense, MDIV_BATCH),
                     mdiv_transposed(solved.columns, MDIV_BLOCK), entries, MDIV_BATCH);
    for (size_t t = 0; t < sparse->basis.count; t++) {
        const double *rows[MDIV_BLOCK], *values = sparse->basis.terms[t].values;
        for (size_t i = 0; i < partners.count; i++) {
            const int32_t position = mdiv_sparse_position(sparse, t, mdiv_block_row(partners, i));
            rows[i] = solved.sparse + (size_t)position * MDIV_BATCH;
            mdiv_prefetch(rows[i], MDIV_BATCH);
        }
        for (size_t i = 0; i < partners.count; i++)
            mdiv_add_multiple(MDIV_BATCH, mdiv_or_one(values, mdiv_block_row(partners, i)), rows[i],
                              entries + i * MDIV_BATCH);
    }
}
