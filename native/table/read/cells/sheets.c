#include "table/read/cells/sheets.h"

#include <stdio.h>

enum { LISTED = 8, LONGEST = 64 };

/* So many bytes of a name are shown, without cutting a character. */
static int shown_length(mdiv_text name) {
    size_t length = mdiv_min(name.length, LONGEST);
    while (length > 0 && length < name.length && (name.start[length] & 0xc0) == 0x80) length--;
    return (int)length;
}

mdiv_status mdiv_offer_sheets(mdiv_context *ctx, const mdiv_sheets *sheets, const char *problem,
                              mdiv_text name) {
    const mdiv_text *names = MDIV_ITEMS(sheets->names, mdiv_text);
    const size_t count = MDIV_ITEM_COUNT(sheets->names, mdiv_text);
    char list[LISTED * (LONGEST + sizeof ", ''")] = "";
    for (size_t i = 0, used = 0; i < mdiv_min(count, LISTED); i++)
        used += (size_t)snprintf(list + used, sizeof list - used, "%s'%.*s'", i > 0 ? ", " : "",
                                 shown_length(names[i]), names[i].start);
    return MDIV_FAIL(ctx, MDIV_ERR_DATA, "%s '%.*s'; the option 'sheet' chooses among %s%s",
                     problem, shown_length(name), name.start, list,
                     count > LISTED ? " and more" : "");
}

static bool is_same_name(mdiv_text a, mdiv_text b) {
    size_t same = 0;
    while (same < mdiv_min(a.length, b.length) &&
           mdiv_fold_case(a.start[same]) == mdiv_fold_case(b.start[same]))
        same++;
    return same == a.length && same == b.length;
}

mdiv_status mdiv_choose_sheet(mdiv_context *ctx, const mdiv_read_options *options,
                              mdiv_sheets *sheets) {
    if (!options->sheet && options->sheet_number == MDIV_GUESS) return MDIV_OK;
    const size_t count = MDIV_ITEM_COUNT(sheets->names, mdiv_text);
    char digits[16];
    snprintf(digits, sizeof digits, "%d", options->sheet_number);
    const mdiv_text wanted = mdiv_text_of(options->sheet ? options->sheet : digits);
    for (sheets->chosen = 0; options->sheet && sheets->chosen < count; sheets->chosen++)
        if (is_same_name(MDIV_ITEMS(sheets->names, mdiv_text)[sheets->chosen], wanted))
            return MDIV_OK;
    if (options->sheet_number < 1 || (size_t)options->sheet_number > count)
        return mdiv_offer_sheets(ctx, sheets, "there is no sheet", wanted);
    sheets->chosen = (size_t)options->sheet_number - 1;
    return MDIV_OK;
}
