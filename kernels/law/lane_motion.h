// What the force loops share on their way into a law's fast form, and out of it.
#pragma once

#include "kernels/law/lanes.h"

// Whether the law reads the last part of `contact_lanes`.
static inline bool law_needs_details(const law_settings *law) {
    return law->rolling || !law->variant->needs_only_depth;
}

// From the arms and the normal. The velocities are `lag` older than the positions, so they must
// meet the arms as those were then, or bodies that turn as one would seem to slide. The change in
// the offset is shared between the arms by their lengths along the normal, and a wall takes it all.
WIDE_INLINE void find_relative_motion(contact_lanes *c, const force_job *job) {
    const motion *motions = job->bodies->motions;
    wide_row drift_a = wide_row_gather(&motions->velocity, sizeof(motion), c->a);
    wide_row drift_b = wide_row_gather(&motions->velocity, sizeof(motion), c->b);
    wide_vec3 drift = wide_vec3_sub(drift_b.vector, drift_a.vector);
    c->inverse_mass = drift_a.scalar + drift_b.scalar;

    wide_mask b_moves = wide_less(wide_set(0), drift_b.scalar);
    wide along_a = wide_vec3_dot(c->arm_a, c->normal);
    wide along_b = wide_vec3_dot(c->arm_b, c->normal);
    wide per_both =
        -job->lag * wide_inverse(wide_abs(along_a) + wide_abs(along_b) + NEXT_TO_NOTHING);
    wide_vec3 arm_a = wide_vec3_add_scaled(
        c->arm_a, wide_select(b_moves, along_a * per_both, wide_set(0)), drift);
    wide_vec3 arm_b = wide_vec3_add_scaled(
        c->arm_b, wide_select(b_moves, along_b * per_both, wide_set(job->lag)), drift);

    wide_row spin_a = wide_row_gather(&motions->spin, sizeof(motion), c->a);
    wide_row spin_b = wide_row_gather(&motions->spin, sizeof(motion), c->b);
    c->velocity = wide_vec3_add(wide_vec3_add(drift, wide_vec3_cross(spin_b.vector, arm_b)),
                                wide_vec3_cross(arm_a, spin_a.vector));
    c->twist = job->dt / 2 * wide_vec3_dot(wide_vec3_add(spin_a.vector, spin_b.vector), c->normal);
    c->spin = wide_vec3_sub(spin_b.vector, spin_a.vector);
    c->size_a = SIZE_PER_LEAST_ARM * spin_a.scalar;
    c->size_b = SIZE_PER_LEAST_ARM * spin_b.scalar;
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
