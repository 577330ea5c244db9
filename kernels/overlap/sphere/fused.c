// The force as soon as a contact is found. A sphere's contact is so cheap that handing it on costs
// as much as the physics, so one loop takes a few pairs at a time all the way to their bodies'
// loads, and nothing but the friction spring is stored for a pair.
#include "kernels/force/contact_law.h"
#include "kernels/force/hertz_lanes.h"
#include "kernels/overlap/sphere/sphere_pairs.h"
#include "kernels/summation/add_load.h"

// The contacts at hand: those of one round of pairs, and less than a vector from the round before.
enum { MOST_CONTACTS = PAIRS_AT_A_TIME + MOST_LANES, VECTORS_A_PASS = 48 / WIDE_LANES };

// How far ahead of the loop memory is fetched.
enum { BODIES_AHEAD = 96, PAIRS_AHEAD = 320 };

typedef struct {
    contact_work law;
    wide arm_a, arm_b; // lengths along the normal
} sphere_work;

typedef struct {
    const overlap_job *job;
    const load_job *out;
    range bodies; // the thread's own
    int cleared;  // the loads from here on have been set to zero
    bool shifted; // a contact at hand may cross a periodic boundary
    pair_columns touching;
    contact_stream contacts;
} sweep;

// The loop runs backwards, so the address may lie before the array; nothing is read there.
WIDE_INLINE void fetch_lines(const void *array, ptrdiff_t offset, int lines) {
#pragma GCC unroll 8
    for (int k = 0; k < lines; k++) {
        uintptr_t address = (uintptr_t)array + (uintptr_t)offset - (uintptr_t)k * CACHE_LINE;
        __builtin_prefetch((const void *)address, 0, 2); // NOLINT(performance-no-int-to-ptr)
    }
}

// In a dense bed, a vector of contacts belongs to fewer than half as many bodies.
WIDE_INLINE void fetch_bodies(const void *records, int32_t a) {
    fetch_lines(records, (ptrdiff_t)(a - BODIES_AHEAD) * CACHE_LINE, (WIDE_LANES + 1) / 2);
}

// A pair that has just come to touch starts without friction.
static void forget_springs(const force_job *force, const int32_t *places, unsigned lanes) {
    for (; lanes; lanes &= lanes - 1) {
        force->springs[places[__builtin_ctz(lanes)]] = (spring){0};
    }
}

static void recall_touched(sphere_pairs *own, const force_job *force) {
    for (int i = 0; i < own->listed.count; i += WIDE_LANES) {
        unsigned bits = 0;
        for (int k = 0; k < WIDE_LANES; k++) {
            bits |= (unsigned)(force->touched[own->listed.place[i + k]] == force->now - 1) << k;
        }
        own->touched[i / WIDE_LANES] = (uint8_t)bits;
    }
}

WIDE_INLINE void pick(sweep *s, sphere_pairs *own, int begin, bool shifted) {
    const pair_columns listed = own->listed;
    pair_columns touching = s->touching;
    int end = begin + PAIRS_AT_A_TIME < listed.count ? begin + PAIRS_AT_A_TIME : listed.count;
    uint8_t *touched = own->touched + begin / WIDE_LANES;
    for (int i = begin; i < end; i += WIDE_LANES, touched++) {
        unsigned bits = pick_lanes(&listed, i, &touching, s->job, shifted);
        if (__builtin_expect((bits & ~(unsigned)*touched) != 0, 0)) {
            forget_springs(s->out->force, listed.place + i, bits & ~(unsigned)*touched);
        }
        *touched = (uint8_t)bits;
    }
    s->touching.count = touching.count;
}

WIDE_INLINE void find_geometry(sphere_work *w, const sweep *s, int i) {
    sphere_lanes spheres = gather_spheres(&s->touching, i, s->job, s->shifted);
    w->arm_a = store_sphere_contacts(&spheres, &s->contacts, i);
    w->arm_b = w->arm_a + (spheres.radius_b - spheres.radius_a);
    __builtin_memcpy(w->law.pairs.a, s->touching.a + i, sizeof w->law.pairs.a);
    __builtin_memcpy(w->law.pairs.b, s->touching.b + i, sizeof w->law.pairs.b);
    w->law.pairs.continued = WIDE_ALL_LANES;
    fetch_bodies(s->job->bodies->poses, s->touching.a[i]);
}

