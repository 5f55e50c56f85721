/* Asks the compiler for more from a few hot loops. Neither changes a result. */
#ifndef MDIV_BASE_VECTOR_H
#define MDIV_BASE_VECTOR_H

#include <stdint.h> /* defines __GLIBC__ */

/* Also compiles a function for AVX2, to be chosen at load time where the processor has it. The
 * choosing code runs before a sanitizer has started, so those builds do without. */
#if defined(__x86_64__) && defined(__linux__) && !defined(__clang__) &&                            \
    !defined(__SANITIZE_THREAD__) && !defined(__SANITIZE_ADDRESS__) && defined(__GLIBC__)
#define MDIV_WIDE __attribute__((target_clones("avx2", "default")))
#else
#define MDIV_WIDE
#endif

/* For a function whose callers pass constant sizes, so that each gets loops of known length. */
#define MDIV_SPECIALISED static inline __attribute__((always_inline))

#endif
