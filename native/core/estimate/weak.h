/* Tests and sets that hold however weak the instruments are; J = 1. Both tests reject where
 * b'Tb / b'Sb is large, with b = (1, -beta). */
#ifndef MDIV_ESTIMATE_WEAK_H
#define MDIV_ESTIMATE_WEAK_H

#include "core/estimate/roots.h"

mdiv_status mdiv_test_weak(mdiv_context *ctx, const mdiv_roots *roots, mdiv_weak_test which,
                           double beta0, mdiv_test *test);

mdiv_set mdiv_weak_set(const mdiv_roots *roots, mdiv_weak_test which, double level);

#endif
