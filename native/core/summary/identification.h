/* The reasons that a model cannot be fitted at all, each with its cause by name. */
#ifndef MDIV_SUMMARY_IDENTIFICATION_H
#define MDIV_SUMMARY_IDENTIFICATION_H

#include "core/summary/sample.h"

/* MDIV_ERR_DATA, _NOT_IDENTIFIED or _EXACT_FIT, naming the cause, for what cannot be fitted.
 * The first looks at the counts alone, and the second at S and T. */
mdiv_status mdiv_check_counts(mdiv_context *ctx, const mdiv_design *design, int endogenous);
mdiv_status mdiv_check_variation(mdiv_context *ctx, const mdiv_sample *sample,
                                 const char *const *names);

/* A column's name for a message. */
static inline const char *mdiv_column_name(const char *const *names, size_t column) {
    if (names && names[column]) return names[column];
    return column == 0 ? "y" : "x";
}

#endif
