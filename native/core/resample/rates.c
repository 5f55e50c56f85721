#include "core/resample/rates.h"

/* Judges and courts count down through the seed's streams from these, far from any replicate's. */
#define JUDGE_STREAMS (UINT64_C(3) << 62)
#define COURT_STREAMS (UINT64_C(2) << 62)

static double distance_from_certainty(double rate) {
    return fmin(rate, 1 - rate);
}

static double within_bounds(double rate, double usual) {
    const double least = fmin(0.03, distance_from_certainty(usual) / 8);
    return fmax(least, fmin(rate, 1 - least));
}

void mdiv_draw_rates(const mdiv_rate_law *law, uint64_t seed, size_t rows, double *rates) {
    for (size_t i = 0; i < rows; i++) {
        const size_t judge = (size_t)law->judges.codes[i];
        const double usual = law->usual[judge % law->count];
        mdiv_random rng;
        mdiv_random_start(&rng, seed, JUDGE_STREAMS - judge);
        double rate = usual + law->sd * fmax(-2, fmin(mdiv_random_normal(&rng), 2));
        if (law->courts.codes) {
            const double reach = fmin(0.05, distance_from_certainty(usual) / 5);
            mdiv_random_start(&rng, seed, COURT_STREAMS - (uint64_t)law->courts.codes[i]);
            rate += reach * (2 * mdiv_random_uniform(&rng) - 1);
        }
        rates[i] = within_bounds(rate, usual);
    }
}

void mdiv_spread_rates(const mdiv_rate_law *law, const double *pattern, size_t rows,
                       double *rates) {
    for (size_t i = 0; i < rows; i++)
        rates[i] = within_bounds(law->usual[0] + law->sd * pattern[i], law->usual[0]);
}
