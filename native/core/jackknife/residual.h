/* Bell and McCaffrey's residual (M*_gg)^(-1/2) (M*u)_g. Fitting the controls shrinks M*u within
 * each cluster, or row, and this undoes that. */
#ifndef MDIV_JACKKNIFE_RESIDUAL_H
#define MDIV_JACKKNIFE_RESIDUAL_H

#include "core/cluster/entries.h"
#include "core/jackknife/split.h"

/* With `partialled` alone, it is that residual, uncorrected. */
typedef struct {
    mdiv_mix partialled;
    mdiv_owned_projection by_rows; /* W*, without clusters */
    mdiv_entry_column lift;        /* what the correction adds, with them */
} mdiv_corrected;

/* For one of the design's ways to cluster. The splits must be on `controls`. */
mdiv_status mdiv_correct_residuals(mdiv_context *ctx, mdiv_arena *arena,
                                   mdiv_owned_projection controls, size_t way,
                                   const mdiv_mix *columns, size_t count,
                                   mdiv_corrected *residuals);

void mdiv_corrected_load(const mdiv_corrected *residual, mdiv_block block, double *values);

#endif
