// What the force loops share on their way into a law's fast form, and out of it.
#pragma once

#include "kernels/law/lanes.h"

// Whether the law reads the last part of `contact_lanes`.
static inline bool law_needs_details(const law_settings *law) {
    return law->rolling || !law->variant->needs_only_depth;
}

typedef struct {
    wide_vec3 drift;   // b's velocity less a's
    wide inverse_mass; // summed
    wide_mask b_moves;
} drift_lanes;

typedef struct {
    wide_row a, b; // each with its `least_arm`
} spin_lanes;

#ifdef WIDE_FLOATS
// The drift is taken in doubles, as bodies in a stream have much the same velocity.
WIDE_INLINE void gather_motions(const contact_lanes *c, const motion *motions, const force_job *job,
                                drift_lanes *drifts, spin_lanes *spins) {
    static const double signs[8] = {-1, -1, -1, 1, -1, -1, -1, -1};
    wide sums[8];
    wide_gather_record_sums(motions, c->a, c->b, signs, sums);
    wide_row of_a = wide_row_gather(&motions->spin, sizeof(motion), c->a);
    wide_row of_b = {wide_vec3_add(of_a.vector, (wide_vec3){sums[4], sums[5], sums[6]}),
                     of_a.scalar + sums[7]};
    const float per_length = job->units.per_length;
    *drifts = (drift_lanes){converted_vec3((wide_vec3){sums[0], sums[1], sums[2]}, per_length),
                            converted(sums[3], job->units.per_inverse_mass),
                            wide_less(wide_set(0), of_b.scalar)};
    *spins = (spin_lanes){{of_a.vector, converted(of_a.scalar, per_length)},
                          {of_b.vector, converted(of_b.scalar, per_length)}};
}
#else
WIDE_INLINE void gather_motions(const contact_lanes *c, const motion *motions, const force_job *job,
                                drift_lanes *drifts, spin_lanes *spins) {
    (void)job;
    wide_row a = wide_row_gather(&motions->velocity, sizeof(motion), c->a);
    wide_row b = wide_row_gather(&motions->velocity, sizeof(motion), c->b);
    *drifts = (drift_lanes){wide_vec3_sub(b.vector, a.vector), a.scalar + b.scalar,
                            wide_less(wide_set(0), b.scalar)};
    spins->a = wide_row_gather(&motions->spin, sizeof(motion), c->a);
    spins->b = wide_row_gather(&motions->spin, sizeof(motion), c->b);
}
#endif

// From the arms and the normal. The velocities are `lag` older than the positions, so they must
// meet the arms as those were then, or bodies that turn as one would seem to slide. The change in
// the offset is shared between the arms by their lengths along the normal, and a wall takes it all.
WIDE_INLINE void find_relative_motion(contact_lanes *c, const force_job *job) {
    drift_lanes drifts;
    spin_lanes spins;
    gather_motions(c, job->bodies->motions, job, &drifts, &spins);
    const wide_vec3 drift = drifts.drift;
    c->inverse_mass = drifts.inverse_mass;

    wide along_a = wide_vec3_dot(c->arm_a, c->normal);
    wide along_b = wide_vec3_dot(c->arm_b, c->normal);
    wide per_both =
        wide_set(-job->lag) * wide_inverse(wide_abs(along_a) + wide_abs(along_b) + NEXT_TO_NOTHING);
    wide_vec3 arm_a = wide_vec3_add_scaled(
        c->arm_a, wide_select(drifts.b_moves, along_a * per_both, wide_set(0)), drift);
    wide_vec3 arm_b = wide_vec3_add_scaled(
        c->arm_b, wide_select(drifts.b_moves, along_b * per_both, wide_set(job->lag)), drift);

    c->velocity = wide_vec3_add(wide_vec3_add(drift, wide_vec3_cross(spins.b.vector, arm_b)),
                                wide_vec3_cross(arm_a, spins.a.vector));
    c->twist = wide_set(job->dt / 2) *
               wide_vec3_dot(wide_vec3_add(spins.a.vector, spins.b.vector), c->normal);
    c->spin = wide_vec3_sub(spins.b.vector, spins.a.vector);
    c->size_a = SIZE_PER_LEAST_ARM * spins.a.scalar;
    c->size_b = SIZE_PER_LEAST_ARM * spins.b.scalar;
}

