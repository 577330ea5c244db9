// The force as soon as a contact is found. A sphere's contact is so cheap that handing it on costs
// as much as the physics, so one loop takes a chunk of pairs (fused/chunk.h) all the way to their
// bodies' loads, and nothing but the history is stored for a pair.
//
// `fused-mixed` takes the same way in floats, from the differences of positions and velocities on.

#include "kernels/contact/shape_pairs.h"
#include "kernels/law/in_floats.h"
#include "kernels/overlap/sphere/fused/loads.h"
#include "kernels/overlap/sphere/fused/planes.h"
#include "kernels/overlap/sphere/sphere_pairs.h"
#include "kernels/summation/add_load.h"

#include <stdlib.h>

// A chunk whose near pairs have parted is divided again, but at most once in so many steps.
enum { PATIENCE = 64 };

// One thread's part of the list, from its last pair to its first.
typedef struct {
    alignas(CACHE_LINE) pair_chunk *chunks;
    wide_vec3 *history; // of all chunks
    int count, capacity;
    bool mixed; // in floats, if the law allows
    int64_t version;
    uint32_t stamp; // of the last step
    plane_pairs planes;
    wall_pairs walls;         // the other fixed bodies
    chunk_contacts *contacts; // of each chunk, in a step that is not fused
    int contacts_capacity;
} own_chunks;

typedef struct {
    void *contacts_alone; // the state of `find_contacts`
    own_chunks *of_thread;
    int threads;
} fused;

static void *create(const option_list *options, int threads) {
    fused *state = allocate(1, sizeof *state);
    *state = (fused){sphere_pairs_create(options, threads),
                     allocate((size_t)threads, sizeof(own_chunks)), threads};
    return state;
}

static void *create_mixed(const option_list *options, int threads) {
    fused *state = create(options, threads);
    for (int t = 0; t < threads; t++) {
        state->of_thread[t].mixed = true;
    }
    return state;
}

static void destroy(void *opaque) {
    fused *state = opaque;
    for (int t = 0; t < state->threads; t++) {
        free(state->of_thread[t].chunks);
        free(state->of_thread[t].history);
        free(state->of_thread[t].contacts);
        plane_pairs_free(&state->of_thread[t].planes);
        wall_pairs_free(&state->of_thread[t].walls);
    }
    sphere_pairs_destroy(state->contacts_alone);
    free(state->of_thread);
    free(state);
}

static void release(void *opaque) {
    const fused *state = opaque;
    for (int t = 0; t < state->threads; t++) {
        release_pages(state->of_thread[t].chunks);
        release_pages(state->of_thread[t].history);
        release_pages(state->of_thread[t].contacts);
    }
}

static void cut_chunks(own_chunks *own, range places, int rows, bool in_floats) {
    const size_t of_chunk = (size_t)rows * (CHUNK_PAIRS / WIDE_LANES) / (in_floats ? 2 : 1);
    // A chunk takes over the unrest of the one before it in its place, which had much the same
    // bodies.
    int known = own->count;
    own->count = (places.end - places.begin + CHUNK_PAIRS - 1) / CHUNK_PAIRS;
    if (own->count >= own->capacity) {
        free(own->chunks);
        free(own->history);
        known = 0;
        own->capacity = own->count + own->count / 8 + 1;
        own->chunks = allocate_untouched((size_t)own->capacity, sizeof(pair_chunk));
        own->history = allocate_untouched((size_t)own->capacity * of_chunk, sizeof(wide_vec3));
    }
    for (int k = 0, end = places.end; k < own->count; k++, end -= CHUNK_PAIRS) {
        own->chunks[k].count = end - places.begin < CHUNK_PAIRS ? end - places.begin : CHUNK_PAIRS;
        own->chunks[k].unrest = k < known ? own->chunks[k].unrest : 0;
        own->chunks[k].history = own->history + (size_t)k * of_chunk;
        own->chunks[k].in_floats = in_floats;
        own->chunks[k].first = end - own->chunks[k].count;
    }
}

