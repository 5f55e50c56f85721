/* What every check of an audit is: cujive with the adjusted error, on the fit's own design, for
 * other outcomes and a regressor made from x. */
#ifndef MDIV_AUDIT_PLACEBO_H
#define MDIV_AUDIT_PLACEBO_H

#include "core/fit/fit.h"
#include "core/jackknife/scores.h"

typedef struct {
    mdiv_design *design;
    mdiv_g g;
    mdiv_split regressor;
    mdiv_image instrument;
} mdiv_placebo;

/* That the fit has its rows and one regressor; `what` names the check. */
mdiv_status mdiv_check_audited(mdiv_context *ctx, mdiv_fit *fit, const char *what);

/* It borrows `regressor`, and points into itself. */
mdiv_status mdiv_placebo_new(mdiv_context *ctx, mdiv_arena *arena, mdiv_fit *fit,
                             const double *regressor, mdiv_placebo *placebo);

/* Sets each row's `value`. `joint`, unless NULL, tests that the instruments predict no outcome. */
mdiv_status mdiv_placebo_run(mdiv_context *ctx, const mdiv_placebo *placebo,
                             const double *const *outcomes, size_t count, double level,
                             mdiv_audit_row *rows, mdiv_test *joint);

#endif
