// A step of the tracks in floats: from the poses of their bodies to the loads on them.
#define WIDE_FLOATS

#include "kernels/overlap/polyhedron/tracked/float_tracks.h"

#include "kernels/law/in_floats.h"
#include "kernels/law/lane_motion.h"
#include "kernels/overlap/polyhedron/tracked/contact_lines.h"
#include "kernels/overlap/polyhedron/tracked/rounding.h"

#include <assert.h>
#include <string.h>

// The terms that cancel to a track's volume may be this many times as large; and the square of
// its reach, this many times its area.
#define MOST_CANCELLATION 30.0F
#define MOST_SLENDERNESS 3000.0F

// A track that loses its digits at a lesser age is recorded in doubles next. An older one has only
// slid far from its apexes.
enum { RIPE_AGE = 32 };

// Of the exact sums, in the job's units, in which Young's modulus times the square of a grain's
// radius is about 2^36. A load of fewer quanta than the last goes through the pair table.
#define FORCE_QUANTUM 0x1p-12F
#define TORQUE_QUANTUM 0x1p-3F
#define LEAST_QUANTA 0x1p18F

// What takes a result from the track's frame to the world.
typedef struct {
    wide_mat3 rotation;
    wide_vec3 apex_a, centres;
} world_frame;

void add_float_track(track_set *set, const single_track *track) {
    const track_group *group = tracks_append(set, track->kind, track->piercings);
    track_head *head = block_head(group, (group->count - 1) / WIDE_LANES);
    const int lane = (group->count - 1) % WIDE_LANES;
    for (size_t r = 0; r < PROOF_ROWS; r++) {
        memcpy((char *)head + (r * WIDE_LANES + (size_t)lane) * sizeof(float), &track->proof[r],
               sizeof(float));
    }
    for (int k = 0; k < 3; k++) {
        head->apexes.of_a[k][lane] = vec3_component(track->apex_a, k);
        head->apexes.of_b[k][lane] = vec3_component(track->apex_b, k);
    }
    for (int k = 0; k < 4; k++) {
        head->frame_a[k][lane] = track->frames[0][k];
        head->frame_b[k][lane] = track->frames[1][k];
    }
    wide_set_lane(&head->age, lane, 0);
    for (int k = 0; k < vector_count(track->kind, track->piercings); k++) {
        wide_vec3_set_lane(&block_vectors(head)[k], lane, track->vectors[k]);
    }
    track_range *ranges = block_ranges(head, track->kind, track->piercings);
    for (int i = 0; i < track->piercings; i++) {
        ranges[i].low[lane] = track->low[i];
        ranges[i].high[lane] = track->high[i];
    }
}

// Until its first evaluation, a track's spring is still in the pair table.
static void write_spring(const track_head *head, int lane, const force_job *force, uint32_t stamp) {
    if (wide_lane(&head->age, lane) > 0) {
        force->touched[head->pair[lane]] = stamp;
        force->springs[head->pair[lane]] = (spring){
            .force = vec3_scale(history_unit(force, 0), wide_vec3_lane(&head->spring, lane))};
    }
}

static void open_sums(const track_head *head, int lane, exact_sums *totals) {
    exact_sums_open(totals, head->a[lane]);
    exact_sums_open(totals, head->b[lane]);
}

static void begin_tracks(track_head *head, unsigned lanes, const force_job *force,
                         exact_sums *totals) {
    for (; lanes; lanes &= lanes - 1) {
        int lane = __builtin_ctz(lanes);
        vec3 held = force->springs[head->pair[lane]].force;
        wide_vec3_set_lane(&head->spring, lane, vec3_scale(1 / history_unit(force, 0), held));
        open_sums(head, lane, totals);
    }
}

void tracks_open_sums(const track_set *set, exact_sums *totals) {
    exact_sums_open(totals, 0); // for idle lanes
    for (int g = 0; g < set->group_count; g++) {
        for (int slot = 0; slot < set->groups[g].count; slot++) {
            open_sums(block_head(&set->groups[g], slot / WIDE_LANES), slot % WIDE_LANES, totals);
        }
    }
}

