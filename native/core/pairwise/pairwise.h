/* The methods that drop each row's product with itself, and whose variances are sums over the pairs
 * that remain: HLIM and HFUL, the test of Chao and others, and the jackknife Anderson-Rubin test.
 */
#ifndef MDIV_PAIRWISE_PAIRWISE_H
#define MDIV_PAIRWISE_PAIRWISE_H

#include "core/fit/fit.h"

mdiv_estimate_fn mdiv_hlim_estimate; /* and HFUL */
mdiv_covariance_fn mdiv_hlim_covariance;
mdiv_cost_fn mdiv_hlim_cost;
mdiv_diagnostic_fn mdiv_chao;

mdiv_weak_test_fn mdiv_jackknife_ar_test;
mdiv_region_fn mdiv_jackknife_ar_region;
mdiv_diagnostic_fn mdiv_f_tilde;

#endif
