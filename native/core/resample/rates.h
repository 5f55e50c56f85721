/* Each row's chance of a yes-or-no treatment, in a simulation. */
#ifndef MDIV_RESAMPLE_RATES_H
#define MDIV_RESAMPLE_RATES_H

#include "core/factor/term.h"
#include "core/math/random.h"

enum { MDIV_MOST_RATES = 64 };

typedef struct {
    size_t count;                  /* 0 for a continuous treatment */
    double usual[MDIV_MOST_RATES]; /* the judges take these in turn; a pattern takes the first */
    double sd;
    mdiv_term judges, courts; /* the codes of either may be NULL */
} mdiv_rate_law;

/* A judge's rate is the usual one, plus sd times a normal draw cut at +-2, plus up to +-0.05 for
 * the court. Rates are kept within 0.03 and 0.97. Both figures shrink for a rare treatment. */
void mdiv_draw_rates(const mdiv_rate_law *law, uint64_t seed, size_t rows, double *rates);

/* The usual rate plus sd times the pattern, kept within the same bounds. */
void mdiv_spread_rates(const mdiv_rate_law *law, const double *pattern, size_t rows, double *rates);

#endif
