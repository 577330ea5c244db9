#include "kernels/overlap/sphere/fused/loads.h"

#include "kernels/force/hertz_lanes.h"
#include "kernels/summation/add_load.h"

enum { VECTORS_A_PASS = 48 / WIDE_LANES };

// How far ahead of the loop bodies are fetched.
enum { BODIES_AHEAD = 96 };

typedef struct {
    sphere_lanes spheres;
    wide distance;
    contact_work law;
    wide arm_a, arm_b; // lengths along the normal
} sphere_work;

// In a dense bed, a vector of contacts belongs to fewer than half as many bodies. The loop runs
// backwards, so the address may lie before the array; nothing is read there.
WIDE_INLINE void fetch_bodies(const void *records, int32_t a) {
#pragma GCC unroll 4
    for (int k = 0; k < (WIDE_LANES + 1) / 2; k++) {
        uintptr_t address = (uintptr_t)records + (uintptr_t)(a - BODIES_AHEAD - k) * CACHE_LINE;
        __builtin_prefetch((const void *)address, 0, 2); // NOLINT(performance-no-int-to-ptr)
    }
}

WIDE_INLINE void fetch_lanes(const pair_chunk *chunk, int i) {
    const char *springs = (const char *)&chunk->springs[i / WIDE_LANES];
#pragma GCC unroll 3
    for (size_t line = 0; line < sizeof(wide_vec3); line += CACHE_LINE) {
        __builtin_prefetch(springs + line, 0, 2);
    }
}

WIDE_INLINE void find_distance(sphere_work *w, const pair_chunk *chunk, int i, const pose *poses,
                               const pair_list *list) {
    sphere_lanes spheres = chunk_spheres(chunk, i, poses, list);
    w->spheres = spheres;
    w->distance = distance_of(&spheres);
    w->law.pairs = (pair_lanes){chunk->a + i, chunk->b + i,
                                touching_lanes(&spheres) & wide_first_lanes(chunk->near_count - i)};
    fetch_bodies(poses, chunk->a[i]);
}

WIDE_INLINE void find_geometry(sphere_work *w) {
    sphere_contacts found = contacts_at(&w->spheres, w->distance);
    w->law.contact.amount = found.depth;
    w->law.contact.extent = found.reduced_radius;
    w->law.normal = found.normal;
    w->arm_a = found.arm;
    w->arm_b = found.arm + (w->spheres.radius_b - w->spheres.radius_a);
}

// Both arms lie along the normal, so one cross product serves both spins.
WIDE_INLINE void find_motion(sphere_work *w, const motion *motions) {
    const pair_lanes *pairs = &w->law.pairs;
    wide_row drift_a = wide_row_gather(&motions->velocity, sizeof(motion), pairs->a);
    wide_row spin_a = wide_row_gather(&motions->spin, sizeof(motion), pairs->a);
    wide_row drift_b = wide_row_gather(&motions->velocity, sizeof(motion), pairs->b);
    wide_row spin_b = wide_row_gather(&motions->spin, sizeof(motion), pairs->b);
    wide_vec3 rolling =
        wide_vec3_add_scaled(wide_vec3_scale(w->arm_a, spin_a.vector), w->arm_b, spin_b.vector);
    w->law.velocity = wide_vec3_add(wide_vec3_sub(drift_b.vector, drift_a.vector),
                                    wide_vec3_cross(w->law.normal, rolling));
    w->law.inverse_mass = drift_a.scalar + drift_b.scalar;
    fetch_bodies(motions, pairs->a[0]);
}

typedef struct {
    wide_vec3 force, torque_a, torque_b;
} load_lanes;

WIDE_INLINE load_lanes loads_of(const sphere_work *w) {
    wide_vec3 turning = wide_vec3_cross(w->law.friction, w->law.normal);
    return (load_lanes){force_on_b(&w->law), wide_vec3_scale(w->arm_a, turning),
                        wide_vec3_scale(w->arm_b, turning)};
}

// Going backwards through the list, a body is a before it is b, so this keeps the order of its sum.
WIDE_INLINE void add_loads(load *totals, const pair_lanes *pairs, const load_lanes *parts) {
    // Copies, which no store below can alias.
    int32_t a[WIDE_LANES];
    int32_t b[WIDE_LANES];
    __builtin_memcpy(a, pairs->a, sizeof a);
    __builtin_memcpy(b, pairs->b, sizeof b);
    wide_vec3_add_to_rows(&totals->torque, sizeof(load), a, 1, parts->torque_a);
    wide_vec3_add_to_rows(&totals->force, sizeof(load), a, -1, parts->force);
    wide_vec3_add_to_rows(&totals->force, sizeof(load), b, 1, parts->force);
    wide_vec3_add_to_rows(&totals->torque, sizeof(load), b, 1, parts->torque_b);
}

static void keep_contact(const sphere_work *w, int lane, int place, contact_stream *kept) {
    vec3 normal = wide_vec3_lane(&w->law.normal, lane);
    contact c = {wide_lane(&w->law.contact.amount, lane),
                 vec3_scale(wide_lane(&w->arm_a, lane), normal), normal,
                 wide_lane(&w->law.contact.extent, lane)};
    contacts_add(kept, place, &c);
}

