// This is compiled in doubles and in floats.
#include "kernels/overlap/sphere/fused/loads.h"

#include "kernels/law/in_floats.h"
#include "kernels/law/lane_motion.h"
#include "kernels/summation/add_load.h"

enum { VECTORS_A_PASS = 48 / DOUBLE_LANES };

// What the law does not get of a vector of pairs.
typedef struct {
    sphere_lanes spheres;
    wide distance;
#ifdef WIDE_FLOATS
    wide excess; // as in `rounded_spheres`
#endif
    wide arm_a, arm_b; // lengths along the normal
    unsigned reached;  // a bit for each lane with a contact, which the law may yet find apart
} sphere_work;

// The same vector of the next chunk.
WIDE_INLINE void fetch_history(const wide_vec3 *history, int rows) {
    const char *ahead = (const char *)(history + (ptrdiff_t)rows * (CHUNK_PAIRS / WIDE_LANES));
#pragma GCC unroll 3
    for (size_t line = 0; line < sizeof(wide_vec3); line += CACHE_LINE) {
        __builtin_prefetch(ahead + line, 0, 2);
    }
}

#ifdef WIDE_FLOATS
// The depth is the excess over the sum of the radii and the distance, in which nothing cancels.
WIDE_INLINE void find_distances(sphere_work *w, const pair_chunk *chunk, range lanes,
                                const force_job *force, double gap) {
    (void)gap; // no law in floats has a reach
    rounded_spheres rounded[VECTORS_A_PASS];
    chunk_round_spheres(chunk, lanes, force, rounded);
    const float per_length = force->units.per_length;
    const rounded_spheres *r = rounded;
    for (int i = lanes.begin; i < lanes.end; i += WIDE_LANES, w++, r++) {
        w->spheres = (sphere_lanes){converted_vec3(wide_vec3_load_floats(r->offset), per_length),
                                    converted(wide_load_floats(r->radius_a), per_length),
                                    converted(wide_load_floats(r->radius_b), per_length)};
        w->distance = distance_of(&w->spheres);
        w->excess = converted(wide_load_floats(r->excess), per_length * per_length);
        w->reached =
            wide_bits(wide_less(wide_set(0), w->excess)) & wide_first_lanes(chunk->near_count - i);
    }
}

WIDE_INLINE wide depth_of(const sphere_work *w) {
    return w->excess * wide_inverse(w->spheres.radius_a + w->spheres.radius_b + w->distance);
}
#else
WIDE_INLINE void find_distances(sphere_work *w, const pair_chunk *chunk, range lanes,
                                const force_job *force, double gap) {
    const pose *poses = force->bodies->poses;
    for (int i = lanes.begin; i < lanes.end; i += WIDE_LANES, w++) {
        sphere_lanes spheres = chunk_spheres(chunk, i, poses, force->pairs);
        w->spheres = spheres;
        w->distance = distance_of(&spheres);
        w->reached = touching_lanes(&spheres, gap) & wide_first_lanes(chunk->near_count - i);
        fetch_bodies(poses, chunk->a[i]);
    }
}

WIDE_INLINE wide depth_of(const sphere_work *w) {
    return w->spheres.radius_a + w->spheres.radius_b - w->distance;
}
#endif

