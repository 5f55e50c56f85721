/* Character encodings. Text that is a superset of ASCII is split into cells as it is; only the
 * names and the distinct cells are then looked at, and those that are not UTF-8 are converted. */
#ifndef MDIV_READ_ENCODING_H
#define MDIV_READ_ENCODING_H

#include <iconv.h>

#include "table/read/bytes/buffer.h"

/* iconv's name for the form of UTF-16 or UTF-32 that `head` is in, or NULL for any other text. */
const char *mdiv_wide_encoding(mdiv_text head);

/* How many bytes of UTF-8 byte-order marks `head` starts with. */
size_t mdiv_mark_length(mdiv_text head);

/* All zeros is ready for use. */
typedef struct {
    iconv_t converter;
    size_t count; /* of texts that were not UTF-8 */
} mdiv_recoder;

/* Leaves UTF-8 as it is. Takes other text as Windows-1252, and converts it into `arena`. */
mdiv_status mdiv_recode(mdiv_context *ctx, mdiv_recoder *recoder, mdiv_arena *arena,
                        mdiv_text *text);
void mdiv_recoder_release(mdiv_recoder *recoder);

#endif
