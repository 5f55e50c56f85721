/* What a fit holds. The files of this folder route each public call to the code that answers it. */
#ifndef MDIV_FIT_FIT_H
#define MDIV_FIT_FIT_H

#include "core/summary/sample.h"

struct mdiv_fit {
    mdiv_arena arena;
    mdiv_design *design; /* borrowed; NULL for a fit from published numbers */
    mdiv_sample *sample; /* owned; NULL likewise */
    const mdiv_summary *summary;
    bool small;
};

/* Fills in the ends and the p-value from the estimate and se. Uses t with `df` degrees of freedom,
 * or the normal when df is 0. */
void mdiv_complete_interval(double level, double df, mdiv_interval *interval);

/* The memory that the fit owns, for a host's collector. */
size_t mdiv_fit_bytes(const mdiv_fit *fit);

#endif
