/* Approximate minimum degree takes the levels of the largest factor first where they have few
 * neighbours, which is the same as demeaning by that factor. But its time grows with the squares of
 * the degrees, and a day that meets hundreds of persons ends in the dense block in any order. So
 * such crowded columns are kept from it, and go last. */
#include "core/factor/order.h"

#include <amd.h>
#include <math.h>

#define QUICK_STEPS 2e7       /* of ordering: some hundredths of a second */
#define DENSE_STEPS_EACH 400. /* how much of a dense block's c^3 is worth one step of ordering */

/* The degree past which a column is crowded: the one that makes the least work, between ordering
 * the others and the dense block that the crowded ones may form. It is at most AMD's own. */
static int32_t choose_most_degree(int32_t order, const int32_t *degrees) {
    const int32_t always_few = 16;
    int32_t best = 0;
    double least = INFINITY;
    for (int32_t most = (int32_t)fmax(10 * sqrt(order), always_few); most >= always_few;
         most /= 2) {
        double ordering = 0, crowded = 0;
        for (int32_t j = 0; j < order; j++) {
            crowded += degrees[j] > most;
            ordering += degrees[j] > most ? 0 : (double)degrees[j] * degrees[j];
        }
        const double steps = ordering + crowded * crowded * crowded / DENSE_STEPS_EACH;
        if (steps < least) best = most;
        least = fmin(least, steps);
        if (ordering < QUICK_STEPS || steps - ordering > least) break;
    }
    return best;
}

typedef struct {
    const mdiv_gram *gram;
    int32_t *degrees, most_degree;
    int32_t *start, *row; /* the entries that join two columns of which neither is crowded */
    int32_t *sequence;
} ordering;

static bool is_crowded(const ordering *self, int32_t column) {
    return self->degrees[column] > self->most_degree;
}

static void set_crowded_aside(ordering *self) {
    const mdiv_gram *gram = self->gram;
    for (int32_t j = 0; j < gram->order; j++)
        self->degrees[j] = gram->start[j + 1] - gram->start[j];
    for (int32_t at = 0; at < gram->start[gram->order]; at++) self->degrees[gram->row[at]]++;
    self->most_degree = choose_most_degree(gram->order, self->degrees);
    for (int32_t j = 0, kept = 0; j < gram->order; j++) {
        for (int32_t at = gram->start[j]; at < gram->start[j + 1] && !is_crowded(self, j); at++)
            if (!is_crowded(self, gram->row[at])) self->row[kept++] = gram->row[at];
        self->start[j + 1] = kept;
    }
}

static mdiv_status find_positions(mdiv_context *ctx, ordering *self, int32_t *position) {
    const int32_t order = self->gram->order;
    double info[AMD_INFO] = {0};
    set_crowded_aside(self);
    for (int32_t j = 0; j < order; j++) self->sequence[j] = j;
    if (self->start[order] > 0 &&
        amd_order(order, self->start, self->row, self->sequence, NULL, info) < AMD_OK)
        return mdiv_out_of_memory(ctx);
    int32_t placed = 0;
    for (int32_t j = 0; j < order; j++)
        if (!is_crowded(self, self->sequence[j])) position[self->sequence[j]] = placed++;
    const double crowded = order - placed;
    for (int32_t j = 0; j < order; j++)
        if (is_crowded(self, j)) position[j] = placed++;
    return mdiv_require_factor(ctx, info[AMD_LNZ] + crowded * crowded / 2);
}

mdiv_status mdiv_choose_order(mdiv_context *ctx, const mdiv_gram *gram, int32_t *position) {
    const size_t order = (size_t)gram->order;
    mdiv_arena scratch = {0};
    ordering self = {.gram = gram,
                     .degrees = MDIV_NEW(&scratch, order, int32_t),
                     .start = MDIV_NEW(&scratch, order + 1, int32_t),
                     .row = MDIV_NEW(&scratch, (size_t)gram->start[order], int32_t),
                     .sequence = MDIV_NEW(&scratch, order, int32_t)};
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    if (status == MDIV_OK) status = find_positions(ctx, &self, position);
    mdiv_arena_release(&scratch);
    return status;
}
