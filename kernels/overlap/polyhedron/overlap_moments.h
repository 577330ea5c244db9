// What the exact methods for polyhedra share: the frame that they work in, and the step from an
// overlap's moments to its contact.
#pragma once

#include "kernels/overlap/pose_rounding.h"

// Of the smaller body's radius. It is far above the rounding, which would else push the bricks of
// an aligned stack sideways, and too small for the volume between two such faces to count.
#define SHARED_FACE_GAP 1e-10

// A pair in the frame of its smaller body, so that the arithmetic stays near the contact.
typedef struct {
    const hull *near, *far; // the smaller body, and the other; only `far` can be a half-space
    mat3 rotation;          // a point v of `far` lies at translation + rotation v
    vec3 translation;
    quat turn;         // the same rotation
    bool swapped;      // `near` is b
    bool with_moments; // the job asks for G
    // The rounding error of a distance between the two bodies is well below this.
    double tolerance;
    double flush;     // and with the rounding of the poses
    double shared;    // parallel faces this close are shared
    double size;      // the radius of `near`
    quat orientation; // of `near`
    vec3 offset;      // from the centre of a to the centre of b, in world axes
} pair_frame;

static inline pair_frame pair_frame_of(const overlap_job *job, int place) {
    const body_set *bodies = job->bodies;
    body_pair pair = job->pairs->pairs[place];
    const pose *a = &bodies->poses[pair.a];
    const pose *b = &bodies->poses[pair.b];
    bool swapped = b->radius > 0 && b->radius < a->radius;
    const pose *near = swapped ? b : a;
    const pose *far = swapped ? a : b;
    vec3 offset = pair_offset(job->pairs, bodies->poses, pair);
    quat undo = quat_conjugate(near->orientation);
    quat turn = quat_multiply(undo, far->orientation);
    double reach = a->radius + b->radius + fabs(offset.x) + fabs(offset.y) + fabs(offset.z);
    double tolerance = 2e-15 * reach;
    double flush = tolerance + pose_rounding(a, b);
    return (pair_frame){
        .near = bodies->shapes[swapped ? pair.b : pair.a]->hull,
        .far = bodies->shapes[swapped ? pair.a : pair.b]->hull,
        .rotation = mat3_from_quat(turn),
        .turn = turn,
        .translation = quat_rotate(undo, swapped ? vec3_negate(offset) : offset),
        .swapped = swapped,
        .with_moments = job->contacts && job->contacts->with_moments,
        .tolerance = tolerance,
        .flush = flush,
        .shared = flush + SHARED_FACE_GAP * near->radius,
        .size = near->radius,
        .orientation = near->orientation,
        .offset = offset,
    };
}

static inline vec3 far_to_near(const pair_frame *frame, vec3 point) {
    return vec3_add(frame->translation, mat3_apply(frame->rotation, point));
}

static inline vec3 near_to_far(const pair_frame *frame, vec3 point) {
    return mat3_apply(mat3_transpose(frame->rotation), vec3_sub(point, frame->translation));
}

// An overlap in the frame of `near`.
typedef struct {
    double volume;
    vec3 centroid;
    // S: half of (near's faces of the overlap, as outward area vectors, minus far's), without the
    // faces that both share. Exactly zero where it is only rounding.
    vec3 area;
    // G: the integral of (x - centroid) x n over the same faces. Only if the frame asks for it.
    vec3 area_moment;
} overlap_moments;

// By Stokes's theorem, G is a sum over the segments (p, q) of the contact line, which runs
// counter-clockwise round near's faces. Taken from the centroid, a tiny overlap keeps its digits.
static inline void area_moment_add(overlap_moments *m, double weight, vec3 p, vec3 q) {
    vec3 along = vec3_sub(q, p);
    p = vec3_sub(p, m->centroid);
    q = vec3_sub(q, m->centroid);
    double squares = vec3_dot(p, vec3_add(p, q)) + vec3_dot(q, q);
    m->area_moment = vec3_add_scaled(m->area_moment, weight * squares * (-1.0 / 6), along);
}

// The normal is along S. If S is zero, it is the line of centres (or the plane's own normal), and
// failing that the x axis.
static inline contact contact_from_moments(const pair_frame *frame, const overlap_moments *m) {
    vec3 arm = quat_rotate(frame->orientation, m->centroid);
    double extent = vec3_length(m->area);
    vec3 along = quat_rotate(frame->orientation, frame->swapped ? vec3_negate(m->area) : m->area);
    double length = extent;
    if (extent == 0) {
        vec3 into_plane = vec3_negate(mat3_transpose(frame->rotation).z);
        along = frame->far->vertex_count == 0 ? quat_rotate(frame->orientation, into_plane)
                                              : frame->offset;
        length = vec3_length(along);
    }
    vec3 moment = {0, 0, 0};
    if (frame->with_moments) {
        moment = quat_rotate(frame->orientation,
                             frame->swapped ? vec3_negate(m->area_moment) : m->area_moment);
    }
    return (contact){.amount = m->volume,
                     .arm = frame->swapped ? vec3_add(arm, frame->offset) : arm,
                     .normal = length > 0 ? vec3_scale(1 / length, along) : (vec3){1, 0, 0},
                     .extent = extent,
                     .moment = moment};
}
