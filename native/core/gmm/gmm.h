/* Two-step GMM, and the robust tests that Stata's ivreg2 prints beside it. */
#ifndef MDIV_GMM_GMM_H
#define MDIV_GMM_GMM_H

#include "core/fit/fit.h"

mdiv_estimate_fn mdiv_gmm_estimate;
mdiv_covariance_fn mdiv_gmm_covariance;
mdiv_cost_fn mdiv_gmm_cost;

mdiv_diagnostic_fn mdiv_hansen_j, mdiv_sargan_tsls, mdiv_endogeneity;
mdiv_diagnostic_fn mdiv_kleibergen_paap, mdiv_sanderson_windmeijer, mdiv_anderson_rubin_wald;
mdiv_diagnostic_fn mdiv_effective_f_critical;

#endif
