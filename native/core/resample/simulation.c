#include "core/resample/simulation.h"

#include "core/base/array.h"
#include "core/math/distribution.h"
#include "core/summary/identification.h"

typedef struct {
    mdiv_scenario scenario; /* without what it borrowed */
    mdiv_shocks shocks;
    double *effect_shift; /* effect_sd g for each row, or NULL */
    double *error_sd;     /* s for each row, or NULL */
    double *untreated;    /* y's mean without a yes-or-no treatment */
    double delta;
} simulated_model;

static double shift_of(const simulated_model *model, size_t row) {
    return model->effect_shift ? model->effect_shift[row] : 0;
}

static void draw_continuous(const mdiv_sampler *sampler, mdiv_random *rng, double *const *columns) {
    const simulated_model *model = sampler->state;
    mdiv_draw_shocks(&model->shocks, sampler, rng, columns);
    for (size_t i = 0; i < sampler->rows; i++) {
        double y = sampler->mean[i] + mdiv_or_one(model->error_sd, i) * columns[0][i];
        for (size_t j = 1; j < sampler->d; j++) {
            y += (model->scenario.beta[j - 1] + shift_of(model, i)) * columns[j][i];
            columns[j][i] += sampler->mean[i + j * sampler->rows];
        }
        columns[0][i] = y;
    }
}

static void draw_yes_or_no(const mdiv_sampler *sampler, mdiv_random *rng, double *const *columns) {
    const simulated_model *model = sampler->state;
    const double *rates = sampler->mean + sampler->rows;
    const double largest = model->scenario.beta[0] + model->delta;
    double *y = columns[0], *x = columns[1];
    mdiv_draw_shocks(&model->shocks, sampler, rng, columns);
    for (size_t i = 0; i < sampler->rows; i++) {
        const double reluctance = mdiv_normal_tail(x[i]);
        const double effect = largest + shift_of(model, i) - model->scenario.selection * reluctance;
        x[i] = reluctance < rates[i];
        y[i] = model->untreated[i] + effect * x[i] + mdiv_or_one(model->error_sd, i) * y[i];
    }
}

/* What making a sampler works with. */
typedef struct {
    mdiv_design *design;
    mdiv_sampler *sampler;
    simulated_model *model;
    mdiv_random rng;
    double *scratch, *spare;
    double *rates; /* of a yes-or-no treatment, or NULL */
    double strength;
} builder;

/* A share of a sum of squares that is no more than rounding. */
static const double ONLY_ROUNDING = 1e-20;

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
    const double whole = mdiv_mean_product(sampler, column, column);
    MDIV_TRY(mdiv_keep_instrumented(ctx, self->design, column, self->scratch));
    for (size_t j = 0; j < earlier; j++) {
        const double *f = first_stage_of(sampler, j);
        mdiv_add_multiple(sampler->rows, -mdiv_mean_product(sampler, f, column), f, column);
    }
    const double left = mdiv_mean_product(sampler, column, column);
    if (!(left > ONLY_ROUNDING * whole))
        return MDIV_FAIL(ctx, MDIV_ERR_NOT_IDENTIFIED,
                         "the instruments (k = %zu) leave no variation for %s",
                         mdiv_design_k(self->design), name);
    for (size_t i = 0; i < sampler->rows; i++) column[i] /= sqrt(left);
    return MDIV_OK;
}

/* Each has a mean square of one until the model is finished. */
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

/* Sets the rates, their strength, and f to the pattern of their part that the instruments explain.
 * If there is no such part, f is random, and serves only to shape g, h and s. */
