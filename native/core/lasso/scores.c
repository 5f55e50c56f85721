#include "core/lasso/scores.h"

#include <math.h>

#include "core/base/parallel.h"

enum { STEPS_IN_A_TASK = 1 << 20 };

static mdiv_status find_pieces(mdiv_context *ctx, mdiv_arena *arena, mdiv_arena *scratch,
                               const mdiv_candidates *candidates, const mdiv_way *way,
                               mdiv_pieces *pieces) {
    const size_t rows = candidates->rows, groups = (size_t)way->groups.levels;
    *pieces = (mdiv_pieces){.groups = groups, .sign = way->sign};
    pieces->start = MDIV_NEW(arena, groups + 1, size_t);
    pieces->of_row = MDIV_NEW(arena, rows, int32_t);
    pieces->cell = MDIV_NEW(arena, rows, int32_t);
    size_t *first_row = MDIV_NEW(scratch, groups + 1, size_t), count = 0;
    size_t *past_piece = MDIV_NEW(scratch, candidates->cells.count, size_t); /* a cell's latest */
    int32_t *order = MDIV_NEW(scratch, rows, int32_t);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    mdiv_sort_by_key(way->groups.codes, rows, groups, first_row, order);
    for (size_t g = 0; g < groups; g++) {
        for (size_t at = first_row[g]; at < first_row[g + 1]; at++) {
            const size_t cell = mdiv_cell_of(&candidates->cells, (size_t)order[at]);
            if (past_piece[cell] <= pieces->start[g]) {
                pieces->cell[count++] = (int32_t)cell;
                past_piece[cell] = count;
            }
            pieces->of_row[order[at]] = (int32_t)past_piece[cell] - 1;
        }
        pieces->start[g + 1] = count;
    }
    pieces->u = MDIV_NEW(arena, count, double);
    pieces->v = MDIV_NEW(arena, count, double);
    return mdiv_arena_status(ctx, arena);
}

mdiv_status mdiv_lasso_scores_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_model *model,
                                  const mdiv_candidates *candidates, mdiv_lasso_scores *scores) {
    *scores = (mdiv_lasso_scores){.candidates = candidates};
    scores->in_cells = MDIV_NEW(arena, candidates->cells.count, double);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    mdiv_arena scratch = {0};
    mdiv_clustering clustering;
    mdiv_status status = mdiv_clustering_new(ctx, &scratch, model, &clustering);
    scores->clusters = clustering.clusters;
    scores->ways = clustering.clusters > 0 ? clustering.count : 0;
    for (size_t w = 0; w < scores->ways && status == MDIV_OK; w++)
        status =
            find_pieces(ctx, arena, &scratch, candidates, &clustering.ways[w], &scores->pieces[w]);
    mdiv_arena_release(&scratch);
    return status;
}

typedef double measure_fn(const mdiv_lasso_scores *scores, const double *z);

typedef struct {
    const mdiv_lasso_scores *scores;
    measure_fn *measure;
    size_t in_task;
    double *results;
} column_job;

static void measure_some(void *job, size_t task, int worker) {
    (void)worker;
    const column_job *self = job;
    const mdiv_candidates *candidates = self->scores->candidates;
    const size_t end = mdiv_min((task + 1) * self->in_task, candidates->count);
    for (size_t j = task * self->in_task; j < end; j++)
        self->results[j] = self->measure(self->scores, mdiv_candidate(candidates, j));
}

static mdiv_status measure_all(mdiv_context *ctx, const mdiv_lasso_scores *scores,
                               measure_fn *measure, double *results) {
    const mdiv_candidates *candidates = scores->candidates;
    column_job job = {scores, measure, STEPS_IN_A_TASK / candidates->cells.count + 1, results};
    const size_t tasks = (candidates->count + job.in_task - 1) / job.in_task;
    return mdiv_run_tasks(ctx, "choosing instruments", tasks, measure_some, &job);
}

static double product(const mdiv_lasso_scores *scores, const double *z) {
    return mdiv_dot(scores->candidates->cells.count, z, scores->in_cells);
}

mdiv_status mdiv_lasso_products(mdiv_context *ctx, mdiv_lasso_scores *scores, const double *u,
                                double *products) {
    const mdiv_candidates *candidates = scores->candidates;
    memset(scores->in_cells, 0, candidates->cells.count * sizeof *scores->in_cells);
    for (size_t i = 0; i < candidates->rows; i++)
        scores->in_cells[mdiv_cell_of(&candidates->cells, i)] += candidates->shares[i] * u[i];
    return measure_all(ctx, scores, product, products);
}

