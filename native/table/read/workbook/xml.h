/* The XML of a part of a workbook, as a stream of elements. */
#ifndef MDIV_READ_XML_H
#define MDIV_READ_XML_H

#include "table/read/workbook/archive.h"

/* Elements' names come without their prefixes. `end` and `text` may be NULL. */
typedef struct {
    mdiv_status (*start)(void *job, const char *name, const char **attributes);
    mdiv_status (*end)(void *job, const char *name);
    mdiv_status (*text)(void *job, mdiv_text piece);
} mdiv_xml_handlers;

mdiv_status mdiv_xml_parse(mdiv_archive *archive, const char *part, mdiv_xml_handlers handlers,
                           void *job);

/* The value of the attribute with that name, whatever its prefix; or "". */
const char *mdiv_attribute(const char **attributes, const char *name);

/* The value of up to nine digits, or -1 for any other text. */
int mdiv_xml_count(mdiv_text digits);

static inline bool mdiv_is(const char *name, const char *expected) {
    return *name == *expected && strcmp(name, expected) == 0;
}

#endif
