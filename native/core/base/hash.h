/* The mixing step of the hash tables. */
#ifndef MDIV_BASE_HASH_H
#define MDIV_BASE_HASH_H

#include <stdint.h>

/* One to one, and every bit of `word` reaches the high half of the result. It takes two rounds,
 * since doubles differ in their high bits and codes in their low ones. */
static inline uint64_t mdiv_scramble(uint64_t word) {
    const uint64_t golden = 0x9e3779b97f4a7c15U; /* 2^64 over the golden ratio */
    word = (word ^ word >> 32) * golden;
    return (word ^ word >> 32) * golden;
}

#endif
