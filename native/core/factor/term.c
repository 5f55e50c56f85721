#include "core/factor/term.h"

#include <string.h>

bool mdiv_refines(const mdiv_term *fine, const mdiv_term *coarse, size_t rows, int32_t *seen) {
    if (fine->codes == coarse->codes) return true;
    memset(seen, -1, (size_t)fine->levels * sizeof *seen);
    for (size_t i = 0; i < rows; i++) {
        int32_t *level = &seen[fine->codes[i]];
        if (*level < 0) *level = coarse->codes[i];
        if (*level != coarse->codes[i]) return false;
    }
    return true;
}

void mdiv_sort_by_key(const int32_t *key, size_t rows, size_t keys, size_t *start, int32_t *order) {
    memset(start, 0, (keys + 1) * sizeof *start);
    for (size_t i = 0; i < rows; i++) start[key[i]]++;
    for (size_t g = 0; g < keys; g++) start[g + 1] += start[g];
    for (size_t i = rows; i-- > 0;) order[--start[key[i]]] = (int32_t)i;
}
