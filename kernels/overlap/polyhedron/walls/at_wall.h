// A polyhedron against a wall of facets: what the reference and the fast method share.
//
// A facet's shadow is the part of the grain that it hides from the grain's centre. All sums are in
// the grain's frame, and about that centre.
#pragma once

#include "kernels/overlap/pose_rounding.h"
#include "kernels/shapes/facets.h"

static inline bool is_wall_pair(const body_set *bodies, body_pair pair) {
    return pair.b >= bodies->moving && bodies->shapes[pair.b]->kind == SHAPE_MESH;
}

// The mesh of such a pair. It is NULL for one that is all slivers, which nothing can touch.
static inline const wall_member *wall_member_of(const body_set *bodies, body_pair pair) {
    return mesh_of(bodies->shapes[pair.b])->wall;
}

typedef struct {
    const hull *hull;
    const facet_set *wall;
    int32_t member;
    vec3 centre; // a point v of the grain lies at centre + rotate(turn, v) in the wall's frame
    quat turn;
    quat orientation; // the grain's
    double radius;
    double tolerance, flush; // as in `pair_frame`
} hull_at_wall;

static inline __attribute__((always_inline)) hull_at_wall
hull_at_wall_of(const body_set *bodies, const pair_list *list, body_pair pair) {
    const wall_member *own = wall_member_of(bodies, pair);
    const pose *a = &bodies->poses[pair.a];
    const pose *b = &bodies->poses[pair.b];
    quat undo = quat_conjugate(b->orientation);
    vec3 centre = quat_rotate(undo, vec3_negate(pair_offset(list, bodies->poses, pair)));
    if (own->number > 0) {
        centre = vec3_add(own->origin, quat_rotate(own->axes, centre));
        undo = quat_multiply(own->axes, undo);
    }
    double tolerance = 4e-15 * (a->radius + b->radius);
    return (hull_at_wall){.hull = bodies->shapes[pair.a]->hull,
                          .wall = own->whole->flat,
                          .member = own->number,
                          .centre = centre,
                          .turn = quat_multiply(undo, a->orientation),
                          .orientation = a->orientation,
                          .radius = a->radius,
                          .tolerance = tolerance,
                          .flush = tolerance + pose_rounding(a, b)};
}

static inline vec3 wall_to_grain(const hull_at_wall *at, vec3 point) {
    return quat_unrotate(at->turn, vec3_sub(point, at->centre));
}

// Moving the wall by dx and turning it by dw changes the volume by -area . dx - area_moment . dw.
typedef struct {
    double volume;
    vec3 moment; // the volume times its centroid
    vec3 area, area_moment;
} shadow_sums;

static inline void shadow_add(shadow_sums *sums, double sign, const shadow_sums *more) {
    sums->volume += sign * more->volume;
    sums->moment = vec3_add_scaled(sums->moment, sign, more->moment);
    sums->area = vec3_add_scaled(sums->area, sign, more->area);
    sums->area_moment = vec3_add_scaled(sums->area_moment, sign, more->area_moment);
}

// The flank of a shadow, behind the part of its facet's edge from p to q. It reaches one face of
// the grain at (1 + beyond_p) p and (1 + beyond_q) q. As the wall moves, a point t x of the flank
// moves t times as fast as x does. Where two facets are in one contact, their flanks cancel.
static inline void shadow_add_flank(shadow_sums *sums, vec3 p, vec3 q, double beyond_p,
                                    double beyond_q) {
    double both = beyond_p + beyond_q + beyond_p * beyond_q;
    double share_p = (both + beyond_p + both * beyond_p) / 6;
    double share_q = (both + beyond_q + both * beyond_q) / 6;
    vec3 span = vec3_cross(p, vec3_sub(q, p));
    vec3 lever = vec3_add_scaled(vec3_scale(share_p, p), share_q, q);
    sums->area = vec3_add_scaled(sums->area, share_p + share_q, span);
    sums->area_moment = vec3_add(sums->area_moment, vec3_cross(lever, span));
}

// Whether there is more of it than rounding.
static inline bool shadow_is_contact(const hull_at_wall *at, const shadow_sums *sums) {
    return sums->volume > 0 && sums->volume * sums->volume >
                                   at->tolerance * at->tolerance * vec3_dot(sums->area, sums->area);
}

// A wall that lies wholly within the grain has no area vector, and is pushed out the nearest way.
static inline contact contact_of_shadow(const hull_at_wall *at, const shadow_sums *sums,
                                        bool with_moment) {
    vec3 point = vec3_scale(1 / sums->volume, sums->moment);
    double extent = vec3_length(sums->area);
    bool cancels = extent * at->radius <= CANCELLED_SHARE * sums->volume;
    vec3 along = cancels ? point : sums->area;
    double length = cancels ? vec3_length(point) : extent;
    contact c = {.amount = sums->volume,
                 .arm = quat_rotate(at->orientation, point),
                 .normal = length > 0 ? vec3_scale(1 / length, quat_rotate(at->orientation, along))
                                      : (vec3){1, 0, 0},
                 .extent = cancels ? 0 : extent};
    if (with_moment) {
        c.moment = quat_rotate(at->orientation,
                               vec3_sub(sums->area_moment, vec3_cross(point, sums->area)));
    }
    return c;
}