void tracks_write_springs(const track_set *set, const force_job *force, uint32_t stamp) {
    for (int g = 0; g < set->group_count; g++) {
        for (int slot = 0; slot < set->groups[g].count; slot++) {
            write_spring(block_head(&set->groups[g], slot / WIDE_LANES), slot % WIDE_LANES, force,
                         stamp);
        }
    }
}

WIDE_INLINE wide_quat load_quat(const float rows[][WIDE_LANES]) {
    wide_vec3 axis = wide_vec3_load_floats(rows + 1);
    return (wide_quat){wide_load_floats(rows[0]), axis.x, axis.y, axis.z};
}

WIDE_INLINE void relate_poses(block_work *w, world_frame *world, const rounded_poses *poses,
                              float per_length) {
    wide_quat orientation = load_quat(poses->orientation);
    wide_quat turn = load_quat(poses->turn);
    *world = (world_frame){wide_mat3_from_quat(orientation),
                           converted_vec3(wide_vec3_load_floats(poses->apex_a), per_length),
                           converted_vec3(wide_vec3_load_floats(poses->centres), per_length)};
    fetch_like(w, w->head, TRACK_PROOF_END);
    w->rotation = wide_mat3_from_quat(turn);
    w->offset = converted_vec3(wide_vec3_load_floats(poses->offset), per_length);
    w->holds =
        wide_and(within_allowance(w->head, w->offset, turn), guard_stands(&w->head->guard, w));
}

// Returns the lanes that keep their digits.
WIDE_INLINE unsigned find_contacts(contact_lanes *c, const block_work *w, const world_frame *world,
                                   bool swapped) {
    const sums *total = &w->total;
    wide area_squared = wide_vec3_dot(total->area, total->area);
    wide per_area = wide_inverse_sqrt(area_squared);
    wide_vec3 own_arm = wide_mat3_apply(
        world->rotation,
        wide_vec3_add_scaled(world->apex_a, 0.25 * wide_inverse(total->volume), total->moment));
    wide_vec3 other_arm = wide_vec3_sub(own_arm, world->centres);
    c->amount = total->volume * wide_set(1.0 / 6);
    c->extent = 0.5 * area_squared * per_area;
    c->normal = wide_vec3_scale(swapped ? -per_area : per_area,
                                wide_mat3_apply(world->rotation, total->area));
    c->arm_a = swapped ? other_arm : own_arm;
    c->arm_b = swapped ? own_arm : other_arm;
    wide terms = sum_of_sizes(wide_vec3_times(w->offset, total->area));
    return wide_bits(wide_and(wide_less(w->reach_squared, MOST_SLENDERNESS * c->extent),
                              wide_less(terms, MOST_CANCELLATION * total->volume)));
}

static void lose_lanes(track_set *set, int g, int block, unsigned lost, unsigned imprecise,
                       const contact_lanes *c, const force_job *force) {
    const track_head *head = block_head(&set->groups[g], block);
    for (; lost; lost &= lost - 1) {
        int lane = __builtin_ctz(lost);
        write_spring(head, lane, force, force->now - 1);
        tracks_lose(set, g, block * WIDE_LANES + lane, wide_vec3_lane(&c->normal, lane),
                    imprecise >> lane & 1 && wide_lane(&head->age, lane) < RIPE_AGE);
    }
}

static void keep_contacts(const contact_lanes *c, const track_head *head, const load_job *out) {
    const double unit = (double)out->force->units.length;
    for (unsigned bits = c->used; bits; bits &= bits - 1) {
        int k = __builtin_ctz(bits);
        contact one = {unit * unit * unit * wide_lane(&c->amount, k),
                       vec3_scale(unit, wide_vec3_lane(&c->arm_a, k)),
                       wide_vec3_lane(&c->normal, k), unit * unit * wide_lane(&c->extent, k)};
        contacts_add(out->kept, head->pair[k], &one);
    }
}

