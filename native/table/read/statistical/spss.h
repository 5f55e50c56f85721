/* An SPSS file's header need not count its rows, and ReadStat then takes any end for the end. */
#ifndef MDIV_READ_SPSS_H
#define MDIV_READ_SPSS_H

#include "table/read/statistical/view.h"

/* In both, `start` is where the dictionary ends and the rows begin. */

/* Fails if the dictionary has a count of its own, which is above `rows`. */
mdiv_status mdiv_spss_check_count(mdiv_context *ctx, mdiv_view *view, uint64_t start, size_t rows);

/* Fails unless the compressed values make up just so many whole rows. */
mdiv_status mdiv_spss_check_end(mdiv_context *ctx, mdiv_view *view, uint64_t start, size_t rows);

#endif
