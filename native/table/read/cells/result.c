#include "table/read/cells/result.h"

void mdiv_read_column_adopt(mdiv_read_column *result, mdiv_column_kind kind, size_t length,
                            void *cells) {
    mdiv_column_release(&result->column);
    result->column = mdiv_column_owning(kind, length, cells);
}

void mdiv_read_column_release(mdiv_read_column *result) {
    mdiv_column_release(&result->column);
    mdiv_buffer_release(&result->labels);
    mdiv_buffer_release(&result->value_labels);
    mdiv_buffer_release(&result->findings);
    mdiv_arena_release(&result->texts);
    *result = (mdiv_read_column){0};
}
