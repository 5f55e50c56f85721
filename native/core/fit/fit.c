/* A fit's life: making it, its settings, and what it computes on first use. */
#include <float.h>
#include <math.h>

#include "core/estimate/kclass.h"
#include "core/fit/check.h"
#include "core/math/distribution.h"

/* The fit lives in its own arena. NULL when there is no memory. */
static mdiv_fit *empty_fit(void) {
    mdiv_arena arena = {0};
    mdiv_fit *fit = MDIV_NEW(&arena, 1, mdiv_fit);
    if (fit)
        *fit = (mdiv_fit){.arena = arena, .fuller_c = 1, .kappa = NAN, .md.origin = fit->origin};
    return fit;
}

static mdiv_status hand_over(mdiv_status status, mdiv_fit *made, mdiv_fit **fit) {
    if (status != MDIV_OK) mdiv_fit_free(made);
    *fit = status == MDIV_OK ? made : NULL;
    return status;
}

/* Projects (y - x origin, x) afresh. */
static mdiv_status project_from_origin(mdiv_context *ctx, mdiv_fit *fit,
                                       const double *const *columns, const char *const *names) {
    const size_t n = mdiv_design_n(fit->design), count = mdiv_fit_endogenous(fit);
    double *outcome = MDIV_NEW(&fit->arena, n, double);
    const double **shifted = MDIV_NEW(&fit->arena, count + 1, const double *);
    MDIV_TRY(mdiv_arena_status(ctx, &fit->arena));
    mdiv_copy(n, columns[0], outcome);
    shifted[0] = outcome;
    for (size_t j = 1; j <= count; j++) {
        shifted[j] = columns[j];
        for (size_t i = 0; i < n; i++) outcome[i] -= fit->origin[j - 1] * columns[j][i];
    }
    mdiv_sample *sample = NULL;
    MDIV_TRY(mdiv_sample_new(ctx, fit->design, shifted, names, (int)count, &sample));
    fit->working = sample;
    return MDIV_OK;
}

/* If the regressors leave a share u of y's variance, the structural error's fourth moment is what
 * remains of terms 1/u^2 times its size. Before that costs six digits, start again from the
 * least-squares coefficients. */
static mdiv_status choose_origin(mdiv_context *ctx, mdiv_fit *fit, const double *const *columns,
                                 const char *const *names) {
    const double worth_moving = 1e-3, only_rounding = 1e-20;
    const mdiv_small_vector zero = {0};
    const double total = mdiv_residual_variance(fit->summary, zero);
    mdiv_small_vector slope;
    if (mdiv_kclass(ctx, fit->summary, mdiv_m_of_kappa(fit->summary, 0), slope) != MDIV_OK ||
        mdiv_residual_variance(fit->summary, slope) > worth_moving * total)
        return MDIV_OK;
    mdiv_copy(mdiv_fit_endogenous(fit), slope, fit->origin);
    const mdiv_status status = project_from_origin(ctx, fit, columns, names);
    if (status != MDIV_OK && status != MDIV_ERR_EXACT_FIT) return status;
    if (status == MDIV_OK &&
        mdiv_residual_variance(mdiv_sample_summary(fit->working), zero) > only_rounding * total)
        return MDIV_OK;
    return MDIV_FAIL(ctx, MDIV_ERR_EXACT_FIT,
                     "the outcome is an exact combination of the model's other variables, so "
                     "there is no error to estimate; was it computed from them?");
}

static mdiv_status project(mdiv_context *ctx, mdiv_fit *fit, const double *const *columns,
                           const char *const *names, int endogenous) {
    mdiv_sample *sample = NULL;
    MDIV_TRY(mdiv_sample_new(ctx, fit->design, columns, names, endogenous, &sample));
    fit->working = fit->sample = sample;
    fit->summary = mdiv_sample_summary(sample);
    MDIV_TRY(choose_origin(ctx, fit, columns, names));
    return mdiv_find_roots(ctx, &fit->arena, mdiv_sample_summary(fit->working), &fit->roots);
}