// Pair by pair. A load that is not added to both bodies here is left with its pair.
static void hand_over(const sphere_work *w, const pair_load *parts, const pair_chunk *chunk, int i,
                      const load_job *out, load *totals, int own_end) {
    for (unsigned bits = w->law.pairs.used; bits; bits &= bits - 1) {
        int k = __builtin_ctz(bits);
        int place = chunk_place(chunk, i + k);
        bool adds_b = totals && chunk->b[i + k] < own_end;
        if (totals) {
            add_load_on_a(&totals[chunk->a[i + k]], &parts[k]);
        }
        if (adds_b) {
            add_load_on_b(&totals[chunk->b[i + k]], &parts[k]);
        }
        if (!adds_b || out->kept) {
            out->force->pair_loads[place] = parts[k];
            out->force->touched[place] = out->force->now;
        }
        if (out->kept) {
            keep_contact(w, k, place, out->kept);
        }
    }
}

WIDE_INLINE void deliver(const sphere_work *w, const pair_chunk *chunk, int i, const load_job *out,
                         int own_end) {
    load_lanes lanes = loads_of(w);
    bool at_once = out->totals && !(chunk->traits[i / WIDE_LANES] & SHARED);
    if (at_once) {
        add_loads(out->totals, &w->law.pairs, &lanes);
    }
    if (__builtin_expect(!at_once || out->kept, 0)) {
        alignas(CACHE_LINE) pair_load parts[WIDE_LANES];
        scatter_loads(parts, wide_in_order, lanes.force, lanes.torque_a, lanes.torque_b);
        hand_over(w, parts, chunk, i, out, at_once ? NULL : out->totals, own_end);
    }
}

static void store_geometry(const sphere_work *work, range lanes, chunk_contacts *stored) {
    for (int i = lanes.begin; i < lanes.end; i += WIDE_LANES, work++) {
        stored->vectors[i / WIDE_LANES] =
            (contact_vector){work->law.contact.amount, work->law.contact.extent, work->law.normal,
                             work->arm_a, work->arm_b};
        stored->touching[i / WIDE_LANES] = (uint8_t)work->law.pairs.used;
    }
}

static void recall_geometry(sphere_work *work, range lanes, const pair_chunk *chunk,
                            const chunk_contacts *stored) {
    for (int i = lanes.begin; i < lanes.end; i += WIDE_LANES, work++) {
        const contact_vector *v = &stored->vectors[i / WIDE_LANES];
        work->law.pairs =
            (pair_lanes){chunk->a + i, chunk->b + i, stored->touching[i / WIDE_LANES]};
        work->law.contact.amount = v->depth;
        work->law.contact.extent = v->reduced_radius;
        work->law.normal = v->normal;
        work->arm_a = v->arm_a;
        work->arm_b = v->arm_b;
    }
}

// Fused and separate loops share this one function. The compiler contracts products and sums as it
// likes, so two copies of the arithmetic might round differently.
static int load_lanes_of(pair_chunk *chunk, range lanes, const pair_chunk *next,
                         const load_job *shared, int own_end, chunk_part part) {
    const load_job out = *shared; // a copy, which no store can alias
    const body_set bodies = *out.force->bodies;
    sphere_work work[VECTORS_A_PASS];
    sphere_work *end = work;
    if (__builtin_expect(part.from != NULL, 0)) {
        recall_geometry(work, lanes, chunk, part.from);
        end += (lanes.end - lanes.begin) / WIDE_LANES;
    } else {
        for (int i = lanes.begin; i < lanes.end; i += WIDE_LANES, end++) {
            find_distance(end, chunk, i, bodies.poses, out.force->pairs);
        }
        for (sphere_work *w = work; w < end; w++) {
            find_geometry(w);
        }
    }
    if (__builtin_expect(part.into != NULL, 0)) {
        store_geometry(work, lanes, part.into);
        return 0;
    }
    for (sphere_work *w = work; w < end; w++) {
        find_motion(w, bodies.motions);
    }
    for (sphere_work *w = work; w < end; w++) {
        if (out.linear) {
            find_elastic_response(&w->law, out.force, linear_spring);
        } else {
            find_elastic_response(&w->law, out.force, hertz_mindlin);
        }
    }
    for (sphere_work *w = work; w < end; w++) {
        find_normal_force(&w->law, out.force);
    }
    sphere_work *w = work;
    for (int i = lanes.begin; i < lanes.end; i += WIDE_LANES, w++) {
        add_old_spring(&w->law, chunk->springs[i / WIDE_LANES]);
        fetch_lanes(next, i);
    }
    int touching = 0;
    w = work;
    for (int i = lanes.begin; i < lanes.end; i += WIDE_LANES, w++) {
        let_slip(&w->law);
        chunk->springs[i / WIDE_LANES] = w->law.friction;
        chunk->touching[i / WIDE_LANES] = (uint8_t)w->law.pairs.used;
        touching += __builtin_popcount(w->law.pairs.used);
        fetch_bodies(out.totals, chunk->a[i]);
    }
    w = work;
    for (int i = lanes.begin; i < lanes.end; i += WIDE_LANES, w++) {
        deliver(w, chunk, i, &out, own_end);
    }
    return touching;
}

int chunk_find_loads(pair_chunk *chunk, const pair_chunk *next, const load_job *out, int own_end,
                     chunk_part part) {
    int vectors = chunk->far_begin / WIDE_LANES;
    int passes = (vectors + VECTORS_A_PASS - 1) / VECTORS_A_PASS;
    const char *indices = (const char *)next;
    int touching = 0;
    for (int pass = 0; pass < passes; pass++) {
        for (int line = pass; line < (int)(offsetof(pair_chunk, offsets) / CACHE_LINE);
             line += passes) {
            __builtin_prefetch(indices + (ptrdiff_t)line * CACHE_LINE, 0, 2);
        }
        range lanes = {vectors * pass / passes * WIDE_LANES,
                       vectors * (pass + 1) / passes * WIDE_LANES};
        touching += load_lanes_of(chunk, lanes, next, out, own_end, part);
    }
    return touching;
}
