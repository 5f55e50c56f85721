/* The lasso of Belloni, Chen, Chernozhukov and Hansen (2012), whose penalty comes from the noise in
 * each column's score and not from cross-validation. */
#include <math.h>

#include "core/fit/check.h"
#include "core/lasso/active.h"
#include "core/lasso/sup_score.h"
#include "core/math/distribution.h"
#include "core/summary/identification.h"

enum { STARTING_COLUMNS = 5, MOST_ROUNDS = 15 };

typedef struct {
    mdiv_lasso result; /* first, so that the caller's pointer leads back here */
    mdiv_arena arena;
} owned_lasso;

typedef struct {
    mdiv_candidates candidates;
    mdiv_lasso_scores scores;
    mdiv_active_set set;
    double *products, *thresholds, *fitted, *residuals;
    bool *previous, *chosen; /* in the last round; for any regressor */
    bool settled;
} search;

/* lambda Upsilon_j / 2 = c Phi^-1(1 - gamma/2p) sqrt S(z_j, v), for x's residual v on the set. */
static mdiv_status set_thresholds(mdiv_context *ctx, search *self, const double *x,
                                  const char *name) {
    const mdiv_candidates *candidates = &self->candidates;
    const size_t rows = candidates->rows, clusters = self->scores.clusters;
    mdiv_active_fit(&self->set, self->products, self->fitted);
    for (size_t i = 0; i < rows; i++)
        self->residuals[i] =
            x[i] - candidates->shares[i] * self->fitted[mdiv_cell_of(&candidates->cells, i)];
    if (mdiv_dot(rows, self->residuals, self->residuals) < MDIV_NEGLIGIBLE)
        return MDIV_FAIL(ctx, MDIV_ERR_EXACT_FIT,
                         "the controls and %zu of the instruments fit %s exactly, so the lasso has "
                         "no noise to set its penalty by",
                         self->set.count, name);
    MDIV_TRY(mdiv_lasso_loadings(ctx, &self->scores, self->residuals, self->thresholds));
    const double gamma = 0.1 / log(clusters > 0 ? (double)clusters : candidates->observations);
    const double bound =
        MDIV_LASSO_SLACK * mdiv_normal_quantile(gamma / (2 * (double)candidates->count));
    for (size_t j = 0; j < candidates->count; j++) self->thresholds[j] *= bound;
    return MDIV_OK;
}

/* Remembers the set, and says whether it is the one that was remembered before. */
static bool repeats(search *self) {
    size_t shared = 0, before = 0;
    for (size_t a = 0; a < self->set.count; a++) shared += self->previous[self->set.members[a]];
    for (size_t j = 0; j < self->candidates.count; j++) {
        before += self->previous[j];
        self->previous[j] = false;
    }
    for (size_t a = 0; a < self->set.count; a++) self->previous[self->set.members[a]] = true;
    return shared == before && shared == self->set.count;
}

static mdiv_status choose_for(mdiv_context *ctx, search *self, const double *x, const char *name) {
    MDIV_TRY(mdiv_lasso_products(ctx, &self->scores, x, self->products));
    MDIV_TRY(mdiv_activate_strongest(ctx, &self->set, self->products, STARTING_COLUMNS));
    (void)repeats(self);
    bool settled = false;
    for (int round = 0; round < MOST_ROUNDS && !settled; round++) {
        MDIV_TRY(set_thresholds(ctx, self, x, name));
        MDIV_TRY(mdiv_activate_lasso(ctx, &self->set, self->products, self->thresholds));
        settled = repeats(self);
    }
    self->settled = self->settled && settled;
    for (size_t a = 0; a < self->set.count; a++) self->chosen[self->set.members[a]] = true;
    return MDIV_OK;
}

static mdiv_status choose(mdiv_context *ctx, mdiv_arena *scratch, search *self,
                          const char *const *names, size_t order) {
    const mdiv_candidates *candidates = &self->candidates;
    self->products = MDIV_NEW(scratch, candidates->count, double);
    self->thresholds = MDIV_NEW(scratch, candidates->count, double);
    self->fitted = MDIV_NEW(scratch, candidates->cells.count, double);
    self->residuals = MDIV_NEW(scratch, candidates->rows, double);
    self->previous = MDIV_NEW(scratch, candidates->count, bool);
    self->chosen = MDIV_NEW(scratch, candidates->count, bool);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    MDIV_TRY(mdiv_active_set_new(ctx, scratch, candidates, &self->set));
    self->settled = true;
    for (size_t j = 1; j < order; j++)
        MDIV_TRY(choose_for(ctx, self, candidates->y + j * candidates->rows,
                            mdiv_column_name(names, j)));
    return MDIV_OK;
}

static mdiv_status record(mdiv_context *ctx, mdiv_arena *scratch, search *self, size_t order,
                          double level, owned_lasso *owned) {
    const mdiv_candidates *candidates = &self->candidates;
    mdiv_lasso_column *chosen = MDIV_NEW(&owned->arena, candidates->count, mdiv_lasso_column);
    mdiv_region *region = order == 2 ? MDIV_NEW(&owned->arena, 1, mdiv_region) : NULL;
    MDIV_TRY(mdiv_arena_status(ctx, &owned->arena));
    owned->result = (mdiv_lasso){.candidates = candidates->count,
                                 .spanned = candidates->spanned,
                                 .observations = candidates->observations,
                                 .l = candidates->l,
                                 .clusters = self->scores.clusters,
                                 .settled = self->settled,
                                 .chosen = chosen,
                                 .sup_score = region};
    double *concentrations = self->thresholds;
    MDIV_TRY(mdiv_lasso_concentrations(ctx, &self->scores, concentrations));
    for (size_t j = 0; j < candidates->count; j++) {
        if (!self->chosen[j]) continue;
        chosen[owned->result.count++] = candidates->sources[j];
        owned->result.concentrated += concentrations[j] > 0.5;
    }
    return region ? mdiv_sup_score_region(ctx, scratch, &self->scores, level, region) : MDIV_OK;
}

mdiv_status mdiv_lasso_new(mdiv_context *ctx, const mdiv_model *model, const double *const *columns,
                           const char *const *names, int endogenous, double level,
                           mdiv_lasso **lasso) {
    if (lasso) *lasso = NULL;
    MDIV_TRY(mdiv_check_pointers(ctx, model && columns && lasso));
    MDIV_TRY(mdiv_check_columns(ctx, columns, names, endogenous));
    MDIV_TRY(mdiv_check_level(ctx, level));
    const size_t order = 1 + (size_t)endogenous;
    mdiv_arena arena = {0}, scratch = {0};
    owned_lasso *owned = MDIV_NEW(&arena, 1, owned_lasso);
    MDIV_TRY(mdiv_arena_status(ctx, &arena));
    owned->arena = arena;
    search self = {0};
    mdiv_status status =
        mdiv_candidates_new(ctx, &scratch, model, columns, names, order, &self.candidates);
    if (status == MDIV_OK)
        status = mdiv_lasso_scores_new(ctx, &scratch, model, &self.candidates, &self.scores);
    if (status == MDIV_OK) status = choose(ctx, &scratch, &self, names, order);
    if (status == MDIV_OK) status = record(ctx, &scratch, &self, order, level, owned);
    mdiv_arena_release(&scratch);
    if (status == MDIV_OK) {
        *lasso = &owned->result;
    } else {
        mdiv_lasso_free(&owned->result);
    }
    return status;
}

void mdiv_lasso_free(mdiv_lasso *lasso) {
    if (lasso) mdiv_arena_release(&((owned_lasso *)lasso)->arena);
}
