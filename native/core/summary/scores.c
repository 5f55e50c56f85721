/* The sums over rows that robust and clustered variances need. */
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
MDIV_WIDE static const double *load_scores(const void *job, mdiv_block block, double *scratch) {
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
    return scores;
}

mdiv_status mdiv_sample_score_variance(mdiv_context *ctx, const mdiv_sample *sample,
                                       mdiv_inference inference, bool ols, const double *beta,
                                       double *variance) {
    const size_t rows = mdiv_design_n(sample->design), order = sample->d - 1;
    const score_job job = {sample, inference, ols, beta};
    const mdiv_score_source source = {.rows = rows,
                                      .width = order,
                                      .scratch = 2 * sample->d,
                                      .cost = sample->d * (4 + order),
                                      .load = load_scores,
                                      .job = &job};
    const mdiv_clustering clustering = mdiv_independent_units(sample->design, inference);
    return mdiv_score_variance(ctx, &clustering, source, variance);
}
