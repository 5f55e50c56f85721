/* The incomplete gamma and beta functions, in logarithms. Nothing here subtracts one log-gamma from
 * another, which would cost seven digits at a shape of 1e7, or calls lgamma, with its global. */
#ifndef MDIV_MATH_GAMMA_H
#define MDIV_MATH_GAMMA_H

/* The logarithms of the probabilities below and above a point. */
typedef struct {
    double lower, upper;
} mdiv_log_tails;

/* log Gamma(a) less Stirling's (a - 1/2) log a - a + log(2 pi)/2. */
double mdiv_stirling_error(double a);

/* log(x^a e^-x / Gamma(a)): the log of x times the gamma density. */
double mdiv_gamma_log_kernel(double a, double x);

/* For shapes of at least 1/2. */
mdiv_log_tails mdiv_gamma_tails(double a, double x);
/* At the point odds/(1 + odds), so that it and its distance from 1 both keep their digits. */
mdiv_log_tails mdiv_beta_tails(double a, double b, double odds);

#endif
