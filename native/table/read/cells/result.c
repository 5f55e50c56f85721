#include "table/read/cells/result.h"

#include <stdlib.h>

void mdiv_read_column_adopt(mdiv_read_column *result, mdiv_column_kind kind, size_t length,
                            void *cells) {
    free(result->column.owned);
    result->column = (mdiv_column){.kind = kind,
                                   .length = length,
                                   .values = kind == MDIV_FACTOR ? NULL : cells,
                                   .codes = kind == MDIV_FACTOR ? cells : NULL,
                                   .owned = cells};
}

void mdiv_read_column_release(mdiv_read_column *result) {
    free(result->column.owned);
    mdiv_buffer_release(&result->labels);
    mdiv_buffer_release(&result->value_labels);
    mdiv_buffer_release(&result->findings);
    mdiv_arena_release(&result->texts);
    *result = (mdiv_read_column){0};
}
