#include "core/resample/shocks.h"

#include "core/design/design.h"
#include "core/math/dense.h"

mdiv_status mdiv_shocks_new(mdiv_context *ctx, const mdiv_design *design, mdiv_shock_law law,
                            bool latent, mdiv_sampler *sampler, mdiv_shocks *shocks) {
    *shocks = (mdiv_shocks){.law = law, .latent = latent};
    if (law.shared == 0) return MDIV_OK;
    if (mdiv_design_clusters(design) == 0)
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "shared shocks need a design with clusters");
    shocks->way_count = mdiv_min(design->clustering.count, MDIV_COUNT(shocks->ways));
    for (size_t way = 0; way < shocks->way_count; way++) {
        const mdiv_term *groups = &design->clustering.ways[way].groups;
        MDIV_TRY(mdiv_groups_new(ctx, &sampler->arena, groups->codes, groups->levels, sampler->rows,
                                 &shocks->ways[way]));
    }
    return MDIV_OK;
}

static double chi_squared(mdiv_random *rng, int odd_df) {
    double product = 1;
    for (int i = 0; i < odd_df / 2; i++) product *= mdiv_random_uniform(rng);
    const double z = mdiv_random_normal(rng);
    return z * z - 2 * log(product);
}

/* Mean 0 and variance 1. */
static double standard_draw(mdiv_random *rng, mdiv_error_law law) {
    if (law == MDIV_SKEWED_ERRORS) return (chi_squared(rng, 3) - 3) / sqrt(6);
    const double z = mdiv_random_normal(rng);
    return law == MDIV_HEAVY_TAILED_ERRORS ? z * sqrt(3 / chi_squared(rng, 5)) : z;
}

/* One (e, v_1, ..., v_J), with the standard deviation `scale`. */
static void draw_vector(const mdiv_shocks *shocks, size_t d, double correlation, double scale,
                        mdiv_random *rng, double *values) {
    const mdiv_error_law law = shocks->law.law;
    const double rest = sqrt(1 - correlation * correlation);
    if (shocks->latent) {
        values[1] = scale * mdiv_random_normal(rng);
        values[0] = correlation * values[1] + rest * scale * standard_draw(rng, law);
        return;
    }
    values[0] = scale * standard_draw(rng, law);
    for (size_t j = 1; j < d; j++)
        values[j] = correlation * values[0] + rest * scale * standard_draw(rng, law);
}

static double row_scale(const mdiv_shocks *shocks, const mdiv_sampler *sampler, size_t row) {
    return shocks->latent ? 1 : mdiv_error_scale(sampler, row);
}

static void add_shared(const mdiv_shocks *shocks, const mdiv_groups *groups,
                       const mdiv_sampler *sampler, mdiv_random *rng, double *const *columns) {
    const double scale = sqrt(shocks->law.shared / (double)shocks->way_count);
    double values[MDIV_MAX_ORDER];
    for (size_t g = 0; g < groups->count; g++) {
        draw_vector(shocks, sampler->d, shocks->law.shared_endogeneity, scale, rng, values);
        for (size_t at = groups->start[g]; at < groups->start[g + 1]; at++) {
            const size_t i = (size_t)groups->rows[at];
            for (size_t j = 0; j < sampler->d; j++)
                columns[j][i] += row_scale(shocks, sampler, i) * values[j];
        }
    }
}

void mdiv_draw_shocks(const mdiv_shocks *shocks, const mdiv_sampler *sampler, mdiv_random *rng,
                      double *const *columns) {
    const double own = sqrt(1 - shocks->law.shared);
    double values[MDIV_MAX_ORDER];
    for (size_t i = 0; i < sampler->rows; i++) {
        const double scale = own * row_scale(shocks, sampler, i);
        draw_vector(shocks, sampler->d, shocks->law.endogeneity, scale, rng, values);
        for (size_t j = 0; j < sampler->d; j++) columns[j][i] = values[j];
    }
    for (size_t way = 0; way < shocks->way_count; way++)
        add_shared(shocks, &shocks->ways[way], sampler, rng, columns);
}
