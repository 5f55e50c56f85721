/* Checks of the arguments of the public calls. */
#ifndef MDIV_FIT_CHECK_H
#define MDIV_FIT_CHECK_H

#include "core/fit/fit.h"

/* `name` is what the enumeration's name function returned for the value. */
static inline mdiv_status mdiv_check_known(mdiv_context *ctx, const char *what, const char *name) {
    return name ? MDIV_OK : MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "unknown %s", what);
}

mdiv_status mdiv_check_level(mdiv_context *ctx, double level);
mdiv_status mdiv_check_endogenous(mdiv_context *ctx, int endogenous);
/* That, and that no column or name is NULL. */
mdiv_status mdiv_check_columns(mdiv_context *ctx, const double *const *columns,
                               const char *const *names, int endogenous);

/* MDIV_ERR_UNSUPPORTED, naming `what`, unless J = 1. */
mdiv_status mdiv_check_one_regressor(mdiv_context *ctx, const mdiv_fit *fit, const char *what);

/* MDIV_ERR_UNSUPPORTED unless k > J. */
mdiv_status mdiv_check_restrictions(mdiv_context *ctx, const mdiv_fit *fit);

/* That the estimator exists for this fit's J; and that the pair has theory and its clusters. */
mdiv_status mdiv_check_estimator(mdiv_context *ctx, const mdiv_fit *fit, mdiv_estimator estimator);
mdiv_status mdiv_check_pair(mdiv_context *ctx, const mdiv_fit *fit, mdiv_estimator estimator,
                            mdiv_inference inference);

/* Copies a caller's matrix, which must be finite, and symmetric but for rounding. */
mdiv_status mdiv_copy_symmetric(mdiv_context *ctx, const char *name, size_t order,
                                const double *matrix, double *copy);

#endif
