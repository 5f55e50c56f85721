/* M = I - H, where H_ij = sqrt(w_i w_j) K_cd for rows in cells c and d. The pairs of rows within a
 * cell follow from the leverages h. The pairs between cells are summed in full where that is
 * cheap; otherwise they are bounded if that is enough, and sampled if not.
 *
 * The bound: |H_ij| <= (h_i + h_j)/2 and the H_ij^2 of a row add up to h_i, so the pairs between
 * cells come to at most the sum over rows of h_i times what is left of h_i outside i's own cell. */
#include "core/design/m_sums.h"

#include <math.h>
#include <stdlib.h>

#include "core/base/vector.h"
#include "core/design/leverage.h"
#include "core/factor/pairs.h"
#include "core/math/random.h"

#define TOLERANCE 1e-3
#define CHEAP_STEPS 1e8 /* some hundredths of a second */
#define STANDARD_ERRORS 4
enum { FIRST_DRAWS = 256, STRATA = 256 };

typedef struct {
    double cube, fourth;
} powers;

typedef struct {
    const mdiv_design *design;
    mdiv_arena *scratch;
    powers *masses;       /* NULL when each row is a cell */
    powers within;        /* the two sums, without the pairs between cells */
    powers between;       /* of H_ij^3 and H_ij^4 */
    double bound, error;  /* on `between`, and on what is known of it */
    powers *level_masses; /* of the largest factor, for the guesses; NULL without one */
    powers guessed;       /* the sum of every cell's guess */
} power_sums;

/* What a row's entries of K^3 and K^4 are multiplied by: w^1.5 and w^2 for each copy. */
static powers mass_of_row(const mdiv_design *design, size_t row) {
    if (!design->all.rows.weights) return (powers){1, 1};
    const double whole = design->all.rows.weights[row], each = mdiv_copy_weight(design, row);
    return (powers){whole * sqrt(each), whole * each};
}

static powers mass_of(const power_sums *self, size_t cell) {
    return self->masses ? self->masses[cell] : mass_of_row(self->design, cell);
}

static double share_of_bound(const power_sums *self, size_t cell) {
    const mdiv_projection *all = &self->design->all;
    const double k = all->kernel[cell];
    const double weight = mdiv_or_one(all->projector.sparse.rows.weights, cell);
    return mass_of(self, cell).fourth * k * k * fmax(1 - weight * k, 0);
}

static double sum_within_cells(power_sums *self) {
    const mdiv_design *design = self->design;
    double squares = 0, cubes = 0, fourths = 0;
    for (size_t i = 0; i < design->all.rows.count; i++) {
        const double h = mdiv_leverage(design, &design->all, i), m = 1 - h;
        const double copies = mdiv_copies(design, i);
        squares += copies * m * m;
        cubes +=
            copies * (m * m * m + h * h * h); /* h^3 and h^4 are among the cell's pairs below */
        fourths += copies * (m * m * m * m - h * h * h * h);
        if (!self->masses) continue;
        const powers own = mass_of_row(design, i);
        self->masses[design->cells.of_row[i]].cube += own.cube;
        self->masses[design->cells.of_row[i]].fourth += own.fourth;
    }
    for (size_t c = 0; c < design->cells.count; c++) {
        const double k = design->all.kernel[c];
        const powers mass = mass_of(self, c);
        cubes -= mass.cube * mass.cube * k * k * k;
        fourths += mass.fourth * mass.fourth * k * k * k * k;
        self->bound += share_of_bound(self, c);
    }
    self->within = (powers){cubes, fourths};
    return squares;
}

static powers totals(const power_sums *self) {
    return (powers){self->within.cube - self->between.cube,
                    self->within.fourth + self->between.fourth};
}

static double relative_error(const power_sums *self, double error) {
    const double least = fmin(fabs(totals(self).cube), totals(self).fourth) - error;
    return error == 0 ? 0 : least > 0 ? error / least : INFINITY;
}

static powers add_up(const powers *parts, size_t count) {
    powers total = {0};
    for (size_t i = 0; i < count; i++) {
        total.cube += parts[i].cube;
        total.fourth += parts[i].fourth;
    }
    return total;
}