// The lanes whose load loses nothing that matters when it is rounded to the quanta, and leaves the
// sums room.
WIDE_INLINE wide_mask suits_sums(const contact_lanes *c, wide_vec3 force) {
    const wide_number least_force = LEAST_QUANTA * FORCE_QUANTUM;
    const wide_number least_torque = LEAST_QUANTA * TORQUE_QUANTUM;
    wide squared = wide_vec3_dot(force, force);
    wide arm_squared =
        wide_min(wide_vec3_dot(c->arm_a, c->arm_a), wide_vec3_dot(c->arm_b, c->arm_b));
    wide_mask large =
        wide_and(wide_less(wide_set(0), squared - least_force * least_force),
                 wide_less(wide_set(0), squared * arm_squared - least_torque * least_torque));
    return wide_and(large, wide_less(squared, wide_set(0x1p64)));
}

// To a multiple of half the quantum, where `chosen`; and 0 elsewhere.
WIDE_INLINE wide_vec3 rounded_to(wide_number quantum, wide_vec3 v, wide_mask chosen) {
    const wide shift = 0x1.8p23F * quantum + wide_set(0);
    const wide_vec3 all = {shift, shift, shift};
    return wide_vec3_select(chosen, wide_vec3_sub(wide_vec3_add(v, all), all), (wide_vec3){0});
}

static void store_loads(const load_lanes *loads, unsigned lanes, const track_head *head,
                        const force_job *force) {
    alignas(CACHE_LINE) pair_load parts[WIDE_LANES];
    scatter_loads(parts, wide_in_order, loads);
    for (; lanes; lanes &= lanes - 1) {
        force->pair_loads[head->pair[__builtin_ctz(lanes)]] = parts[__builtin_ctz(lanes)];
    }
}

WIDE_INLINE void deliver(const contact_lanes *c, const track_head *head, const load_job *out,
                         load *totals) {
    const force_job *force = out->force;
    const load_lanes found = loads_of(c, false);
    const wide_mask summed = wide_and(wide_mask_from_bits(c->used), suits_sums(c, found.force));
    const load_lanes rounded =
        loads_in_si((load_lanes){rounded_to(FORCE_QUANTUM, found.force, summed),
                                 rounded_to(TORQUE_QUANTUM, found.torque_a, summed),
                                 rounded_to(TORQUE_QUANTUM, found.torque_b, summed)},
                    force);
    add_loads(totals, c, &rounded);
    if (out->keeps_pair_loads) {
        store_loads(&rounded, wide_bits(summed), head, force);
    }
    // A contact that is parting quickly has no load at all.
    unsigned left = c->used & ~wide_bits(summed);
    left &= out->keeps_pair_loads ? left : ~wide_bits(wide_at_most(c->push, wide_set(0)));
    if (left) {
        const load_lanes in_si = loads_in_si(found, force);
        store_loads(&in_si, left, head, force);
        for (; left; left &= left - 1) {
            force->touched[head->pair[__builtin_ctz(left)]] = force->now;
        }
    }
    if (out->kept) {
        keep_contacts(c, head, out);
    }
}

// A block's place in the order of a step.
typedef struct {
    int group, block;
    track_head *head; // NULL beyond the last
} cursor;

// The next block in this direction, across the ends of the groups.
static cursor block_after(const track_set *set, cursor at, int step) {
    at.block += step;
    while (at.group >= 0 && at.group < set->group_count) {
        if (at.block >= 0 && at.block * WIDE_LANES < set->groups[at.group].count) {
            return (cursor){at.group, at.block, block_head(&set->groups[at.group], at.block)};
        }
        at.group += step;
        at.block = step > 0 || at.group < 0 ? 0 : (set->groups[at.group].count - 1) / WIDE_LANES;
    }
    return (cursor){at.group, at.block, NULL};
}

WIDE_INLINE void fetch_records(const void *records, const track_head *head) {
#pragma GCC unroll 16
    for (int k = 0; k < WIDE_LANES; k++) {
        __builtin_prefetch(row_to_read(records, RECORD_BYTES, head->a[k]));
        __builtin_prefetch(row_to_read(records, RECORD_BYTES, head->b[k]));
    }
}

