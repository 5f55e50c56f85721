#include "core/resample/simulation.h"

#include "core/base/array.h"
#include "core/summary/identification.h"

typedef struct {
    mdiv_scenario scenario;
    double *effect_shift; /* effect_sd g for each row, or NULL */
    double *error_sd;     /* s for each row, or NULL */
} simulated_model;

static double chi_squared(mdiv_random *rng, int odd_df) {
    double product = 1;
    for (int i = 0; i < odd_df / 2; i++) product *= mdiv_random_uniform(rng);
    const double z = mdiv_random_normal(rng);
    return z * z - 2 * log(product);
}

/* Mean 0 and variance 1. */
static double standard_draw(mdiv_random *rng, mdiv_error_law law) {
    if (law == MDIV_SKEWED_ERRORS) return (chi_squared(rng, 3) - 3) / sqrt(6);
    const double z = mdiv_random_normal(rng);
    return law == MDIV_HEAVY_TAILED_ERRORS ? z * sqrt(3 / chi_squared(rng, 5)) : z;
}

static void draw(const mdiv_sampler *sampler, mdiv_random *rng, double *const *columns) {
    const simulated_model *model = sampler->state;
    const mdiv_scenario *scenario = &model->scenario;
    const double shared = scenario->endogeneity, own = sqrt(1 - shared * shared);
    for (size_t i = 0; i < sampler->rows; i++) {
        const double scale = mdiv_error_scale(sampler, i);
        const double e = scale * standard_draw(rng, scenario->errors);
        const double shift = model->effect_shift ? model->effect_shift[i] : 0;
        double y = sampler->mean[i] + (model->error_sd ? model->error_sd[i] * e : e);
        for (size_t j = 1; j < sampler->d; j++) {
            const double v = shared * e + own * scale * standard_draw(rng, scenario->errors);
            columns[j][i] = sampler->mean[i + j * sampler->rows] + v;
            y += (scenario->beta[j - 1] + shift) * v;
        }
        columns[0][i] = y;
    }
}

/* What making a sampler works with. */
typedef struct {
    mdiv_design *design;
    mdiv_sampler *sampler;
    simulated_model *model;
    mdiv_random rng;
    double *scratch;
} builder;

static double *first_stage_of(const mdiv_sampler *sampler, size_t regressor) {
    return sampler->mean + (1 + regressor) * sampler->rows;
}

static void fill_with_noise(builder *self, double *column) {
    for (size_t i = 0; i < self->sampler->rows; i++)
        column[i] = mdiv_error_scale(self->sampler, i) * mdiv_random_normal(&self->rng);
}

/* Keeps the part of `column` that is in the span of the instruments and orthogonal to the first
 * `earlier` first stages, and gives it a mean square of one. */
static mdiv_status make_pattern(mdiv_context *ctx, builder *self, const char *name, size_t earlier,
                                double *column) {
    const mdiv_sampler *sampler = self->sampler;
    const double whole = mdiv_mean_product(sampler, column, column), only_rounding = 1e-20;
    MDIV_TRY(mdiv_keep_instrumented(ctx, self->design, column, self->scratch));
    for (size_t j = 0; j < earlier; j++) {
        const double *f = first_stage_of(sampler, j);
        mdiv_add_multiple(sampler->rows, -mdiv_mean_product(sampler, f, column), f, column);
    }
    const double left = mdiv_mean_product(sampler, column, column);
    if (!(left > only_rounding * whole))
        return MDIV_FAIL(ctx, MDIV_ERR_NOT_IDENTIFIED,
                         "the instruments (k = %zu) leave no variation for %s",
                         mdiv_design_k(self->design), name);
    for (size_t i = 0; i < sampler->rows; i++) column[i] /= sqrt(left);
    return MDIV_OK;
}

/* Each has a mean square of one until `finish_mean`. */
static mdiv_status make_first_stages(mdiv_context *ctx, builder *self, const double *given) {
    const size_t rows = self->sampler->rows;
    for (size_t j = 0; j + 1 < self->sampler->d; j++) {
        double *f = first_stage_of(self->sampler, j);
        if (given)
            mdiv_copy(rows, given + j * rows, f);
        else
            fill_with_noise(self, f);
        MDIV_TRY(make_pattern(ctx, self, "the first stage", j, f));
    }
    return MDIV_OK;
}

static mdiv_status add_direct_effects(mdiv_context *ctx, builder *self) {
    double *h = self->sampler->mean;
    fill_with_noise(self, h);
    MDIV_TRY(make_pattern(ctx, self, "direct effects", self->sampler->d - 1, h));
    for (size_t i = 0; i < self->sampler->rows; i++) h[i] *= self->model->scenario.direct_sd;
    return MDIV_OK;
}

