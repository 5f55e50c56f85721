#include "core/design/model.h"

#include <math.h>
#include <string.h>

#include "core/base/array.h"

mdiv_status mdiv_check_finite(mdiv_context *ctx, const char *name, const double *values,
                              size_t count) {
    if (mdiv_all_finite(count, values)) return MDIV_OK;
    size_t bad = 0;
    for (size_t i = 0; i < count; i++) bad += !isfinite(values[i]);
    return MDIV_FAIL(ctx, MDIV_ERR_DATA, "%s is missing or infinite in %zu of %zu rows", name, bad,
                     count);
}

static mdiv_status check_codes(mdiv_context *ctx, const char *name, const int32_t *codes,
                               int32_t levels, size_t count) {
    int outside = levels < 1;
    for (size_t i = 0; i < count; i++) outside |= (uint32_t)codes[i] >= (uint32_t)levels;
    if (!outside) return MDIV_OK;
    return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "%s has a code that is not one of its %d levels", name,
                     levels);
}

mdiv_status mdiv_model_new(mdiv_context *ctx, size_t rows, mdiv_model **model) {
    if (model) *model = NULL;
    MDIV_TRY(mdiv_check_pointers(ctx, model));
    if (rows == 0) return MDIV_FAIL(ctx, MDIV_ERR_DATA, "there are no rows to fit");
    if (rows > INT32_MAX)
        return MDIV_FAIL(ctx, MDIV_ERR_LIMIT, "there are %zu rows; the limit is %d", rows,
                         INT32_MAX);
    mdiv_arena arena = {0};
    *model = MDIV_NEW(&arena, 1, mdiv_model);
    MDIV_TRY(mdiv_arena_status(ctx, &arena));
    **model = (mdiv_model){.arena = arena, .rows = rows};
    return MDIV_OK;
}

void mdiv_model_free(mdiv_model *model) {
    if (model) mdiv_arena_release(&model->arena);
}

/* The blocks join the model only once all are there, since an arena that has failed stays so. */
static mdiv_status append_term(mdiv_context *ctx, mdiv_model *model, mdiv_model_term term) {
    const bool full = model->count == model->capacity;
    const size_t capacity = full ? mdiv_max(2 * model->capacity, 64) : model->capacity;
    mdiv_arena kept = {0};
    mdiv_model_term *terms = full ? MDIV_NEW(&kept, capacity, mdiv_model_term) : model->terms;
    term.name = mdiv_arena_copy_text(&kept, term.name);
    if (kept.failed) {
        mdiv_arena_release(&kept);
        return mdiv_out_of_memory(ctx);
    }
    mdiv_arena_adopt(&model->arena, &kept);
    if (full && model->count > 0) memcpy(terms, model->terms, model->count * sizeof *terms);
    terms[model->count++] = term;
    model->terms = terms;
    model->capacity = capacity;
    return MDIV_OK;
}

mdiv_status mdiv_model_add(mdiv_context *ctx, mdiv_model *model, mdiv_role role, const char *name,
                           const double *values, const int32_t *codes, int32_t levels) {
    MDIV_TRY(mdiv_check_pointers(ctx, model && name));
    if ((unsigned)role > MDIV_INSTRUMENT)
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "%s has an unknown role, %d", name, (int)role);
    if (values) MDIV_TRY(mdiv_check_finite(ctx, name, values, model->rows));
    if (codes) MDIV_TRY(check_codes(ctx, name, codes, levels, model->rows));
    return append_term(ctx, model,
                       (mdiv_model_term){{values, codes, codes ? levels : 1}, role, name});
}

mdiv_status mdiv_model_set_weights(mdiv_context *ctx, mdiv_model *model, const double *weights) {
    MDIV_TRY(mdiv_check_pointers(ctx, model && weights));
    MDIV_TRY(mdiv_check_finite(ctx, "the weight", weights, model->rows));
    size_t bad = 0;
    for (size_t i = 0; i < model->rows; i++) bad += weights[i] <= 0;
    if (bad > 0)
        return MDIV_FAIL(ctx, MDIV_ERR_DATA,
                         "weights must be positive, but %zu of %zu are negative or zero", bad,
                         model->rows);
    model->weights = weights;
    return MDIV_OK;
}

