/* Numbers the distinct texts of a column, in the order in which they come. */
#ifndef MDIV_READ_DICTIONARY_H
#define MDIV_READ_DICTIONARY_H

#include "table/read/bytes/buffer.h"

/* All zeros is an empty dictionary. */
typedef struct {
    struct mdiv_slot *slots; /* open addressing; a power of two of them, at most half in use */
    size_t slot_count;
    mdiv_buffer bytes, ends; /* the texts one after another, and where each ends (size_t) */
    int32_t count;
} mdiv_dictionary;

/* The code of `text`, which lies in an mdiv_buffer, adding it if new; -1 when memory runs out. */
int32_t mdiv_dictionary_code(mdiv_dictionary *dictionary, mdiv_text text);

/* The codes of `count` texts that are `stride` apart. False when memory runs out. */
bool mdiv_dictionary_encode(mdiv_dictionary *dictionary, const mdiv_text *texts, size_t stride,
                            size_t count, int32_t *codes);

/* Valid until the next text is added. */
mdiv_text mdiv_dictionary_text(const mdiv_dictionary *dictionary, int32_t code);

void mdiv_dictionary_release(mdiv_dictionary *dictionary);

#endif
