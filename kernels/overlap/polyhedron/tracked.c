// Tracked contacts. From one step to the next, nearly every contact line passes through the same
// edges and faces, and nearly every gap stays open. So a touching pair keeps its line as a track
// (tracked/tracks.h), and a pair that is apart sleeps until its bodies could have closed the gap.
// Only a pair whose proof has run out is looked at afresh, by sign masks.
//
// `tracked-mixed` keeps its tracks in floats where their digits allow (tracked/float_tracks.h).

#include "kernels/core/displacement.h"
#include "kernels/law/in_floats.h"
#include "kernels/overlap/polyhedron/tracked/afresh.h"
#include "kernels/overlap/polyhedron/tracked/float_tracks.h"
#include "kernels/overlap/polyhedron/tracked/gap.h"
#include "kernels/overlap/polyhedron/tracked/tracks.h"
#include "kernels/overlap/polyhedron/walls/near_facets.h"

#include <assert.h>
#include <stdlib.h>

enum { TRACKED, SLEEPING, RECOMPUTED, FALLBACKS, IN_FLOATS };

// The poses and the forces of so many bodies stay in the second-level cache while their tracks
// stream past.
enum { TILE_BODIES = 1024 };

// An axis is searched for again when its gap has shrunk to the first share of what it was, unless
// it is still the second share of the smaller body's radius.
static const double STALE_SHARE = 0.3;
static const double WIDE_SHARE = 0.08;

// A pair without a track, split so that the scan of every step reads little.
typedef struct {
    int32_t a, b;
    double alarm; // what the travels of a and b add up to when the gap could be closed
} sleeper;

typedef struct {
    vec3 axis;      // from near to far, in the frame of near: across the gap or the contact
    float best_gap; // when the axis was found; negative if the pair touched
    int32_t pair;
} separation;

// A pair stays with the tile that first took it, and a tile with its thread.
typedef struct {
    alignas(CACHE_LINE) track_set tracks;
    track_set float_tracks;
    sleeper *sleepers;
    separation *separations;
    int sleeper_count, sleeper_capacity, separation_capacity;
} tile;

typedef struct {
    alignas(CACHE_LINE) afresh_scratch afresh;
    tile *tiles;
    int tile_count, tile_capacity;
    int32_t *awake;
    int awake_capacity;
    int64_t version; // of the pair list
    bool backwards;
    load_job loads; // of the last step. Its `force` is NULL if all tracks are in doubles
    uint32_t stamp; // of the last step
    exact_sums *sums;
} thread_state;

typedef struct {
    thread_state *threads;
    int thread_count;
    wide_pose *last_poses;
    double *travel; // a bound on the way that any point of a body has come
    int body_capacity;
    hull_walls *walls;
    exact_sums *sums; // of each thread's tracks in floats
} tracked;

static void *create(const option_list *options, int threads) {
    (void)options;
    tracked *state = allocate(1, sizeof *state);
    state->threads = allocate((size_t)threads, sizeof *state->threads);
    state->thread_count = threads;
    state->sums = allocate((size_t)threads, sizeof *state->sums);
    state->walls = hull_walls_create(threads);
    return state;
}

static void destroy(void *opaque) {
    tracked *state = opaque;
    for (int t = 0; t < state->thread_count; t++) {
        thread_state *own = &state->threads[t];
        for (int k = 0; k < own->tile_capacity; k++) {
            tracks_free(&own->tiles[k].tracks);
            tracks_free_in_floats(&own->tiles[k].float_tracks);
            free(own->tiles[k].sleepers);
            free(own->tiles[k].separations);
        }
        afresh_scratch_free(&own->afresh);
        free(own->tiles);
        free(own->awake);
        exact_sums_free(&state->sums[t]);
    }
    hull_walls_destroy(state->walls);
    free(state->threads);
    free(state->sums);
    free(state->last_poses);
    free(state->travel);
    free(state);
}

static void measure_travel(tracked *state, const body_set *bodies, range own, bool afresh) {
    for (int i = own.begin; i < own.end; i += WIDE_LANES) {
        wide radius;
        wide_pose now = wide_pose_load(bodies->poses + i, &radius);
        wide_pose *last = &state->last_poses[i / WIDE_LANES];
        wide travel =
            afresh ? wide_set(0) : wide_load(state->travel + i) + wide_travel(now, *last, radius);
        // Rounded up, so that no short move is lost on a long way.
        wide_store(state->travel + i, travel * (1 + 0x1p-50));
        *last = now;
    }
}

