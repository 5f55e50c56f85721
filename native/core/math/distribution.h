/* Upper-tail probabilities, which keep their relative accuracy until they underflow, and their
 * inverses: each quantile takes the probability above it. Degrees of freedom are at least 1. */
#ifndef MDIV_MATH_DISTRIBUTION_H
#define MDIV_MATH_DISTRIBUTION_H

double mdiv_normal_tail(double z);
double mdiv_normal_quantile(double p);

double mdiv_chi2_tail(double x, double df);
double mdiv_chi2_quantile(double p, double df);
/* The z whose normal tail equals the chi-squared tail at x, even where that rounds to 0 or 1. */
double mdiv_chi2_score(double x, double df);

double mdiv_f_tail(double x, double df1, double df2);
double mdiv_f_quantile(double p, double df1, double df2);

double mdiv_t_tail(double t, double df);
double mdiv_t_quantile(double p, double df);

#endif
