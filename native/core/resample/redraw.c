/* As a rule a resample lists a row once for each time that it is drawn. A cluster that is drawn
 * twice is two clusters, each with its own levels of the factors that nest in it.
 *
 * An estimator that leaves out clusters would then predict each from its own copy, and have the
 * bias of TSLS. For it the copies are merged: listed once, with their weights added. They are left
 * out together, but still count as separate draws in a variance. */
#include "core/resample/redraw.h"

#include "core/cluster/entries.h"
#include "core/cluster/left_out.h"
#include "core/factor/cross.h"
#include "core/fit/fit.h"
#include "core/summary/rows.h"

static size_t cell_of(const mdiv_population *from, size_t row) {
    return from->cell ? (size_t)from->cell[row] : row;
}

/* ---- What all the replicates share ----------------------------------------------------------- */

static bool nests_in_clusters(const mdiv_population *from, const mdiv_term *term, int32_t *homes) {
    memset(homes, -1, (size_t)term->levels * sizeof *homes);
    for (size_t i = 0; i < from->rows; i++) {
        int32_t *home = &homes[term->codes[cell_of(from, i)]];
        if (*home >= 0 && *home != from->clusters[0].codes[i]) return false;
        *home = from->clusters[0].codes[i];
    }
    return true;
}

static mdiv_status find_nested(mdiv_context *ctx, mdiv_arena *arena, mdiv_redraws *self) {
    const mdiv_design *design = self->fit->design;
    for (size_t t = 0; t < design->term_count; t++) {
        const mdiv_term *term = &design->terms[t].term;
        if (!term->codes) continue;
        int32_t *homes = MDIV_NEW(arena, (size_t)term->levels, int32_t);
        MDIV_TRY(mdiv_arena_status(ctx, arena));
        self->nested[t] = nests_in_clusters(&self->whole, term, homes);
    }
    return MDIV_OK;
}

/* Whether cujive leaves out clusters, whatever leaving out rows would have kept. It then sees no
 * difference between the rows of one entry, so their means give the same estimate and error. */
static mdiv_status sees_only_entries(mdiv_context *ctx, mdiv_design *design, bool *only_entries) {
    mdiv_left_out left_out;
    MDIV_TRY(mdiv_leave_out_clusters(ctx, design, &left_out));
    *only_entries = left_out.clusters &&
                    (design->clustering.always_left_out || 2 * left_out.k >= mdiv_design_k(design));
    return MDIV_OK;
}

static mdiv_status pool_entries(mdiv_context *ctx, mdiv_arena *arena, mdiv_redraws *self) {
    mdiv_design *design = self->fit->design;
    const mdiv_entries *entries = NULL;
    bool serves = false;
    MDIV_TRY(sees_only_entries(ctx, design, &serves));
    MDIV_TRY(mdiv_design_entries(ctx, design, 0, &entries));
    const size_t count = entries->pooled.count, d = self->fit->sample->d;
    if (!serves || 2 * count > self->whole.rows) return MDIV_OK;
    int32_t *clusters = MDIV_NEW(arena, count, int32_t);
    double *means = MDIV_NEW(arena, count * d, double);
    mdiv_rows weighted;
    MDIV_TRY(mdiv_cells_weigh(ctx, arena, &entries->pooled, design->all.rows, &weighted));
    for (size_t g = 0; g < entries->clusters; g++)
        for (size_t e = entries->start[g]; e < entries->start[g + 1]; e++) clusters[e] = (int32_t)g;
    self->pooled = (mdiv_population){.rows = count,
                                     .cell = entries->cell,
                                     .weights = weighted.weights,
                                     .clusters = {{NULL, clusters, design->clusters.levels}}};
    for (size_t j = 0; j < d; j++) {
        const mdiv_shifted column = {self->whole.columns[j], 0};
        MDIV_TRY(mdiv_cells_average(ctx, &entries->pooled, design->all.rows, weighted.weights,
                                    mdiv_shifted_source(&column), means + j * count));
        self->pooled.columns[j] = means + j * count;
    }
    return mdiv_groups_new(ctx, arena, clusters, design->clusters.levels, count,
                           &self->pooled.groups);
}

