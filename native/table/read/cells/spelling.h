/* O'Neil beside O’Neil is one judge, typed twice. */
#ifndef MDIV_READ_SPELLING_H
#define MDIV_READ_SPELLING_H

#include "table/read/cells/distinct.h"

/* Reports the levels that differ from another only in the kind of a quote, a dash or a space. */
mdiv_status mdiv_report_punctuation(mdiv_distinct *levels);

/* Reports the levels that have a Latin letter and a separate accent where another level has one
 * accented letter. */
mdiv_status mdiv_report_accents(mdiv_distinct *levels);

#endif
