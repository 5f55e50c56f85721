#include "core/lasso/active.h"

#include <math.h>

#include "core/base/product.h"
#include "core/base/sweep.h"

enum { BATCH = 32 };            /* columns of Z'Z that one pass over Z finds */
enum { STEPS_PER_COLUMN = 50 }; /* far more than it takes, unless rounding makes it circle */

/* A column enters when its gradient passes its threshold by this share, and by this much, so that
 * the copy of an active column, which is on its threshold, stays out. */
static const double MARGIN = 1e-9, LEAST_EXCESS = 1e-12;

mdiv_status mdiv_active_set_new(mdiv_context *ctx, mdiv_arena *arena,
                                const mdiv_candidates *candidates, mdiv_active_set *set) {
    const size_t count = candidates->count;
    *set = (mdiv_active_set){.candidates = candidates, .arena = arena};
    set->gram = MDIV_NEW(arena, count, const double *);
    set->gradient = MDIV_NEW(arena, count, double);
    set->urgency = MDIV_NEW(arena, count, double);
    set->members = MDIV_NEW(arena, count, size_t);
    set->coefficients = MDIV_NEW(arena, count, double);
    set->signs = MDIV_NEW(arena, count, double);
    set->factor = MDIV_NEW(arena, count, double *);
    set->direction = MDIV_NEW(arena, count, double);
    return mdiv_arena_status(ctx, arena);
}

/* ---- Columns of Z'Z -------------------------------------------------------------------------- */

/* The first of those that are equal but for rounding; the count of columns if none is above 1. */
static size_t most_urgent(const mdiv_active_set *set) {
    size_t best = set->candidates->count;
    double bar = 1;
    for (size_t j = 0; j < set->candidates->count; j++) {
        if (set->urgency[j] <= bar) continue;
        best = j;
        bar = set->urgency[j] * (1 + MARGIN);
    }
    return best;
}

typedef struct {
    const mdiv_candidates *candidates;
    size_t count, wanted[BATCH];
} gram_job;

static void add_to_gram(const void *job, mdiv_block block, double *sums, double *scratch) {
    const gram_job *self = job;
    const mdiv_candidates *candidates = self->candidates;
    for (size_t b = 0; b < self->count; b++)
        mdiv_copy(block.count, mdiv_candidate(candidates, self->wanted[b]) + block.first,
                  scratch + b * MDIV_BLOCK);
    mdiv_add_product(candidates->count, self->count, block.count, 1,
                     mdiv_transposed(candidates->z + block.first, candidates->cells.count),
                     mdiv_plain(scratch, MDIV_BLOCK), sums, candidates->count);
}

/* Column j, and with it those that are likeliest to be needed next. Spoils `urgency`. */
static mdiv_status need_gram(mdiv_context *ctx, mdiv_active_set *set, size_t j) {
    const size_t count = set->candidates->count;
    if (set->gram[j]) return MDIV_OK;
    gram_job job = {.candidates = set->candidates};
    for (size_t i = 0; i < count; i++) set->urgency[i] *= !set->gram[i];
    for (; j < count && job.count < BATCH; j = most_urgent(set)) {
        job.wanted[job.count++] = j;
        set->urgency[j] = 0;
    }
    MDIV_TRY(mdiv_require_memory(ctx, 8.0 * (double)(count * job.count), "the lasso"));
    double *columns = MDIV_NEW(set->arena, count * job.count, double);
    MDIV_TRY(mdiv_arena_status(ctx, set->arena));
    const mdiv_sweep sweep = {.stage = "choosing instruments",
                              .rows = set->candidates->cells.count,
                              .cost = count * job.count,
                              .sums = count * job.count,
                              .scratch = job.count,
                              .visit = add_to_gram,
                              .job = &job};
    MDIV_TRY(mdiv_run_sweep(ctx, sweep, columns));
    for (size_t b = 0; b < job.count; b++) set->gram[job.wanted[b]] = columns + b * count;
    return MDIV_OK;
}

/* ---- The factor ------------------------------------------------------------------------------ */

/* R'^-1 times the active entries of `column`. */
static void solve_forward(const mdiv_active_set *set, const double *column, double *result) {
    for (size_t a = 0; a < set->count; a++) {
        const double *r = set->factor[a];
        result[a] = (column[set->members[a]] - mdiv_dot(a, r, result)) / r[a];
    }
}

static void solve_back(const mdiv_active_set *set, double *values) {
    for (size_t a = set->count; a-- > 0;) {
        values[a] /= set->factor[a][a];
        mdiv_add_multiple(a, -values[a], set->factor[a], values);
    }
}

/* Writes the column of R that j would add. `left` is the share of j that the set does not span. */
static mdiv_status propose(mdiv_context *ctx, mdiv_active_set *set, size_t j, double *left) {
    const size_t count = set->count;
    MDIV_TRY(need_gram(ctx, set, j));
    if (!set->factor[count]) set->factor[count] = MDIV_NEW(set->arena, count + 1, double);
    MDIV_TRY(mdiv_arena_status(ctx, set->arena));
    double *r = set->factor[count];
    solve_forward(set, set->gram[j], r);
    *left = set->gram[j][j] - mdiv_dot(count, r, r);
    if (*left < MDIV_NEGLIGIBLE) *left = 0;
    r[count] = sqrt(*left);
    return MDIV_OK;
}