typedef struct {
    wide_vec3 force, torque_a, torque_b;
} load_lanes;

WIDE_INLINE wide_vec3 force_on_b(const contact_lanes *c) {
    return wide_vec3_add_scaled(c->friction, c->push, c->normal);
}

WIDE_INLINE void add_couple(load_lanes *loads, const contact_lanes *c) {
    loads->torque_a = wide_vec3_sub(loads->torque_a, c->couple);
    loads->torque_b = wide_vec3_add(loads->torque_b, c->couple);
}

WIDE_INLINE load_lanes loads_of(const contact_lanes *c, bool couples) {
    wide_vec3 force = force_on_b(c);
    load_lanes loads = {force, wide_vec3_cross(force, c->arm_a), wide_vec3_cross(c->arm_b, force)};
    if (couples) {
        add_couple(&loads, c);
    }
    return loads;
}

WIDE_INLINE load_lanes loads_in_si(load_lanes loads, const force_job *job) {
    return (load_lanes){converted_vec3(loads.force, job->units.force),
                        converted_vec3(loads.torque_a, job->units.torque),
                        converted_vec3(loads.torque_b, job->units.torque)};
}

// To all the lanes' a, and then to their b.
WIDE_INLINE void add_loads(load *totals, const contact_lanes *c, const load_lanes *parts) {
#ifdef WIDE_FLOATS
    const wide_vec3 f = parts->force;
    const wide_vec3 on_a = parts->torque_a;
    const wide_vec3 on_b = parts->torque_b;
    const wide none = wide_set(0);
    wide_add_records(totals, c->a, (wide[]){-f.x, -f.y, -f.z, none, on_a.x, on_a.y, on_a.z, none});
    wide_add_records(totals, c->b, (wide[]){f.x, f.y, f.z, none, on_b.x, on_b.y, on_b.z, none});
#else
    // Copies, which no store below can alias.
    int32_t a[WIDE_LANES];
    int32_t b[WIDE_LANES];
    __builtin_memcpy(a, c->a, sizeof a);
    __builtin_memcpy(b, c->b, sizeof b);
    wide_vec3_add_to_rows(&totals->torque, sizeof(load), a, 1, parts->torque_a);
    wide_vec3_add_to_rows(&totals->force, sizeof(load), a, -1, parts->force);
    wide_vec3_add_to_rows(&totals->force, sizeof(load), b, 1, parts->force);
    wide_vec3_add_to_rows(&totals->torque, sizeof(load), b, 1, parts->torque_b);
#endif
}

WIDE_INLINE void scatter_loads(pair_load *out, const int32_t *index, const load_lanes *loads) {
    wide_row_scatter(&out->force, sizeof *out, index, (wide_row){.vector = loads->force});
    wide_row_scatter(&out->torque_a, sizeof *out, index, (wide_row){.vector = loads->torque_a});
    wide_row_scatter(&out->torque_b, sizeof *out, index, (wide_row){.vector = loads->torque_b});
}

// The history of the pairs with these indices, and zero where they did not touch in the last step.
WIDE_INLINE void gather_history(wide_vec3 *history, const force_job *job, const int32_t *index,
                                unsigned continued) {
    const int rows = job->law.history.rows;
    for (int r = 0; r < rows; r++) {
        wide_row old = wide_row_gather(job->springs + r, (size_t)rows * sizeof(spring), index);
        history[r] = wide_vec3_select(wide_mask_from_bits(continued), old.vector, (wide_vec3){0});
    }
}

// One lane's, back into the pair table.
static inline void store_history_lane(const force_job *job, int index, const wide_vec3 *history,
                                      int lane) {
    const ptrdiff_t rows = job->law.history.rows;
    for (int r = 0; r < rows; r++) {
        job->springs[index * rows + r] = (spring){.force = wide_vec3_lane(&history[r], lane)};
    }
}