static void sum_in_pieces(const mdiv_candidates *candidates, const mdiv_pieces *pieces,
                          const double *u, double *sums) {
    memset(sums, 0, pieces->start[pieces->groups] * sizeof *sums);
    for (size_t i = 0; i < candidates->rows; i++)
        sums[pieces->of_row[i]] += candidates->shares[i] * u[i];
}

/* Leaves what `covariance` needs of u and v. */
static void load_pair(mdiv_lasso_scores *scores, const double *u, const double *v) {
    const mdiv_candidates *candidates = scores->candidates;
    for (mdiv_pieces *pieces = scores->pieces; pieces < scores->pieces + scores->ways; pieces++) {
        sum_in_pieces(candidates, pieces, u, pieces->u);
        sum_in_pieces(candidates, pieces, v, pieces->v);
    }
    if (scores->ways > 0) return;
    memset(scores->in_cells, 0, candidates->cells.count * sizeof *scores->in_cells);
    for (size_t i = 0; i < candidates->rows; i++) {
        const double share = candidates->shares[i];
        scores->in_cells[mdiv_cell_of(&candidates->cells, i)] +=
            share * share * u[i] * v[i] / mdiv_or_one(candidates->frequencies, i);
    }
}

static double one_way(const mdiv_pieces *pieces, const double *z) {
    double sum = 0;
    for (size_t g = 0; g < pieces->groups; g++) {
        double with_u = 0, with_v = 0;
        for (size_t at = pieces->start[g]; at < pieces->start[g + 1]; at++) {
            with_u += z[pieces->cell[at]] * pieces->u[at];
            with_v += z[pieces->cell[at]] * pieces->v[at];
        }
        sum += with_u * with_v;
    }
    return sum;
}

static double covariance(const mdiv_lasso_scores *scores, const double *z) {
    double sum = 0;
    for (size_t c = 0; scores->ways == 0 && c < scores->candidates->cells.count; c++)
        sum += z[c] * z[c] * scores->in_cells[c];
    for (size_t w = 0; w < scores->ways; w++)
        sum += scores->pieces[w].sign * one_way(&scores->pieces[w], z);
    return sum;
}

static double loading(const mdiv_lasso_scores *scores, const double *z) {
    const double variance = covariance(scores, z);
    if (variance > 0 || scores->ways < MDIV_MOST_WAYS) return sqrt(variance);
    return sqrt(one_way(&scores->pieces[0], z) + one_way(&scores->pieces[1], z));
}

mdiv_status mdiv_lasso_covariances(mdiv_context *ctx, mdiv_lasso_scores *scores, const double *u,
                                   const double *v, double *covariances) {
    load_pair(scores, u, v);
    return measure_all(ctx, scores, covariance, covariances);
}

mdiv_status mdiv_lasso_loadings(mdiv_context *ctx, mdiv_lasso_scores *scores, const double *v,
                                double *loadings) {
    load_pair(scores, v, v);
    return measure_all(ctx, scores, loading, loadings);
}

static double concentration(const mdiv_lasso_scores *scores, const double *z) {
    double largest = 0;
    for (size_t c = 0; scores->ways == 0 && c < scores->candidates->cells.count; c++) {
        const double share = z[c] * z[c] * scores->in_cells[c];
        if (share > largest) largest = share;
    }
    for (const mdiv_pieces *way = scores->pieces; way < scores->pieces + scores->ways; way++)
        for (size_t g = 0; g < way->groups; g++) {
            double share = 0;
            for (size_t at = way->start[g]; at < way->start[g + 1]; at++)
                share += z[way->cell[at]] * z[way->cell[at]] * way->u[at];
            if (share > largest) largest = share;
        }
    return largest;
}

mdiv_status mdiv_lasso_concentrations(mdiv_context *ctx, mdiv_lasso_scores *scores,
                                      double *shares) {
    const mdiv_candidates *candidates = scores->candidates;
    for (size_t w = 0; w < scores->ways; w++)
        sum_in_pieces(candidates, &scores->pieces[w], candidates->shares, scores->pieces[w].u);
    memset(scores->in_cells, 0, candidates->cells.count * sizeof *scores->in_cells);
    for (size_t i = 0; i < candidates->rows; i++) {
        double *largest = &scores->in_cells[mdiv_cell_of(&candidates->cells, i)];
        const double share = candidates->shares[i];
        *largest = fmax(*largest, share * share / mdiv_or_one(candidates->frequencies, i));
    }
    return measure_all(ctx, scores, concentration, shares);
}