/* Rotates each pair of rows in turn, so that the later columns can move one place left. */
static void remove_member(mdiv_active_set *set, size_t gone) {
    for (size_t a = gone + 1; a < set->count; a++) {
        const double length = hypot(set->factor[a][a - 1], set->factor[a][a]);
        const double cosine = set->factor[a][a - 1] / length, sine = set->factor[a][a] / length;
        for (size_t later = a; later < set->count; later++) {
            double *r = set->factor[later];
            const double upper = cosine * r[a - 1] + sine * r[a];
            r[a] = cosine * r[a] - sine * r[a - 1];
            r[a - 1] = upper;
        }
        mdiv_copy(a, set->factor[a], set->factor[a - 1]);
        set->members[a - 1] = set->members[a];
        set->coefficients[a - 1] = set->coefficients[a];
        set->signs[a - 1] = set->signs[a];
    }
    set->count--;
}

/* ---- Choosing -------------------------------------------------------------------------------- */

mdiv_status mdiv_activate_strongest(mdiv_context *ctx, mdiv_active_set *set, const double *products,
                                    size_t count) {
    const size_t all = set->candidates->count;
    mdiv_copy(all, products, set->gradient);
    set->count = 0;
    for (size_t taken = 0; taken < count; taken++) {
        for (size_t j = 0; j < all; j++) set->urgency[j] = fabs(set->gradient[j]) / LEAST_EXCESS;
        const size_t j = most_urgent(set);
        double left = 0;
        if (j == all) break;
        MDIV_TRY(propose(ctx, set, j, &left));
        if (left > 0) set->members[set->count++] = j;
        set->gradient[j] = 0;
    }
    return MDIV_OK;
}

/* How far pi_j can grow before an active coefficient reaches zero, and which that is. */
static double first_to_vanish(const mdiv_active_set *set, double sign, size_t *which) {
    double reach = INFINITY;
    for (size_t a = 0; a < set->count; a++) {
        const double fall = sign * set->direction[a] * set->signs[a];
        if (fall <= 0 || fabs(set->coefficients[a]) >= reach * fall) continue;
        reach = fabs(set->coefficients[a]) / fall;
        *which = a;
    }
    return reach;
}

/* Grows pi_j until its gradient is down to its threshold. The active coefficients move so that
 * their gradients stay on theirs, and any that reaches zero leaves. If the set spans j, the fit
 * does not move, and j takes the place of a dearer column. The objective falls all the way. */
static mdiv_status admit(mdiv_context *ctx, mdiv_active_set *set, size_t j, double threshold) {
    const double sign = copysign(1, set->gradient[j]);
    double excess = fabs(set->gradient[j]) - threshold, size = 0, left = 0;
    for (;;) {
        size_t leaver = 0;
        MDIV_TRY(propose(ctx, set, j, &left));
        mdiv_copy(set->count, set->factor[set->count], set->direction);
        solve_back(set, set->direction);
        const double whole = left > 0 ? excess / left : INFINITY;
        const double reach = first_to_vanish(set, sign, &leaver), step = fmin(whole, reach);
        if (isinf(step))
            return MDIV_FAIL(ctx, MDIV_ERR_SINGULAR,
                             "the instruments are too nearly collinear for the lasso; centre or "
                             "drop the highest powers");
        mdiv_add_multiple(set->count, -sign * step, set->direction, set->coefficients);
        size += step;
        excess -= step * left;
        if (whole <= reach) break;
        remove_member(set, leaver);
    }
    set->members[set->count] = j;
    set->signs[set->count] = sign;
    set->coefficients[set->count++] = sign * size;
    return MDIV_OK;
}

static void rank_columns(mdiv_active_set *set, const double *products, const double *thresholds) {
    const size_t all = set->candidates->count;
    mdiv_copy(all, products, set->gradient);
    for (size_t a = 0; a < set->count; a++)
        mdiv_add_multiple(all, -set->coefficients[a], set->gram[set->members[a]], set->gradient);
    for (size_t j = 0; j < all; j++)
        set->urgency[j] = fabs(set->gradient[j]) / (thresholds[j] * (1 + MARGIN) + LEAST_EXCESS);
    for (size_t a = 0; a < set->count; a++) set->urgency[set->members[a]] = 0;
}

mdiv_status mdiv_activate_lasso(mdiv_context *ctx, mdiv_active_set *set, const double *products,
                                const double *thresholds) {
    const size_t all = set->candidates->count;
    set->count = 0;
    for (size_t step = 0; step < STEPS_PER_COLUMN * all; step++) {
        rank_columns(set, products, thresholds);
        const size_t j = most_urgent(set);
        if (j == all) return MDIV_OK;
        MDIV_TRY(admit(ctx, set, j, thresholds[j]));
        MDIV_TRY(
            mdiv_report_progress(ctx, "choosing instruments", (double)set->count / (double)all));
    }
    return MDIV_FAIL(ctx, MDIV_ERR_SINGULAR,
                     "rounding keeps the lasso from its minimum; drop nearly equal instruments");
}

void mdiv_active_fit(mdiv_active_set *set, const double *products, double *fitted) {
    const size_t cells = set->candidates->cells.count;
    solve_forward(set, products, set->direction);
    solve_back(set, set->direction);
    memset(fitted, 0, cells * sizeof *fitted);
    for (size_t a = 0; a < set->count; a++)
        mdiv_add_multiple(cells, set->direction[a],
                          mdiv_candidate(set->candidates, set->members[a]), fitted);
}