static mdiv_population whole_population(mdiv_arena *arena, const mdiv_fit *fit) {
    const mdiv_design *design = fit->design;
    mdiv_population whole = {.rows = mdiv_design_n(design),
                             .cell = design->cells.of_row,
                             .weights = design->all.rows.weights,
                             .frequencies = design->frequencies,
                             .clusters = {design->clusters}};
    if (design->clustering.count > 1) whole.clusters[1] = design->clustering.ways[1].groups;
    for (size_t j = 0; j < fit->sample->d; j++) whole.columns[j] = fit->sample->columns[j];
    if (!design->frequencies) return whole;
    double *each = design->all.rows.weights == design->frequencies
                       ? NULL
                       : MDIV_NEW(arena, whole.rows, double);
    for (size_t i = 0; each && i < whole.rows; i++) each[i] = mdiv_copy_weight(design, i);
    whole.weights = each;
    return whole;
}

mdiv_status mdiv_redraws_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_fit *fit,
                             const char *const *names, mdiv_redraw_method method,
                             mdiv_estimator estimator, mdiv_redraws *self) {
    MDIV_TRY(mdiv_fit_need_rows(ctx, fit));
    const mdiv_design *design = fit->design;
    const double columns = (double)(design->term_count + fit->sample->d + 2);
    const size_t kept = mdiv_design_bytes(design) + mdiv_fit_bytes(fit);
    *self = (mdiv_redraws){.fit = fit,
                           .names = names,
                           .merges_copies = estimator == MDIV_CUJIVE || estimator == MDIV_CJIVE,
                           .nested = MDIV_NEW(arena, design->term_count, bool),
                           .whole = whole_population(arena, fit),
                           .bytes = 2 * (double)kept + 8 * columns * (double)mdiv_design_n(design)};
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    if (estimator == MDIV_CUJIVE) {
        mdiv_left_out left_out;
        MDIV_TRY(mdiv_leave_out_clusters(ctx, fit->design, &left_out));
        self->leaves_out_clusters = left_out.clusters;
    }
    if (method == MDIV_PAIRS_BOOTSTRAP)
        return design->frequencies
                   ? MDIV_FAIL(ctx, MDIV_ERR_UNSUPPORTED,
                               "the pairs bootstrap cannot draw rows that have frequency weights")
                   : MDIV_OK;
    if (design->clustering.count != 1 || !design->clusters.codes)
        return MDIV_FAIL(ctx, MDIV_ERR_UNSUPPORTED, "the cluster bootstrap needs one-way clusters");
    MDIV_TRY(mdiv_groups_new(ctx, arena, design->clusters.codes, design->clusters.levels,
                             self->whole.rows, &self->whole.groups));
    if (!self->merges_copies) return find_nested(ctx, arena, self);
    return estimator == MDIV_CUJIVE ? pool_entries(ctx, arena, self) : MDIV_OK;
}

/* ---- One replicate --------------------------------------------------------------------------- */

typedef struct {
    const mdiv_redraws *redraws;
    const mdiv_population *from;
    mdiv_arena *arena;
    size_t rows, units;
    int32_t *row, *cell, *unit; /* of each row listed; the units are the rows or clusters listed */
    double *copies;             /* of each unit; NULL unless they are merged */
} resample;

/* Replaces the draws by the distinct ones, in order. */
static void merge_copies(resample *self, int32_t *drawn) {
    const size_t count = self->units;
    for (size_t draw = 0; draw < count; draw++) self->copies[drawn[draw]]++;
    self->units = 0;
    for (size_t unit = 0; unit < count; unit++) {
        drawn[self->units] = (int32_t)unit;
        self->copies[self->units] = self->copies[unit];
        self->units += self->copies[unit] > 0;
    }
}