// The first `count` cursors are the batch, within one group. BATCH more follow them, whose
// blocks are fetched meanwhile.
static void load_batch(track_set *set, const cursor *batch, int count, const load_job *out,
                       exact_sums *totals) {
    const track_group *group = &set->groups[batch->group];
    const force_job *force = out->force;
    const bool swapped = group->kind == CORNER_OF_B;
    block_work work[BATCH];
    rounded_poses poses[BATCH];
    world_frame worlds[BATCH];
    contact_lanes contacts[BATCH];
    for (int k = 0; k < count; k++) {
        const track_head *head = work[k].head = batch[k].head;
        const track_head *later = batch[k + BATCH].head;
        work[k].ahead = later ? (ptrdiff_t)((uintptr_t)later - (uintptr_t)head) : 0;
        round_poses(&(block_pairs){swapped ? head->b : head->a, swapped ? head->a : head->b,
                                   head->image, &head->apexes, head->frame_a, head->frame_b,
                                   swapped},
                    force, &poses[k]);
        fetch_records(force->bodies->motions, head);
    }
    for (int k = 0; k < count; k++) {
        relate_poses(&work[k], &worlds[k], &poses[k], force->units.per_length);
    }
    sum_overlaps(work, count, group, false);
    for (int k = 0; k < count; k++) {
        track_head *head = work[k].head;
        contact_lanes *c = &contacts[k];
        fetch_like(&work[k], &head->apexes, sizeof head->apexes);
        unsigned listed = wide_first_lanes(group->count - batch[k].block * WIDE_LANES);
        unsigned holding =
            wide_bits(wide_and(work[k].holds, wide_less(wide_set(0), work[k].total.volume)));
        unsigned precise = find_contacts(c, &work[k], &worlds[k], swapped);
        c->a = head->a;
        c->b = head->b;
        c->used = c->continued = listed & holding & precise;
        c->repeated = 0;
        c->history = &head->spring;
        begin_tracks(head, listed & wide_bits(wide_at_most(head->age, wide_set(0))), force, totals);
        if (c->used != listed) {
            lose_lanes(set, batch->group, batch[k].block, listed & ~c->used, holding & ~precise, c,
                       force);
        }
        head->age += 1.0F;
        find_relative_motion(c, force);
        fetch_like(&work[k], head->frame_a, sizeof *head - offsetof(track_head, frame_a));
        fetch_records(totals->loads, head);
    }
    law_in_floats(force->law.variant)->respond_in_lanes(contacts, count, out->force);
    for (int k = 0; k < count; k++) {
        if (batch[k + BATCH].head) {
            fetch_records(force->bodies->poses, batch[k + BATCH].head);
        }
        deliver(&contacts[k], work[k].head, out, totals->loads);
    }
}

int tracks_find_loads(track_set *set, const load_job *out, exact_sums *totals, bool backwards) {
    assert(out->force->law.history.rows == 1 && !law_gives_couples(&out->force->law));
    const int step = backwards ? -1 : 1;
    // From just outside the first or the last group.
    cursor last = {backwards ? set->group_count - 1 : 0, -1};
    if (backwards && set->group_count > 0) {
        last.block = (set->groups[last.group].count + WIDE_LANES - 1) / WIDE_LANES;
    }
    cursor queue[2 * BATCH];
    for (int taken = 2 * BATCH;;) {
        for (int k = 0; k < 2 * BATCH; k++) {
            queue[k] =
                k + taken < 2 * BATCH ? queue[k + taken] : (last = block_after(set, last, step));
        }
        if (!queue[0].head) {
            break;
        }
        for (taken = 1; taken < BATCH && queue[taken].group == queue[0].group;) {
            taken++;
        }
        load_batch(set, queue, taken, out, totals);
    }
    int held = -set->lost_count;
    for (int g = 0; g < set->group_count; g++) {
        held += set->groups[g].count;
    }
    *out->contacts_found += held;
    return held;
}
