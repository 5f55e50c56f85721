/* What is left of the instruments once each cluster, or each row, is left out of its own fit. */
#ifndef MDIV_CLUSTER_LEFT_OUT_H
#define MDIV_CLUSTER_LEFT_OUT_H

#include "core/design/design.h"

typedef struct {
    /* W*: the controls, with every combination of (W Z) that lies within one of what is left out.
     * A row of leverage one has no weight. */
    const mdiv_projection *controls;
    size_t k;      /* the rank of (W Z) beyond W*; it may be 0 */
    bool clusters; /* or else rows */
} mdiv_left_out;

mdiv_status mdiv_leave_out_rows(mdiv_context *ctx, mdiv_design *design, mdiv_left_out *left_out);

/* Falls back on rows without clusters, or if clusters would keep under half the k that rows do;
 * or, where the design always leaves out its clusters, only if they would keep none. */
mdiv_status mdiv_leave_out_clusters(mdiv_context *ctx, mdiv_design *design,
                                    mdiv_left_out *left_out);

/* The k that leaving out clusters keeps, whether or not that is done. */
mdiv_status mdiv_count_cluster_instruments(mdiv_context *ctx, mdiv_design *design, double *k);

#endif