mdiv_status mdiv_fit_new(mdiv_context *ctx, mdiv_design *design, const double *const *columns,
                         const char *const *names, int endogenous, mdiv_fit **fit) {
    if (fit) *fit = NULL;
    MDIV_TRY(mdiv_check_pointers(ctx, design && columns && fit));
    MDIV_TRY(mdiv_check_columns(ctx, columns, names, endogenous));
    mdiv_fit *made = empty_fit();
    if (!made) return mdiv_out_of_memory(ctx);
    made->design = design;
    return hand_over(project(ctx, made, columns, names, endogenous), made, fit);
}

/* Published figures are rounded, so a singular matrix may come out a little indefinite. */
static mdiv_status copy_semidefinite(mdiv_context *ctx, const char *name, size_t d,
                                     const double *matrix, double *copy) {
    MDIV_TRY(mdiv_copy_symmetric(ctx, name, d, matrix, copy));
    mdiv_small_matrix lifted;
    mdiv_copy(d * d, copy, lifted);
    for (size_t i = 0; i < d * d; i += d + 1) lifted[i] += 1e-6 * lifted[i] + DBL_MIN;
    if (mdiv_invert_definite(d, lifted)) return MDIV_OK;
    return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT,
                     "%s must be positive semi-definite; if its entries are rounded, give more "
                     "digits",
                     name);
}

static mdiv_status check_diagonal(mdiv_context *ctx, const mdiv_summary *summary, size_t i) {
    const size_t at = i + i * (size_t)summary->d;
    const double noise = sqrt(summary->s[at]), signal = sqrt(summary->t[at]);
    if (!(noise > 0))
        return MDIV_FAIL(ctx, MDIV_ERR_EXACT_FIT,
                         "entry (%zu, %zu) of S is zero, so that variable is fitted exactly", i + 1,
                         i + 1);
    if (noise > 1 / MDIV_LARGEST_NORM && fmax(noise, signal) < MDIV_LARGEST_NORM) return MDIV_OK;
    return MDIV_FAIL(ctx, MDIV_ERR_DATA,
                     "entry (%zu, %zu) of S or T is too large or small to work with; rescale that "
                     "variable",
                     i + 1, i + 1);
}

static mdiv_status take_summary(mdiv_context *ctx, mdiv_fit *fit, mdiv_summary sizes,
                                const double *s, const double *t) {
    const size_t d = sizes.d;
    mdiv_summary *summary = MDIV_NEW(&fit->arena, 1, mdiv_summary);
    sizes.s = MDIV_NEW(&fit->arena, d * d, double);
    sizes.t = MDIV_NEW(&fit->arena, d * d, double);
    MDIV_TRY(mdiv_arena_status(ctx, &fit->arena));
    *summary = sizes;
    fit->summary = summary;
    MDIV_TRY(copy_semidefinite(ctx, "S", d, s, summary->s));
    MDIV_TRY(copy_semidefinite(ctx, "T", d, t, summary->t));
    for (size_t i = 0; i < d; i++) MDIV_TRY(check_diagonal(ctx, summary, i));
    return mdiv_find_roots(ctx, &fit->arena, summary, &fit->roots);
}

mdiv_status mdiv_fit_from_summary(mdiv_context *ctx, const double *s, const double *t,
                                  int endogenous, size_t n, size_t k, size_t l, mdiv_fit **fit) {
    const size_t most_rows = 1000000000000; /* tail probabilities take sqrt(k) steps */
    if (fit) *fit = NULL;
    MDIV_TRY(mdiv_check_pointers(ctx, s && t && fit));
    MDIV_TRY(mdiv_check_endogenous(ctx, endogenous));
    if (n > most_rows)
        return MDIV_FAIL(ctx, MDIV_ERR_LIMIT, "n = %zu is past the limit of %zu", n, most_rows);
    if (n <= k || n - k <= l)
        return MDIV_FAIL(ctx, MDIV_ERR_DATA,
                         "n = %zu rows are too few for k = %zu instruments and l = %zu controls: n "
                         "must be more than k + l",
                         n, k, l);
    if (k < (size_t)endogenous)
        return MDIV_FAIL(ctx, MDIV_ERR_NOT_IDENTIFIED,
                         "the model is not identified: it has fewer instruments (%zu) than "
                         "endogenous regressors (%d)",
                         k, endogenous);
    mdiv_fit *made = empty_fit();
    if (!made) return mdiv_out_of_memory(ctx);
    const mdiv_summary sizes = {
        .n = (double)n, .k = (double)k, .l = (double)l, .d = endogenous + 1};
    return hand_over(take_summary(ctx, made, sizes, s, t), made, fit);
}