MDIV_WIDE static void add_powers(const void *job, const mdiv_tile *tile, double *restrict sums) {
    const double *restrict entries = tile->entries;
    for (size_t i = 0; i < tile->partners.count; i++, entries += MDIV_BATCH) {
        const powers mass = mass_of(job, mdiv_block_row(tile->partners, i));
        const double cube = tile->times[i] * mass.cube, fourth = tile->times[i] * mass.fourth;
        for (size_t c = 0; c < MDIV_BATCH; c++) {
            const double square = entries[c] * entries[c];
            sums[c] += cube * entries[c] * square;
            sums[MDIV_BATCH + c] += fourth * square * square;
        }
    }
}

/* For each place, the sums of H_ij^3 and H_ij^4 from its cell's rows to those of other cells. */
static mdiv_status sum_powers(mdiv_context *ctx, const power_sums *self, const mdiv_pairs *pairs,
                              const size_t *places, size_t count, powers *sums) {
    const mdiv_pair_visitor visitor = {"summing the moments", 2, true, add_powers, self};
    MDIV_TRY(mdiv_pairs_visit(ctx, pairs, visitor, places, count, (double *)sums));
    for (size_t i = 0; i < count; i++) {
        const powers mass = mass_of(self, mdiv_pairs_point(pairs, places ? places[i] : i));
        sums[i] = (powers){mass.cube * sums[i].cube, mass.fourth * sums[i].fourth};
    }
    return MDIV_OK;
}

static mdiv_status pair_cells(mdiv_context *ctx, const power_sums *self, bool split,
                              mdiv_pairs *pairs) {
    const mdiv_kernel whole =
        mdiv_kernel_new(self->scratch, &self->design->all.projector, 1, MDIV_WHOLE_KERNEL);
    const mdiv_points cells = {self->design->cells.count, NULL};
    return mdiv_pairs_new(ctx, self->scratch, &whole, 1, cells, split, pairs);
}

static mdiv_status sum_in_full(mdiv_context *ctx, power_sums *self, const mdiv_pairs *pairs) {
    const size_t cells = self->design->cells.count;
    powers *sums = MDIV_NEW(self->scratch, cells, powers);
    MDIV_TRY(mdiv_arena_status(ctx, self->scratch));
    MDIV_TRY(sum_powers(ctx, self, pairs, NULL, cells, sums));
    self->between = add_up(sums, cells);
    return MDIV_OK;
}

/* The places, in order of their cells' leverage. */
static mdiv_status stratify(mdiv_context *ctx, const power_sums *self, const mdiv_pairs *pairs,
                            int32_t **order) {
    const mdiv_projection *all = &self->design->all;
    const size_t cells = self->design->cells.count;
    int32_t *stratum = MDIV_NEW(self->scratch, cells, int32_t);
    *order = MDIV_NEW(self->scratch, cells, int32_t);
    MDIV_TRY(mdiv_arena_status(ctx, self->scratch));
    for (size_t place = 0; place < cells; place++) {
        const size_t c = mdiv_pairs_point(pairs, place);
        const double leverage = all->kernel[c] * mdiv_or_one(all->projector.sparse.rows.weights, c);
        stratum[place] = (int32_t)(sqrt(fmin(fmax(leverage, 0), 1)) * (STRATA - 1));
    }
    size_t start[STRATA + 1];
    mdiv_sort_by_key(stratum, cells, STRATA, start, *order);
    return MDIV_OK;
}

typedef struct {
    size_t place, number;
} draw;

static int compare_places(const void *first, const void *second) {
    const draw *a = first, *b = second;
    if (a->place != b->place) return a->place > b->place ? 1 : -1;
    return (a->number > b->number) - (a->number < b->number);
}

/* One cell from each of `count` equal parts of the bound, sorted by place. */
static void draw_cells(const power_sums *self, const mdiv_pairs *pairs, const int32_t *order,
                       size_t count, draw *draws) {
    mdiv_random random;
    mdiv_random_start(&random, 0, count);
    size_t next = 0, latest = 0;
    double reached = 0;
    for (size_t number = 0; number < count; number++) {
        const double target =
            self->bound * ((double)number + mdiv_random_uniform(&random)) / (double)count;
        for (; reached < target && next < self->design->cells.count; next++) {
            const double share = share_of_bound(self, mdiv_pairs_point(pairs, (size_t)order[next]));
            reached += share;
            if (share > 0) latest = (size_t)order[next];
        }
        draws[number] = (draw){latest, number};
    }
    qsort(draws, count, sizeof *draws, compare_places);
}

