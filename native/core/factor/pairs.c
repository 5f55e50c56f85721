#include "core/factor/pairs.h"

#include <string.h>

#include "core/base/parallel.h"

/* The kernels' components, numbered one kernel after another, as a forest. Those that share a point
 * are in one tree, whose root is its lowest number. */
static int32_t find_root(int32_t *parent, int32_t node) {
    for (; parent[node] != node; node = parent[node]) parent[node] = parent[parent[node]];
    return node;
}

/* Leaves each point's root in `key`, and counts each root's points and entries in `sizes`. */
static void join_components(const mdiv_pairs *pairs, size_t nodes, int32_t *parent, int32_t *key,
                            mdiv_point_group *sizes) {
    const mdiv_block every = {0, pairs->count, pairs->rows};
    for (size_t node = 0; node < nodes; node++) parent[node] = (int32_t)node;
    for (size_t i = 0; i < pairs->count; i++) {
        int32_t offset = 0;
        for (const mdiv_kernel *k = pairs->kernels; k < pairs->kernels + pairs->kernel_count; k++) {
            if (k->component_count == 0) continue;
            const int32_t root =
                find_root(parent, offset + mdiv_kernel_component(k, mdiv_block_row(every, i)));
            const int32_t other = offset > 0 ? key[i] : root;
            key[i] = root < other ? root : other;
            parent[root] = key[i];
            parent[other] = key[i];
            offset += (int32_t)k->component_count;
        }
    }
    for (size_t i = 0; i < pairs->count; i++) {
        key[i] = find_root(parent, key[i]);
        sizes[key[i]].end++;
    }
    int32_t node = 0;
    for (const mdiv_kernel *k = pairs->kernels; k < pairs->kernels + pairs->kernel_count; k++)
        for (size_t c = 0; c < k->component_count; c++)
            sizes[find_root(parent, node++)].entries += k->components[c].entries;
}

/* Joins neighbouring trees until each group can fill a batch. */
static void form_groups(mdiv_pairs *pairs, size_t nodes, const mdiv_point_group *sizes,
                        int32_t *group_of) {
    mdiv_point_group group = {0};
    pairs->group_count = 0;
    for (size_t node = 0; node < nodes; node++) {
        group.end += sizes[node].end;
        group.entries += sizes[node].entries;
        group_of[node] = (int32_t)pairs->group_count;
        if (group.end - group.first < MDIV_BATCH) continue;
        pairs->groups[pairs->group_count++] = group;
        group = (mdiv_point_group){.first = group.end, .end = group.end};
    }
    pairs->groups[pairs->group_count++] = group;
}

static mdiv_status split_points(mdiv_context *ctx, mdiv_arena *arena, size_t nodes,
                                mdiv_pairs *pairs) {
    const size_t count = pairs->count, most_groups = mdiv_min(nodes, count / MDIV_BATCH) + 1;
    pairs->groups = MDIV_NEW(arena, most_groups, mdiv_point_group);
    mdiv_point_group *sizes = MDIV_NEW(arena, nodes, mdiv_point_group);
    int32_t *parent = MDIV_NEW(arena, nodes, int32_t), *group_of = MDIV_NEW(arena, nodes, int32_t);
    int32_t *key = MDIV_NEW(arena, count, int32_t), *order = MDIV_NEW(arena, count, int32_t);
    size_t *start = MDIV_NEW(arena, most_groups + 1, size_t);
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    join_components(pairs, nodes, parent, key, sizes);
    form_groups(pairs, nodes, sizes, group_of);
    for (size_t i = 0; i < count; i++) key[i] = group_of[key[i]];
    mdiv_sort_by_key(key, count, pairs->group_count, start, order);
    int32_t *rows = key;
    for (size_t at = 0; at < count; at++)
        rows[at] = pairs->rows ? pairs->rows[order[at]] : order[at];
    pairs->points = order;
    pairs->rows = rows;
    return MDIV_OK;
}

mdiv_status mdiv_pairs_new(mdiv_context *ctx, mdiv_arena *arena, const mdiv_kernel *kernels,
                           size_t kernel_count, mdiv_points points, bool split, mdiv_pairs *pairs) {
    *pairs = (mdiv_pairs){.kernel_count = kernel_count,
                          .count = points.count,
                          .rows = points.rows,
                          .groups = MDIV_NEW(arena, 1, mdiv_point_group),
                          .group_count = 1};
    MDIV_TRY(mdiv_arena_status(ctx, arena));
    size_t nodes = 0;
    pairs->groups->end = points.count;
    for (size_t k = 0; k < kernel_count; k++) {
        pairs->kernels[k] = kernels[k];
        pairs->groups->entries += kernels[k].projector->sparse.cholesky.pattern.entries;
        nodes += kernels[k].component_count;
    }
    return split && nodes > 1 ? split_points(ctx, arena, nodes, pairs) : MDIV_OK;
}

double mdiv_pairs_cost(const mdiv_pairs *pairs) {
    double each_pair = 5, each_point = 0, cost = 0;
    for (size_t k = 0; k < pairs->kernel_count; k++) {
        const double dense = (double)pairs->kernels[k].dense;
        each_pair += (double)pairs->kernels[k].projector->sparse.basis.count + dense / 3;
        each_point += dense * dense / 2;
    }
    for (size_t g = 0; g < pairs->group_count; g++) {
        const mdiv_point_group *group = &pairs->groups[g];
        const double points = (double)(group->end - group->first);
        cost += points * (2 * (double)group->entries + each_point + points / 2 * each_pair);
    }
    return cost;
}

