/* The terms of W and Z as the caller gave them, checked. */
#ifndef MDIV_DESIGN_MODEL_H
#define MDIV_DESIGN_MODEL_H

#include "core/factor/term.h"

typedef struct {
    mdiv_term term;
    mdiv_role role;
    const char *name;
} mdiv_model_term;

struct mdiv_model {
    mdiv_arena arena;
    size_t rows;
    mdiv_model_term *terms;
    size_t count, capacity;
    const double *weights, *frequencies;
    mdiv_term clusters, second_clusters; /* codes is NULL without them */
    bool always_leaves_out;              /* the clusters, however few instruments that keeps */
    mdiv_moments moments;
};

/* The sum of the frequencies, or else the rows. */
double mdiv_model_observations(const mdiv_model *model);

/* Each row's weight is that of all its copies, and the copies' weights have a mean of one. */
const double *mdiv_model_row_weights(mdiv_arena *arena, const mdiv_model *model,
                                     double observations);

/* MDIV_ERR_DATA, with the name and the count, if any value is NaN or infinite. */
mdiv_status mdiv_check_finite(mdiv_context *ctx, const char *name, const double *values,
                              size_t count);

#endif