/* What a cell's sum would be if the largest factor were the only one, which is close where its
 * levels are small, as persons are. It falls to zero with the cell's share of the bound. */
static powers guess(const power_sums *self, size_t cell) {
    const mdiv_projection *all = &self->design->all;
    const mdiv_sparse *sparse = &all->projector.sparse;
    const double weight = mdiv_or_one(sparse->rows.weights, cell);
    const double k = 1 / sparse->cholesky.diagonal[mdiv_sparse_position(sparse, 0, cell)];
    if (weight * k > MDIV_LEVERAGE_ONE) return (powers){0, 0};
    const double left = fmax(1 - weight * all->kernel[cell], 0) / (1 - weight * k);
    const powers own = mass_of(self, cell);
    const powers level = self->level_masses[sparse->basis.terms[0].codes[cell]];
    return (powers){left * own.cube * (level.cube - own.cube) * k * k * k,
                    left * own.fourth * (level.fourth - own.fourth) * k * k * k * k};
}

static mdiv_status prepare_guesses(mdiv_context *ctx, power_sums *self) {
    const mdiv_basis *basis = &self->design->all.projector.sparse.basis;
    if (basis->count == 0 || !mdiv_is_factor(basis->terms)) return MDIV_OK;
    self->level_masses = MDIV_NEW(self->scratch, (size_t)basis->terms->levels, powers);
    MDIV_TRY(mdiv_arena_status(ctx, self->scratch));
    for (size_t c = 0; c < self->design->cells.count; c++) {
        powers *level = &self->level_masses[basis->terms->codes[c]];
        *level = add_up((powers[]){*level, mass_of(self, c)}, 2);
    }
    for (size_t c = 0; c < self->design->cells.count; c++)
        self->guessed = add_up((powers[]){self->guessed, guess(self, c)}, 2);
    return MDIV_OK;
}

/* Of the parts' sum, from the differences between neighbouring draws. */
static double standard_error_of(const powers *parts, size_t count) {
    powers variance = {0};
    for (size_t i = 1; i < count; i++) {
        variance.cube += pow(parts[i].cube - parts[i - 1].cube, 2) / 2;
        variance.fourth += pow(parts[i].fourth - parts[i - 1].fourth, 2) / 2;
    }
    return sqrt(fmax(variance.cube, variance.fourth));
}

/* A cell's sum over its share of the bound varies little, and less among cells of like leverage, so
 * few draws are needed. Unequal weights spoil that, and then it is better to sample what the
 * guesses miss. */
static mdiv_status sum_by_sample(mdiv_context *ctx, power_sums *self, const mdiv_pairs *pairs,
                                 const int32_t *order, size_t count, double *standard_error) {
    draw *draws = MDIV_NEW(self->scratch, count, draw);
    size_t *places = MDIV_NEW(self->scratch, count, size_t);
    powers *sums = MDIV_NEW(self->scratch, count, powers);
    powers *parts = MDIV_NEW(self->scratch, count, powers);
    powers *misses = MDIV_NEW(self->scratch, count, powers);
    MDIV_TRY(mdiv_arena_status(ctx, self->scratch));
    draw_cells(self, pairs, order, count, draws);
    for (size_t i = 0; i < count; i++) places[i] = draws[i].place;
    MDIV_TRY(sum_powers(ctx, self, pairs, places, count, sums));
    for (size_t i = 0; i < count; i++) {
        const double share = share_of_bound(self, mdiv_pairs_point(pairs, places[i]));
        const double scale = self->bound / share / (double)count;
        parts[draws[i].number] = (powers){scale * sums[i].cube, scale * sums[i].fourth};
        const powers near =
            self->level_masses ? guess(self, mdiv_pairs_point(pairs, places[i])) : (powers){0, 0};
        misses[draws[i].number] =
            (powers){scale * (sums[i].cube - near.cube), scale * (sums[i].fourth - near.fourth)};
    }
    const double plain = standard_error_of(parts, count), guided = standard_error_of(misses, count);
    const bool guesses_help = 2 * guided < plain;
    self->between = guesses_help ? add_up((powers[]){self->guessed, add_up(misses, count)}, 2)
                                 : add_up(parts, count);
    *standard_error = guesses_help ? guided : plain;
    return MDIV_OK;
}

