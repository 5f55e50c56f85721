#include "core/factor/tails.h"

#include "core/base/array.h"
#include "core/base/parallel.h"
#include "core/base/vector.h"

/* Leaves z above r in `column`, which starts as zeros and is as tall as the panel. */
static void substitute(const mdiv_cholesky *cholesky, const mdiv_panel *panel, size_t own,
                       double *column) {
    const size_t height = (size_t)panel->height;
    column[own] = 1;
    for (size_t j = own; j < (size_t)panel->width; j++) {
        const double *from = cholesky->values + panel->offset + j + j * height;
        column[j] = *from > 0 ? column[j] / *from : 0;
        mdiv_add_multiple(height - j - 1, -column[j], from + 1, column + j + 1);
    }
}

/* `place` gets each tail position's place in its tail, which is that column's whole link. */
static void link_tails(mdiv_tails *self, const bool *in_tail, int32_t *place) {
    static const double one = 1;
    const mdiv_pattern *pattern = &self->cholesky->pattern;
    mdiv_tail tail = {0};
    for (int32_t s = 0, component = 0; s < pattern->panel_count; s++) {
        const mdiv_panel *panel = &pattern->panels[s];
        for (int32_t at = panel->first; at < panel->first + panel->width; at++) {
            place[at] = (int32_t)tail.order;
            tail.order += in_tail[s];
            self->links[at] = (mdiv_link){&one, &place[at], 1, 0, s, component};
        }
        if (in_tail[s]) {
            self->panels[tail.end_panel++] = s;
            tail.entries += (size_t)panel->width * (size_t)panel->height;
        }
        if (panel->height > panel->width) continue;
        self->tails[component++] = tail;
        self->largest = mdiv_max(self->largest, tail.order);
        self->size += tail.order * tail.order;
        self->steps += (double)tail.order * (double)tail.entries;
        tail = (mdiv_tail){
            .first_panel = tail.end_panel, .end_panel = tail.end_panel, .offset = self->size};
    }
}

static void link_leaves(const mdiv_tails *self, const bool *in_tail, const int32_t *place,
                        double *values, int32_t *places) {
    const mdiv_pattern *pattern = &self->cholesky->pattern;
    for (int32_t s = 0; s < pattern->panel_count; s++) {
        const mdiv_panel *panel = &pattern->panels[s];
        if (in_tail[s]) continue;
        const int32_t below = panel->height - panel->width;
        for (int32_t i = 0; i < below; i++) places[i] = place[panel->rows[panel->width + i]];
        for (int32_t j = 0; j < panel->width; j++, values += panel->height) {
            mdiv_link *link = &self->links[panel->first + j];
            substitute(self->cholesky, panel, (size_t)j, values);
            *link =
                (mdiv_link){values + panel->width, places, below, panel->width, s, link->component};
        }
        places += below;
    }
}

mdiv_status mdiv_tails_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_cholesky *cholesky,
                           mdiv_tails *tails) {
    const mdiv_pattern *pattern = &cholesky->pattern;
    bool *in_tail = MDIV_NEW(arena, (size_t)pattern->panel_count, bool);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    *tails = (mdiv_tails){.cholesky = cholesky};
    size_t leaf_entries = 0, leaf_rows = 0;
    for (int32_t s = 0; s < pattern->panel_count; s++) {
        const mdiv_panel *panel = &pattern->panels[s];
        if (panel->height > panel->width)
            in_tail[pattern->panel_of[panel->rows[panel->width]]] = true;
        tails->components += panel->height == panel->width;
        leaf_entries += in_tail[s] ? 0 : (size_t)panel->width * (size_t)panel->height;
        leaf_rows += in_tail[s] ? 0 : (size_t)(panel->height - panel->width);
    }
    tails->links = MDIV_NEW(arena, (size_t)pattern->order, mdiv_link);
    tails->tails = MDIV_NEW(arena, tails->components, mdiv_tail);
    tails->panels = MDIV_NEW(arena, (size_t)pattern->panel_count, int32_t);
    int32_t *place = MDIV_NEW(arena, (size_t)pattern->order, int32_t);
    int32_t *places = MDIV_NEW(arena, leaf_rows, int32_t);
    double *values = MDIV_NEW(arena, leaf_entries, double);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    link_tails(tails, in_tail, place);
    link_leaves(tails, in_tail, place, values, places);
    return MDIV_OK;
}