static void list_walls(own_chunks *own, const overlap_job *job, const force_job *force,
                       range places) {
    own->planes.count = own->planes.pair_count = 0;
    wall_pairs_begin(&own->walls, job->pairs);
    for (int place = places.end - 1; place >= places.begin; place--) {
        body_pair pair = job->pairs->pairs[place];
        if (pair.b < job->bodies->moving) {
            continue;
        }
        if (shape_pair_of(job->bodies, pair)->routine == MEETS_PLANE) {
            plane_pairs_add(&own->planes, force, place);
        } else {
            wall_pairs_add(&own->walls, job, place);
        }
    }
}

// Looks at them only when the bodies may have closed the narrowest gap that it last saw.
static bool far_pair_touches(pair_chunk *chunk, const overlap_job *job) {
    chunk->far_gap = job->stride > 0 ? chunk->far_gap - 2 * job->stride : 0;
    if (chunk->far_gap > 0) {
        return false;
    }
    const pose *poses = job->bodies->poses;
    unsigned touching = 0;
    wide narrowest = wide_set(INFINITY);
    for (int i = chunk->far_begin; i < chunk->far_end; i += WIDE_LANES) {
        sphere_lanes s = chunk_spheres(chunk, i, poses, job->pairs);
        touching |= touching_lanes(&s, job->gap);
        // A rough distance that errs low.
        wide squared = wide_vec3_dot(s.offset, s.offset) + 1e-290;
        wide distance = (1 - 0x1p-12) * squared * wide_rough_inverse_sqrt(squared);
        narrowest = wide_min(narrowest, distance - s.radius_a - s.radius_b);
    }
    chunk->far_gap = wide_least(narrowest) - job->gap;
    return touching != 0;
}

static bool is_wasteful(const pair_chunk *chunk, uint32_t now) {
    return now - chunk->divided_at >= PATIENCE &&
           chunk->parted > chunk->parted_at_first + chunk->near_count / 16 + MOST_LANES;
}

static void update_division(pair_chunk *chunk, bool is_new, const overlap_job *job,
                            const force_job *force, int own_end) {
    if (is_new) {
        chunk_divide(chunk, force, job->gap, own_end);
    } else if (is_wasteful(chunk, force->now) || far_pair_touches(chunk, job)) {
        chunk_divide_again(chunk, force, job->gap, own_end);
    }
}

static int find_chunk_loads(pair_chunk *chunk, const load_job *out, int own_end, chunk_part part) {
    return (chunk->in_floats ? chunk_find_loads_in_floats : chunk_find_loads)(chunk, chunk + 1, out,
                                                                              own_end, part);
}

static void step_chunk(pair_chunk *chunk, const load_job *out, int own_end, chunk_part part) {
    int touching = find_chunk_loads(chunk, out, own_end, part);
    *out->contacts_found += touching;
    chunk->parted = chunk->near_count - touching;
    if (chunk->divided_at == out->force->now) {
        chunk->parted_at_first = chunk->parted;
    }
}

// A body's planes come before its other pairs. Returns the first vector that is left.
static int step_planes(plane_pairs *planes, int first, int least_body, const load_job *out,
                       range *uncleared) {
    while (first < planes->count && planes->vectors[first].a[0] >= least_body) {
        int end = planes->count - first > PLANE_BATCH ? first + PLANE_BATCH : planes->count;
        clear_down_to(planes->vectors[end - 1].a[WIDE_LANES - 1], out->totals, uncleared);
        *out->contacts_found += plane_pairs_find_loads(planes, (range){first, end}, out);
        first = end;
    }
    return first;
}

// Returns whether the list is new.
static bool follow_list(own_chunks *own, const overlap_job *job, const load_job *out,
                        const worker *self) {
    const pair_list *list = job->pairs;
    if (own->version == list->version) {
        return false;
    }
    range bodies = own_bodies(self, job->bodies->moving);
    range of_bodies = {first_pair_of(list, bodies.begin), first_pair_of(list, bodies.end)};
    range places = out->totals ? of_bodies : team_share(self, list->count, 1);
    const bool in_floats = own->mixed && law_in_floats(out->force->law.variant);
    if (in_floats) {
        choose_float_units(out->force);
    }
    cut_chunks(own, places, out->force->law.history.rows, in_floats);
    list_walls(own, job, out->force, places);
    own->version = list->version;
    return true;
}

