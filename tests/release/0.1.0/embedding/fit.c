/* libmdiv from C or C++, with no Lua: arrays in, LIML and its many-instrument error out.
 *
 *     cc fit.c $(pkg-config --cflags --libs mdiv) -o fit
 */
#include <mdiv.h>
#include <stdio.h>

#include "cases.h"

static mdiv_status factorise(mdiv_context *ctx, const cases *data, mdiv_design **design) {
    mdiv_model *model = NULL;
    mdiv_status status = mdiv_model_new(ctx, CASES, &model);
    if (status == MDIV_OK)
        status = mdiv_model_add(ctx, model, MDIV_FIXED_EFFECT, "court", NULL, data->court, COURTS);
    if (status == MDIV_OK)
        status = mdiv_model_add(ctx, model, MDIV_INSTRUMENT, "judge", NULL, data->judge, JUDGES);
    if (status == MDIV_OK) status = mdiv_design_new(ctx, model, design);
    mdiv_model_free(model);
    return status;
}

static mdiv_status estimate(mdiv_context *ctx, mdiv_design *design, const cases *data,
                            mdiv_interval *liml) {
    const double *const columns[] = {data->y, data->x};
    mdiv_fit *fit = NULL;
    mdiv_status status = mdiv_fit_new(ctx, design, columns, NULL, 1, &fit);
    if (status == MDIV_OK) status = mdiv_fit_intervals(ctx, fit, MDIV_LIML, MDIV_SE_MD, 0.95, liml);
    mdiv_fit_free(fit);
    return status;
}

int main(void) {
    static cases data;
    simulate(&data);

    mdiv_context *ctx = mdiv_context_new();
    if (!ctx) return 1;
    mdiv_design *design = NULL;
    mdiv_interval liml;
    mdiv_status status = factorise(ctx, &data, &design);
    if (status == MDIV_OK) status = estimate(ctx, design, &data, &liml);
    if (status == MDIV_OK)
        printf("k = %zu, l = %zu, LIML = %.4f (%.4f)\n", mdiv_design_k(design),
               mdiv_design_l(design), liml.estimate, liml.se);
    else
        fprintf(stderr, "%s: %s\n", mdiv_status_name(status), mdiv_context_message(ctx));
    mdiv_design_free(design);
    mdiv_context_free(ctx);
    return status != MDIV_OK;
}
