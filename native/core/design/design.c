#include "core/design/design.h"

/* A factor is worth a remark when a single term of higher standing spans it: a fixed effect spans
 * a control, or either spans an instrument. Overlap among equals, as in a*b, is expected. */
static bool is_outranked(const mdiv_design *design, const mdiv_model_term *factor, int32_t *seen) {
    for (size_t t = 0; t < design->term_count; t++) {
        const mdiv_model_term *other = &design->terms[t];
        const bool higher = factor->role == MDIV_INSTRUMENT
                                ? other->role != MDIV_INSTRUMENT
                                : factor->role == MDIV_CONTROL && other->role == MDIV_FIXED_EFFECT;
        if (higher && mdiv_is_factor(&other->term) &&
            mdiv_refines(&other->term, &factor->term, design->cells.count, seen))
            return true;
    }
    return false;
}

/* In g*z the slopes g:z span z, and nothing is amiss. */
static bool has_own_slopes(const mdiv_design *design, const mdiv_model_term *column) {
    for (size_t t = 0; t < design->term_count; t++) {
        const mdiv_model_term *other = &design->terms[t];
        if (other->term.codes && other->term.values == column->term.values &&
            other->role == column->role)
            return true;
    }
    return false;
}

static void record_uses(mdiv_design *design, int32_t *seen) {
    const mdiv_term_use *next_control = design->controls.projector.dense.uses;
    const mdiv_term_use *next_instrument = design->all.projector.dense.uses;
    for (size_t t = 0; t < design->term_count; t++)
        next_instrument +=
            design->terms[t].role != MDIV_INSTRUMENT && mdiv_is_column(&design->terms[t].term);
    for (size_t t = 0; t < design->term_count; t++) {
        const mdiv_model_term *term = &design->terms[t];
        if (mdiv_is_column(&term->term)) {
            design->uses[t] = term->role == MDIV_INSTRUMENT ? *next_instrument++ : *next_control++;
            if (design->uses[t] != MDIV_TERM_USED && has_own_slopes(design, term))
                design->uses[t] = MDIV_TERM_USED;
        } else if (mdiv_is_factor(&term->term) && is_outranked(design, term, seen)) {
            design->uses[t] = MDIV_TERM_REDUNDANT;
        }
    }
}

static mdiv_status factorise(mdiv_context *ctx, mdiv_arena *scratch, const mdiv_model *model,
                             mdiv_design *design) {
    mdiv_arena *arena = &design->arena;
    size_t levels = 0;
    for (size_t t = 0; t < model->count; t++)
        levels = mdiv_max(levels, (size_t)model->terms[t].term.levels);
    MDIV_TRY(mdiv_require_memory(ctx, 48.0 * (double)model->rows + 4.0 * (double)levels,
                                 "factorising the model"));
    const mdiv_rows rows = {model->rows,
                            mdiv_model_row_weights(arena, model, design->observations)};
    design->terms = MDIV_NEW(arena, model->count, mdiv_model_term);
    design->uses = MDIV_NEW(arena, model->count, mdiv_term_use);
    mdiv_term *pooled = MDIV_NEW(scratch, model->count, mdiv_term);
    int32_t *seen = MDIV_NEW(scratch, levels, int32_t);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    MDIV_TRY(mdiv_arena_status(ctx, scratch));
    MDIV_TRY(mdiv_clustering_new(ctx, arena, model, &design->clustering));

    for (size_t t = 0; t < model->count; t++) pooled[t] = model->terms[t].term;
    MDIV_TRY(mdiv_cells_new(ctx, arena, model->rows, pooled, model->count, &design->cells));
    for (size_t t = 0; t < model->count; t++)
        design->terms[t] = (mdiv_model_term){pooled[t], model->terms[t].role,
                                             mdiv_arena_copy_text(arena, model->terms[t].name)};
    MDIV_TRY(mdiv_projection_new(ctx, arena, design, MDIV_SPAN_CONTROLS, rows, &design->controls));
    MDIV_TRY(mdiv_projection_new(ctx, arena, design, MDIV_SPAN_ALL, rows, &design->all));
    if (mdiv_projector_rank(&design->all.projector) < mdiv_design_l(design))
        return MDIV_FAIL(ctx, MDIV_ERR_SINGULAR,
                         "the controls and instruments are so nearly collinear that their ranks "
                         "cannot be told; centre or drop the highest powers");
    record_uses(design, seen);
    return MDIV_OK;
}