static void prepare_loads(void *state, const overlap_job *job, const load_job *out,
                          const worker *self) {
    own_chunks *own = &((fused *)state)->of_thread[self->thread];
    int own_end = own_bodies(self, job->bodies->moving).end;
    bool is_new = follow_list(own, job, out, self);
    RESERVE(own->contacts, own->contacts_capacity, own->count);
    for (int k = 0; k < own->count; k++) {
        pair_chunk *chunk = &own->chunks[k];
        update_division(chunk, is_new, job, out->force, own_end);
        find_chunk_loads(chunk, out, own_end, (chunk_part){.into = &own->contacts[k]});
    }
    wall_contacts(&own->walls, job);
}

static void find_loads(void *state, const overlap_job *job, const load_job *out,
                       const worker *self) {
    own_chunks *own = &((fused *)state)->of_thread[self->thread];
    const pair_list *list = job->pairs;
    range bodies = own_bodies(self, job->bodies->moving);
    bool is_new = follow_list(own, job, out, self);
    own->stamp = out->force->now;
    range uncleared = out->totals ? bodies : (range){0, 0};
    for (int k = 0, next_plane = 0; k < own->count; k++) {
        pair_chunk *chunk = &own->chunks[k];
        int least = is_new ? list->pairs[chunk->first].a : chunk->least_a;
        // An unsorted list has no totals, and so no order to keep.
        next_plane =
            step_planes(&own->planes, next_plane, out->totals ? least : 0, out, &uncleared);
        clear_down_to(least, out->totals, &uncleared);
        if (!out->prepared) {
            update_division(chunk, is_new, job, out->force, bodies.end);
        }
        step_chunk(chunk, out, bodies.end,
                   (chunk_part){.from = out->prepared ? &own->contacts[k] : NULL});
    }
    clear_loads(out->totals, uncleared);
    if (!out->prepared) {
        wall_contacts(&own->walls, job);
    }
}

static void write_springs(const void *state, const force_job *force, int thread) {
    const own_chunks *own = &((const fused *)state)->of_thread[thread];
    for (int k = 0; k < own->count; k++) {
        chunk_write_springs(&own->chunks[k], force, own->stamp);
    }
    plane_pairs_write_springs(&own->planes, force, own->stamp);
}

// For a caller that wants the contacts alone, or computes the forces itself.
static void find_contacts(void *state, const overlap_job *job, const worker *self) {
    sphere_pairs *own = sphere_pairs_of(((fused *)state)->contacts_alone, job, self);
    for (int begin = 0; begin < own->listed.count; begin += PAIRS_AT_A_TIME) {
        pick_touching_spheres(own, job, begin);
        emit_sphere_contacts(own, job);
    }
    wall_contacts(&own->walls, job);
}

const overlap_variant overlap_sphere_fused = {
    .info = {.name = "fused", .description = "Computes the force as soon as a contact is found"},
    .shape = SHAPE_SPHERE,
    .create = create,
    .find_contacts = find_contacts,
    .prepare_loads = prepare_loads,
    .find_loads = find_loads,
    .write_springs = write_springs,
    .release = release,
    .destroy = destroy,
    .reaches_gaps = true,
    .takes_any_law = true,
    .idle_pair_cost = 3,
};

const overlap_variant overlap_sphere_fused_mixed = {
    .info = {.name = "fused-mixed",
             .description = "As fused, with the contact's geometry and its law in floats",
             .approximate = true},
    .shape = SHAPE_SPHERE,
    .create = create_mixed,
    .find_contacts = find_contacts,
    .prepare_loads = prepare_loads,
    .find_loads = find_loads,
    .write_springs = write_springs,
    .release = release,
    .destroy = destroy,
    .reaches_gaps = true,
    .takes_any_law = true,
    .idle_pair_cost = 3,
};
