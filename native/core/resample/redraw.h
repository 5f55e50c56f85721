/* The bootstraps that draw rows or whole clusters, and fit each resample on a design of its own. */
#ifndef MDIV_RESAMPLE_REDRAW_H
#define MDIV_RESAMPLE_REDRAW_H

#include "core/factor/term.h"
#include "core/math/dense.h"
#include "core/resample/rows.h"

typedef enum { MDIV_PAIRS_BOOTSTRAP, MDIV_CLUSTER_BOOTSTRAP } mdiv_redraw_method;

/* What is drawn from: the fit's rows, or pools of them. */
typedef struct {
    size_t rows;
    const int32_t *cell; /* of the fit's design; NULL where that is the row itself */
    const double *weights, *frequencies, *columns[MDIV_MAX_ORDER];
    mdiv_term clusters[2];
    mdiv_groups groups; /* that are drawn; without any, the rows are */
} mdiv_population;

/* It borrows the fit and the names. Threads may share it. */
typedef struct {
    const mdiv_fit *fit;
    const char *const *names; /* of the outcome and the regressors */
    bool merges_copies;
    bool leaves_out_clusters; /* as the sample does, though a resample keeps fewer instruments */
    bool *nested;             /* whether each term's levels lie within the clusters drawn */
    mdiv_population whole, pooled; /* `pooled` has no rows where it would not serve */
    double bytes;                  /* that a replicate takes, roughly */
} mdiv_redraws;

/* Its replicates are right for this estimator alone. */
mdiv_status mdiv_redraws_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_fit *fit,
                             const char *const *names, mdiv_redraw_method method,
                             mdiv_estimator estimator, mdiv_redraws *self);

/* A fit, with all that it borrows. All zeros is an empty one. */
typedef struct {
    mdiv_arena arena;
    mdiv_design *design;
    mdiv_fit *fit;
} mdiv_replicate;

void mdiv_replicate_release(mdiv_replicate *replicate);

/* The caller releases `replicate`, also after a failure. */
mdiv_status mdiv_redraw(mdiv_context *ctx, const mdiv_redraws *redraws, uint64_t seed,
                        uint64_t number, mdiv_replicate *replicate);

#endif
