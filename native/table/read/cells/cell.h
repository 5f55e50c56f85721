/* What a cell says, other than a number. Nothing here depends on the locale. */
#ifndef MDIV_READ_CELL_H
#define MDIV_READ_CELL_H

#include "table/read/bytes/buffer.h"

typedef struct {
    const mdiv_text *items;
    size_t count;
} mdiv_text_list;

/* The caller's changes to the usual marks of a missing value. */
typedef struct {
    mdiv_text_list missing, not_missing;
} mdiv_missing_marks;

static inline bool mdiv_is_digit(char byte) {
    return byte >= '0' && byte <= '9';
}

static inline bool mdiv_is_capital(char byte) {
    return byte >= 'A' && byte <= 'Z';
}

static inline int mdiv_fold_case(char byte) {
    return (unsigned char)byte + (mdiv_is_capital(byte) ? 'a' - 'A' : 0);
}

/* Each removes `part` from one end of `text`, and says whether it was there. */
bool mdiv_take_prefix(mdiv_text *text, const char *part);
bool mdiv_take_suffix(mdiv_text *text, const char *part);

/* Without blanks at either end; no-break and zero-width spaces are blanks. */
mdiv_text mdiv_trim(mdiv_text text);

bool mdiv_is_quoted(mdiv_text cell, char quote);
/* Without its quotes, and trimmed. Quotes inside it are still doubled. */
mdiv_text mdiv_cell_content(mdiv_text cell, char quote);
/* Writes the content to `plain`, which may be the cell itself, with single quotes and LF ends. */
mdiv_text mdiv_cell_unquote(mdiv_text cell, char quote, char *plain);

bool mdiv_is_listed(mdiv_text_list list, mdiv_text text);
/* Such as #DIV/0!, which a spreadsheet shows for a formula that failed. It is missing, with a note.
 */
bool mdiv_is_error_mark(mdiv_text content);
bool mdiv_means_missing(const mdiv_missing_marks *marks, mdiv_text content);

/* Whether `text` is `word`, a word in lower case, but for case. */
bool mdiv_is_word(mdiv_text text, const char *word);
/* 1 for true, 0 for false, and -1 for any other text. */
int mdiv_truth(mdiv_text content);

#endif