// The pair will be looked at in the next scan.
static void add_sleeper(tile *t, const pair_list *list, int place) {
    RESERVE(t->sleepers, t->sleeper_capacity, t->sleeper_count + 1);
    RESERVE(t->separations, t->separation_capacity, t->sleeper_count + 1);
    t->sleepers[t->sleeper_count] =
        (sleeper){list->pairs[place].a, list->pairs[place].b, -INFINITY};
    t->separations[t->sleeper_count++] = (separation){.pair = place};
}

static void remove_sleeper(tile *t, int i) {
    t->sleepers[i] = t->sleepers[--t->sleeper_count];
    t->separations[i] = t->separations[t->sleeper_count];
}

static void restart(tracked *state, const body_set *bodies, const worker *self) {
    if (self->thread == 0 && bodies->count > state->body_capacity) {
        free(state->last_poses);
        free(state->travel);
        state->body_capacity = bodies->count;
        state->last_poses =
            allocate_untouched((size_t)bodies->count / WIDE_LANES + 1, sizeof(wide_pose));
        state->travel = allocate_untouched((size_t)bodies->count, sizeof(double));
    }
    team_barrier(self);
    thread_state *own = &state->threads[self->thread];
    own->tile_count = bodies->moving / self->threads / TILE_BODIES + 1;
    RESERVE(own->tiles, own->tile_capacity, own->tile_count);
    for (int k = 0; k < own->tile_count; k++) {
        tracks_clear(&own->tiles[k].tracks);
        tracks_clear_in_floats(&own->tiles[k].float_tracks);
        own->tiles[k].sleeper_count = 0;
    }
}

// Keeps the tile's pairs that remain, and takes on the new ones in its share of the list.
static void follow_list(tile *t, const overlap_job *job, range share, bool all_new) {
    const pair_list *list = job->pairs;
    tracks_follow_list(&t->tracks, list);
    tracks_follow_list_in_floats(&t->float_tracks, list);
    for (int i = t->sleeper_count - 1; i >= 0; i--) {
        int place = t->separations[i].pair = list->next[t->separations[i].pair];
        if (place < 0) {
            remove_sleeper(t, i);
        } else {
            t->sleepers[i].a = list->pairs[place].a;
            t->sleepers[i].b = list->pairs[place].b;
        }
    }
    for (int place = share.begin; place < share.end; place++) {
        if ((all_new || list->previous[place] < 0) &&
            !is_wall_pair(job->bodies, list->pairs[place])) {
            add_sleeper(t, list, place);
        }
    }
}

// A unit vector, whatever it is given: any axis is right, and a good one only quicker.
static vec3 axis_along(vec3 along) {
    double length = vec3_length(along);
    return length > 0 && isfinite(length) ? vec3_scale(1 / length, along) : (vec3){1, 0, 0};
}

// Emits the contact, if there is one. Returns whether the pair now has a track.
static bool look_afresh(thread_state *own, tile *t, const overlap_job *job, const pair_frame *frame,
                        separation *s, bool needs_doubles) {
    overlap_moments moments;
    job->counts[RECOMPUTED]++;
    if (!overlap_afresh(&own->afresh, frame, s->axis, &moments, &job->counts[FALLBACKS])) {
        s->best_gap = 0;
        return false;
    }
    contact found = contact_from_moments(frame, &moments);
    contacts_add(job->contacts, s->pair, &found);
    if (tracks_record(&t->tracks, frame, sign_masks_outline(own->afresh.masks), job->pairs,
                      s->pair)) {
        if (own->loads.force && !needs_doubles) {
            tracks_round_newest(&t->tracks, &t->float_tracks, frame,
                                sign_masks_outline(own->afresh.masks), moments.area,
                                &own->loads.force->units);
        }
        return true;
    }
    s->best_gap = -1;
    s->axis = axis_along(moments.area);
    return false;
}

// A proven gap, or a number that is not positive.
static double prove_gap(const pair_frame *frame, separation *s) {
    if (vec3_dot(s->axis, s->axis) == 0) {
        s->axis = axis_along(frame->translation);
    }
    double gap = gap_along(frame, s->axis);
    double wide_enough = WIDE_SHARE * frame->size;
    if (s->best_gap > 0) {
        wide_enough = lesser(wide_enough, STALE_SHARE * (double)s->best_gap);
    }
    if (gap <= wide_enough) {
        gap = widen_gap(frame, &s->axis, gap);
        s->best_gap = (float)gap;
    }
    return gap - frame->tolerance;
}

