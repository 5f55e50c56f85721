/* delta, mu and the errors' third and fourth moments: Lemma 2(ii) of Kolesár (2018). */
#include <math.h>

#include "core/base/product.h"
#include "core/base/vector.h"
#include "core/design/leverage.h"
#include "core/summary/rows.h"

/* The pass sums, in this order: diag(H)'diag(H), (PY)'diag(H), U'V and U'U, where U has a column
 * v_a v_b for each pair a <= b. */
typedef struct {
    const mdiv_sample *sample;
    size_t d, pairs;
    size_t third, fourth; /* where the last two start */
} moment_job;

static size_t pair_index(size_t a, size_t b) {
    return a <= b ? a + b * (b + 1) / 2 : b + a * (a + 1) / 2;
}

MDIV_WIDE static void add_moments(const void *job, mdiv_block block, double *sums,
                                  double *scratch) {
    const moment_job *self = job;
    const mdiv_design *design = self->sample->design;
    const mdiv_summary *summary = &self->sample->summary;
    const size_t d = self->d;
    double *diagonal = scratch, *py = scratch + MDIV_BLOCK, *v = py + d * MDIV_BLOCK;
    double *u = v + d * MDIV_BLOCK;
    mdiv_sample_load(self->sample, block, v, py);
    const double ratio = summary->k / mdiv_residual_df(summary);
    double h[MDIV_BLOCK], w[MDIV_BLOCK];
    mdiv_load_leverages(design, &design->all, block, h);
    mdiv_load_leverages(design, &design->controls, block, w);
    for (size_t i = 0; i < block.count; i++) /* H = P - (k / nu) M */
        diagonal[i] = h[i] - w[i] - ratio * (1 - h[i]);
    for (size_t b = 0; b < d; b++)
        for (size_t a = 0; a <= b; a++) {
            double *product = u + pair_index(a, b) * MDIV_BLOCK;
            for (size_t i = 0; i < block.count; i++)
                product[i] = v[i + a * MDIV_BLOCK] * v[i + b * MDIV_BLOCK];
        }
    /* The rows of V hold the root of their frequency, and so must those of U and of the diagonal.
     */
    for (size_t i = 0; design->frequencies && i < block.count; i++) {
        const double root = sqrt(design->frequencies[block.first + i]);
        diagonal[i] *= root;
        for (size_t pair = 0; pair < self->pairs; pair++) u[i + pair * MDIV_BLOCK] /= root;
    }
    mdiv_add_product(1 + d, 1, block.count, 1, mdiv_transposed(diagonal, MDIV_BLOCK),
                     mdiv_plain(diagonal, MDIV_BLOCK), sums, 1 + d);
    mdiv_add_product(self->pairs, d, block.count, 1, mdiv_transposed(u, MDIV_BLOCK),
                     mdiv_plain(v, MDIV_BLOCK), sums + self->third, self->pairs);
    mdiv_add_gram(self->pairs, block.count, u, MDIV_BLOCK, sums + self->fourth);
}

/* With two rows for every judge the residuals are +e and -e, sum M_ij^3 is zero, and skewness
 * cannot be seen. That does no harm if diag(H) is zero too, since mu multiplies it. */
static double third_moment_scale(const mdiv_summary *summary) {
    if (fabs(summary->m_sums[1]) > 1e-9 * summary->m_sums[0]) return 1 / summary->m_sums[1];
    return summary->delta < 1e-20 ? 0 : NAN;
}

static void finish(const moment_job *job, double *sums, mdiv_summary *summary) {
    const size_t d = job->d;
    summary->delta = sums[0] / summary->k;
    for (size_t a = 0; a < d; a++) summary->mu[a] = sums[1 + a] / sqrt(summary->n * summary->k);
    mdiv_mirror_upper(job->pairs, sums + job->fourth);
    const double *s = summary->s, third_scale = third_moment_scale(summary);
    const double m2 = summary->m_sums[0], m4 = summary->m_sums[2];
    for (size_t row = 0; row < d * d; row++) {
        const size_t a = row / d, b = row % d, ab = pair_index(a, b);
        for (size_t c = 0; c < d; c++)
            summary->psi3[row + c * d * d] = third_scale * sums[job->third + ab + c * job->pairs];
        for (size_t col = 0; col < d * d; col++) {
            const size_t c = col / d, e = col % d;
            const double normal = s[a + b * d] * s[c + e * d] + s[a + c * d] * s[b + e * d] +
                                  s[a + e * d] * s[b + c * d];
            const double sum = sums[job->fourth + ab + pair_index(c, e) * job->pairs];
            summary->psi4[row + col * d * d] = (sum - (m2 - m4) * normal) / m4;
        }
    }
}

static mdiv_status estimate(mdiv_context *ctx, mdiv_arena *kept, mdiv_arena *scratch,
                            mdiv_sample *sample) {
    const size_t d = sample->d, pairs = mdiv_vech_size(d);
    const moment_job job = {sample, d, pairs, 1 + d, 1 + d + pairs * d};
    const mdiv_sweep sweep = {.stage = "summing the moments",
                              .rows = mdiv_design_n(sample->design),
                              .cost = 4 * d + pairs * (4 + pairs / 4),
                              .sums = job.fourth + pairs * pairs,
                              .scratch = 1 + 2 * d + pairs,
                              .visit = add_moments,
                              .job = &job};
    double *results = MDIV_NEW(kept, d + d * d * d + d * d * d * d, double);
    double *sums = MDIV_NEW(scratch, sweep.sums, double);
    MDIV_TRY(mdiv_arena_status(ctx, kept));
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    MDIV_TRY(mdiv_run_sweep(ctx, sweep, sums));

    mdiv_summary *summary = &sample->summary;
    const mdiv_m_sums *m_sums = sample->design->m_sums;
    for (size_t i = 0; i < MDIV_COUNT(m_sums->values); i++) summary->m_sums[i] = m_sums->values[i];
    summary->m_sums_error = m_sums->error;
    summary->mu = results;
    summary->psi3 = results + d;
    summary->psi4 = summary->psi3 + d * d * d;
    finish(&job, sums, summary);
    summary->has_moments = true;
    mdiv_arena_adopt(&sample->arena, kept);
    return MDIV_OK;
}

mdiv_status mdiv_sample_add_moments(mdiv_context *ctx, mdiv_sample *sample) {
    if (sample->summary.has_moments) return MDIV_OK;
    MDIV_TRY(mdiv_design_prepare_moments(ctx, sample->design));
    mdiv_arena kept = {0}, scratch = {0};
    const mdiv_status status = estimate(ctx, &kept, &scratch, sample);
    mdiv_arena_release(&kept);
    mdiv_arena_release(&scratch);
    return status;
}
