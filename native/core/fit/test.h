/* The forms that a test's result takes. */
#ifndef MDIV_FIT_TEST_H
#define MDIV_FIT_TEST_H

#include <math.h>

#include "core/math/distribution.h"
#include "mdiv.h"

static inline mdiv_test mdiv_chi2_test(double statistic, double df) {
    return (mdiv_test){statistic, df, 0, mdiv_chi2_tail(fmax(statistic, 0), df)};
}

/* One that is read against a threshold. */
static inline mdiv_test mdiv_bare_statistic(double statistic) {
    return (mdiv_test){statistic, 0, 0, NAN};
}

#endif