static mdiv_status vary_effect(mdiv_context *ctx, builder *self) {
    mdiv_sampler *sampler = self->sampler;
    const double *f = first_stage_of(sampler, 0);
    double *g = self->model->effect_shift = MDIV_NEW(&sampler->arena, sampler->rows, double);
    MDIV_TRY(mdiv_arena_status(ctx, &sampler->arena));
    fill_with_noise(self, g);
    MDIV_TRY(make_pattern(ctx, self, "varying effects", 1, g));
    for (size_t i = 0; i < sampler->rows; i++) self->scratch[i] = g[i] * f[i];
    const double average = mdiv_mean_product(sampler, self->scratch, f);
    for (size_t i = 0; i < sampler->rows; i++)
        g[i] = self->model->scenario.effect_sd * (g[i] - average);
    return MDIV_OK;
}

/* Half of s^2 follows the leverage, which biases LIML; half follows the first stage, which upsets
 * the errors that assume homoskedasticity. It averages one. */
static mdiv_status vary_error_sd(mdiv_context *ctx, builder *self) {
    mdiv_sampler *sampler = self->sampler;
    double *s = self->model->error_sd = MDIV_NEW(&sampler->arena, sampler->rows, double);
    MDIV_TRY(mdiv_arena_status(ctx, &sampler->arena));
    MDIV_TRY(mdiv_design_leverages(ctx, self->design, MDIV_SPAN_ALL, s));
    MDIV_TRY(mdiv_design_leverages(ctx, self->design, MDIV_SPAN_CONTROLS, self->scratch));
    const double usual = (double)mdiv_design_k(self->design) / (double)sampler->rows;
    for (size_t i = 0; i < sampler->rows; i++) {
        const double f = first_stage_of(sampler, 0)[i] / mdiv_error_scale(sampler, i);
        s[i] = sqrt((fmax(s[i] - self->scratch[i], 0) / usual + f * f) / 2);
    }
    return MDIV_OK;
}

static void finish_mean(const simulated_model *model, mdiv_sampler *sampler) {
    for (size_t j = 0; j + 1 < sampler->d; j++) {
        double *f = first_stage_of(sampler, j);
        for (size_t i = 0; i < sampler->rows; i++) {
            const double shift = model->effect_shift ? model->effect_shift[i] : 0;
            f[i] *= sqrt(model->scenario.strength);
            sampler->mean[i] += (model->scenario.beta[j] + shift) * f[i];
        }
    }
}

static mdiv_status build(mdiv_context *ctx, builder *self, const mdiv_scenario *scenario) {
    self->model->scenario = *scenario;
    self->model->scenario.first_stage = NULL; /* it is only lent */
    mdiv_random_start(&self->rng, scenario->seed, MDIV_SETUP_STREAM);
    MDIV_TRY(make_first_stages(ctx, self, scenario->first_stage));
    if (scenario->direct_sd > 0) MDIV_TRY(add_direct_effects(ctx, self));
    if (scenario->effect_sd > 0) MDIV_TRY(vary_effect(ctx, self));
    if (scenario->errors == MDIV_HETEROSKEDASTIC_ERRORS) MDIV_TRY(vary_error_sd(ctx, self));
    finish_mean(self->model, self->sampler);
    self->sampler->state = self->model;
    self->sampler->draw = draw;
    return MDIV_OK;
}

mdiv_status mdiv_simulation_sampler(mdiv_context *ctx, mdiv_design *design,
                                    const mdiv_scenario *scenario, mdiv_sampler *sampler) {
    MDIV_TRY(mdiv_check_counts(ctx, design, (int)scenario->endogenous));
    if (scenario->effect_sd > 0 && scenario->endogenous > 1)
        return MDIV_FAIL(ctx, MDIV_ERR_UNSUPPORTED,
                         "varying effects are simulated for one endogenous regressor only");
    MDIV_TRY(mdiv_sampler_start(ctx, design, 1 + scenario->endogenous, sampler));
    simulated_model *model = MDIV_NEW(&sampler->arena, 1, simulated_model);
    MDIV_TRY(mdiv_arena_status(ctx, &sampler->arena));
    mdiv_arena scratch = {0};
    builder self = {.design = design, .sampler = sampler, .model = model};
    self.scratch = MDIV_NEW(&scratch, sampler->rows, double);
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    if (status == MDIV_OK) status = build(ctx, &self, scenario);
    mdiv_arena_release(&scratch);
    return status;
}
