/* The sums over rows that robust and clustered variances need. */
#include <string.h>

#include "core/base/product.h"
#include "core/base/vector.h"
#include "core/summary/rows.h"

typedef struct {
    const mdiv_sample *sample;
    mdiv_inference inference;
    bool ols;
    const double *beta;
} score_job;

/* One block of the first of d columns, less the others times beta. */
static void subtract_effects(const score_job *self, size_t count, double *columns) {
    for (size_t j = 1; j < self->sample->d; j++)
        mdiv_add_multiple(count, -self->beta[j - 1], columns + j * MDIV_BLOCK, columns);
}

/* s = (Px) e, where e = M_W u = Mu + Pu. The hte error adds (Pu)(Mx). */
MDIV_WIDE static void add_scores(const void *job, mdiv_block block, double *sums, double *scratch) {
    const score_job *self = job;
    const size_t d = self->sample->d;
    double *v = scratch, *py = scratch + d * MDIV_BLOCK, *scores = py + MDIV_BLOCK;
    mdiv_sample_load(self->sample, block, v, py);
    subtract_effects(self, block.count, v);
    subtract_effects(self, block.count, py);
    const double ols = self->ols, hte = self->inference == MDIV_SE_HTE;
    for (size_t j = 0; j < d - 1; j++) {
        double *score = scores + j * MDIV_BLOCK;
        const double *mx = v + (j + 1) * MDIV_BLOCK;
        for (size_t i = 0; i < block.count; i++)
            score[i] = (score[i] + ols * mx[i]) * (v[i] + py[i]) + hte * py[i] * mx[i];
    }
    if (self->inference != MDIV_SE_CLUSTER) {
        mdiv_add_gram(d - 1, block.count, scores, MDIV_BLOCK, sums);
        return;
    }
    const mdiv_term *clusters = &self->sample->design->clusters;
    for (size_t j = 0; j < d - 1; j++, sums += clusters->levels)
        for (size_t i = 0; i < block.count; i++)
            sums[clusters->codes[block.first + i]] += scores[i + j * MDIV_BLOCK];
}

mdiv_status mdiv_sample_score_variance(mdiv_context *ctx, const mdiv_sample *sample,
                                       mdiv_inference inference, bool ols, const double *beta,
                                       double *variance) {
    const size_t order = sample->d - 1, clusters = (size_t)sample->design->clusters.levels;
    const bool clustered = inference == MDIV_SE_CLUSTER;
    const score_job job = {sample, inference, ols, beta};
    const mdiv_sweep sweep = {.stage = "summing the scores",
                              .rows = mdiv_design_n(sample->design),
                              .cost = sample->d * (4 + order),
                              .sums = order * (clustered ? clusters : order),
                              .scratch = 2 * sample->d,
                              .visit = add_scores,
                              .job = &job};
    memset(variance, 0, order * order * sizeof *variance);
    mdiv_arena scratch = {0};
    double *sums = clustered ? MDIV_NEW(&scratch, sweep.sums, double) : variance;
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    if (status == MDIV_OK) status = mdiv_run_sweep(ctx, sweep, sums);
    if (status == MDIV_OK && clustered) mdiv_add_gram(order, clusters, sums, clusters, variance);
    mdiv_mirror_upper(order, variance);
    mdiv_arena_release(&scratch);
    return status;
}
