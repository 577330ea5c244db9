// What the methods for polygons share: the frame of a pair, and the step from an overlap to its
// contact.
#pragma once

#include "kernels/overlap/pose_rounding.h"
#include "kernels/shapes/polygon.h"

// Times the sum of both radii and the offset, it is well above the rounding error of a distance.
#define POLYGON_ROUNDING 2e-15

// A method leaves a pair to clipping if a corner is within so many times `flush` of a crossing
// edge.
enum { POLYGON_DOUBT = 4 };

// And if the sine of a crossing's angle is below this share of the area over the chord squared:
// such a crossing slides far along its edges with every rounding error.
#define POLYGON_GRAZING 0.01

// Side 0 is the smaller body. Side 1 may be a plane, which fills x <= 0 of its own frame.
typedef struct {
    const polygon *form[2]; // NULL for a plane
    placing other[2];       // for each side, the other's frame as it sees it
    bool swapped;           // side 0 is b
    bool with_moments;      // the job asks for G
    double tolerance;
    double flush; // with the rounding of the poses: edges this close are shared
    double size;  // the radius of side 0
    vec2 turn;    // of side 0
    vec2 offset;  // from the centre of a to the centre of b, in world axes
} polygon_pair;

static inline vec2 turn_of_pose(const pose *p) {
    return p->radius > 0 ? turn_of_quat(p->orientation) : normal_of_quat(p->orientation);
}

static inline polygon_pair polygon_pair_of(const overlap_job *job, int place) {
    const body_set *bodies = job->bodies;
    body_pair pair = job->pairs->pairs[place];
    const pose *a = &bodies->poses[pair.a];
    const pose *b = &bodies->poses[pair.b];
    bool swapped = b->radius > 0 && b->radius < a->radius;
    vec2 offset = vec2_of(pair_offset(job->pairs, bodies->poses, pair));
    vec2 turn = turn_of_pose(swapped ? b : a);
    placing other = {vec2_unrotate(turn, turn_of_pose(swapped ? a : b)),
                     vec2_unrotate(turn, swapped ? vec2_negate(offset) : offset)};
    double tolerance = POLYGON_ROUNDING * (a->radius + b->radius + fabs(offset.x) + fabs(offset.y));
    return (polygon_pair){
        .form = {polygon_of(bodies->shapes[swapped ? pair.b : pair.a]),
                 polygon_of(bodies->shapes[swapped ? pair.a : pair.b])},
        .other = {other, placing_inverse(other)},
        .swapped = swapped,
        .with_moments = job->contacts && job->contacts->with_moments,
        .tolerance = tolerance,
        .flush = tolerance + pose_rounding(a, b),
        .size = swapped ? b->radius : a->radius,
        .turn = turn,
        .offset = offset,
    };
}

// In the frame of side 0.
typedef struct {
    double area;
    vec2 centroid;
    // S: half of (side 0's edges of the overlap, as outward normals times length, minus side 1's),
    // without the edges that both share. Exactly zero where it is only rounding.
    vec2 chord_normal;
    // G: the integral of (x - centroid) x n over the same edges. Only if the pair asks for it.
    double moment;
} polygon_overlap;

// What any counter-clockwise way from p to q adds to G.
static inline double moment_of_chord(vec2 centroid, vec2 p, vec2 q) {
    return 0.5 * vec2_dot(vec2_add(vec2_sub(p, centroid), vec2_sub(q, centroid)), vec2_sub(p, q));
}

// The normal is along S. If S is zero, it is the line of centres (or the plane's own normal), and
// failing that the x axis.
static inline void polygon_add_contact(const overlap_job *job, int place, const polygon_pair *pair,
                                       const polygon_overlap *found) {
    vec2 arm = vec2_rotate(pair->turn, found->centroid);
    double extent = vec2_length(found->chord_normal);
    vec2 along = vec2_scale(pair->swapped ? -1 : 1, vec2_rotate(pair->turn, found->chord_normal));
    double length = extent;
    if (extent == 0) {
        along = pair->form[1] ? pair->offset
                              : vec2_negate(vec2_rotate(pair->turn, pair->other[0].turn));
        length = vec2_length(along);
    }
    contact c = {.amount = found->area,
                 .arm = vec3_of(pair->swapped ? vec2_add(arm, pair->offset) : arm),
                 .normal = length > 0 ? vec3_of(vec2_scale(1 / length, along)) : (vec3){1, 0, 0},
                 .extent = extent,
                 .moment = {0, 0, pair->swapped ? -found->moment : found->moment}};
    contacts_add(job->contacts, place, &c);
}