typedef struct {
    const mdiv_point_group *group;
    size_t first, count; /* among the places asked for */
} batch;

/* A worker's scratch holds a tile's entries, the batch's sums, and then each kernel's work. */
typedef struct {
    const mdiv_pairs *pairs;
    mdiv_pair_visitor visitor;
    const size_t *places;
    const batch *batches;
    double *sums, *scratch;
    size_t scratch_size, work_at[2];
} walk;

static size_t place_of(const walk *self, size_t asked) {
    return self->places ? self->places[asked] : asked;
}

static void visit_partners(const walk *self, batch own, mdiv_tile tile, double *scratch) {
    const mdiv_pairs *pairs = self->pairs;
    double times[MDIV_BLOCK];
    tile.times = times;
    size_t next = 0; /* the first of the batch's own points that is still to come */
    for (size_t first = self->places ? own.group->first : own.first; first < own.group->end;
         first += MDIV_BLOCK) {
        mdiv_block rows = tile.partners = mdiv_block_at(first, own.group->end);
        tile.partners.list = pairs->points;
        rows.list = pairs->rows;
        memset(tile.entries, 0, rows.count * MDIV_BATCH * sizeof *tile.entries);
        for (size_t k = 0; k < pairs->kernel_count; k++)
            mdiv_kernel_add_entries(&pairs->kernels[k], rows, scratch + self->work_at[k],
                                    tile.entries);
        for (size_t i = 0; i < rows.count; i++) {
            times[i] = !self->places && next == own.count ? 2 : 1;
            for (; next < own.count && place_of(self, own.first + next) == first + i; next++)
                if (self->visitor.skips_self) tile.entries[i * MDIV_BATCH + next] = 0;
        }
        self->visitor.add(self->visitor.job, &tile, scratch + MDIV_BLOCK * MDIV_BATCH);
    }
}

static void visit_batch(void *job, size_t task, int worker) {
    const walk *self = job;
    const mdiv_pairs *pairs = self->pairs;
    const batch own = self->batches[task];
    const size_t width = self->visitor.width;
    double *scratch = self->scratch + (size_t)worker * self->scratch_size;
    double *sums = scratch + MDIV_BLOCK * MDIV_BATCH;
    int32_t points[MDIV_BATCH], rows[MDIV_BATCH];
    for (size_t c = 0; c < own.count; c++) {
        const size_t place = place_of(self, own.first + c);
        points[c] = (int32_t)mdiv_pairs_point(pairs, place);
        rows[c] = pairs->rows ? pairs->rows[place] : (int32_t)place;
    }
    const mdiv_block solved = {0, own.count, rows};
    for (size_t k = 0; k < pairs->kernel_count; k++)
        mdiv_kernel_solve(&pairs->kernels[k], solved, scratch + self->work_at[k]);
    memset(sums, 0, width * MDIV_BATCH * sizeof *sums);
    visit_partners(self, own, (mdiv_tile){.own = {0, own.count, points}, .entries = scratch},
                   scratch);
    for (size_t k = 0; k < pairs->kernel_count; k++)
        mdiv_kernel_clear(&pairs->kernels[k], solved, scratch + self->work_at[k]);
    for (size_t c = 0; c < own.count; c++)
        for (size_t j = 0; j < width; j++)
            self->sums[(own.first + c) * width + j] = sums[c + j * MDIV_BATCH];
}

static size_t form_batches(const walk *self, size_t count, batch *batches) {
    size_t formed = 0;
    const mdiv_point_group *group = self->pairs->groups;
    for (size_t c = 0; c < count; c++) {
        while (place_of(self, c) >= group->end) group++;
        if (formed == 0 || batches[formed - 1].group != group ||
            batches[formed - 1].count == MDIV_BATCH)
            batches[formed++] = (batch){.group = group, .first = c};
        batches[formed - 1].count++;
    }
    return formed;
}

mdiv_status mdiv_pairs_visit(mdiv_context *ctx, const mdiv_pairs *pairs, mdiv_pair_visitor visitor,
                             const size_t *places, size_t count, double *sums) {
    const double worth_threads = 1e7;
    const size_t most_batches = count / MDIV_BATCH + pairs->group_count;
    walk job = {.pairs = pairs,
                .visitor = visitor,
                .places = places,
                .sums = sums,
                .scratch_size = (MDIV_BLOCK + visitor.width) * MDIV_BATCH};
    for (size_t k = 0; k < pairs->kernel_count; k++) {
        job.work_at[k] = job.scratch_size;
        job.scratch_size += mdiv_kernel_work_size(&pairs->kernels[k]);
    }
    mdiv_context alone = {.threads = 1},
                 *runner = mdiv_pairs_cost(pairs) < worth_threads ? &alone : ctx;
    mdiv_arena scratch = {0};
    batch *batches = MDIV_NEW(&scratch, most_batches, batch);
    job.batches = batches;
    job.scratch =
        MDIV_NEW(&scratch, (size_t)mdiv_workers(runner, most_batches) * job.scratch_size, double);
    mdiv_status status = mdiv_arena_status(ctx, &scratch);
    if (status == MDIV_OK)
        status = mdiv_run_tasks(runner, visitor.stage, form_batches(&job, count, batches),
                                visit_batch, &job);
    mdiv_arena_release(&scratch);
    return status;
}