// Both arms lie along the normal, so one cross product serves both spins.
WIDE_INLINE void find_motion(sphere_work *w, const sweep *s, int i) {
    const motion *motions = s->job->bodies->motions;
    wide_row drift_a = wide_row_gather(&motions->velocity, sizeof(motion), s->touching.a + i);
    wide_row spin_a = wide_row_gather(&motions->spin, sizeof(motion), s->touching.a + i);
    wide_row drift_b = wide_row_gather(&motions->velocity, sizeof(motion), s->touching.b + i);
    wide_row spin_b = wide_row_gather(&motions->spin, sizeof(motion), s->touching.b + i);
    wide_vec3 rolling =
        wide_vec3_add_scaled(wide_vec3_scale(w->arm_a, spin_a.vector), w->arm_b, spin_b.vector);
    w->law.velocity = wide_vec3_add(wide_vec3_sub(drift_b.vector, drift_a.vector),
                                    wide_vec3_cross(normal_at(&s->contacts, i), rolling));
    w->law.inverse_mass = drift_a.scalar + drift_b.scalar;
    fetch_bodies(motions, s->touching.a[i]);
}

WIDE_INLINE void store_parts(const sphere_work *w, const sweep *s, int i, pair_load *parts) {
    wide_vec3 normal = normal_at(&s->contacts, i);
    wide_vec3 force = wide_vec3_add_scaled(w->law.friction, w->law.push, normal);
    wide_vec3 turning = wide_vec3_cross(w->law.friction, normal);
    wide_row_scatter(s->out->force->springs, sizeof(spring), s->touching.place + i,
                     (wide_row){.vector = w->law.friction});
    wide_row_scatter(&parts->force, sizeof *parts, wide_in_order, (wide_row){.vector = force});
    wide_row_scatter(&parts->torque_a, sizeof *parts, wide_in_order,
                     (wide_row){.vector = wide_vec3_scale(w->arm_a, turning)});
    wide_row_scatter(&parts->torque_b, sizeof *parts, wide_in_order,
                     (wide_row){.vector = wide_vec3_scale(w->arm_b, turning)});
}

// Another thread's body gets its load later, from the pair.
static void add_parts(const sweep *s, range contacts, const pair_load *parts) {
    const pair_columns pairs = s->touching;
    const force_job force = *s->out->force;
    load *totals = s->out->totals;
    const int own_end = s->bodies.end;
    for (int i = contacts.begin; i < contacts.end; i++, parts++) {
        force.touched[pairs.place[i]] = force.now;
        add_load_on_a(&totals[pairs.a[i]], parts);
        if (__builtin_expect(pairs.b[i] < own_end, 1)) {
            add_load_on_b(&totals[pairs.b[i]], parts);
        } else {
            force.pair_loads[pairs.place[i]] = *parts;
        }
    }
}

static void leave_parts(const sweep *s, range contacts, const pair_load *parts) {
    const force_job *force = s->out->force;
    for (int i = contacts.begin; i < contacts.end; i++, parts++) {
        force->touched[s->touching.place[i]] = force->now;
        force->pair_loads[s->touching.place[i]] = *parts;
    }
}

static void keep_contacts(const sweep *s, range contacts, const sphere_work *work) {
    for (int i = contacts.begin; i < contacts.end; i++) {
        double arms[WIDE_LANES];
        wide_store(arms, work[(i - contacts.begin) / WIDE_LANES].arm_a);
        const contact_stream *in = &s->contacts;
        vec3 normal = {in->normal[0][i], in->normal[1][i], in->normal[2][i]};
        contact c = {in->amount[i], vec3_scale(arms[i % WIDE_LANES], normal), normal,
                     in->extent[i]};
        contacts_add(s->out->kept, s->touching.place[i], &c);
    }
}

// In short passes, for the reason that contact_law.h gives.
static void load_contacts(const sweep *shared, range contacts) {
    const sweep s = *shared; // a copy, which no store can alias
    force_job *force = s.out->force;
    sphere_work work[VECTORS_A_PASS];
    alignas(CACHE_LINE) pair_load parts[VECTORS_A_PASS * WIDE_LANES];
    sphere_work *w = work;
    for (int i = contacts.begin; i < contacts.end; i += WIDE_LANES, w++) {
        find_geometry(w, &s, i);
    }
    w = work;
    for (int i = contacts.begin; i < contacts.end; i += WIDE_LANES, w++) {
        find_motion(w, &s, i);
    }
    w = work;
    for (int i = contacts.begin; i < contacts.end; i += WIDE_LANES, w++) {
        if (s.out->linear) {
            find_normal_force(&w->law, &s.contacts, i, force, linear_spring);
        } else {
            find_normal_force(&w->law, &s.contacts, i, force, hertz_mindlin);
        }
        fetch_lines(force->springs, (s.touching.place[i] - PAIRS_AHEAD) * (ptrdiff_t)sizeof(spring),
                    (3 * WIDE_LANES + 3) / 4);
    }
    w = work;
    for (int i = contacts.begin; i < contacts.end; i += WIDE_LANES, w++) {
        find_friction(&w->law, &s.contacts, i, force);
        if (s.out->totals) {
            fetch_bodies(s.out->totals, s.touching.a[i]);
        }
    }
    w = work;
    for (int i = contacts.begin; i < contacts.end; i += WIDE_LANES, w++) {
        store_parts(w, &s, i, parts + (i - contacts.begin));
    }
    if (s.out->totals) {
        add_parts(&s, contacts, parts);
    }
    if (!s.out->totals || s.out->kept) {
        leave_parts(&s, contacts, parts);
    }
    if (s.out->kept) {
        keep_contacts(shared, contacts, work);
    }
}