static mdiv_status make_rates(mdiv_context *ctx, builder *self, const mdiv_scenario *scenario) {
    const mdiv_sampler *sampler = self->sampler;
    double *f = first_stage_of(sampler, 0), *rates = self->rates;
    if (scenario->rates.judges.codes) {
        mdiv_draw_rates(&scenario->rates, scenario->seed, sampler->rows, rates);
    } else {
        MDIV_TRY(make_first_stages(ctx, self, scenario->first_stage));
        mdiv_spread_rates(&scenario->rates, f, sampler->rows, rates);
    }
    mdiv_copy(sampler->rows, rates, f);
    MDIV_TRY(mdiv_keep_instrumented(ctx, self->design, f, self->scratch));
    for (size_t i = 0; i < sampler->rows; i++) self->scratch[i] = 1 - rates[i];
    const double strength =
        mdiv_mean_product(sampler, f, f) / mdiv_mean_product(sampler, rates, self->scratch);
    self->strength = strength > sqrt(ONLY_ROUNDING) ? strength : 0;
    return make_first_stages(ctx, self, self->strength > 0 ? rates : NULL);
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

/* c is the controls' fit of noise, with a mean square of one. */
static mdiv_status add_controls(mdiv_context *ctx, builder *self) {
    double *c = self->spare;
    const mdiv_sampler *sampler = self->sampler;
    if (mdiv_design_l(self->design) == 0) return MDIV_OK;
    fill_with_noise(self, c);
    MDIV_TRY(mdiv_design_residuals(ctx, self->design, MDIV_SPAN_CONTROLS, c, 1, self->scratch));
    mdiv_add_multiple(sampler->rows, -1, self->scratch, c);
    const double size = sqrt(mdiv_mean_product(sampler, c, c));
    mdiv_add_multiple(sampler->rows, self->model->scenario.controls_sd / size, c, sampler->mean);
    return MDIV_OK;
}

static void finish_continuous(const simulated_model *model, mdiv_sampler *sampler) {
    for (size_t j = 0; j + 1 < sampler->d; j++) {
        double *f = first_stage_of(sampler, j);
        for (size_t i = 0; i < sampler->rows; i++) {
            f[i] *= sqrt(model->scenario.strength);
            sampler->mean[i] += (model->scenario.beta[j] + shift_of(model, i)) * f[i];
        }
    }
    sampler->draw = draw_continuous;
}

/* The treatment adds (beta + delta + shift) p - selection p^2/2 to y's mean, and delta makes all
 * but beta p orthogonal to f. With no first stage, beta is the effect at the average rate. */
static void finish_yes_or_no(builder *self) {
    mdiv_sampler *sampler = self->sampler;
    simulated_model *model = self->model;
    const double selection = model->scenario.selection, *rates = self->rates;
    double *f = first_stage_of(sampler, 0), *rest = self->scratch, average = 0;
    for (size_t i = 0; i < sampler->rows; i++) {
        rest[i] = (shift_of(model, i) - selection * rates[i] / 2) * rates[i];
        average += rates[i] / (double)sampler->rows;
    }
    model->delta = self->strength > 0
                       ? -mdiv_mean_product(sampler, f, rest) / mdiv_mean_product(sampler, f, rates)
                       : selection * average;
    for (size_t i = 0; i < sampler->rows; i++) {
        model->untreated[i] = sampler->mean[i];
        sampler->mean[i] += (model->scenario.beta[0] + model->delta) * rates[i] + rest[i];
        f[i] = rates[i];
    }
    sampler->draw = draw_yes_or_no;
}

static mdiv_status build(mdiv_context *ctx, builder *self, const mdiv_scenario *scenario) {
    simulated_model *model = self->model;
    model->scenario = *scenario;
    model->scenario.first_stage = NULL;
    model->scenario.rates = (mdiv_rate_law){0};
    MDIV_TRY(mdiv_shocks_new(ctx, self->design, scenario->errors, self->rates != NULL,
                             self->sampler, &model->shocks));
    mdiv_random_start(&self->rng, scenario->seed, MDIV_SETUP_STREAM);
    MDIV_TRY(self->rates ? make_rates(ctx, self, scenario)
                         : make_first_stages(ctx, self, scenario->first_stage));
    if (scenario->direct_sd > 0) MDIV_TRY(add_direct_effects(ctx, self));
    if (scenario->effect_sd > 0) MDIV_TRY(vary_effect(ctx, self));
    if (scenario->errors.law == MDIV_HETEROSKEDASTIC_ERRORS) MDIV_TRY(vary_error_sd(ctx, self));
    if (scenario->controls_sd > 0) MDIV_TRY(add_controls(ctx, self));
    self->sampler->state = model;
    if (self->rates)
        finish_yes_or_no(self);
    else
        finish_continuous(model, self->sampler);
    return MDIV_OK;
}

mdiv_status mdiv_simulation_sampler(mdiv_context *ctx, mdiv_design *design,
                                    const mdiv_scenario *scenario, mdiv_sampler *sampler,
                                    double *strength) {
    const bool yes_or_no = scenario->rates.count > 0;
    MDIV_TRY(mdiv_check_counts(ctx, design, (int)scenario->endogenous));
    if ((scenario->effect_sd > 0 || yes_or_no) && scenario->endogenous > 1)
        return MDIV_FAIL(ctx, MDIV_ERR_UNSUPPORTED,
                         "%s are simulated for one endogenous regressor only",
                         yes_or_no ? "yes-or-no treatments" : "varying effects");
    MDIV_TRY(mdiv_sampler_start(ctx, design, 1 + scenario->endogenous, sampler));
    simulated_model *model = MDIV_NEW(&sampler->arena, 1, simulated_model);
    double *untreated = yes_or_no ? MDIV_NEW(&sampler->arena, sampler->rows, double) : NULL;
    MDIV_TRY(mdiv_arena_status(ctx, &sampler->arena));
    model->untreated = untreated;
    mdiv_arena scratch = {0};
    builder self = {
        .design = design, .sampler = sampler, .model = model, .strength = scenario->strength};
    self.scratch = MDIV_NEW(&scratch, sampler->rows, double);
    self.spare = MDIV_NEW(&scratch, sampler->rows, double);
    self.rates = yes_or_no ? MDIV_NEW(&scratch, sampler->rows, double) : NULL;
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    if (status == MDIV_OK) status = build(ctx, &self, scenario);
    mdiv_arena_release(&scratch);
    *strength = self.strength;
    return status;
}
