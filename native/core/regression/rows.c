/* Residuals, fitted values and leave-out fits, for each row. */
#include "core/summary/rows.h"

#include <math.h>

#include "core/design/leverage.h"
#include "core/fit/check.h"

static mdiv_status fill_residuals(mdiv_context *ctx, mdiv_fit *fit, mdiv_estimator estimator,
                                  bool fitted, double *values) {
    const mdiv_sample *sample = fit->sample;
    double beta[MDIV_MAX_ENDOGENOUS];
    MDIV_TRY(mdiv_fit_estimate(ctx, fit, estimator, beta));
    for (size_t i = 0; i < mdiv_design_n(fit->design); i++) {
        const double residual = mdiv_sample_residual(sample, i, beta);
        values[i] = fitted ? sample->columns[0][i] - residual : residual;
    }
    return MDIV_OK;
}

/* A regression that leaves out row i misses it by its residual over one minus its leverage. */
static double left_out_residual(const mdiv_design *design, const mdiv_projection *projection,
                                size_t row, double residual) {
    const double leverage = mdiv_leverage(design, projection, row);
    return leverage > MDIV_LEVERAGE_ONE ? NAN : residual / (1 - leverage);
}

static double row_value(const mdiv_sample *sample, mdiv_row_value which, size_t row,
                        size_t column) {
    const mdiv_design *design = sample->design;
    const double v = mdiv_sample_v(sample, row, column), py = mdiv_sample_py(sample, row, column);
    switch (which) {
    case MDIV_ROW_INSTRUMENTED: return py;
    case MDIV_ROW_LEAVE_OUT:
        return sample->columns[column][row] - left_out_residual(design, &design->all, row, v);
    case MDIV_ROW_LENIENCY:
        return left_out_residual(design, &design->controls, row, v + py) -
               left_out_residual(design, &design->all, row, v);
    default: return sample->columns[column][row] - v;
    }
}

mdiv_status mdiv_fit_rows(mdiv_context *ctx, mdiv_fit *fit, mdiv_row_value which,
                          mdiv_estimator estimator, double *values) {
    MDIV_TRY(mdiv_check_pointers(ctx, fit && values));
    if ((unsigned)which > MDIV_ROW_LENIENCY)
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "unknown kind of row value");
    MDIV_TRY(mdiv_fit_need_rows(ctx, fit));
    mdiv_design *design = fit->design;
    if (which == MDIV_ROW_RESIDUAL || which == MDIV_ROW_FITTED)
        return fill_residuals(ctx, fit, estimator, which == MDIV_ROW_FITTED, values);
    if (which == MDIV_ROW_LEVERAGE)
        return mdiv_design_leverages(ctx, design, MDIV_SPAN_ALL, values);
    if (which == MDIV_ROW_LEAVE_OUT || which == MDIV_ROW_LENIENCY) {
        MDIV_TRY(mdiv_projection_prepare(ctx, design, &design->controls));
        MDIV_TRY(mdiv_projection_prepare(ctx, design, &design->all));
    }
    const size_t first = which == MDIV_ROW_REDUCED_FORM || which == MDIV_ROW_INSTRUMENTED ? 0 : 1;
    const size_t end = which == MDIV_ROW_REDUCED_FORM ? 1 : fit->sample->d;
    for (size_t column = first; column < end; column++)
        for (size_t i = 0; i < mdiv_design_n(design); i++)
            *values++ = row_value(fit->sample, which, i, column);
    return MDIV_OK;
}