static void wake_sleeper(tracked *state, thread_state *own, tile *t, const overlap_job *job,
                         int i) {
    sleeper *pair = &t->sleepers[i];
    separation *s = &t->separations[i];
    pair_frame frame = pair_frame_of(job, s->pair);
    if (frame.far->vertex_count == 0) {
        // A plane has no bounded travel, but this test costs little.
        if (face_separates(&frame, -1)) {
            return;
        }
    } else if (s->best_gap >= 0) {
        double gap = prove_gap(&frame, s);
        if (gap > 0) {
            pair->alarm = (state->travel[pair->a] + state->travel[pair->b] + gap) * (1 - 0x1p-50);
            return;
        }
    }
    if (look_afresh(own, t, job, &frame, s, false)) {
        remove_sleeper(t, i);
    }
}

// Hulls are read so seldom that they are in no cache.
static void prefetch_hulls(const tile *t, const body_set *bodies, int i) {
    size_t bytes = t->separations[i].best_gap < 0 ? HULL_BYTES : HULL_VERTEX_BYTES;
    hull_prefetch(bodies->shapes[t->sleepers[i].a]->hull, bytes);
    hull_prefetch(bodies->shapes[t->sleepers[i].b]->hull, bytes);
}

static void scan_sleepers(tracked *state, thread_state *own, tile *t, const overlap_job *job) {
    RESERVE(own->awake, own->awake_capacity, t->sleeper_count);
    const sleeper *sleepers = t->sleepers;
    const double *travel = state->travel;
    int32_t *awake = own->awake;
    int count = 0;
#pragma GCC unroll 4
    for (const sleeper *s = sleepers, *end = s ? s + t->sleeper_count : s; s != end; s++) {
        if (__builtin_expect(!(travel[s->a] + travel[s->b] < s->alarm), 0)) {
            awake[count++] = (int32_t)(s - sleepers);
        }
    }
    job->counts[SLEEPING] += t->sleeper_count - count;
    for (int k = 0; k < count; k++) {
        __builtin_prefetch(&job->bodies->shapes[sleepers[awake[k]].a]->hull, 0, 2);
        __builtin_prefetch(&job->bodies->shapes[sleepers[awake[k]].b]->hull, 0, 2);
        __builtin_prefetch(&t->separations[awake[k]], 0, 2);
    }
    // From the end, because the last sleeper takes the place of one that gets a track.
    while (count > 0) {
        if (count > 1) {
            prefetch_hulls(t, job->bodies, awake[count - 2]);
        }
        wake_sleeper(state, own, t, job, awake[--count]);
    }
}

static void renew_tracks(thread_state *own, tile *t, const overlap_job *job, const lost_track *lost,
                         int count) {
    assert(count > 0 && count <= MOST_FORESEEN);
    pair_frame frames[MOST_FORESEEN];
    vec3 axes[MOST_FORESEEN];
    for (int k = 0; k < count; k++) {
        frames[k] = pair_frame_of(job, lost[k].pair);
        hull_prefetch(frames[k].near, HULL_BYTES);
        hull_prefetch(frames[k].far, HULL_BYTES);
        vec3 normal = frames[k].swapped ? vec3_negate(lost[k].normal) : lost[k].normal;
        axes[k] = axis_along(quat_unrotate(frames[k].orientation, normal));
    }
    foresee_overlaps(frames, axes, count);
    for (int k = 0; k < count; k++) {
        separation s = {.axis = axes[k], .pair = lost[k].pair};
        if (!look_afresh(own, t, job, &frames[k], &s, lost[k].needs_doubles)) {
            add_sleeper(t, job->pairs, s.pair);
            t->separations[t->sleeper_count - 1] = s;
        }
    }
}

static void renew_lost_tracks(thread_state *own, tile *t, const overlap_job *job, track_set *set,
                              void (*remove_lost)(track_set *)) {
    const int count = set->lost_count;
    for (int k = 0; k < count; k++) {
        body_pair pair = job->pairs->pairs[set->lost[k].pair];
        __builtin_prefetch(&job->bodies->shapes[pair.a]->hull);
        __builtin_prefetch(&job->bodies->shapes[pair.b]->hull);
    }
    remove_lost(set);
    for (int k = 0; k < count; k += MOST_FORESEEN) {
        renew_tracks(own, t, job, set->lost + k,
                     count - k < MOST_FORESEEN ? count - k : MOST_FORESEEN);
    }
}