typedef struct {
    const mdiv_tails *tails;
    double *inverses;
    size_t each;     /* panels in a task */
    double *batches; /* positions x MDIV_PANEL_WIDTH for each worker; all zeros between solves */
} inversion;

/* One panel's columns of the inverse, from its own rows down, and their mirror image. Those rows
 * depend on no earlier panel. */
static void invert_panel(const inversion *self, size_t listed, double *batch) {
    const mdiv_tails *tails = self->tails;
    const mdiv_panel *panels = tails->cholesky->pattern.panels,
                     *own = &panels[tails->panels[listed]];
    const mdiv_tail *tail = &tails->tails[tails->links[own->first].component];
    const size_t width = (size_t)own->width, first = (size_t)*tails->links[own->first].places;
    const mdiv_right_sides x = {batch, width, own->first};
    for (size_t j = 0; j < width; j++) batch[j + j * width] = 1;
    mdiv_cholesky_solve_panels(tails->cholesky, tails->panels + listed, tail->end_panel - listed,
                               x);
    double *inverse = self->inverses + tail->offset;
    for (size_t s = listed, row = first; s < tail->end_panel; s++) {
        const mdiv_panel *panel = &panels[tails->panels[s]];
        double *solved = batch + (size_t)(panel->first - own->first) * width;
        const size_t rows = (size_t)panel->width;
        for (size_t j = 0; j < width; j++)
            for (size_t i = 0; i < rows; i++)
                inverse[row + i + (first + j) * tail->order] = solved[j + i * width];
        for (size_t i = 0; i < rows; i++, row++)
            mdiv_copy(width, solved + i * width, inverse + first + row * tail->order);
        memset(solved, 0, rows * width * sizeof *solved);
    }
}

static size_t batch_size(const mdiv_tails *tails) {
    const mdiv_pattern *pattern = &tails->cholesky->pattern;
    return (size_t)pattern->order * mdiv_min(tails->largest, MDIV_PANEL_WIDTH);
}

static size_t listed_panels(const mdiv_tails *tails) {
    return tails->components ? tails->tails[tails->components - 1].end_panel : 0;
}

static void invert_some(void *job, size_t task, int worker) {
    const inversion *self = job;
    const size_t end = mdiv_min((task + 1) * self->each, listed_panels(self->tails));
    for (size_t listed = task * self->each; listed < end; listed++)
        invert_panel(self, listed, self->batches + (size_t)worker * batch_size(self->tails));
}

mdiv_status mdiv_tails_invert(mdiv_context *ctx, const mdiv_tails *tails, double *inverses) {
    const double task_steps = 1e6;
    const size_t panels = listed_panels(tails);
    if (panels == 0) return MDIV_OK;
    inversion job = {tails, inverses, 1 + (size_t)((double)panels * task_steps / tails->steps),
                     NULL};
    const size_t tasks = (panels + job.each - 1) / job.each;
    mdiv_arena scratch = {0};
    job.batches = MDIV_NEW(&scratch, (size_t)mdiv_workers(ctx, tasks) * batch_size(tails), double);
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    if (status == MDIV_OK)
        status = mdiv_run_tasks(ctx, tasks > 1 ? "working within clusters" : NULL, tasks,
                                invert_some, &job);
    mdiv_arena_release(&scratch);
    return status;
}

MDIV_SPECIALISED void multiply_strip(const mdiv_link *link, const double *strip, size_t order,
                                     size_t rows, double *product) {
    double sums[MDIV_BATCH] = {0};
    for (int32_t i = 0; i < link->count; i++)
        mdiv_add_multiple(rows, link->values[i], strip + (size_t)link->places[i] * order, sums);
    mdiv_copy(rows, sums, product);
}

/* A strip of the inverse's rows at a time, which stays in the cache for all the columns. */
MDIV_WIDE void mdiv_tails_multiply(const mdiv_tails *tails, const double *inverses,
                                   const int32_t *positions, size_t count, double *products) {
    for (size_t first = 0; first < tails->largest; first += MDIV_BATCH)
        for (size_t c = 0; c < count; c++) {
            const mdiv_link *link = &tails->links[positions[c]];
            const mdiv_tail *tail = &tails->tails[link->component];
            if (first >= tail->order) continue;
            const double *strip = inverses + tail->offset + first;
            double *product = products + first + c * tails->largest;
            if (first + MDIV_BATCH <= tail->order) {
                multiply_strip(link, strip, tail->order, MDIV_BATCH, product);
            } else {
                multiply_strip(link, strip, tail->order, tail->order - first, product);
            }
        }
}
