// How the bodies of a pair face each other: what the filters share.
#pragma once

#include "kernels/overlap/polyhedron/overlap_moments.h"
#include "kernels/overlap/polyhedron/support.h"

// A direction of near's frame, reversed and in far's frame: where far protrudes towards near.
static inline vec3 back_from_far(const pair_frame *frame, vec3 direction) {
    return mat3_apply(mat3_transpose(frame->rotation), vec3_negate(direction));
}

static inline bool far_is_plane(const pair_frame *frame) {
    return frame->far->vertex_count == 0;
}

// A plane as near sees it.
typedef struct {
    vec3 towards;    // the unit vector from near's centre into the half-space
    double distance; // of that centre from the plane
} plane_view;

static inline plane_view view_of_plane(const pair_frame *frame) {
    vec3 towards = mat3_apply(frame->rotation, vec3_negate(hull_normal(frame->far, 0)));
    return (plane_view){towards, vec3_dot(towards, frame->translation) - frame->far->offset[0]};
}

// A plane has no centre, and no direction but its normal can separate anything from it.
static inline bool clear_of_plane(const pair_frame *frame) {
    plane_view plane = view_of_plane(frame);
    return hull_reach(frame->near, plane.towards) < plane.distance;
}
