/* Tests of the overidentifying restrictions: section 6. All are functions of the smallest root. */
#ifndef MDIV_ESTIMATE_OVERID_H
#define MDIV_ESTIMATE_OVERID_H

#include "core/estimate/roots.h"

/* For k > J. MDIV_MODIFIED_CD needs the summary's moments. */
mdiv_status mdiv_test_overid(mdiv_context *ctx, const mdiv_roots *roots, mdiv_overid_test which,
                             mdiv_test *test);

/* The excess kurtosis of LIML's structural error; needs the summary's moments. */
double mdiv_error_kurtosis(const mdiv_roots *roots);

/* What imposing the rank restriction adds to the distance, under the random-effects weight. */
double mdiv_distance_statistic(const mdiv_roots *roots);

#endif
