/* The choice among a file's tables: a workbook's sheets, or a SAS transport file's members. */
#ifndef MDIV_READ_SHEETS_H
#define MDIV_READ_SHEETS_H

#include "table/read/cells/options.h"

typedef struct {
    mdiv_buffer names; /* of mdiv_text */
    size_t chosen;     /* from 0 */
} mdiv_sheets;

/* Sets `sheets->chosen`, if the options ask for a sheet. */
mdiv_status mdiv_choose_sheet(mdiv_context *ctx, const mdiv_read_options *options,
                              mdiv_sheets *sheets);

/* Fails with `problem`, and a list of the sheets. */
mdiv_status mdiv_offer_sheets(mdiv_context *ctx, const mdiv_sheets *sheets, const char *problem,
                              mdiv_text name);

#endif