// A pair that gets a track or becomes a sleeper on the way is not looked at twice.
static void step_tile(tracked *state, thread_state *own, tile *t, const overlap_job *job) {
    job->counts[TRACKED] += tracks_evaluate(&t->tracks, job, own->backwards);
    if (own->loads.force) {
        int held = tracks_find_loads(&t->float_tracks, &own->loads, own->sums, own->backwards);
        job->counts[TRACKED] += held;
        job->counts[IN_FLOATS] += held;
    }
    scan_sleepers(state, own, t, job);
    renew_lost_tracks(own, t, job, &t->tracks, tracks_remove_lost);
    renew_lost_tracks(own, t, job, &t->float_tracks, tracks_remove_lost_in_floats);
}

static void find_contacts(void *opaque, const overlap_job *job, const worker *self) {
    tracked *state = opaque;
    thread_state *own = &state->threads[self->thread];
    const pair_list *list = job->pairs;
    bool changed = list->version != own->version;
    bool all_new = changed && !pairs_follow(list, own->version);
    own->version = list->version;
    if (all_new) {
        restart(state, job->bodies, self);
    }
    measure_travel(state, job->bodies, team_share(self, job->bodies->count, MOST_LANES), all_new);
    team_barrier(self);

    // To and fro, so that a step begins with the tracks that the last one left in the cache.
    own->backwards = !own->backwards;
    for (int n = 0; n < own->tile_count; n++) {
        int k = own->backwards ? own->tile_count - 1 - n : n;
        if (changed) {
            worker as_tile = {.thread = self->thread * own->tile_count + k,
                              .threads = self->threads * own->tile_count};
            follow_list(&own->tiles[k], job, team_share(&as_tile, list->count, 1), all_new);
        }
        if (changed && own->loads.force) {
            tracks_open_sums(&own->tiles[k].float_tracks, own->sums);
        }
        step_tile(state, own, &own->tiles[k], job);
    }
    hull_walls_find_contacts(state->walls, job, self);
}

const overlap_variant overlap_polyhedron_tracked = {
    .info = {.name = "tracked",
             .description = "Remembers each contact line and each gap; SIMD across contacts",
             .counts = {[TRACKED] = "tracked",
                        [SLEEPING] = "sleeping",
                        [RECOMPUTED] = "recomputed",
                        [FALLBACKS] = "fallbacks"}},
    .shape = SHAPE_POLYHEDRON,
    .create = create,
    .find_contacts = find_contacts,
    .destroy = destroy,
    .gives_moments = true,
    .idle_pair_cost = 3,
};

static void find_loads(void *opaque, const overlap_job *job, const load_job *out,
                       const worker *self) {
    tracked *state = opaque;
    thread_state *own = &state->threads[self->thread];
    if (law_in_floats(out->force->law.variant)) {
        choose_float_units(out->force);
        own->loads = *out;
        own->stamp = out->force->now;
        own->sums = &state->sums[self->thread];
        if (own->version != job->pairs->version) {
            exact_sums_reset(own->sums, job->bodies->count);
        }
    }
    find_contacts(state, job, self);
}

static void write_springs(const void *opaque, const force_job *force, int thread) {
    const thread_state *own = &((const tracked *)opaque)->threads[thread];
    for (int k = 0; k < own->tile_count; k++) {
        tracks_write_springs(&own->tiles[k].float_tracks, force, own->stamp);
    }
}

static void add_held_loads(void *opaque, const summation_job *job, const worker *self) {
    const tracked *state = opaque;
    const load_job *last = &state->threads[self->thread].loads;
    if (!last->force) {
        return;
    }
    exact_sums_move(state->sums, state->thread_count, own_bodies(self, job->moving), job->loads);
    if (last->keeps_pair_loads) {
        // No summation may see these pairs marked, or it would add their loads again.
        team_barrier(self);
        for (int t = self->thread; t < state->thread_count; t += self->threads) {
            write_springs(state, last->force, t);
        }
        team_barrier(self);
    }
}

const overlap_variant overlap_polyhedron_tracked_mixed = {
    .info = {.name = "tracked-mixed",
             .description = "As tracked, with the contact lines and their law in floats",
             .approximate = true,
             .counts = {[TRACKED] = "tracked",
                        [SLEEPING] = "sleeping",
                        [RECOMPUTED] = "recomputed",
                        [FALLBACKS] = "fallbacks",
                        [IN_FLOATS] = "in_floats"}},
    .shape = SHAPE_POLYHEDRON,
    .create = create,
    .find_contacts = find_contacts,
    .find_loads = find_loads,
    .write_springs = write_springs,
    .destroy = destroy,
    .gives_moments = true,
    .takes_any_law = true,
    .add_held_loads = add_held_loads,
    .idle_pair_cost = 3,
};
