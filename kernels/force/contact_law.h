// What every contact law shares, with one contact in each SIMD lane: the relative motion, the
// damping, the friction and the torques. A law adds only its elastic response.
#pragma once

#include "kernels/core/wide.h"
#include "kernels/force/force.h"

// Keeps an inverse square root finite at zero, and changes no other result.
#define NEXT_TO_NOTHING 1e-290

typedef struct {
    wide amount, extent;
    wide_vec3 arm_a, arm_b; // from the centres of mass
    wide least_arm_a, least_arm_b;
    wide_mask b_moves;
    wide compliance, shear_compliance; // summed over both materials
} contact_lanes;

typedef struct {
    wide force;
    wide stiffness; // the damping is 2 zeta sqrt(stiffness m*) times the speed of approach
    wide tangential_stiffness;
} elastic_response;

typedef elastic_response (*elastic_law)(const contact_lanes *c);

typedef struct {
    int32_t a[WIDE_LANES], b[WIDE_LANES];
    unsigned continued; // a bit for each lane whose pair touched in the last step
} pair_lanes;

WIDE_INLINE pair_lanes touch_pairs(const force_job *job, const int32_t *places) {
    pair_lanes lanes = {.continued = 0};
    const body_pair *pairs = job->pairs->pairs;
    uint32_t *touched = job->touched;
    const uint32_t now = job->now;
#pragma GCC unroll 8
    for (int i = 0; i < WIDE_LANES; i++) {
        lanes.a[i] = pairs[places[i]].a;
        lanes.b[i] = pairs[places[i]].b;
        lanes.continued |= (unsigned)(touched[places[i]] == now - 1) << i;
    }
#pragma GCC unroll 8
    for (int i = 0; i < WIDE_LANES; i++) {
        touched[places[i]] = now;
    }
    return lanes;
}

WIDE_INLINE wide_vec3 gather_offsets(const force_job *job, const int32_t *places,
                                     const pair_lanes *lanes) {
    const pose *poses = job->bodies->poses;
    wide_vec3 offset = wide_vec3_sub(wide_row_gather(poses, sizeof(pose), lanes->b).vector,
                                     wide_row_gather(poses, sizeof(pose), lanes->a).vector);
    if (!job->pairs->periodic) {
        return offset;
    }
    int32_t images[WIDE_LANES];
    for (int i = 0; i < WIDE_LANES; i++) {
        images[i] = job->pairs->pairs[places[i]].image;
    }
    return wide_vec3_add(offset,
                         wide_row_gather(job->pairs->shifts, sizeof(image_shift), images).vector);
}

typedef struct {
    wide compliance, shear_compliance, friction, damping_ratio;
} material_lanes;

WIDE_INLINE material_lanes combine_materials(const force_job *job, const pair_lanes *lanes) {
    const contact_material *m = job->materials;
    if (job->material_count == 1) {
        return (material_lanes){wide_set(2 * m->compliance), wide_set(2 * m->shear_compliance),
                                wide_set(m->friction), wide_set(m->damping_ratio)};
    }
    int32_t of_a[WIDE_LANES];
    int32_t of_b[WIDE_LANES];
    for (int i = 0; i < WIDE_LANES; i++) {
        of_a[i] = job->bodies->materials[lanes->a[i]];
        of_b[i] = job->bodies->materials[lanes->b[i]];
    }
    wide a[4];
    wide b[4];
    wide_gather_rows(m, sizeof *m, of_a, a);
    wide_gather_rows(m, sizeof *m, of_b, b);
    return (material_lanes){a[0] + b[0], a[1] + b[1], wide_min(a[2], b[2]), wide_max(a[3], b[3])};
}

