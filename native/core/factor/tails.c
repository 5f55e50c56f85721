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
        self->columns += tail.order;
        tail = (mdiv_tail){.first_panel = tail.end_panel,
                           .end_panel = tail.end_panel,
                           .first_column = self->columns};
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

static const mdiv_panel *listed_panel(const mdiv_tails *tails, size_t listed) {
    return &tails->cholesky->pattern.panels[tails->panels[listed]];
}

static size_t listed_panels(const mdiv_tails *tails) {
    return tails->components ? tails->tails[tails->components - 1].end_panel : 0;
}

static const mdiv_tail *tail_of(const mdiv_tails *tails, const mdiv_panel *panel) {
    return &tails->tails[tails->links[panel->first].component];
}

static size_t place_of(const mdiv_tails *tails, const mdiv_panel *panel) {
    return (size_t)*tails->links[panel->first].places;
}

/* The rows of a panel's tail from its own on; or 0 if the pattern has them all. */
static size_t height_to_find(const mdiv_tails *tails, const mdiv_panel *panel) {
    const size_t height = tail_of(tails, panel)->order - place_of(tails, panel);
    return height == (size_t)panel->height ? 0 : height;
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
    for (size_t listed = 0; listed < listed_panels(tails); listed++) {
        const mdiv_panel *panel = listed_panel(tails, listed);
        const size_t size = height_to_find(tails, panel) * (size_t)panel->width;
        tails->size += size;
        tails->steps += size ? (double)panel->width * (double)tail_of(tails, panel)->entries : 0;
    }
    return MDIV_OK;
}

/* Neighbouring panels of one tail, whose columns share a solve: that reads the rest of the tail,
 * however few they are. */
typedef struct {
    size_t first, end; /* in the list of the tails' panels */
    size_t width;
} bundle;

typedef struct {
    const mdiv_tails *tails;
    double **columns;
    bundle *bundles;
    size_t bundle_count, each; /* in all, and in a task */
    double *batches;           /* one for each worker; all zeros between solves */
    size_t batch_size;
} inversion;

/* A bundle's columns of the inverse, from its own rows down. Those depend on no earlier panel. */
static void invert_bundle(const inversion *self, bundle own, double *batch) {
    const mdiv_tails *tails = self->tails;
    const mdiv_panel *head = listed_panel(tails, own.first);
    const mdiv_tail *tail = tail_of(tails, head);
    for (size_t s = own.first, j = 0; s < own.end; s++) {
        const mdiv_panel *panel = listed_panel(tails, s);
        for (int32_t at = panel->first; at < panel->first + panel->width; at++)
            batch[j++ + (size_t)(at - head->first) * own.width] = 1;
    }
    mdiv_cholesky_solve_panels(tails->cholesky, tails->panels + own.first,
                               tail->end_panel - own.first,
                               (mdiv_right_sides){batch, own.width, head->first});
    double *const *columns = self->columns + tail->first_column + place_of(tails, head);
    for (size_t s = own.first, row = 0; s < tail->end_panel; s++) {
        const mdiv_panel *panel = listed_panel(tails, s);
        double *solved = batch + (size_t)(panel->first - head->first) * own.width;
        const size_t rows = (size_t)panel->width;
        for (size_t j = 0; j < own.width; j++)
            for (size_t i = mdiv_max(j, row) - row; i < rows; i++)
                columns[j][row + i - j] = solved[j + i * own.width];
        memset(solved, 0, rows * own.width * sizeof *solved);
        row += rows;
    }
}

static void invert_some(void *job, size_t task, int worker) {
    const inversion *self = job;
    const size_t end = mdiv_min((task + 1) * self->each, self->bundle_count);
    for (size_t b = task * self->each; b < end; b++)
        invert_bundle(self, self->bundles[b], self->batches + (size_t)worker * self->batch_size);
}

/* Points each column into `selected` or `found`. */
static void place_columns(const inversion *self, const double *selected, double *found) {
    const mdiv_tails *tails = self->tails;
    for (size_t listed = 0, column = 0; listed < listed_panels(tails); listed++) {
        const mdiv_panel *panel = listed_panel(tails, listed);
        const size_t height = height_to_find(tails, panel);
        for (size_t j = 0; j < (size_t)panel->width; j++, found += height)
            self->columns[column++] =
                height ? found
                       : (double *)selected + panel->offset + j * ((size_t)panel->height + 1);
    }
}

/* A tail's last panel is in the pattern, so no bundle runs on into the next tail. */
static void form_bundles(inversion *self) {
    const mdiv_tails *tails = self->tails;
    bundle *open = NULL;
    for (size_t listed = 0; listed < listed_panels(tails); listed++) {
        const mdiv_panel *panel = listed_panel(tails, listed);
        if (height_to_find(tails, panel) == 0) continue;
        if (!open || open->end != listed || open->width + (size_t)panel->width > MDIV_PANEL_WIDTH) {
            open = &self->bundles[self->bundle_count++];
            open->first = listed;
        }
        open->end = listed + 1;
        open->width += (size_t)panel->width;
        const mdiv_panel *last = listed_panel(tails, tail_of(tails, panel)->end_panel - 1);
        const int32_t span = last->first + last->width - listed_panel(tails, open->first)->first;
        self->batch_size = mdiv_max(self->batch_size, (size_t)span * open->width);
    }
}

