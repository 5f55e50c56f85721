/* What each call of LAPACK starts with: inputs that it can take, and memory to overwrite. */
#ifndef MDIV_MATRIX_WORKSPACE_H
#define MDIV_MATRIX_WORKSPACE_H

#include "core/base/memory.h"
#include "core/matrix/matrix.h"

/* Refuses what would make LAPACK print, loop or overflow its sizes: an entry that is not finite,
 * or too high an order. Then asks whether there is memory for so many copies of `a`. */
mdiv_status mdiv_matrix_admit(mdiv_context *ctx, const mdiv_matrix *a, int copies);

/* These leave a failure in the arena's status. */
mdiv_matrix mdiv_matrix_scratch_copy(mdiv_arena *scratch, const mdiv_matrix *a);

typedef struct {
    double *data;
    int size;
} mdiv_matrix_work;

/* `size` is LAPACK's answer to a workspace query. */
mdiv_matrix_work mdiv_matrix_scratch_work(mdiv_arena *scratch, double size);

#endif
