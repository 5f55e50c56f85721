/* The k-class, beta(m) = (T - mS)_xx^-1 (T - mS)_xy. */
#ifndef MDIV_ESTIMATE_KCLASS_H
#define MDIV_ESTIMATE_KCLASS_H

#include "core/estimate/roots.h"

/* The m of Theil's kappa: 0 is least squares, and 1 is two-stage least squares. */
double mdiv_m_of_kappa(const mdiv_summary *summary, double kappa);

/* The J coefficients, which exist unless (T - mS)_xx is singular. */
mdiv_status mdiv_kclass(mdiv_context *ctx, const mdiv_summary *summary, double m, double *beta);

/* Those, and the J x J inverse of A = n(T - mS)_xx, which must be positive definite. */
mdiv_status mdiv_kclass_with_bread(mdiv_context *ctx, const mdiv_summary *summary, double m,
                                   double *beta, double *bread);

/* e'e/n, for the residuals e of y - x beta on the controls. */
double mdiv_residual_variance(const mdiv_summary *summary, const double *beta);

/* Donald and Newey's approximate mean squared error; J = 1. */
mdiv_status mdiv_approximate_mse(mdiv_context *ctx, const mdiv_summary *candidate,
                                 const mdiv_roots *largest, mdiv_estimator estimator, double *mse);

#endif