static void list_rows(resample *self, uint64_t seed, uint64_t number) {
    const mdiv_groups *groups = &self->from->groups;
    self->units = groups->count ? groups->count : self->from->rows;
    int32_t *drawn = MDIV_NEW(self->arena, self->units, int32_t);
    if (self->redraws->merges_copies) self->copies = MDIV_NEW(self->arena, self->units, double);
    if (self->arena->failed) return;
    mdiv_draw_units(seed, number, self->units, drawn);
    if (self->copies) merge_copies(self, drawn);
    for (size_t unit = 0; unit < self->units; unit++)
        self->rows += groups->count ? mdiv_group_size(groups, (size_t)drawn[unit]) : 1;
    self->row = MDIV_NEW(self->arena, self->rows, int32_t);
    self->cell = MDIV_NEW(self->arena, self->rows, int32_t);
    self->unit = MDIV_NEW(self->arena, self->rows, int32_t);
    for (size_t unit = 0, at = 0; unit < self->units && !self->arena->failed; unit++) {
        const size_t size = groups->count ? mdiv_group_size(groups, (size_t)drawn[unit]) : 1;
        const int32_t *rows =
            groups->count ? groups->rows + groups->start[drawn[unit]] : drawn + unit;
        for (size_t i = 0; i < size; i++, at++) {
            self->row[at] = rows[i];
            self->cell[at] = (int32_t)cell_of(self->from, (size_t)rows[i]);
            self->unit[at] = (int32_t)unit;
        }
    }
}

/* Each gives NULL for NULL, and if the arena fails. */
static double *take_values(const resample *self, const double *values, const int32_t *places) {
    double *taken = values ? MDIV_NEW(self->arena, self->rows, double) : NULL;
    for (size_t i = 0; taken && i < self->rows; i++) taken[i] = values[places[i]];
    return taken;
}

static int32_t *take_codes(const resample *self, const int32_t *codes, const int32_t *places) {
    int32_t *taken = codes ? MDIV_NEW(self->arena, self->rows, int32_t) : NULL;
    for (size_t i = 0; taken && i < self->rows; i++) taken[i] = codes[places[i]];
    return taken;
}

/* Terms that shared an array still do. */
static mdiv_status add_term(mdiv_context *ctx, const resample *self, size_t t, mdiv_model *model) {
    const mdiv_model_term *terms = self->redraws->fit->design->terms;
    const mdiv_term *own = &terms[t].term;
    mdiv_term taken = {.levels = own->levels};
    for (size_t earlier = 0; earlier < t; earlier++) {
        const mdiv_term *made = &model->terms[earlier].term;
        if (terms[earlier].term.values == own->values) taken.values = made->values;
        if (terms[earlier].term.codes == own->codes)
            taken = (mdiv_term){taken.values, made->codes, made->levels};
    }
    const bool splits = !taken.codes && self->redraws->nested[t];
    if (!taken.values) taken.values = take_values(self, own->values, self->cell);
    if (!taken.codes) taken.codes = take_codes(self, own->codes, self->cell);
    MDIV_TRY(mdiv_arena_status(ctx, self->arena));
    const mdiv_term units = {NULL, self->unit, (int32_t)self->units};
    mdiv_term factor = taken;
    if (splits) MDIV_TRY(mdiv_cross_factors(ctx, self->arena, self->rows, &units, &taken, &factor));
    return mdiv_model_add(ctx, model, terms[t].role, terms[t].name, taken.values, factor.codes,
                          factor.levels);
}

static mdiv_status add_weights(mdiv_context *ctx, const resample *self, mdiv_model *model) {
    double *weights = take_values(self, self->from->weights, self->row);
    if (self->copies && !weights) weights = MDIV_NEW(self->arena, self->rows, double);
    model->frequencies = take_values(self, self->from->frequencies, self->row);
    MDIV_TRY(mdiv_arena_status(ctx, self->arena));
    for (size_t i = 0; self->copies && i < self->rows; i++)
        weights[i] = self->copies[self->unit[i]] * (self->from->weights ? weights[i] : 1);
    model->weights = weights;
    return MDIV_OK;
}

