/* One pass over the body of a text table, on the context's threads. */
#ifndef MDIV_READ_PASS_H
#define MDIV_READ_PASS_H

#include "table/read/text/chunks.h"
#include "table/read/text/footer.h"
#include "table/read/text/parse.h"

/* Reading is serial, so more threads than this would only wait. */
enum { MDIV_MAX_READERS = 8 };

typedef struct {
    size_t rows;
    mdiv_buffer jumps; /* of mdiv_line_jump, with lines from 1 */
    size_t swallowing; /* the first line with a quoted cell that seems to hold rows, or 0 */
    size_t footer_lines;
    mdiv_buffer footer;
    bool footer_total;
} mdiv_body;

/* Fills each target's `cells`, which the caller frees. Each text target needs MDIV_MAX_READERS
 * empty dictionaries, and its codes end up as the first one's. The body starts on `first_line`. */
mdiv_status mdiv_read_body(mdiv_context *ctx, const mdiv_row_plan *plan, mdiv_chunks *chunks,
                           size_t first_line, mdiv_body *body);
void mdiv_body_release(mdiv_body *body);

#endif