/* Between components H_ij is q_i'q_j, from the dense columns alone. That is a projection too, so
 * the same bound holds, and it is small unless those columns are many. */
static mdiv_status bound_between_components(mdiv_context *ctx, const power_sums *self,
                                            double *bound) {
    const size_t cells = self->design->cells.count;
    double *kernel = MDIV_NEW(self->scratch, cells, double);
    MDIV_TRY(mdiv_arena_status(ctx, self->scratch));
    MDIV_TRY(mdiv_dense_add_leverages(ctx, &self->design->all.projector.dense, kernel));
    *bound = 0;
    for (size_t c = 0; c < cells; c++) *bound += mass_of(self, c).fourth * kernel[c] * kernel[c];
    return MDIV_OK;
}

/* Draws as many cells as the last sample says are needed, until summing in full is cheaper. */
static mdiv_status sum_to_tolerance(mdiv_context *ctx, power_sums *self, const mdiv_pairs *whole) {
    const mdiv_projector *projector = &self->design->all.projector;
    mdiv_pairs pairs = *whole;
    double ignored = 0;
    if (projector->dense.rank > 0) {
        MDIV_TRY(bound_between_components(ctx, self, &ignored));
        if (relative_error(self, ignored) > TOLERANCE / 10) ignored = 0;
    }
    if (ignored > 0) MDIV_TRY(pair_cells(ctx, self, true, &pairs));
    int32_t *order = NULL;
    MDIV_TRY(stratify(ctx, self, &pairs, &order));
    MDIV_TRY(prepare_guesses(ctx, self));
    for (double count = FIRST_DRAWS; 2 * count < (double)self->design->cells.count;) {
        double standard_error = 0;
        MDIV_TRY(sum_by_sample(ctx, self, &pairs, order, (size_t)count, &standard_error));
        self->error = ignored + STANDARD_ERRORS * standard_error;
        const double excess = relative_error(self, self->error) / TOLERANCE;
        if (excess <= 1) return MDIV_OK;
        count = ceil(count * fmax(1.3 * excess * excess, 2));
    }
    MDIV_TRY(sum_in_full(ctx, self, &pairs));
    self->error = ignored;
    if (relative_error(self, ignored) <= TOLERANCE) return MDIV_OK;
    self->error = 0;
    return sum_in_full(ctx, self, whole);
}

static mdiv_status sum_between_cells(mdiv_context *ctx, power_sums *self) {
    const mdiv_design *design = self->design;
    const mdiv_projector *projector = &design->all.projector;
    mdiv_pairs pairs;
    MDIV_TRY(pair_cells(ctx, self, projector->dense.rank == 0, &pairs));
    const double cheap = fmax(CHEAP_STEPS, 100 * (double)design->all.rows.count);
    if (design->moments == MDIV_MOMENTS_EXACT || mdiv_pairs_cost(&pairs) <= cheap)
        return sum_in_full(ctx, self, &pairs);
    if (relative_error(self, self->bound) > TOLERANCE) return sum_to_tolerance(ctx, self, &pairs);
    self->error = self->bound;
    return MDIV_OK;
}

mdiv_status mdiv_sum_powers_of_m(mdiv_context *ctx, const mdiv_design *design, mdiv_m_sums *sums) {
    mdiv_arena scratch = {0};
    power_sums self = {.design = design, .scratch = &scratch};
    if (design->cells.of_row) self.masses = MDIV_NEW(&scratch, design->cells.count, powers);
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    if (status == MDIV_OK) {
        const double squares = sum_within_cells(&self);
        status = sum_between_cells(ctx, &self);
        *sums = (mdiv_m_sums){{squares, totals(&self).cube, totals(&self).fourth},
                              relative_error(&self, self.error)};
    }
    mdiv_arena_release(&scratch);
    return status;
}
