// Bounding spheres cull the pairs of spheres to those that are near, and that list lasts for many
// steps. A step takes it block by block, in SIMD lanes: which entries touch, their geometry, the
// law, and the sum of each pair of clumps. To the law, each entry is a pair with its own history.
#include "kernels/law/force_loop.h"
#include "kernels/overlap/clump/near_history.h"
#include "kernels/overlap/clump/walls.h"
#include "kernels/summation/add_load.h"

#include <stdlib.h>

// The load of a pair of clumps, or of a clump and a plane, in one block.
typedef struct {
    int32_t entry; // one of its own, from the block's beginning
    int32_t contacts;
} touching_pair;

typedef struct {
    alignas(CACHE_LINE) int64_t version; // of the pair list
    range places;                        // its part of that
    near_spheres near;
    near_history history;
    clump_walls walls;

    // Of the present block.
    contact_stream contacts;
    pair_contacts of_pair;
    pair_load *loads, *sums; // by entry; by touching pair
    touching_pair *pairs;
    int load_capacity, sum_capacity, pair_capacity;
} own_part;

typedef struct {
    placed_spheres placed;
    own_part *of_thread;
    int threads;
} culled;

static void *create(const option_list *options, int threads) {
    (void)options;
    culled *state = allocate(1, sizeof *state);
    *state = (culled){placed_spheres_create(threads), allocate((size_t)threads, sizeof(own_part)),
                      threads};
    return state;
}

static void destroy(void *opaque) {
    culled *state = opaque;
    for (own_part *own = state->of_thread; own < state->of_thread + state->threads; own++) {
        near_spheres_free(&own->near);
        near_history_free(&own->history);
        clump_walls_free(&own->walls);
        contacts_free(&own->contacts);
        pair_contacts_free(&own->of_pair);
        free(own->loads);
        free(own->sums);
        free(own->pairs);
    }
    placed_spheres_free(&state->placed);
    free(state->of_thread);
    free(state);
}

// `out` is NULL if only the contacts are wanted.
static own_part *begin_step(culled *state, const overlap_job *job, const load_job *out,
                            const worker *self) {
    own_part *own = &state->of_thread[self->thread];
    const pair_list *list = job->pairs;
    if (!place_spheres(&state->placed, job->bodies, list->version, self)) {
        return own;
    }
    if (own->version != list->version) {
        range bodies = own_bodies(self, job->bodies->moving);
        own->version = list->version;
        own->places = out && out->totals ? (range){first_pair_of(list, bodies.begin),
                                                   first_pair_of(list, bodies.end)}
                                         : team_share(self, list->count, 1);
        clump_walls_list(&own->walls, job, own->places);
    } else if (out) {
        near_history_write(&own->history, &own->near, out->force, self->thread);
    }
    near_spheres_list(&own->near, &state->placed, job, own->places,
                      sphere_skin(&state->placed, self));
    if (out) {
        near_history_read(&own->history, &own->near, &state->placed, out);
    }
    return own;
}

// Hands the block's contacts to a stream, pair by pair. `parts` may be NULL.
static void emit_block(own_part *own, const placed_spheres *placed, range block, int32_t *parts,
                       contact_stream *out) {
    const contact_stream *found = &own->contacts;
    const sphere_pair *entries = own->near.spheres + block.begin;
    for (int i = 0; i < found->count; i++) {
        int entry = block.begin + found->pair[i];
        int place = entries[found->pair[i]].place;
        contact c = contacts_get(found, i);
        c.site = near_spheres_site(&own->near, placed, entry);
        if (parts) {
            parts[entry] = own->of_pair.count;
        }
        pair_contacts_add(&own->of_pair, c);
        if (i + 1 == found->count || entries[found->pair[i + 1]].place != place) {
            pair_contacts_emit(&own->of_pair, place, out);
        }
    }
}

static void find_contacts(void *opaque, const overlap_job *job, const worker *self) {
    culled *state = opaque;
    own_part *own = begin_step(state, job, NULL, self);
    for (range block = {0, 0}; block.end < own->near.count;) {
        block = near_spheres_block(&own->near, block.end);
        near_spheres_touch(&own->near, &state->placed, job, block, (needed_later){0},
                           &own->contacts);
        emit_block(own, &state->placed, block, NULL, job->contacts);
    }
    clump_walls_touch(&own->walls, job, state->placed.spheres, state->placed.first);
}

// Returns the loads of the block's entries.
static const pair_load *apply_law(own_part *own, range block, pair_list *entries,
                                  const load_job *out) {
    const near_history *history = &own->history;
    RESERVE(own->loads, own->load_capacity, block.end - block.begin);
    entries->pairs = own->near.bodies + block.begin;
    entries->count = block.end - block.begin;
    force_job each = *out->force;
    each.pairs = entries;
    each.springs = history->rows + (ptrdiff_t)block.begin * each.law.history.rows;
    each.touched = history->touched + block.begin;
    each.pair_loads = out->kept ? history->loads + block.begin : own->loads;
    *out->contacts_found += apply_fast_form(&own->contacts, &each);
    out->force->too_stiff = each.too_stiff;
    return each.pair_loads;
}

