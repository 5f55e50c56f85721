/* What is recorded of each replicate's fit. */
#ifndef MDIV_RESAMPLE_MEASURE_H
#define MDIV_RESAMPLE_MEASURE_H

#include <stdbool.h>

#include "core/math/dense.h"

typedef enum {
    MDIV_MEASURE_INTERVAL,    /* each regressor's estimate, se, low and high in turn */
    MDIV_MEASURE_OVERID_TEST, /* p */
    MDIV_MEASURE_WEAK_TEST,   /* p, at the true effect */
    MDIV_MEASURE_DIAGNOSTIC,  /* the statistic and p, likewise */
    MDIV_MEASURE_SET,         /* 1 if it holds the true effect, or 0; and its total width */
    MDIV_MEASURE_ADVICE /* for each regressor: the estimate, those two, and 1 if it is a set */
} mdiv_measure_kind;

typedef struct {
    mdiv_measure_kind kind;
    mdiv_estimator estimator;
    mdiv_inference inference;
    mdiv_overid_test overid_test;
    mdiv_weak_test weak_test;
    mdiv_diagnostic diagnostic;
    int regressor; /* the diagnostic's, from 0 */
} mdiv_measure;

/* What all the measures of a study share. */
typedef struct {
    double level;
    mdiv_small_vector beta; /* the true effects */
} mdiv_standard;

/* Where a replicate's values go: at[0], at[stride] and so on. */
typedef struct {
    double *at;
    size_t stride;
} mdiv_slots;

/* How many values it gives. */
size_t mdiv_measure_width(const mdiv_measure *measure, size_t endogenous);

/* Whether S and T determine it. */
bool mdiv_needs_only_summary(const mdiv_measure *measure);

/* After a failure, the values that were found stay, and the other slots are untouched. */
mdiv_status mdiv_take_measure(mdiv_context *ctx, mdiv_fit *fit, const mdiv_measure *measure,
                              const mdiv_standard *standard, mdiv_slots slots);

#endif
