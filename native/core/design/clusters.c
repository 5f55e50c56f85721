#include "core/design/clusters.h"

#include <math.h>

#include "core/base/product.h"
#include "core/factor/cross.h"

static size_t count_levels_in_use(const mdiv_term *factor, size_t rows, bool *seen) {
    size_t count = 0;
    for (size_t i = 0; i < rows; i++) {
        count += !seen[factor->codes[i]];
        seen[factor->codes[i]] = true;
    }
    return count;
}

static mdiv_status find_ways(mdiv_context *ctx, mdiv_arena *arena, mdiv_arena *scratch,
                             const mdiv_model *model, mdiv_clustering *self) {
    const mdiv_term *columns[] = {&model->clusters, &model->second_clusters};
    *self = (mdiv_clustering){.clusters = SIZE_MAX, .always_left_out = model->always_leaves_out};
    for (size_t c = 0; c < MDIV_COUNT(columns) && columns[c]->codes; c++) {
        bool *seen = MDIV_NEW(scratch, (size_t)columns[c]->levels, bool);
        MDIV_TRY(mdiv_arena_status(ctx, scratch));
        self->ways[self->count++] = (mdiv_way){*columns[c], 1, NULL};
        self->clusters =
            mdiv_min(self->clusters, count_levels_in_use(columns[c], model->rows, seen));
    }
    if (self->count == 1) return MDIV_OK;
    mdiv_way *both = &self->ways[self->count++];
    both->sign = -1;
    return mdiv_cross_factors(ctx, arena, model->rows, columns[0], columns[1], &both->groups);
}

mdiv_status mdiv_clustering_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_model *model,
                                mdiv_clustering *clustering) {
    *clustering = mdiv_no_clustering(model->rows);
    clustering->ways[0].copies = model->frequencies;
    if (!model->clusters.codes) return MDIV_OK;
    mdiv_arena scratch = {0};
    const mdiv_status status = find_ways(ctx, arena, &scratch, model, clustering);
    mdiv_arena_release(&scratch);
    return status;
}

typedef struct {
    mdiv_score_source source;
    const mdiv_term *groups;
    double *totals; /* where the groups are rows, and no two blocks meet */
    const double *copies;
} score_job;

static void add_to_groups(const void *job, mdiv_block block, double *sums, double *scratch) {
    const score_job *self = job;
    const double *scores = self->source.load(self->source.job, block, scratch);
    const int32_t *codes = self->groups->codes;
    for (size_t j = 0; j < self->source.width; j++, scores += MDIV_BLOCK) {
        const size_t column = j * (size_t)self->groups->levels;
        if (!codes) mdiv_add_multiple(block.count, 1, scores, self->totals + column + block.first);
        for (size_t i = 0; codes && i < block.count; i++)
            sums[column + (size_t)codes[block.first + i]] += scores[i];
    }
}

/* c copies with the score s/c each give ss'/c. */
static void add_products(const void *job, mdiv_block block, double *sums, double *scratch) {
    const score_job *self = job;
    const size_t width = self->source.width;
    double *scores = scratch + (self->source.load(self->source.job, block, scratch) - scratch);
    for (size_t i = 0; self->copies && i < block.count; i++) {
        const double root = sqrt(self->copies[block.first + i]);
        for (size_t j = 0; j < width; j++) scores[i + j * MDIV_BLOCK] /= root;
    }
    mdiv_add_gram(width, block.count, scores, MDIV_BLOCK, sums);
}

static mdiv_sweep sweep_of(const score_job *job, size_t sums,
                           void (*visit)(const void *, mdiv_block, double *, double *)) {
    return (mdiv_sweep){.stage = "summing the scores",
                        .rows = job->source.rows,
                        .cost = job->source.cost,
                        .sums = sums,
                        .scratch = job->source.scratch,
                        .visit = visit,
                        .job = job};
}

mdiv_status mdiv_total_scores(mdiv_context *ctx, const mdiv_term *groups, mdiv_score_source source,
                              double *totals) {
    const score_job job = {source, groups, totals, NULL};
    const size_t sums = groups->codes ? source.width * (size_t)groups->levels : 0;
    return mdiv_run_sweep(ctx, sweep_of(&job, sums, add_to_groups), totals);
}

static mdiv_status sum_products(mdiv_context *ctx, mdiv_arena *scratch, const mdiv_way *way,
                                mdiv_score_source source, double *products) {
    const mdiv_term *groups = &way->groups;
    const size_t width = source.width, levels = (size_t)groups->levels;
    const score_job job = {.source = source, .copies = way->copies};
    if (!groups->codes)
        return mdiv_run_sweep(ctx, sweep_of(&job, width * width, add_products), products);
    double *totals = MDIV_NEW(scratch, levels * width, double);
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    MDIV_TRY(mdiv_total_scores(ctx, groups, source, totals));
    for (size_t g = 0; way->copies && g < levels; g++)
        for (size_t j = 0; j < width; j++) totals[g + j * levels] /= sqrt(way->copies[g]);
    mdiv_add_gram(width, levels, totals, levels, products);
    return MDIV_OK;
}

mdiv_status mdiv_add_score_variance(mdiv_context *ctx, const mdiv_way *way,
                                    mdiv_score_source source, double *variance) {
    mdiv_arena scratch = {0};
    double *products = MDIV_NEW(&scratch, source.width * source.width, double);
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    if (status == MDIV_OK) status = sum_products(ctx, &scratch, way, source, products);
    if (status == MDIV_OK) {
        mdiv_mirror_upper(source.width, products);
        mdiv_add_multiple(source.width * source.width, way->sign, products, variance);
    }
    mdiv_arena_release(&scratch);
    return status;
}

mdiv_status mdiv_score_variance(mdiv_context *ctx, const mdiv_clustering *clustering,
                                mdiv_score_source source, double *variance) {
    memset(variance, 0, source.width * source.width * sizeof *variance);
    for (size_t w = 0; w < clustering->count; w++)
        MDIV_TRY(mdiv_add_score_variance(ctx, &clustering->ways[w], source, variance));
    return MDIV_OK;
}