// Turns the spring into the new tangent plane at its old length, stretches it, and lets it slip.
WIDE_INLINE wide_vec3 friction_force(wide_vec3 old, wide_vec3 normal, wide_vec3 stretch,
                                     wide limit) {
    wide old_squared = wide_vec3_dot(old, old);
    wide_vec3 flat = wide_vec3_add_scaled(old, -wide_vec3_dot(old, normal), normal);
    // A spring that lies along the new normal has no direction left, and fades.
    wide flat_squared = wide_max(wide_vec3_dot(flat, flat), 1e-6 * old_squared);
    wide restore = old_squared * wide_inverse_sqrt(old_squared * flat_squared + NEXT_TO_NOTHING);
    wide_vec3 force = wide_vec3_add_scaled(stretch, restore, flat);
    wide share = limit * wide_inverse_sqrt(wide_vec3_dot(force, force) + NEXT_TO_NOTHING);
    return wide_vec3_scale(wide_min(share, wide_set(1)), force);
}

static inline void note_too_stiff(force_job *job, const int32_t *places, unsigned lanes,
                                  wide frequency) {
    double values[WIDE_LANES];
    wide_store(values, frequency);
    job->too_stiff = places[__builtin_ctz(lanes)];
    job->too_stiff_frequency = values[__builtin_ctz(lanes)];
}

// One vector of contacts on its way through the passes below.
typedef struct {
    contact_lanes contact;
    wide_vec3 velocity; // of b's point less a's
    wide inverse_mass;  // of both
    wide friction_limit, push;
    wide_vec3 stretch, friction;
    pair_lanes pairs;
} contact_work;

WIDE_INLINE wide_vec3 normal_at(const contact_stream *in, int i) {
    return wide_vec3_load(in->normal[0] + i, in->normal[1] + i, in->normal[2] + i);
}

WIDE_INLINE void find_relative_motion(contact_work *w, const contact_stream *in, int i,
                                      const force_job *job) {
    const motion *motions = job->bodies->motions;
    wide_vec3 arm_a = wide_vec3_load(in->arm[0] + i, in->arm[1] + i, in->arm[2] + i);
    wide_vec3 arm_b = wide_vec3_sub(arm_a, gather_offsets(job, in->pair + i, &w->pairs));
    wide_row drift_a = wide_row_gather(&motions->velocity, sizeof(motion), w->pairs.a);
    wide_row spin_a = wide_row_gather(&motions->spin, sizeof(motion), w->pairs.a);
    wide_vec3 of_a = wide_vec3_add(drift_a.vector, wide_vec3_cross(spin_a.vector, arm_a));
    wide_row drift_b = wide_row_gather(&motions->velocity, sizeof(motion), w->pairs.b);
    wide_row spin_b = wide_row_gather(&motions->spin, sizeof(motion), w->pairs.b);
    wide_vec3 of_b = wide_vec3_add(drift_b.vector, wide_vec3_cross(spin_b.vector, arm_b));
    w->velocity = wide_vec3_sub(of_b, of_a);
    w->inverse_mass = drift_a.scalar + drift_b.scalar;
    w->contact.arm_a = arm_a;
    w->contact.arm_b = arm_b;
    w->contact.least_arm_a = spin_a.scalar;
    w->contact.least_arm_b = spin_b.scalar;
    w->contact.b_moves = wide_less(wide_set(0), drift_b.scalar);
}

WIDE_INLINE void find_normal_force(contact_work *w, const contact_stream *in, int i, force_job *job,
                                   elastic_law law) {
    material_lanes material = combine_materials(job, &w->pairs);
    contact_lanes c = w->contact;
    c.amount = wide_load(in->amount + i);
    c.extent = wide_load(in->extent + i);
    c.compliance = material.compliance;
    c.shear_compliance = material.shear_compliance;
    elastic_response elastic = law(&c);

    // sqrt(k m*) is omega m*.
    wide frequency = wide_sqrt(elastic.stiffness * w->inverse_mass);
    wide damping = 2.0 * material.damping_ratio / w->inverse_mass * frequency;
    unsigned too_stiff = wide_bits(wide_less(wide_set(job->frequency_limit), frequency));
    if (__builtin_expect(too_stiff != 0, 0)) {
        note_too_stiff(job, in->pair + i, too_stiff, frequency);
    }

    wide_vec3 normal = normal_at(in, i);
    wide parting = wide_vec3_dot(w->velocity, normal);
    w->push = wide_max(wide_set(0), elastic.force - damping * parting);
    w->friction_limit = material.friction * w->push;
    w->stretch = wide_vec3_scale(-job->dt * elastic.tangential_stiffness,
                                 wide_vec3_add_scaled(w->velocity, -parting, normal));
}

