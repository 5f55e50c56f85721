/* Q is the last k columns of the orthonormal basis of (W Z) that takes W first. */
#include "core/design/instruments.h"

#include "core/base/array.h"

enum { MOST_COLUMNS = 4000 };

/* Whether a term of the basis of (W Z) may add to the span of W. */
static bool may_instrument(const mdiv_design *design, const mdiv_term *term) {
    bool in_controls = false, has_slopes = false;
    for (size_t t = 0; t < design->term_count; t++) {
        const mdiv_model_term *given = &design->terms[t];
        if (given->term.codes != term->codes) continue;
        in_controls |= given->role != MDIV_INSTRUMENT && !given->term.values;
        has_slopes |= given->role == MDIV_INSTRUMENT && given->term.values;
    }
    return term->values ? has_slopes : !in_controls;
}

static bool is_redundant(const mdiv_sparse *sparse, int32_t position) {
    const mdiv_cholesky *cholesky = &sparse->cholesky;
    return cholesky->values[mdiv_pattern_entry(&cholesky->pattern, position, position)] == 0;
}

static size_t list_numeric(const mdiv_dense *dense, size_t first, mdiv_term_column *columns) {
    size_t count = 0;
    for (size_t j = first; j < dense->columns.count; j++)
        if (dense->uses[j] != MDIV_TERM_REDUNDANT)
            columns[count++] = dense->columns.columns[j].source;
    return count;
}

/* Leaves out the columns that the design has already found to be redundant. */
static size_t list_columns(const mdiv_design *design, mdiv_term_column *columns) {
    const mdiv_projector *all = &design->all.projector;
    size_t count = list_numeric(&design->controls.projector.dense, 0, columns);
    for (size_t t = 0; t < all->sparse.basis.count; t++) {
        const mdiv_term *term = &all->sparse.basis.terms[t];
        if (!may_instrument(design, term)) continue;
        for (int32_t level = 0; level < term->levels; level++)
            if (!is_redundant(&all->sparse, all->sparse.positions[t][level]))
                columns[count++] = (mdiv_term_column){term->values, term->codes, level};
    }
    size_t numeric_controls = 0;
    for (size_t t = 0; t < design->term_count; t++)
        numeric_controls +=
            design->terms[t].role != MDIV_INSTRUMENT && mdiv_is_column(&design->terms[t].term);
    return count + list_numeric(&all->dense, numeric_controls, columns + count);
}

mdiv_status mdiv_instruments_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_design *design,
                                 mdiv_instruments *instruments) {
    const mdiv_projector *controls = &design->controls.projector;
    const size_t k = mdiv_design_k(design);
    mdiv_term_column *columns =
        MDIV_NEW(arena, controls->dense.rank + k + mdiv_design_l(design), mdiv_term_column);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    const size_t listed = list_columns(design, columns);
    if (listed > MOST_COLUMNS)
        return MDIV_FAIL(ctx, MDIV_ERR_LIMIT,
                         "the instruments and numeric controls make %zu columns, and the limit "
                         "for this method is %d",
                         listed, MOST_COLUMNS);
    mdiv_dense dense;
    MDIV_TRY(mdiv_dense_new(ctx, arena, &controls->sparse, columns, listed, &dense));
    const size_t count = dense.columns.count;
    *instruments = (mdiv_instruments){design, k, dense.columns, MDIV_NEW(arena, count * k, double)};
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    size_t found = 0;
    for (size_t j = controls->dense.rank; j < count; j++) {
        if (dense.uses[j] == MDIV_TERM_REDUNDANT) continue;
        if (found < k)
            mdiv_copy(count, dense.inverse + j * count, instruments->rotation + found * count);
        found++;
    }
    if (found == k && dense.rank == controls->dense.rank + k) return MDIV_OK;
    return MDIV_FAIL(ctx, MDIV_ERR_UNDEFINED,
                     "the instruments are too nearly collinear to be told apart; centre them, or "
                     "drop the highest powers");
}

static mdiv_status make(mdiv_context *ctx, mdiv_arena *kept, void *design, int variant,
                        void *result) {
    (void)variant;
    return mdiv_instruments_new(ctx, kept, design, result);
}

static const mdiv_recipe INSTRUMENTS = {sizeof(mdiv_instruments), make};

mdiv_status mdiv_design_instruments(mdiv_context *ctx, mdiv_design *design,
                                    const mdiv_instruments **instruments) {
    return mdiv_design_memo(ctx, design, &INSTRUMENTS, 0, instruments);
}
