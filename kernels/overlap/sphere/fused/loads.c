#include "kernels/overlap/sphere/fused/loads.h"

#include "kernels/law/lane_motion.h"
#include "kernels/summation/add_load.h"

enum { VECTORS_A_PASS = 48 / WIDE_LANES };

// How far ahead of the loop bodies are fetched.
enum { BODIES_AHEAD = 96 };

// What the law does not get of a vector of pairs.
typedef struct {
    sphere_lanes spheres;
    wide distance;
    wide arm_a, arm_b; // lengths along the normal
    unsigned reached;  // a bit for each lane with a contact, which the law may yet find apart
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

// The same vector of the next chunk.
WIDE_INLINE void fetch_history(const wide_vec3 *history, int rows) {
    const char *ahead = (const char *)(history + (ptrdiff_t)rows * (CHUNK_PAIRS / WIDE_LANES));
#pragma GCC unroll 3
    for (size_t line = 0; line < sizeof(wide_vec3); line += CACHE_LINE) {
        __builtin_prefetch(ahead + line, 0, 2);
    }
}

WIDE_INLINE void find_distance(sphere_work *w, const pair_chunk *chunk, int i, const pose *poses,
                               const load_job *out) {
    sphere_lanes spheres = chunk_spheres(chunk, i, poses, out->force->pairs);
    w->spheres = spheres;
    w->distance = distance_of(&spheres);
    w->reached = touching_lanes(&spheres, out->gap) & wide_first_lanes(chunk->near_count - i);
    fetch_bodies(poses, chunk->a[i]);
}

WIDE_INLINE void find_geometry(sphere_work *w, contact_lanes *c, double gap) {
    sphere_contacts found = contacts_at(&w->spheres, w->distance, gap);
    c->amount = found.depth;
    c->extent = found.reduced_radius;
    c->normal = found.normal;
    w->arm_a = found.arm;
    w->arm_b = found.arm + (w->spheres.radius_b - w->spheres.radius_a);
}

// As `find_relative_motion`. Both arms lie along the normal, so one cross product serves both
// spins, with the normal as it was when the spheres had these velocities.
WIDE_INLINE void find_motion(const sphere_work *w, contact_lanes *c, const motion *motions,
                             const force_job *job, bool details) {
    wide_row drift_a = wide_row_gather(&motions->velocity, sizeof(motion), c->a);
    wide_row drift_b = wide_row_gather(&motions->velocity, sizeof(motion), c->b);
    wide_vec3 drift = wide_vec3_sub(drift_b.vector, drift_a.vector);
    c->inverse_mass = drift_a.scalar + drift_b.scalar;
    wide back = -job->lag / (wide_abs(w->arm_a) + wide_abs(w->arm_b) + NEXT_TO_NOTHING);
    wide_vec3 normal = wide_vec3_add_scaled(c->normal, back, drift);

    wide_row spin_a = wide_row_gather(&motions->spin, sizeof(motion), c->a);
    wide_row spin_b = wide_row_gather(&motions->spin, sizeof(motion), c->b);
    wide_vec3 rolling =
        wide_vec3_add_scaled(wide_vec3_scale(w->arm_a, spin_a.vector), w->arm_b, spin_b.vector);
    c->velocity = wide_vec3_add(drift, wide_vec3_cross(normal, rolling));
    c->twist = job->dt / 2 * wide_vec3_dot(wide_vec3_add(spin_a.vector, spin_b.vector), c->normal);
    if (details) {
        c->arm_a = wide_vec3_scale(w->arm_a, c->normal);
        c->arm_b = wide_vec3_scale(-w->arm_b, c->normal);
        c->size_a = SIZE_PER_LEAST_ARM * spin_a.scalar;
        c->size_b = SIZE_PER_LEAST_ARM * spin_b.scalar;
        c->spin = wide_vec3_sub(spin_b.vector, spin_a.vector);
    }
    fetch_bodies(motions, c->a[0]);
}

WIDE_INLINE load_lanes sphere_loads(const sphere_work *w, const contact_lanes *c, bool couples) {
    wide_vec3 turning = wide_vec3_cross(c->friction, c->normal);
    load_lanes loads = {force_on_b(c), wide_vec3_scale(w->arm_a, turning),
                        wide_vec3_scale(w->arm_b, turning)};
    if (couples) {
        add_couple(&loads, c);
    }
    return loads;
}

// Going backwards through the list, a body is a before it is b, so this keeps the order of its sum.
WIDE_INLINE void add_loads(load *totals, const contact_lanes *c, const load_lanes *parts) {
    // Copies, which no store below can alias.
    int32_t a[WIDE_LANES];
    int32_t b[WIDE_LANES];
    __builtin_memcpy(a, c->a, sizeof a);
    __builtin_memcpy(b, c->b, sizeof b);
    wide_vec3_add_to_rows(&totals->torque, sizeof(load), a, 1, parts->torque_a);
    wide_vec3_add_to_rows(&totals->force, sizeof(load), a, -1, parts->force);
    wide_vec3_add_to_rows(&totals->force, sizeof(load), b, 1, parts->force);
    wide_vec3_add_to_rows(&totals->torque, sizeof(load), b, 1, parts->torque_b);
}

static void keep_contacts(const sphere_work *w, const contact_lanes *c, const pair_chunk *chunk,
                          int i, contact_stream *kept) {
    for (unsigned bits = w->reached; bits; bits &= bits - 1) {
        int k = __builtin_ctz(bits);
        vec3 normal = wide_vec3_lane(&c->normal, k);
        contact one = {wide_lane(&c->amount, k), vec3_scale(wide_lane(&w->arm_a, k), normal),
                       normal, wide_lane(&c->extent, k)};
        contacts_add(kept, chunk_place(chunk, i + k), &one);
    }
}

// Pair by pair. A load that is not added to both bodies here is left with its pair.
static void hand_over(unsigned used, const pair_load *parts, const pair_chunk *chunk, int i,
                      const load_job *out, load *totals, int own_end) {
    for (unsigned bits = used; bits; bits &= bits - 1) {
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
    }
}

WIDE_INLINE void deliver(const sphere_work *w, const contact_lanes *c, const pair_chunk *chunk,
                         int i, const load_job *out, bool couples, int own_end) {
    load_lanes lanes = sphere_loads(w, c, couples);
    bool at_once = out->totals && !(chunk->traits[i / WIDE_LANES] & SHARED);
    if (at_once) {
        add_loads(out->totals, c, &lanes);
    }
    if (__builtin_expect(!at_once || out->kept, 0)) {
        alignas(CACHE_LINE) pair_load parts[WIDE_LANES];
        scatter_loads(parts, wide_in_order, &lanes);
        hand_over(c->used, parts, chunk, i, out, at_once ? NULL : out->totals, own_end);
        if (out->kept) {
            keep_contacts(w, c, chunk, i, out->kept);
        }
    }
}

static void store_geometry(const sphere_work *w, const contact_lanes *c, range lanes,
                           chunk_contacts *stored) {
    for (int i = lanes.begin; i < lanes.end; i += WIDE_LANES, w++, c++) {
        stored->vectors[i / WIDE_LANES] =
            (contact_vector){c->amount, c->extent, c->normal, w->arm_a, w->arm_b};
        stored->touching[i / WIDE_LANES] = (uint8_t)w->reached;
    }
}

static void recall_geometry(sphere_work *w, contact_lanes *c, range lanes,
                            const chunk_contacts *stored) {
    for (int i = lanes.begin; i < lanes.end; i += WIDE_LANES, w++, c++) {
        const contact_vector *v = &stored->vectors[i / WIDE_LANES];
        c->amount = v->depth;
        c->extent = v->reduced_radius;
        c->normal = v->normal;
        w->arm_a = v->arm_a;
        w->arm_b = v->arm_b;
        w->reached = stored->touching[i / WIDE_LANES];
    }
}

// Fused and separate loops share this one function. The compiler contracts products and sums as it
// likes, so two copies of the arithmetic might round differently.
static int load_lanes_of(pair_chunk *chunk, range lanes, const load_job *shared, int own_end,
                         chunk_part part) {
    // Copies, which no store can alias.
    const load_job out = *shared;
    const force_job force = *out.force;
    const body_set bodies = *force.bodies;
    const law_settings *law = &force.law;
    const int count = (lanes.end - lanes.begin) / WIDE_LANES;
    sphere_work work[VECTORS_A_PASS];
    contact_lanes contacts[VECTORS_A_PASS];
    if (__builtin_expect(part.from != NULL, 0)) {
        recall_geometry(work, contacts, lanes, part.from);
    } else {
        for (int k = 0; k < count; k++) {
            find_distance(&work[k], chunk, lanes.begin + k * WIDE_LANES, bodies.poses, &out);
        }
        for (int k = 0; k < count; k++) {
            find_geometry(&work[k], &contacts[k], out.gap);
        }
    }
    if (__builtin_expect(part.into != NULL, 0)) {
        store_geometry(work, contacts, lanes, part.into);
        return 0;
    }
    const bool details = law_needs_details(law);
    for (int k = 0, i = lanes.begin; k < count; k++, i += WIDE_LANES) {
        contact_lanes *c = &contacts[k];
        c->a = chunk->a + i;
        c->b = chunk->b + i;
        c->used = work[k].reached;
        c->continued = chunk->touching[i / WIDE_LANES];
        c->repeated = 0;
        c->history = chunk_history(chunk, i, &force);
        find_motion(&work[k], c, bodies.motions, &force, details);
        fetch_history(c->history, law->history.rows);
        fetch_bodies(out.totals, chunk->a[i]);
    }
    law->variant->respond_in_lanes(contacts, count, out.force);
    const bool couples = law_gives_couples(law);
    int touching = 0;
    for (int k = 0, i = lanes.begin; k < count; k++, i += WIDE_LANES) {
        chunk->touching[i / WIDE_LANES] = (uint8_t)contacts[k].used;
        touching += __builtin_popcount(contacts[k].used);
        deliver(&work[k], &contacts[k], chunk, i, &out, couples, own_end);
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
        touching += load_lanes_of(chunk, lanes, out, own_end, part);
    }
    return touching;
}
