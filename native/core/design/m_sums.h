/* The sums of M_ij^3 and M_ij^4 that divide the estimates of third and fourth moments. */
#ifndef MDIV_DESIGN_M_SUMS_H
#define MDIV_DESIGN_M_SUMS_H

#include "core/design/design.h"

/* Needs the projection on (W Z) prepared. */
mdiv_status mdiv_sum_powers_of_m(mdiv_context *ctx, const mdiv_design *design, mdiv_m_sums *sums);

#endif
