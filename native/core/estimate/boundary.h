/* Inference for the constrained estimate when Xi is on the boundary of the semidefinite matrices:
 * the supplement's details for section 5.2; J = 1. */
#ifndef MDIV_ESTIMATE_BOUNDARY_H
#define MDIV_ESTIMATE_BOUNDARY_H

#include "core/estimate/roots.h"

/* Fills in the ends and the p-value from the interval's estimate. */
mdiv_status mdiv_boundary_interval(mdiv_context *ctx, const mdiv_roots *roots, double level,
                                   mdiv_interval *interval);

#endif
