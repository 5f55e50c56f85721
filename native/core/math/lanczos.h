/* f(A)v by Lanczos's method, for a symmetric A with eigenvalues in [0, 1] that is known only by its
 * products. It takes as many steps as A has groups of eigenvalues, whatever its order. The caller
 * makes the products, so that many runs can share the work of each:
 *
 *     for (mdiv_lanczos_start(&run); run.wanted; mdiv_lanczos_step(&run, scratch))
 *         multiply(run.wanted, run.product);
 */
#ifndef MDIV_MATH_LANCZOS_H
#define MDIV_MATH_LANCZOS_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

/* An eigenvalue below this is zero. */
#define MDIV_ZERO_EIGENVALUE 1e-8

typedef enum {
    MDIV_PRODUCT,      /* Av */
    MDIV_INVERSE,      /* the pseudo-inverse */
    MDIV_INVERSE_ROOT, /* its square root */
    MDIV_NULL_PART     /* the projection on the null space */
} mdiv_matrix_function;

static inline double mdiv_evaluate(mdiv_matrix_function function, double eigenvalue) {
    if (function == MDIV_PRODUCT) return eigenvalue;
    if (eigenvalue < MDIV_ZERO_EIGENVALUE) return function == MDIV_NULL_PART;
    if (function == MDIV_NULL_PART) return 0;
    return 1 / (function == MDIV_INVERSE ? eigenvalue : sqrt(eigenvalue));
}

enum { MDIV_LEAST_KEPT = 3 };

typedef struct {
    /* Set by the caller. If there are more steps than vectors kept, they are all taken twice. */
    mdiv_matrix_function function;
    size_t length, kept, most_steps;
    double *values;       /* v, and in the end f(A)v */
    double *vectors;      /* kept x length */
    double *coefficients; /* 3 x most_steps */

    const double *wanted; /* NULL once the run is over */
    double *product;
    bool failed; /* to converge */

    size_t step, next_check;
    size_t steps; /* 0 until the number that is needed is known */
    double norm, pivot, residual;
} mdiv_lanczos;

static inline size_t mdiv_lanczos_scratch(size_t most_steps) {
    return most_steps * (most_steps + 2);
}

void mdiv_lanczos_start(mdiv_lanczos *run);
void mdiv_lanczos_step(mdiv_lanczos *run, double *scratch);

#endif
