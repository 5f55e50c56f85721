/* A workbook's texts: those that its cells share, and those that stand in a cell. */
#ifndef MDIV_READ_STRINGS_H
#define MDIV_READ_STRINGS_H

#include "table/read/workbook/xml.h"

/* Gathers a text from its runs, <t> or a cell's <v>, without the guides to their pronunciation,
 * <rPh>. All zeros is ready for use. */
typedef struct {
    mdiv_buffer bytes;
    bool in_run, in_guide;
} mdiv_runs;

/* Tells `runs` of the start or the end of an element. */
static inline void mdiv_runs_pass(mdiv_runs *runs, const char *name, bool start) {
    if (mdiv_is(name, "rPh")) runs->in_guide = start;
    runs->in_run = start && !runs->in_guide && (mdiv_is(name, "t") || mdiv_is(name, "v"));
}

mdiv_status mdiv_runs_add(mdiv_context *ctx, mdiv_runs *runs, mdiv_text piece);

/* Turns each _x000D_, and the like, in the bytes from `start` on into its character. */
void mdiv_runs_unescape(mdiv_runs *runs, size_t start);

typedef struct {
    mdiv_context *ctx;
    mdiv_runs runs;   /* all the texts, one after another */
    mdiv_buffer ends; /* of each (size_t) */
} mdiv_shared_strings;

/* Release the strings whatever the status. */
mdiv_status mdiv_read_shared_strings(mdiv_archive *archive, const char *part,
                                     mdiv_shared_strings *strings);
void mdiv_shared_strings_release(mdiv_shared_strings *strings);

/* False if there is no such text. */
bool mdiv_shared_string(const mdiv_shared_strings *strings, int index, mdiv_text *text);

#endif
