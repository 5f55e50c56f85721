/* What kind of file this is, by its first bytes. */
#ifndef MDIV_READ_SIGNATURE_H
#define MDIV_READ_SIGNATURE_H

#include "table/read/bytes/buffer.h"

typedef enum {
    MDIV_FORMAT_TEXT,
    MDIV_FORMAT_STATA,
    MDIV_FORMAT_SPSS,
    MDIV_FORMAT_SPSS_PORTABLE,
    MDIV_FORMAT_SAS,
    MDIV_FORMAT_SAS_TRANSPORT,
    MDIV_FORMAT_WORKBOOK /* or another zip archive */
} mdiv_format;

/* Fails, saying what to save it as, for a format that is known but not read. The `path` counts
 * only for that advice. */
mdiv_status mdiv_recognise_format(mdiv_context *ctx, const char *path, mdiv_text head,
                                  mdiv_format *format);

/* Such as "Stata". */
const char *mdiv_format_name(mdiv_format format);

#endif