static mdiv_status add_clusters(mdiv_context *ctx, const resample *self, mdiv_model *model) {
    if (self->from->groups.count > 0)
        return mdiv_model_set_clusters(ctx, model, self->unit, (int32_t)self->units);
    for (size_t way = 0; way < 2 && self->from->clusters[way].codes; way++) {
        const int32_t *codes = take_codes(self, self->from->clusters[way].codes, self->row);
        MDIV_TRY(mdiv_arena_status(ctx, self->arena));
        MDIV_TRY((way == 0 ? mdiv_model_set_clusters : mdiv_model_set_second_clusters)(
            ctx, model, codes, self->from->clusters[way].levels));
    }
    return MDIV_OK;
}

static mdiv_status factorise(mdiv_context *ctx, const resample *self, mdiv_model *model,
                             mdiv_design **design) {
    const mdiv_design *original = self->redraws->fit->design;
    for (size_t t = 0; t < original->term_count; t++) MDIV_TRY(add_term(ctx, self, t, model));
    MDIV_TRY(add_weights(ctx, self, model));
    MDIV_TRY(add_clusters(ctx, self, model));
    model->moments = original->moments;
    model->always_leaves_out = self->redraws->leaves_out_clusters;
    MDIV_TRY(mdiv_design_new(ctx, model, design));
    const bool units_are_independent = self->from->groups.count > 0 || !original->clusters.codes;
    if (self->copies && units_are_independent) (*design)->clustering.ways[0].copies = self->copies;
    return MDIV_OK;
}

static mdiv_status fit_resample(mdiv_context *ctx, const mdiv_redraws *redraws,
                                const mdiv_population *from, uint64_t seed, uint64_t number,
                                mdiv_replicate *replicate) {
    resample self = {.redraws = redraws, .from = from, .arena = &replicate->arena};
    list_rows(&self, seed, number);
    MDIV_TRY(mdiv_arena_status(ctx, self.arena));
    mdiv_model *model = NULL;
    MDIV_TRY(mdiv_model_new(ctx, self.rows, &model));
    const mdiv_status status = factorise(ctx, &self, model, &replicate->design);
    mdiv_model_free(model);
    MDIV_TRY(status);
    const size_t d = redraws->fit->sample->d;
    const double *columns[MDIV_MAX_ORDER];
    for (size_t j = 0; j < d; j++) columns[j] = take_values(&self, from->columns[j], self.row);
    MDIV_TRY(mdiv_arena_status(ctx, self.arena));
    return mdiv_fit_new(ctx, replicate->design, columns, redraws->names, (int)d - 1,
                        &replicate->fit);
}

void mdiv_replicate_release(mdiv_replicate *replicate) {
    mdiv_fit_free(replicate->fit);
    mdiv_design_free(replicate->design);
    mdiv_arena_release(&replicate->arena);
    *replicate = (mdiv_replicate){0};
}

/* A draw too degenerate for the pooled rows is fitted in full, which names what is wrong with it.
 */
mdiv_status mdiv_redraw(mdiv_context *ctx, const mdiv_redraws *redraws, uint64_t seed,
                        uint64_t number, mdiv_replicate *replicate) {
    if (redraws->pooled.rows > 0) {
        bool serves = false;
        mdiv_status status = fit_resample(ctx, redraws, &redraws->pooled, seed, number, replicate);
        if (status == MDIV_OK) status = sees_only_entries(ctx, replicate->design, &serves);
        if (serves || status == MDIV_ERR_MEMORY || status == MDIV_ERR_CANCELLED) return status;
        mdiv_replicate_release(replicate);
    }
    return fit_resample(ctx, redraws, &redraws->whole, seed, number, replicate);
}
