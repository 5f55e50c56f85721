/* The small summary of a sample: everything homoskedastic is a function of it. */
#ifndef MDIV_SUMMARY_SUMMARY_H
#define MDIV_SUMMARY_SUMMARY_H

#include <stdbool.h>
#include <stddef.h>

/* Bounds the size of a column of Y, and one over it, so that fourth powers stay in range. */
#define MDIV_LARGEST_NORM 1e60

/* Y = (y, x) has d = 1 + J columns. Matrices are column-major and stored in full. */
typedef struct {
    double n, k, l;
    int d;
    double *s; /* d x d: V'V / (n - k - l) */
    double *t; /* d x d: Y'PY / n */

    /* The rest costs leverages, so it is filled only on request. */
    bool has_moments;
    double delta;        /* diag(H)'diag(H) / k */
    double *mu;          /* d: (PY)'diag(H) / sqrt(nk) */
    double *psi3;        /* d^2 x d */
    double *psi4;        /* d^2 x d^2 */
    double m_sums[3];    /* sum M_ii^2, sum M_ij^3, sum M_ij^4 */
    double m_sums_error; /* relative; 0 when they are exact */
} mdiv_summary;

/* nu, in the formulas. */
static inline double mdiv_residual_df(const mdiv_summary *summary) {
    return summary->n - summary->k - summary->l;
}

/* An entry of Y'M_W Y. */
static inline double mdiv_partialled_product(const mdiv_summary *summary, size_t a, size_t b) {
    const size_t at = a + b * (size_t)summary->d;
    return mdiv_residual_df(summary) * summary->s[at] + summary->n * summary->t[at];
}

#endif
