#include "core/factor/overlap.h"

#include "core/base/parallel.h"

#define HEAVY_STEPS 4e6 /* enough to repay threads, and to report progress */
enum { MOST_BANDS = 64, LEAF_TASKS = 8 };

static double steps_of(const mdiv_panel *panel) {
    const double below = panel->height - panel->width, moving = 8;
    return below * below * (panel->width + moving);
}

mdiv_overlaps mdiv_overlaps_new(mdiv_arena *arena, const mdiv_pattern *pattern, const char *stage) {
    const size_t size = pattern->tallest * mdiv_min(pattern->tallest, MDIV_PANEL_WIDTH);
    mdiv_overlaps self = {.pattern = pattern,
                          .stage = stage,
                          .is_leaf = MDIV_NEW(arena, (size_t)pattern->panel_count, bool),
                          .places = MDIV_NEW(arena, MDIV_LANES * pattern->tallest, int32_t),
                          .blocks = MDIV_NEW(arena, MDIV_LANES * size, double),
                          .block_size = size};
    for (int32_t s = pattern->panel_count - 1; s >= 0 && !arena->failed; s--) {
        const mdiv_panel *panel = &pattern->panels[s];
        self.is_leaf[s] = mdiv_panel_is_narrow(panel);
        if (panel->height > panel->width)
            self.is_leaf[pattern->panel_of[panel->rows[panel->width]]] = false;
    }
    for (int32_t s = 0; s < pattern->panel_count && !arena->failed; s++)
        self.steps += self.is_leaf[s] ? 0 : steps_of(&pattern->panels[s]);
    return self;
}

size_t mdiv_overlap_lanes(const mdiv_panel *panel) {
    return steps_of(panel) > HEAVY_STEPS ? MDIV_LANES : 1;
}

/* Sets the target and the count from the panel and `from`. */
static void find_target(const mdiv_pattern *pattern, mdiv_overlap *overlap) {
    const int32_t *rows = overlap->panel->rows + overlap->from;
    const mdiv_panel *target = overlap->target = &pattern->panels[pattern->panel_of[rows[0]]];
    const size_t most = mdiv_overlap_rows(overlap);
    overlap->count = 1;
    while (overlap->count < most && rows[overlap->count] < target->first + target->width)
        overlap->count++;
}

/* Where the target's rows have no gaps, as in the dense block, a row's number gives its place. */
static void find_places(mdiv_overlap *overlap, int32_t *scratch) {
    const mdiv_panel *target = overlap->target;
    const int32_t *rows = overlap->panel->rows + overlap->from;
    const bool gapless = target->rows[target->height - 1] - target->first == target->height - 1;
    overlap->place = gapless ? rows : scratch;
    overlap->origin = gapless ? (size_t)target->first : 0;
    for (size_t i = 0; !gapless && i < mdiv_overlap_rows(overlap); i++)
        scratch[i] = mdiv_panel_find(target, i > 0 ? scratch[i - 1] : 0, rows[i]);
}

typedef struct {
    const mdiv_overlaps *overlaps;
    const mdiv_panel *panel;
    size_t lanes;
} panel_walk;

static void walk_lane(void *job, size_t lane, int worker) {
    (void)worker;
    const panel_walk *self = job;
    const mdiv_overlaps *overlaps = self->overlaps;
    mdiv_overlap overlap = {.panel = self->panel,
                            .from = (size_t)self->panel->width,
                            .lane = lane,
                            .block = overlaps->blocks + lane * overlaps->block_size};
    for (size_t number = 0; mdiv_overlap_rows(&overlap) > 0; number++) {
        find_target(overlaps->pattern, &overlap);
        if (number % self->lanes == lane) {
            find_places(&overlap, overlaps->places + lane * overlaps->pattern->tallest);
            overlaps->visit(overlaps->job, &overlap);
        }
        overlap.from += overlap.count;
    }
}

mdiv_status mdiv_visit_overlaps(mdiv_context *ctx, mdiv_overlaps *overlaps,
                                const mdiv_panel *panel) {
    panel_walk self = {overlaps, panel, mdiv_overlap_lanes(panel)};
    overlaps->steps_done += steps_of(panel);
    if (self.lanes == 1) {
        walk_lane(&self, 0, 0);
        return MDIV_OK;
    }
    MDIV_TRY(mdiv_run_tasks(ctx, NULL, self.lanes, walk_lane, &self));
    return mdiv_report_progress(ctx, overlaps->stage, overlaps->steps_done / overlaps->steps);
}