static mdiv_status invert(mdiv_context *ctx, mdiv_arena *scratch, inversion *self) {
    const double task_steps = 1e6;
    self->bundles = MDIV_NEW(scratch, listed_panels(self->tails), bundle);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    form_bundles(self);
    self->each = 1 + (size_t)((double)self->bundle_count * task_steps / self->tails->steps);
    const size_t tasks = (self->bundle_count + self->each - 1) / self->each;
    self->batches = MDIV_NEW(scratch, (size_t)mdiv_workers(ctx, tasks) * self->batch_size, double);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    return mdiv_run_tasks(ctx, tasks > 1 ? "working within clusters" : NULL, tasks, invert_some,
                          self);
}

mdiv_status mdiv_tails_invert(mdiv_context *ctx, mdiv_arena *arena, const mdiv_tails *tails,
                              const double *selected, mdiv_tail_inverses *inverses) {
    MDIV_TRY(mdiv_require_memory(ctx, 8 * (double)tails->size, "working within clusters"));
    inversion job = {.tails = tails, .columns = MDIV_NEW(arena, tails->columns, double *)};
    double *found = MDIV_NEW(arena, tails->size, double);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    place_columns(&job, selected, found);
    *inverses = (mdiv_tail_inverses)job.columns;
    if (tails->size == 0) return MDIV_OK;
    mdiv_arena scratch = {0};
    const mdiv_status status = invert(ctx, &scratch, &job);
    mdiv_arena_release(&scratch);
    return status;
}

/* The inverse's rows from `first` on, as a MDIV_STRIP x order matrix. Rows past its end are junk.
 */
MDIV_SPECIALISED void load_strip(mdiv_tail_inverses inverse, size_t order, size_t first,
                                 double *restrict strip) {
    const size_t ahead = 12, end = mdiv_min(first + MDIV_STRIP, order);
    size_t j = 0;
    for (; j < first && end - first == MDIV_STRIP; j++) {
        if (j + ahead < first)
            mdiv_prefetch(inverse[j + ahead] + (first - j - ahead), MDIV_STRIP + 8);
        mdiv_copy(MDIV_STRIP, inverse[j] + (first - j), strip + j * MDIV_STRIP);
    }
    for (; j < end; j++)
        for (size_t i = first; i < end; i++)
            strip[i - first + j * MDIV_STRIP] = mdiv_tail_entry(inverse, (int32_t)i, (int32_t)j);
    for (; j < order; j++)
        for (size_t i = 0; i < MDIV_STRIP; i++)
            strip[i + j * MDIV_STRIP] = inverse[first + i][j - first - i];
}

MDIV_SPECIALISED void multiply_strip(const mdiv_link *link, const double *restrict strip,
                                     size_t rows, double *restrict product) {
    double even[MDIV_STRIP] = {0}, odd[MDIV_STRIP] = {0};
    const double *values = link->values;
    const int32_t *places = link->places;
    for (int32_t i = 1; i < link->count; i += 2) {
        mdiv_add_multiple(MDIV_STRIP, values[i - 1], strip + (size_t)places[i - 1] * MDIV_STRIP,
                          even);
        mdiv_add_multiple(MDIV_STRIP, values[i], strip + (size_t)places[i] * MDIV_STRIP, odd);
    }
    const int32_t last = link->count - 1;
    if (link->count % 2)
        mdiv_add_multiple(MDIV_STRIP, values[last], strip + (size_t)places[last] * MDIV_STRIP,
                          even);
    mdiv_add_multiple(MDIV_STRIP, 1, odd, even);
    for (size_t i = 0; i < rows; i++) product[i] = even[i];
}

/* A strip of the inverse's rows at a time, which stays in the cache for all the columns. */
MDIV_WIDE void mdiv_tails_multiply(const mdiv_tails *tails, mdiv_tail_inverses inverses,
                                   const int32_t *positions, size_t count, double *strip,
                                   double *products) {
    for (size_t from = 0, end = 0; from < count; from = end) {
        const mdiv_link *link = &tails->links[positions[from]];
        while (end < count && tails->links[positions[end]].component == link->component) end++;
        const size_t order = tails->tails[link->component].order;
        for (size_t first = 0; first < order; first += MDIV_STRIP) {
            load_strip(mdiv_inverse_for(tails, inverses, link), order, first, strip);
            for (size_t c = from; c < end; c++)
                multiply_strip(&tails->links[positions[c]], strip,
                               mdiv_min(MDIV_STRIP, order - first),
                               products + first + c * tails->largest);
        }
    }
}