mdiv_status mdiv_model_set_frequencies(mdiv_context *ctx, mdiv_model *model,
                                       const double *frequencies) {
    const double most_observations = 1e12;
    MDIV_TRY(mdiv_check_pointers(ctx, model && frequencies));
    MDIV_TRY(mdiv_check_finite(ctx, "the frequency weight", frequencies, model->rows));
    size_t bad = 0;
    double total = 0;
    for (size_t i = 0; i < model->rows; i++) {
        bad += frequencies[i] < 1 || frequencies[i] != trunc(frequencies[i]);
        total += frequencies[i];
    }
    if (bad > 0)
        return MDIV_FAIL(ctx, MDIV_ERR_DATA,
                         "frequency weights must be whole numbers from 1, but %zu of %zu are not",
                         bad, model->rows);
    if (total > most_observations)
        return MDIV_FAIL(ctx, MDIV_ERR_LIMIT,
                         "the frequency weights add up to %.3g observations; the limit is %.0e",
                         total, most_observations);
    model->frequencies = frequencies;
    return MDIV_OK;
}

static mdiv_status check_clusters(mdiv_context *ctx, const mdiv_model *model, const int32_t *codes,
                                  int32_t levels) {
    MDIV_TRY(mdiv_check_pointers(ctx, model && codes));
    MDIV_TRY(check_codes(ctx, "the cluster", codes, levels, model->rows));
    size_t alike = 1;
    while (alike < model->rows && codes[alike] == codes[0]) alike++;
    if (alike == model->rows)
        return MDIV_FAIL(ctx, MDIV_ERR_DATA,
                         "all rows are in one cluster, and clustered errors need many");
    return MDIV_OK;
}

mdiv_status mdiv_model_set_clusters(mdiv_context *ctx, mdiv_model *model, const int32_t *codes,
                                    int32_t levels) {
    MDIV_TRY(check_clusters(ctx, model, codes, levels));
    model->clusters = (mdiv_term){.codes = codes, .levels = levels};
    return MDIV_OK;
}

mdiv_status mdiv_model_set_second_clusters(mdiv_context *ctx, mdiv_model *model,
                                           const int32_t *codes, int32_t levels) {
    MDIV_TRY(check_clusters(ctx, model, codes, levels));
    if (!model->clusters.codes)
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "set the first clusters before the second");
    model->second_clusters = (mdiv_term){.codes = codes, .levels = levels};
    return MDIV_OK;
}

mdiv_status mdiv_model_leave_out_clusters(mdiv_context *ctx, mdiv_model *model) {
    MDIV_TRY(mdiv_check_pointers(ctx, model));
    if (!model->clusters.codes)
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "there are no clusters to leave out");
    model->always_leaves_out = true;
    return MDIV_OK;
}

mdiv_status mdiv_model_set_moments(mdiv_context *ctx, mdiv_model *model, mdiv_moments moments) {
    MDIV_TRY(mdiv_check_pointers(ctx, model));
    if ((unsigned)moments > MDIV_MOMENTS_EXACT)
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "unknown way to find the moments");
    model->moments = moments;
    return MDIV_OK;
}

double mdiv_model_observations(const mdiv_model *model) {
    double total = model->frequencies ? 0 : (double)model->rows;
    for (size_t i = 0; model->frequencies && i < model->rows; i++) total += model->frequencies[i];
    return total;
}

const double *mdiv_model_row_weights(mdiv_arena *arena, const mdiv_model *model,
                                     double observations) {
    if (!model->weights) return model->frequencies;
    double *scaled = MDIV_NEW(arena, model->rows, double), mean = 0;
    for (size_t i = 0; scaled && i < model->rows; i++)
        mean += model->weights[i] / observations * mdiv_or_one(model->frequencies, i);
    for (size_t i = 0; scaled && i < model->rows; i++)
        scaled[i] = model->weights[i] / mean * mdiv_or_one(model->frequencies, i);
    return scaled;
}