/* The targets are cut into bands, and a pass over the leaves visits the overlaps in one band. */
typedef struct {
    const mdiv_overlaps *overlaps;
    mdiv_written written;
    size_t tasks, bands;
    int32_t band_start[MOST_BANDS + 1]; /* positions */
    int32_t *places;                    /* for each worker */
} leaf_walk;

/* A pass costs some steps for every leaf, so short leaves get few bands. Returns the steps. */
static double cut_bands(leaf_walk *self) {
    const mdiv_pattern *pattern = self->overlaps->pattern;
    const double steps_to_pass = 48;
    double steps = 0, entries = 0;
    for (int32_t s = 0; s < pattern->panel_count; s++) {
        const mdiv_panel *panel = &pattern->panels[s];
        const double size = (double)panel->height * panel->width;
        steps += self->overlaps->is_leaf[s] ? size * panel->height : 0;
        entries += self->overlaps->is_leaf[s] ? 0 : size;
    }
    const size_t affordable = 2 + (size_t)(steps / (steps_to_pass * pattern->panel_count + 1));
    const double wanted = steps < HEAVY_STEPS ? 1 : (double)mdiv_min(affordable, MOST_BANDS);
    double reached = 0;
    self->bands = 1;
    for (int32_t s = 0; s < pattern->panel_count && (double)self->bands < wanted; s++) {
        const mdiv_panel *panel = &pattern->panels[s];
        if (self->overlaps->is_leaf[s]) continue;
        if (reached >= entries * (double)self->bands / wanted)
            self->band_start[self->bands++] = panel->first;
        reached += (double)panel->height * panel->width;
    }
    self->band_start[self->bands] = pattern->order;
    return steps;
}

static void walk_band(const leaf_walk *self, size_t band, size_t first, size_t end,
                      int32_t *places) {
    const mdiv_overlaps *overlaps = self->overlaps;
    const int32_t low = self->band_start[band], high = self->band_start[band + 1];
    for (size_t s = first; s < end; s++) {
        const mdiv_panel *leaf = &overlaps->pattern->panels[s];
        if (!overlaps->is_leaf[s] || leaf->rows[leaf->height - 1] < low) continue;
        mdiv_overlap overlap = {.panel = leaf};
        overlap.from =
            mdiv_max((size_t)mdiv_panel_search(leaf, 0, leaf->height, low), (size_t)leaf->width);
        while (mdiv_overlap_rows(&overlap) > 0 && leaf->rows[overlap.from] < high) {
            find_target(overlaps->pattern, &overlap);
            find_places(&overlap, places);
            overlaps->visit(overlaps->job, &overlap);
            overlap.from += overlap.count;
        }
    }
}

static void walk_leaves(void *job, size_t task, int worker) {
    const leaf_walk *self = job;
    const size_t panels = (size_t)self->overlaps->pattern->panel_count;
    int32_t *places = self->places + (size_t)worker * self->overlaps->pattern->tallest;
    if (self->written == MDIV_WRITES_TARGET) {
        walk_band(self, task, 0, panels, places);
        return;
    }
    for (size_t band = 0; band < self->bands; band++)
        walk_band(self, band, panels * task / self->tasks, panels * (task + 1) / self->tasks,
                  places);
}

mdiv_status mdiv_visit_leaves(mdiv_context *ctx, const mdiv_overlaps *overlaps,
                              mdiv_written written) {
    leaf_walk self = {.overlaps = overlaps, .written = written};
    const bool heavy = cut_bands(&self) >= HEAVY_STEPS;
    self.tasks = written == MDIV_WRITES_TARGET ? self.bands : heavy ? LEAF_TASKS : 1;
    const size_t workers = (size_t)mdiv_workers(ctx, self.tasks);
    mdiv_arena scratch = {0};
    self.places = MDIV_NEW(&scratch, workers * overlaps->pattern->tallest, int32_t);
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    if (status == MDIV_OK) status = mdiv_run_tasks(ctx, NULL, self.tasks, walk_leaves, &self);
    mdiv_arena_release(&scratch);
    return status;
}
