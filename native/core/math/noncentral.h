/* The noncentral chi-squared distribution, for degrees of freedom that need not be whole. */
#ifndef MDIV_MATH_NONCENTRAL_H
#define MDIV_MATH_NONCENTRAL_H

/* The point with probability p above it, for a positive noncentrality and p not far in a tail. */
double mdiv_noncentral_chi2_quantile(double p, double df, double noncentrality);

#endif
