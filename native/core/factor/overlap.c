#include "core/factor/overlap.h"

#include "core/base/parallel.h"

#define HEAVY_STEPS 4e6 /* enough for a panel to repay threads, and to report progress */

typedef struct {
    const mdiv_overlaps *overlaps;
    const mdiv_panel *panel;
    size_t lanes;
    void (*visit)(const void *job, const mdiv_overlap *overlap);
    const void *job;
} walk;

mdiv_overlaps mdiv_overlaps_new(mdiv_arena *arena, const mdiv_pattern *pattern, const char *stage) {
    const size_t size = pattern->tallest * mdiv_min(pattern->tallest, MDIV_PANEL_WIDTH);
    return (mdiv_overlaps){.pattern = pattern,
                           .stage = stage,
                           .places = MDIV_NEW(arena, MDIV_LANES * pattern->tallest, int32_t),
                           .blocks = MDIV_NEW(arena, MDIV_LANES * size, double),
                           .block_size = size};
}

size_t mdiv_overlap_lanes(const mdiv_panel *panel) {
    const double below = panel->height - panel->width, moving = 8;
    return below * below * (panel->width + moving) > HEAVY_STEPS ? MDIV_LANES : 1;
}

static void walk_lane(void *job, size_t lane, int worker) {
    (void)worker;
    const walk *self = job;
    const mdiv_pattern *pattern = self->overlaps->pattern;
    const mdiv_panel *panel = self->panel;
    const size_t height = (size_t)panel->height;
    int32_t *place = self->overlaps->places + lane * pattern->tallest;
    mdiv_overlap overlap = {.panel = panel,
                            .from = (size_t)panel->width,
                            .lane = lane,
                            .place = place,
                            .block = self->overlaps->blocks + lane * self->overlaps->block_size};
    for (size_t number = 0; overlap.from < height; number++, overlap.from += overlap.count) {
        const int32_t *rows = panel->rows + overlap.from;
        const mdiv_panel *target = overlap.target = &pattern->panels[pattern->panel_of[rows[0]]];
        overlap.count = 1;
        while (overlap.from + overlap.count < height &&
               rows[overlap.count] < target->first + target->width)
            overlap.count++;
        if (number % self->lanes != lane) continue;
        for (size_t i = 0; i < height - overlap.from; i++)
            place[i] = mdiv_panel_find(target, i > 0 ? place[i - 1] : 0, rows[i]);
        self->visit(self->job, &overlap);
    }
}

mdiv_status mdiv_visit_overlaps(mdiv_context *ctx, mdiv_overlaps *overlaps, const mdiv_panel *panel,
                                void (*visit)(const void *job, const mdiv_overlap *overlap),
                                const void *job) {
    walk self = {overlaps, panel, mdiv_overlap_lanes(panel), visit, job};
    overlaps->entries_done += (size_t)panel->height * (size_t)panel->width;
    if (self.lanes == 1) {
        walk_lane(&self, 0, 0);
        return MDIV_OK;
    }
    MDIV_TRY(mdiv_run_tasks(ctx, NULL, self.lanes, walk_lane, &self));
    return mdiv_report_progress(
        ctx, overlaps->stage, (double)overlaps->entries_done / (double)overlaps->pattern->entries);
}
