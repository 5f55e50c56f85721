/* What ReadStat does not know of SAS files: deleted rows, and a transport file's several members.
 */
#ifndef MDIV_READ_SAS_H
#define MDIV_READ_SAS_H

#include "table/read/cells/sheets.h"
#include "table/read/statistical/view.h"

/* A compressed file's deleted rows are hidden in `view`. Those of any other are listed in
 * `deleted`, by their rising numbers from 0 (uint64_t), for the caller to pass over. */
mdiv_status mdiv_sas_find_deleted(mdiv_context *ctx, mdiv_view *view, mdiv_buffer *deleted);

/* Lists the members, with their names in `arena`, and narrows `view` to the one that is wanted. */
mdiv_status mdiv_sas_choose_member(mdiv_context *ctx, const mdiv_read_options *options,
                                   mdiv_view *view, mdiv_arena *arena, mdiv_sheets *members);

#endif