/* One result that the design keeps may need another, so a thread may take the lock again. */
static void start_lock(pthread_mutex_t *lock) {
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_RECURSIVE);
    pthread_mutex_init(lock, &attributes);
    pthread_mutexattr_destroy(&attributes);
}

mdiv_status mdiv_design_new(mdiv_context *ctx, const mdiv_model *model, mdiv_design **design) {
    if (design) *design = NULL;
    MDIV_TRY(mdiv_check_pointers(ctx, model && design));
    mdiv_arena arena = {0}, scratch = {0};
    mdiv_design *self = MDIV_NEW(&arena, 1, mdiv_design);
    MDIV_TRY(mdiv_arena_status(ctx, &arena));
    *self = (mdiv_design){.arena = arena,
                          .term_count = model->count,
                          .clusters = model->clusters,
                          .frequencies = model->frequencies,
                          .observations = mdiv_model_observations(model),
                          .moments = model->moments};
    start_lock(&self->lock);
    const mdiv_status status = factorise(ctx, &scratch, model, self);
    mdiv_arena_release(&scratch);
    if (status == MDIV_OK) {
        *design = self;
    } else {
        mdiv_design_free(self);
    }
    return status;
}

void mdiv_design_free(mdiv_design *design) {
    if (!design) return;
    pthread_mutex_destroy(&design->lock);
    mdiv_arena_release(&design->memo.arena);
    mdiv_arena_release(&design->arena);
}

static mdiv_status get_locked(mdiv_context *ctx, mdiv_design *design, mdiv_memo_key key,
                              void *owner, void *result) {
    pthread_mutex_lock(&design->lock);
    const mdiv_status status = mdiv_memo_get(ctx, &design->memo, key, owner, result);
    pthread_mutex_unlock(&design->lock);
    return status;
}

mdiv_status mdiv_design_memo(mdiv_context *ctx, mdiv_design *design, const mdiv_recipe *recipe,
                             int variant, void *result) {
    return get_locked(ctx, design, (mdiv_memo_key){recipe, variant, NULL}, design, result);
}

mdiv_status mdiv_projection_memo(mdiv_context *ctx, mdiv_owned_projection *owner,
                                 const mdiv_recipe *recipe, int variant, void *result) {
    return get_locked(ctx, owner->design, (mdiv_memo_key){recipe, variant, owner->projection},
                      owner, result);
}

mdiv_status mdiv_factor_memo(mdiv_context *ctx, mdiv_owned_projection *owner,
                             const mdiv_recipe *recipe, void *result) {
    const double *factor = owner->projection->projector.sparse.cholesky.values;
    return get_locked(ctx, owner->design, (mdiv_memo_key){recipe, 0, factor}, owner, result);
}

size_t mdiv_design_bytes(const mdiv_design *design) {
    return design->arena.bytes + design->memo.arena.bytes;
}

size_t mdiv_design_n(const mdiv_design *design) {
    return design ? design->all.rows.count : 0;
}

double mdiv_design_observations(const mdiv_design *design) {
    return design ? design->observations : 0;
}

size_t mdiv_design_k(const mdiv_design *design) {
    return design ? mdiv_projector_rank(&design->all.projector) - mdiv_design_l(design) : 0;
}

size_t mdiv_design_l(const mdiv_design *design) {
    return design ? mdiv_projector_rank(&design->controls.projector) : 0;
}

size_t mdiv_design_clusters(const mdiv_design *design) {
    return design ? design->clustering.clusters : 0;
}

mdiv_term_use mdiv_design_term_use(const mdiv_design *design, size_t term) {
    return design && term < design->term_count ? design->uses[term] : MDIV_TERM_REDUNDANT;
}