// The sum so far becomes `kept` times itself, plus a row.
WIDE_INLINE void carry_row(quad *sum, double kept, const void *row, void *copy) {
    quad next = *(const quad *)row;
    quad_add_scaled(&next, kept, sum);
    *sum = *(quad *)copy = next;
}

// Returns the number of pairs. Where a pair's contacts end cannot be predicted, so no branch asks.
// A contact that the law has found apart has a load of zero.
static int sum_by_pairs(own_part *own, range block, const pair_load *loads, uint32_t now) {
    const int count = own->contacts.count;
    RESERVE(own->sums, own->sum_capacity, count);
    RESERVE(own->pairs, own->pair_capacity, count);
    const int32_t *picked = own->contacts.pair;
    const sphere_pair *entries = own->near.spheres + block.begin;
    const uint32_t *touched = own->history.touched + block.begin;
    pair_load *sums = own->sums;
    touching_pair *pairs = own->pairs;
    quad force = {0};
    quad torque_a = {0};
    quad torque_b = {0};
    int last = -1;
    for (int i = 0, place = -1, contacts = 0; i < count; i++) {
        int entry = picked[i];
        int goes_on = entries[entry].place == place;
        place = entries[entry].place;
        last += 1 - goes_on;
        contacts = goes_on * contacts + (touched[entry] == now);
        pairs[last] = (touching_pair){entry, contacts};
        carry_row(&force, goes_on, &loads[entry].force, &sums[last].force);
        carry_row(&torque_a, goes_on, &loads[entry].torque_a, &sums[last].torque_a);
        carry_row(&torque_b, goes_on, &loads[entry].torque_b, &sums[last].torque_b);
    }
    return last + 1;
}

// As `summation_job.begun` describes. A load that is not added to both bodies stays with its pair.
static void deliver(const own_part *own, range block, int count, const load_job *out, int own_end) {
    const force_job *force = out->force;
    const body_set *bodies = force->bodies;
    load *totals = out->totals;
    const bool keeps = !totals || out->kept;
    for (int k = 0; k < count; k++) {
        int entry = block.begin + own->pairs[k].entry;
        body_pair pair = own->near.bodies[entry];
        bool has_b = pair.b < own_end;
        if (totals && (pair.b < bodies->moving || bodies->shapes[pair.b]->kind == SHAPE_PLANE)) {
            add_load_on_a(&totals[pair.a], &own->sums[k]);
        }
        if (totals && has_b) {
            add_load_on_b(&totals[pair.b], &own->sums[k]);
        }
        if ((keeps || !has_b) && own->pairs[k].contacts > 0) {
            force->pair_loads[own->near.spheres[entry].place] = own->sums[k];
            force->touched[own->near.spheres[entry].place] = force->now;
        }
    }
}

static void find_loads(void *opaque, const overlap_job *job, const load_job *out,
                       const worker *self) {
    culled *state = opaque;
    own_part *own = begin_step(state, job, out, self);
    near_history_begin_step(&own->history, out);
    const range bodies = own_bodies(self, job->bodies->moving);
    range uncleared = out->totals ? bodies : (range){0, 0};
    pair_list entries = *job->pairs;
    for (range block = {0, 0}; block.end < own->near.count;) {
        block = near_spheres_block(&own->near, block.end);
        needed_later later = {job->bodies->motions, out->totals,
                              own->history.rows +
                                  (ptrdiff_t)block.begin * out->force->law.history.rows};
        near_spheres_touch(&own->near, &state->placed, job, block, later, &own->contacts);
        if (out->kept) {
            emit_block(own, &state->placed, block, own->history.parts, out->kept);
        }
        const pair_load *loads = apply_law(own, block, &entries, out);
        int count = sum_by_pairs(own, block, loads, out->force->now);
        clear_down_to(own->near.bodies[block.end - 1].a, out->totals, &uncleared);
        deliver(own, block, count, out, bodies.end);
    }
    clear_loads(out->totals, uncleared);
    clump_walls_touch(&own->walls, job, state->placed.spheres, state->placed.first);
}

static void write_springs(const void *state, const force_job *force, int thread) {
    own_part *own = &((const culled *)state)->of_thread[thread];
    near_history_write(&own->history, &own->near, force, thread);
}

const overlap_variant overlap_clump_culled = {
    .info = {.name = "culled",
             .description =
                 "Keeps the pairs of spheres that bounding spheres leave, in SIMD lanes"},
    .shape = SHAPE_CLUMP,
    .create = create,
    .find_contacts = find_contacts,
    .find_loads = find_loads,
    .write_springs = write_springs,
    .destroy = destroy,
    .reaches_gaps = true,
    .takes_any_law = true,
    .idle_pair_cost = 6,
};