WIDE_INLINE void find_geometry(sphere_work *w, contact_lanes *c, double gap) {
    sphere_contacts found = contacts_at(&w->spheres, w->distance, depth_of(w), gap);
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
    drift_lanes drifts;
    spin_lanes spins;
    gather_motions(c, motions, job, &drifts, &spins);
    const wide_vec3 drift = drifts.drift;
    c->inverse_mass = drifts.inverse_mass;
    wide back = wide_set(-job->lag) / (wide_abs(w->arm_a) + wide_abs(w->arm_b) + NEXT_TO_NOTHING);
    wide_vec3 normal = wide_vec3_add_scaled(c->normal, back, drift);

    wide_vec3 rolling =
        wide_vec3_add_scaled(wide_vec3_scale(w->arm_a, spins.a.vector), w->arm_b, spins.b.vector);
    c->velocity = wide_vec3_add(drift, wide_vec3_cross(normal, rolling));
    c->twist = wide_set(job->dt / 2) *
               wide_vec3_dot(wide_vec3_add(spins.a.vector, spins.b.vector), c->normal);
    if (details) {
        c->arm_a = wide_vec3_scale(w->arm_a, c->normal);
        c->arm_b = wide_vec3_scale(-w->arm_b, c->normal);
        c->size_a = SIZE_PER_LEAST_ARM * spins.a.scalar;
        c->size_b = SIZE_PER_LEAST_ARM * spins.b.scalar;
        c->spin = wide_vec3_sub(spins.b.vector, spins.a.vector);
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

static void keep_contacts(const sphere_work *w, const contact_lanes *c, const pair_chunk *chunk,
                          int i, const load_job *out) {
    const double unit = WIDE_IN_FLOATS ? (double)out->force->units.length : 1;
    for (unsigned bits = w->reached; bits; bits &= bits - 1) {
        int k = __builtin_ctz(bits);
        vec3 normal = wide_vec3_lane(&c->normal, k);
        contact one = {unit * wide_lane(&c->amount, k),
                       vec3_scale(unit * wide_lane(&w->arm_a, k), normal), normal,
                       unit * wide_lane(&c->extent, k)};
        contacts_add(out->kept, chunk_place(chunk, i + k), &one);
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
    load_lanes lanes = loads_in_si(sphere_loads(w, c, couples), out->force);
    bool at_once = out->totals && !(chunk_traits(chunk, i) & SHARED);
    if (at_once) {
        // Going backwards through the list, a body is a before it is b, so its sum keeps its order.
        add_loads(out->totals, c, &lanes);
    }
    if (__builtin_expect(!at_once || out->kept, 0)) {
        alignas(CACHE_LINE) pair_load parts[WIDE_LANES];
        scatter_loads(parts, wide_in_order, &lanes);
        hand_over(c->used, parts, chunk, i, out, at_once ? NULL : out->totals, own_end);
        if (out->kept) {
            keep_contacts(w, c, chunk, i, out);
        }
    }
}

static void store_geometry(const sphere_work *w, const contact_lanes *c, range lanes,
                           chunk_contacts *stored) {
    for (int i = lanes.begin; i < lanes.end; i += WIDE_LANES, w++, c++) {
        stored->vectors[i / WIDE_LANES] =
            (contact_vector){c->amount, c->extent, c->normal, w->arm_a, w->arm_b};
        stored->touching[i / WIDE_LANES] = (uint16_t)w->reached;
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
        find_distances(work, chunk, lanes, out.force, out.gap);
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
        c->continued = chunk_touching(chunk, i);
        c->repeated = 0;
        c->history = chunk_history(chunk, i, &force);
        find_motion(&work[k], c, bodies.motions, &force, details);
        fetch_history(c->history, law->history.rows);
        fetch_bodies(out.totals, chunk->a[i]);
    }
    const law_variant *form = WIDE_IN_FLOATS ? law_in_floats(law->variant) : law->variant;
    form->respond_in_lanes(contacts, count, out.force);
    const bool couples = law_gives_couples(law);
    int touching = 0;
    for (int k = 0, i = lanes.begin; k < count; k++, i += WIDE_LANES) {
        chunk_set_touching(chunk, i, contacts[k].used);
        touching += __builtin_popcount(contacts[k].used);
        deliver(&work[k], &contacts[k], chunk, i, &out, couples, own_end);
    }
    return touching;
}

int PER_PRECISION(chunk_find_loads)(pair_chunk *chunk, const pair_chunk *next, const load_job *out,
                                    int own_end, chunk_part part) {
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
