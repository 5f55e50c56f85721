#include "core/summary/identification.h"

#include <math.h>
#include <stdio.h>

#include "core/base/array.h"
#include "core/base/blas.h"
#include "core/summary/rows.h"

#define NAMES_SHOWN 6
#define DEPENDENT 1e-13 /* of a sum of squares, which is all that cross-products can resolve */

static void list_instruments(const mdiv_design *design, char *text, size_t size, size_t *count) {
    size_t used = 0;
    *count = 0;
    for (size_t t = 0; t < design->term_count; t++) {
        if (design->terms[t].role != MDIV_INSTRUMENT || ++*count > NAMES_SHOWN + 1) continue;
        const int added = snprintf(text + used, size - used, "%s%.80s", *count > 1 ? ", " : "",
                                   *count > NAMES_SHOWN ? "..." : design->terms[t].name);
        used += (size_t)added;
    }
}

mdiv_status mdiv_check_counts(mdiv_context *ctx, const mdiv_design *design, int endogenous) {
    const double n = design->observations;
    const size_t k = mdiv_design_k(design), l = mdiv_design_l(design);
    if (n <= (double)(k + l))
        return MDIV_FAIL(ctx, MDIV_ERR_DATA,
                         "too few rows: the instruments (k = %zu) and controls (l = %zu) fit all "
                         "n = %.0f rows exactly, and n must be above k + l",
                         k, l, n);
    if (k >= (size_t)endogenous) return MDIV_OK;
    char names[(NAMES_SHOWN + 1) * 84] = "";
    size_t count = 0;
    list_instruments(design, names, sizeof names, &count);
    if (count == 0)
        return MDIV_FAIL(ctx, MDIV_ERR_NOT_IDENTIFIED,
                         "the model is not identified: it has no instruments");
    if (k == 0)
        return MDIV_FAIL(ctx, MDIV_ERR_NOT_IDENTIFIED,
                         "the model is not identified: the %s %s %s zero, constant or spanned by "
                         "the controls",
                         count == 1 ? "instrument" : "instruments", names,
                         count == 1 ? "is" : "are");
    return MDIV_FAIL(ctx, MDIV_ERR_NOT_IDENTIFIED,
                     "the model is not identified: %d endogenous regressors need as many "
                     "instruments, and beyond the controls there %s only %zu in %s",
                     endogenous, k == 1 ? "is" : "are", k, names);
}

/* Whether its squares could underflow, and pass for a constant's. */
static bool is_tiny(const double *column, size_t rows) {
    const double largest = fabs(column[cblas_idamax((int)rows, column, 1)]);
    return largest > 0 && largest < 1 / MDIV_LARGEST_NORM;
}

static mdiv_status check_column(mdiv_context *ctx, const mdiv_sample *sample, size_t j,
                                const char *name) {
    const mdiv_summary *summary = &sample->summary;
    const size_t cells = sample->design->cells.count;
    const double *fitted = sample->fitted + j * cells;
    const double spread = sqrt(mdiv_dot(cells, fitted, fitted) / (double)cells);
    const double rounding = 1e-14 * fabs(sample->origins[j]) + 1e-11 * spread;
    const double partialled = sqrt(mdiv_partialled_product(summary, j, j) / summary->n);
    const char *kind = j == 0 ? "outcome" : "endogenous regressor";
    const bool vanished = partialled <= rounding && isfinite(rounding) &&
                          !is_tiny(sample->columns[j], mdiv_design_n(sample->design));
    if (!vanished && !(partialled > 1 / MDIV_LARGEST_NORM && partialled < MDIV_LARGEST_NORM))
        return MDIV_FAIL(ctx, MDIV_ERR_DATA,
                         "the %s %s is too large or small to work with; rescale it", kind, name);
    if (vanished)
        return MDIV_FAIL(ctx, j == 0 ? MDIV_ERR_EXACT_FIT : MDIV_ERR_NOT_IDENTIFIED,
                         "the %s %s is constant, or the controls span it, so %s", kind, name,
                         j == 0 ? "there is nothing to explain" : "its effect is not identified");
    if (sqrt(summary->s[j + j * sample->d]) <= rounding + 1e-7 * partialled)
        return MDIV_FAIL(ctx, MDIV_ERR_EXACT_FIT,
                         "the %s fits %s exactly: it is a combination of the instruments and "
                         "controls%s",
                         j == 0 ? "reduced form" : "first stage", name,
                         j == 0 ? "" : ", so it cannot be endogenous if they are valid");
    return MDIV_OK;
}

/* Gaussian elimination on x'M_W x, to find a regressor that the earlier ones span. */
static mdiv_status check_regressors(mdiv_context *ctx, const mdiv_summary *summary,
                                    const char *const *names) {
    const size_t d = (size_t)summary->d;
    double a[MDIV_MAX_ORDER][MDIV_MAX_ORDER];
    for (size_t i = 0; i < d; i++)
        for (size_t j = 0; j < d; j++) a[i][j] = mdiv_partialled_product(summary, i, j);
    for (size_t j = 1; j < d; j++) {
        if (a[j][j] <= DEPENDENT * mdiv_partialled_product(summary, j, j))
            return MDIV_FAIL(ctx, MDIV_ERR_NOT_IDENTIFIED,
                             "the endogenous regressor %s is a combination of the other regressors "
                             "and the controls, so its effect is not identified",
                             mdiv_column_name(names, j));
        for (size_t i = j + 1; i < d; i++) mdiv_add_multiple(d, -a[i][j] / a[j][j], a[j], a[i]);
    }
    return MDIV_OK;
}

mdiv_status mdiv_check_variation(mdiv_context *ctx, const mdiv_sample *sample,
                                 const char *const *names) {
    for (size_t j = 1; j < sample->d; j++)
        MDIV_TRY(check_column(ctx, sample, j, mdiv_column_name(names, j)));
    MDIV_TRY(check_column(ctx, sample, 0, mdiv_column_name(names, 0)));
    return check_regressors(ctx, &sample->summary, names);
}
