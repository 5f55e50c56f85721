/* The Anderson-Rubin and CLR tests and sets, as methods of a fit. */
#ifndef MDIV_FIT_WEAK_H
#define MDIV_FIT_WEAK_H

#include "core/fit/fit.h"

mdiv_weak_test_fn mdiv_homoskedastic_test;
mdiv_region_fn mdiv_homoskedastic_region;

#endif
