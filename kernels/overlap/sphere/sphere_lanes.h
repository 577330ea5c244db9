// The geometry of pairs of spheres, one in each SIMD lane.
#pragma once

#include "kernels/core/pairs.h"
#include "kernels/core/wide.h"

typedef struct {
    wide_vec3 offset; // from a to b
    wide radius_a, radius_b;
} sphere_lanes;

WIDE_INLINE sphere_lanes spheres_at(const pose *poses, const int32_t *a, const int32_t *b) {
    wide_row first = wide_row_gather(poses, sizeof(pose), a);
    wide_row second = wide_row_gather(poses, sizeof(pose), b);
    return (sphere_lanes){wide_vec3_sub(second.vector, first.vector), first.scalar, second.scalar};
}

// Takes each b to its periodic image.
WIDE_INLINE void shift_to_images(sphere_lanes *s, const pair_list *list, const int32_t *images) {
    s->offset =
        wide_vec3_add(s->offset, wide_row_gather(list->shifts, sizeof(image_shift), images).vector);
}

// The same for the pairs at these places.
WIDE_INLINE void shift_spheres(sphere_lanes *s, const pair_list *list, const int32_t *places) {
    int32_t images[WIDE_LANES];
    for (int k = 0; k < WIDE_LANES; k++) {
        images[k] = list->pairs[places[k]].image;
    }
    shift_to_images(s, list, images);
}

// Those that are less than `gap` apart.
WIDE_INLINE unsigned touching_lanes(const sphere_lanes *s, double gap) {
    wide reach = s->radius_a + s->radius_b + wide_set(gap);
    return wide_bits(wide_less(wide_vec3_dot(s->offset, s->offset), reach * reach));
}

typedef struct {
    wide depth, reduced_radius;
    wide_vec3 normal;
    wide arm; // its length. The force acts in the middle of the overlap
} sphere_contacts;

#define LEAST_DISTANCE (WIDE_IN_FLOATS ? 1e-12 : 1e-140)

// Never quite 0.
WIDE_INLINE wide distance_of(const sphere_lanes *s) {
    return wide_quick_sqrt(
        wide_max(wide_vec3_dot(s->offset, s->offset), wide_set(LEAST_DISTANCE * LEAST_DISTANCE)));
}

// `depth` is the sum of the radii less the distance.
WIDE_INLINE sphere_contacts contacts_at(const sphere_lanes *s, wide distance, wide depth,
                                        double gap) {
    wide reach = s->radius_a + s->radius_b;
    // Rounding must not make the depth of a pair that touches reach the gap.
    depth = wide_max(depth, 0x1p-54 * reach - wide_set(gap));
    wide per_both = wide_inverse(distance * reach);
    wide_vec3 normal = wide_vec3_scale(per_both * reach, s->offset);
    normal.x =
        wide_select(wide_less(distance, wide_set(2 * LEAST_DISTANCE)), wide_set(1), normal.x);
    return (sphere_contacts){depth, s->radius_a * s->radius_b * (per_both * distance), normal,
                             s->radius_a - 0.5 * depth};
}

WIDE_INLINE sphere_contacts contacts_of(const sphere_lanes *s, double gap) {
    wide distance = distance_of(s);
    return contacts_at(s, distance, s->radius_a + s->radius_b - distance, gap);
}