WIDE_INLINE void find_friction(contact_work *w, const contact_stream *in, int i,
                               const force_job *job) {
    wide_vec3 old = wide_vec3_select(
        wide_mask_from_bits(w->pairs.continued),
        wide_row_gather(job->springs, sizeof(spring), in->pair + i).vector, (wide_vec3){0});
    w->friction = friction_force(old, normal_at(in, i), w->stretch, w->friction_limit);
}

WIDE_INLINE void store_loads(const contact_work *w, const contact_stream *in, int i,
                             const force_job *job) {
    // A copy, which no store below can alias.
    int32_t places[WIDE_LANES];
    __builtin_memcpy(places, in->pair + i, sizeof places);
    wide_vec3 force = wide_vec3_add_scaled(w->friction, w->push, normal_at(in, i));
    pair_load *out = job->pair_loads;
    wide_row_scatter(job->springs, sizeof(spring), places, (wide_row){.vector = w->friction});
    wide_row_scatter(&out->force, sizeof *out, places, (wide_row){.vector = force});
    wide_row_scatter(&out->torque_a, sizeof *out, places,
                     (wide_row){.vector = wide_vec3_cross(force, w->contact.arm_a)});
    wide_row_scatter(&out->torque_b, sizeof *out, places,
                     (wide_row){.vector = wide_vec3_cross(w->contact.arm_b, force)});
}

WIDE_INLINE void prefetch_rows(const void *first, size_t stride, const int32_t *index) {
#pragma GCC unroll 8
    for (int i = 0; i < WIDE_LANES; i++) {
        __builtin_prefetch(row_to_read(first, stride, index[i]));
    }
}

// A contact's arithmetic is one long chain. Short passes over a batch let the processor work on
// several chains at once, and each pass fetches what a later one needs.
enum { BATCH = 40 };

WIDE_INLINE void apply_law_to_batch(const contact_stream *in, range batch, force_job *job,
                                    elastic_law law) {
    contact_work work[BATCH / WIDE_LANES];
    contact_work *w = work;
    for (int i = batch.begin; i < batch.end; i += WIDE_LANES, w++) {
        w->pairs = touch_pairs(job, in->pair + i);
        prefetch_rows(job->bodies->motions, sizeof(motion), w->pairs.a);
        prefetch_rows(job->bodies->motions, sizeof(motion), w->pairs.b);
    }
    w = work;
    for (int i = batch.begin; i < batch.end; i += WIDE_LANES, w++) {
        prefetch_rows(job->springs, sizeof(spring), in->pair + i);
        find_relative_motion(w, in, i, job);
    }
    w = work;
    for (int i = batch.begin; i < batch.end; i += WIDE_LANES, w++) {
        prefetch_rows(&job->pair_loads->force, sizeof(pair_load), in->pair + i);
        find_normal_force(w, in, i, job, law);
    }
    w = work;
    for (int i = batch.begin; i < batch.end; i += WIDE_LANES, w++) {
        prefetch_rows(&job->pair_loads->torque_b, sizeof(pair_load), in->pair + i);
        find_friction(w, in, i, job);
    }
    w = work;
    for (int i = batch.begin; i < batch.end; i += WIDE_LANES, w++) {
        store_loads(w, in, i, job);
    }
}

WIDE_INLINE void apply_law(const contact_stream *contacts, force_job *job, elastic_law law) {
    // Idle lanes repeat the last contact, and so write the same result to the same place.
    contact_stream in = *contacts;
    for (int i = in.count; i % WIDE_LANES != 0; i++) {
        contact last = contacts_get(&in, i - 1);
        contacts_set(&in, i, in.pair[i - 1], &last);
    }
    for (int i = 0; i < in.count; i += BATCH) {
        apply_law_to_batch(&in, (range){i, i + BATCH < in.count ? i + BATCH : in.count}, job, law);
    }
}
