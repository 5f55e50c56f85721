/* UJIVE, IJIVE and JIVE1 as methods of a fit. */
#ifndef MDIV_JACKKNIFE_JACKKNIFE_H
#define MDIV_JACKKNIFE_JACKKNIFE_H

#include "core/fit/fit.h"

mdiv_estimate_fn mdiv_jackknife_estimate;
mdiv_covariance_fn mdiv_jackknife_covariance;

/* MDIV_Q_JACKKNIFE_N and MDIV_Q_UJIVE_LEVEL_GAP. */
mdiv_status mdiv_jackknife_quantity(mdiv_context *ctx, mdiv_fit *fit, mdiv_quantity quantity,
                                    double *value);

#endif
