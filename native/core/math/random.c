#include "core/math/random.h"

/* One step of SplitMix64: a bijection in which each input bit reaches every output bit. */
static uint64_t scramble(uint64_t x) {
    x += 0x9e3779b97f4a7c15U;
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9U;
    x = (x ^ (x >> 27)) * 0x94d049bb133111ebU;
    return x ^ (x >> 31);
}

/* A Feistel chain, w[i + 1] = w[i - 1] ^ scramble(w[i]). Any two neighbouring words determine the
 * pair that it began with, so states never coincide; and three neighbours are never all zero. */
void mdiv_random_start(mdiv_random *rng, uint64_t seed, uint64_t stream) {
    *rng = (mdiv_random){0};
    uint64_t before = seed ^ scramble(stream), word = stream ^ scramble(before);
    for (int i = 0; i < 4; i++) {
        rng->state[i] = before ^ scramble(word);
        before = word;
        word = rng->state[i];
    }
}
