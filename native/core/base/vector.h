/* Asks the compiler for more from a few hot loops. None of it changes a result. */
#ifndef MDIV_BASE_VECTOR_H
#define MDIV_BASE_VECTOR_H

#include <stddef.h>
#include <stdint.h> /* defines __GLIBC__ */

/* Also compiles a function for AVX2, to be chosen at load time where the processor has it. The
 * choosing code runs before a sanitizer has started, so those builds do without. */
#if defined(__x86_64__) && defined(__linux__) && !defined(__clang__) &&                            \
    !defined(__SANITIZE_THREAD__) && !defined(__SANITIZE_ADDRESS__) && defined(__GLIBC__)
#define MDIV_WIDE __attribute__((target_clones("avx2", "default")))
#else
#define MDIV_WIDE
#endif

/* Starts to fetch doubles that will soon be read. They may lie past the array's end. */
static inline void mdiv_prefetch(const double *values, size_t count) {
    enum { LINE = 8 };
    for (size_t i = 0; i < count; i += LINE)
        /* NOLINTNEXTLINE(performance-no-int-to-ptr): a pointer may not be moved past its array. */
        __builtin_prefetch((const void *)((uintptr_t)values + i * sizeof *values), 0, 2);
}

/* For a function whose callers pass constant sizes, so that each gets loops of known length. */
#define MDIV_SPECIALISED static inline __attribute__((always_inline))

#endif
