#include "core/fit/check.h"

#include <math.h>
#include <stdio.h>

mdiv_status mdiv_check_level(mdiv_context *ctx, double level) {
    if (level > 0 && level < 1) return MDIV_OK;
    return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "the level must be between 0 and 1, such as 0.95");
}

mdiv_status mdiv_check_endogenous(mdiv_context *ctx, int endogenous) {
    if (endogenous < 1)
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "a fit needs at least one endogenous regressor");
    if (endogenous > MDIV_MAX_ENDOGENOUS)
        return MDIV_FAIL(ctx, MDIV_ERR_LIMIT, "%d endogenous regressors are past the limit of %d",
                         endogenous, MDIV_MAX_ENDOGENOUS);
    return MDIV_OK;
}

mdiv_status mdiv_check_columns(mdiv_context *ctx, const double *const *columns,
                               const char *const *names, int endogenous) {
    MDIV_TRY(mdiv_check_endogenous(ctx, endogenous));
    for (int j = 0; j <= endogenous; j++)
        MDIV_TRY(mdiv_check_pointers(ctx, columns[j] && (!names || names[j])));
    return MDIV_OK;
}

mdiv_status mdiv_check_one_regressor(mdiv_context *ctx, const mdiv_fit *fit, const char *what) {
    if (mdiv_fit_endogenous(fit) == 1) return MDIV_OK;
    return MDIV_FAIL(ctx, MDIV_ERR_UNSUPPORTED,
                     "%s is for one endogenous regressor, and this model has %zu", what,
                     mdiv_fit_endogenous(fit));
}

mdiv_status mdiv_check_restrictions(mdiv_context *ctx, const mdiv_fit *fit) {
    if (mdiv_fit_restrictions(fit) > 0) return MDIV_OK;
    return MDIV_FAIL(ctx, MDIV_ERR_UNSUPPORTED,
                     "the model has just as many instruments as endogenous regressors, so there "
                     "is no overidentifying restriction to test");
}

/* Writes the inferences that the estimator has, as "robust, hte". */
static void list_inferences(const mdiv_fit *fit, mdiv_estimator estimator, size_t size,
                            char *list) {
    size_t length = 0;
    for (mdiv_inference inference = 0; mdiv_inference_name(inference); inference++)
        if (length < size && mdiv_supports(estimator, inference, fit->summary->d - 1))
            length += (size_t)snprintf(list + length, size - length, "%s%s", length ? ", " : "",
                                       mdiv_inference_name(inference));
}

mdiv_status mdiv_check_estimator(mdiv_context *ctx, const mdiv_fit *fit, mdiv_estimator estimator) {
    MDIV_TRY(mdiv_check_known(ctx, "estimator", mdiv_estimator_name(estimator)));
    if ((mdiv_estimator_method(estimator)->traits & MDIV_NEEDS_CLUSTERS) &&
        !mdiv_design_clusters(fit->design))
        return MDIV_FAIL(ctx, MDIV_ERR_UNSUPPORTED, "the estimator %s needs clusters",
                         mdiv_estimator_name(estimator));
    for (mdiv_inference inference = 0; mdiv_inference_name(inference); inference++)
        if (mdiv_supports(estimator, inference, fit->summary->d - 1)) return MDIV_OK;
    return mdiv_check_one_regressor(ctx, fit, mdiv_estimator_name(estimator));
}

mdiv_status mdiv_check_pair(mdiv_context *ctx, const mdiv_fit *fit, mdiv_estimator estimator,
                            mdiv_inference inference) {
    const char *name = mdiv_inference_name(inference);
    MDIV_TRY(mdiv_check_known(ctx, "inference", name));
    MDIV_TRY(mdiv_check_estimator(ctx, fit, estimator));
    if (!mdiv_supports(estimator, inference, fit->summary->d - 1)) {
        char list[128] = "";
        list_inferences(fit, estimator, sizeof list, list);
        const bool too_many = mdiv_supports(estimator, inference, 1);
        return MDIV_FAIL(ctx, MDIV_ERR_UNSUPPORTED,
                         "there is no theory for %s with %s errors%s; it has %s",
                         mdiv_estimator_name(estimator), name,
                         too_many ? " and several endogenous regressors" : "", list);
    }
    if ((mdiv_inference_method(inference)->traits & MDIV_NEEDS_CLUSTERS) &&
        !mdiv_design_clusters(fit->design))
        return MDIV_FAIL(ctx, MDIV_ERR_UNSUPPORTED,
                         "cluster errors need a cluster variable, and this fit has none");
    if ((mdiv_estimator_method(estimator)->traits & MDIV_WEIGHS_BY_CLUSTERS) &&
        (mdiv_inference_method(inference)->assumes & MDIV_ASSUMES_NO_CLUSTERS) &&
        mdiv_design_clusters(fit->design))
        return MDIV_FAIL(ctx, MDIV_ERR_UNSUPPORTED,
                         "with clusters %s weighs its moments by them, and has no %s error",
                         mdiv_estimator_name(estimator), name);
    return MDIV_OK;
}

mdiv_status mdiv_copy_symmetric(mdiv_context *ctx, const char *name, size_t order,
                                const double *matrix, double *copy) {
    if (!mdiv_all_finite(order * order, matrix))
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "%s has an entry that is not finite", name);
    for (size_t j = 0; j < order; j++)
        for (size_t i = 0; i <= j; i++) {
            const double above = matrix[i + j * order], below = matrix[j + i * order];
            const double size =
                sqrt(fabs(matrix[i + i * order])) * sqrt(fabs(matrix[j + j * order]));
            if (fabs(above - below) > 1e-8 * size)
                return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT,
                                 "%s must be symmetric, but its entries (%zu, %zu) and (%zu, %zu) "
                                 "differ",
                                 name, i + 1, j + 1, j + 1, i + 1);
            copy[i + j * order] = copy[j + i * order] = above + (below - above) / 2;
        }
    return MDIV_OK;
}
