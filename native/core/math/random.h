/* Seeded random numbers: Blackman and Vigna's xoshiro256++. The state is the caller's, so threads
 * share nothing, and a (seed, stream) pair always gives the same draws. */
#ifndef MDIV_MATH_RANDOM_H
#define MDIV_MATH_RANDOM_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct {
    uint64_t state[4];
    double spare; /* normal draws come in pairs */
    bool has_spare;
} mdiv_random;

/* Distinct (seed, stream) pairs start from distinct, unrelated states: give each replicate its
 * number as the stream. */
void mdiv_random_start(mdiv_random *rng, uint64_t seed, uint64_t stream);

static inline uint64_t mdiv_rotate_left(uint64_t x, int bits) {
    return (x << bits) | (x >> (64 - bits));
}

static inline uint64_t mdiv_random_bits(mdiv_random *rng) {
    uint64_t *s = rng->state;
    const uint64_t result = mdiv_rotate_left(s[0] + s[3], 23) + s[0];
    const uint64_t shifted = s[1] << 17;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = mdiv_rotate_left(s[3], 45);
    return result;
}

/* Uniform on (0, 1): the midpoints of 2^52 equal cells, so never 0, 1/2 or 1. */
static inline double mdiv_random_uniform(mdiv_random *rng) {
    return ((double)(int64_t)(mdiv_random_bits(rng) >> 12) + 0.5) * 0x1p-52;
}

/* Uniform on 0 to bound - 1, for bound >= 1. Lemire's method: the high word of bits x bound, drawn
 * again in the rare case that the low word shows it to be one of the over-represented values. */
static inline uint64_t mdiv_random_below(mdiv_random *rng, uint64_t bound) {
    for (;;) {
        const __uint128_t product = (__uint128_t)mdiv_random_bits(rng) * bound;
        const uint64_t low = (uint64_t)product;
        if (low >= bound || low >= (0 - bound) % bound) return (uint64_t)(product >> 64);
    }
}

/* Standard normal, by Marsaglia's polar method. */
static inline double mdiv_random_normal(mdiv_random *rng) {
    if (rng->has_spare) {
        rng->has_spare = false;
        return rng->spare;
    }
    for (;;) {
        const double u = 2 * mdiv_random_uniform(rng) - 1, v = 2 * mdiv_random_uniform(rng) - 1;
        const double radius2 = u * u + v * v;
        if (radius2 >= 1) continue;
        const double scale = sqrt(-2 * log(radius2) / radius2);
        rng->spare = v * scale;
        rng->has_spare = true;
        return u * scale;
    }
}

#endif