static void clear_down_to(sweep *s, int body) {
    if (s->out->totals) {
        clear_loads(s->out->totals, (range){body, s->cleared});
        s->cleared = body;
    }
}

// Works through the first `count` contacts at hand, and moves the rest to the front.
static void use_contacts(sweep *s, int count) {
    pair_columns *touching = &s->touching;
    if (count == 0) {
        return;
    }
    clear_down_to(s, touching->a[count - 1]);
    int vectors = (count + WIDE_LANES - 1) / WIDE_LANES;
    int passes = (vectors + VECTORS_A_PASS - 1) / VECTORS_A_PASS;
    int each = (vectors + passes - 1) / passes * WIDE_LANES;
    for (int i = 0; i < count; i += each) {
        load_contacts(s, (range){i, i + each < count ? i + each : count});
    }
    *s->out->contacts_found += count;
    touching->count -= count;
    memmove(touching->place, touching->place + count, WIDE_LANES * sizeof(int32_t));
    memmove(touching->a, touching->a + count, WIDE_LANES * sizeof(int32_t));
    memmove(touching->b, touching->b + count, WIDE_LANES * sizeof(int32_t));
}

static bool any_shifted(const sweep *s) {
    bool shifted = false;
    for (int i = 0; i < s->touching.count; i++) {
        shifted |= s->job->pairs->pairs[s->touching.place[i]].image != 0;
    }
    return shifted;
}

static void find_loads(void *state, const overlap_job *job, const load_job *out,
                       const worker *self) {
    sphere_pairs *own = sphere_pairs_of(state, job, self);
    if (own->stamp != out->force->now - 1) {
        recall_touched(own, out->force);
    }
    own->stamp = out->force->now;

    alignas(CACHE_LINE) double columns[5][MOST_CONTACTS];
    alignas(CACHE_LINE) int32_t indices[3][MOST_CONTACTS + MOST_LANES];
    range bodies = own_bodies(self, job->bodies->moving);
    sweep s = {job,
               out,
               bodies,
               bodies.end,
               .touching = {indices[0], indices[1], indices[2], 0, MOST_CONTACTS},
               .contacts = {.pair = indices[0],
                            .amount = columns[0],
                            .extent = columns[1],
                            .normal = {columns[2], columns[3], columns[4]}}};
    for (int begin = 0; begin < own->listed.count; begin += PAIRS_AT_A_TIME) {
        if (own->shifted[begin / PAIRS_AT_A_TIME]) {
            pick(&s, own, begin, true);
            s.shifted = true;
        } else {
            s.shifted = s.shifted && any_shifted(&s);
            pick(&s, own, begin, false);
        }
        use_contacts(&s, s.touching.count / WIDE_LANES * WIDE_LANES);
    }
    pad_pairs(&s.touching);
    use_contacts(&s, s.touching.count);
    clear_down_to(&s, bodies.begin);
    wall_contacts(&own->walls, job);
}

// For a caller that wants the contacts alone, or computes the forces itself.
static void find_contacts(void *state, const overlap_job *job, const worker *self) {
    sphere_pairs *own = sphere_pairs_of(state, job, self);
    for (int begin = 0; begin < own->listed.count; begin += PAIRS_AT_A_TIME) {
        pick_touching_spheres(own, job, begin);
        emit_sphere_contacts(own, job);
    }
    wall_contacts(&own->walls, job);
}

const overlap_variant overlap_sphere_fused = {
    .info = {.name = "fused", .description = "Computes the force as soon as a contact is found"},
    .shape = SHAPE_SPHERE,
    .create = sphere_pairs_create,
    .find_contacts = find_contacts,
    .find_loads = find_loads,
    .destroy = sphere_pairs_destroy,
};
