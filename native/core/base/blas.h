/* BLAS and LAPACK. The core includes this file, never <cblas.h> or <lapacke.h>, because OpenBLAS's
 * pool of work buffers has two faults that each call must be kept from:
 *
 *   - A build without threads has no lock on the pool, so two calls at once can share a buffer and
 *     return wrong numbers. With such a build, calls take turns.
 *   - When a new buffer cannot be mapped, as under `ulimit -v`, OpenBLAS tries again for ever. So
 *     buffers are mapped ahead, while there is known to be room. */
#ifndef MDIV_BASE_BLAS_H
#define MDIV_BASE_BLAS_H

#include <cblas.h>
#include <lapacke.h>

#include "core/base/context.h"

/* How many of `wanted` threads, the caller's included, can call BLAS at once. At least 1. */
int mdiv_blas_callers(int wanted);

/* For MDIV_IN_TURN alone. */
int mdiv_blas_begin_turn(void);
void mdiv_blas_end_turn(const int *turn);

#define MDIV_IN_TURN(call)                                                                         \
    __extension__({                                                                                \
        __attribute__((cleanup(mdiv_blas_end_turn), unused)) int turn_ = mdiv_blas_begin_turn();   \
        call;                                                                                      \
    })

/* Each routine that the core calls, but for idamax, which takes no buffer. A test checks this. */
#define cblas_dgemm(...) MDIV_IN_TURN(cblas_dgemm(__VA_ARGS__))
#define cblas_dgemv(...) MDIV_IN_TURN(cblas_dgemv(__VA_ARGS__))
#define cblas_dsymm(...) MDIV_IN_TURN(cblas_dsymm(__VA_ARGS__))
#define cblas_dsyrk(...) MDIV_IN_TURN(cblas_dsyrk(__VA_ARGS__))
#define cblas_dtrmm(...) MDIV_IN_TURN(cblas_dtrmm(__VA_ARGS__))
#define cblas_dtrsm(...) MDIV_IN_TURN(cblas_dtrsm(__VA_ARGS__))
#define cblas_dtrsv(...) MDIV_IN_TURN(cblas_dtrsv(__VA_ARGS__))
#define LAPACKE_dgecon_work(...) MDIV_IN_TURN(LAPACKE_dgecon_work(__VA_ARGS__))
#define LAPACKE_dgelsy_work(...) MDIV_IN_TURN(LAPACKE_dgelsy_work(__VA_ARGS__))
#define LAPACKE_dgeqrf_work(...) MDIV_IN_TURN(LAPACKE_dgeqrf_work(__VA_ARGS__))
#define LAPACKE_dgesdd_work(...) MDIV_IN_TURN(LAPACKE_dgesdd_work(__VA_ARGS__))
#define LAPACKE_dgetrf_work(...) MDIV_IN_TURN(LAPACKE_dgetrf_work(__VA_ARGS__))
#define LAPACKE_dgetrs_work(...) MDIV_IN_TURN(LAPACKE_dgetrs_work(__VA_ARGS__))
#define LAPACKE_dggev_work(...) MDIV_IN_TURN(LAPACKE_dggev_work(__VA_ARGS__))
#define LAPACKE_dlacpy_work(...) MDIV_IN_TURN(LAPACKE_dlacpy_work(__VA_ARGS__))
#define LAPACKE_dlange_work(...) MDIV_IN_TURN(LAPACKE_dlange_work(__VA_ARGS__))
#define LAPACKE_dlauum_work(...) MDIV_IN_TURN(LAPACKE_dlauum_work(__VA_ARGS__))
#define LAPACKE_dorgqr_work(...) MDIV_IN_TURN(LAPACKE_dorgqr_work(__VA_ARGS__))
#define LAPACKE_dpocon_work(...) MDIV_IN_TURN(LAPACKE_dpocon_work(__VA_ARGS__))
#define LAPACKE_dpotrf_work(...) MDIV_IN_TURN(LAPACKE_dpotrf_work(__VA_ARGS__))
#define LAPACKE_dpotri_work(...) MDIV_IN_TURN(LAPACKE_dpotri_work(__VA_ARGS__))
#define LAPACKE_dpotrs_work(...) MDIV_IN_TURN(LAPACKE_dpotrs_work(__VA_ARGS__))
#define LAPACKE_dpstrf_work(...) MDIV_IN_TURN(LAPACKE_dpstrf_work(__VA_ARGS__))
#define LAPACKE_dsyev_work(...) MDIV_IN_TURN(LAPACKE_dsyev_work(__VA_ARGS__))
#define LAPACKE_dsyevd_work(...) MDIV_IN_TURN(LAPACKE_dsyevd_work(__VA_ARGS__))
#define LAPACKE_dsygvd_work(...) MDIV_IN_TURN(LAPACKE_dsygvd_work(__VA_ARGS__))
#define LAPACKE_dtpqrt_work(...) MDIV_IN_TURN(LAPACKE_dtpqrt_work(__VA_ARGS__))
#define LAPACKE_dtrtri_work(...) MDIV_IN_TURN(LAPACKE_dtrtri_work(__VA_ARGS__))

#endif