void mdiv_fit_free(mdiv_fit *fit) {
    if (!fit) return;
    if (fit->working != fit->sample) mdiv_sample_free(fit->working);
    mdiv_sample_free(fit->sample);
    mdiv_arena_release(&fit->memo.arena);
    mdiv_arena_release(&fit->arena);
}

size_t mdiv_fit_bytes(const mdiv_fit *fit) {
    return fit->arena.bytes + fit->memo.arena.bytes +
           (fit->sample ? mdiv_sample_bytes(fit->sample) : 0) +
           (fit->working != fit->sample ? mdiv_sample_bytes(fit->working) : 0);
}

mdiv_status mdiv_fit_set(mdiv_context *ctx, mdiv_fit *fit, mdiv_setting setting, double value) {
    MDIV_TRY(mdiv_check_pointers(ctx, fit));
    if (!isfinite(value)) return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "a setting must be finite");
    switch (setting) {
    case MDIV_SET_FULLER_C:
        if (value < 0) return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "Fuller's C must not be negative");
        fit->fuller_c = value;
        return MDIV_OK;
    case MDIV_SET_KAPPA: fit->kappa = value; return MDIV_OK;
    case MDIV_SET_SMALL: fit->small = value != 0; return MDIV_OK;
    }
    return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "unknown setting");
}

/* A weight that is refused leaves the earlier one in place. */
static mdiv_status replace_weight(mdiv_context *ctx, mdiv_arena *scratch, mdiv_fit *fit,
                                  const double *weight) {
    const size_t order = mdiv_vech_size(fit->summary->d), size = order * order;
    double *both = MDIV_NEW(scratch, 2 * size, double);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    MDIV_TRY(mdiv_copy_symmetric(ctx, "the weight matrix", order, weight, both));
    mdiv_copy(size, both, both + size);
    if (!mdiv_invert_definite(order, both + size))
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "the weight matrix must be positive definite");
    if (fit->md.weight.matrix) {
        mdiv_copy(2 * size, both, fit->md.weight.matrix);
    } else {
        fit->md.weight = (mdiv_weight){.matrix = both, .inverse = both + size};
        mdiv_arena_adopt(&fit->arena, scratch);
    }
    return MDIV_OK;
}

mdiv_status mdiv_fit_set_md_weight(mdiv_context *ctx, mdiv_fit *fit, const double *weight) {
    MDIV_TRY(mdiv_check_pointers(ctx, fit && weight));
    mdiv_arena scratch = {0};
    const mdiv_status status = replace_weight(ctx, &scratch, fit, weight);
    mdiv_arena_release(&scratch);
    return status;
}

mdiv_status mdiv_fit_need_rows(mdiv_context *ctx, const mdiv_fit *fit) {
    if (fit->sample) return MDIV_OK;
    return MDIV_FAIL(ctx, MDIV_ERR_UNDEFINED,
                     "S, T, n, k and l do not determine this without the rows of the data; use "
                     "results that assume normal errors, such as liml with re errors or the "
                     "Cragg-Donald test");
}

mdiv_status mdiv_fit_need_moments(mdiv_context *ctx, mdiv_fit *fit) {
    MDIV_TRY(mdiv_fit_need_rows(ctx, fit));
    return mdiv_sample_add_moments(ctx, fit->working);
}

mdiv_status mdiv_fit_memo(mdiv_context *ctx, mdiv_fit *fit, const mdiv_recipe *recipe, int variant,
                          void *result) {
    MDIV_TRY(mdiv_fit_need_rows(ctx, fit));
    return mdiv_memo_get(ctx, &fit->memo, (mdiv_memo_key){recipe, variant, NULL}, fit, result);
}

void mdiv_complete_interval(double level, double df, mdiv_interval *interval) {
    const double tail = (1 - level) / 2, z = fabs(interval->estimate / interval->se);
    const double critical = df > 0 ? mdiv_t_quantile(tail, df) : mdiv_normal_quantile(tail);
    interval->low = interval->estimate - critical * interval->se;
    interval->high = interval->estimate + critical * interval->se;
    interval->p = 2 * (df > 0 ? mdiv_t_tail(z, df) : mdiv_normal_tail(z));
}
