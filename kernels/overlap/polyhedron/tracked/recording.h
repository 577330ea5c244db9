// An overlap on its way to becoming a track. record.c stores its geometry, and proof.c how long
// that holds.
#pragma once

#include "kernels/overlap/polyhedron/flush_faces.h"
#include "kernels/overlap/polyhedron/tracked/tracks.h"

// The work is in the frame of `near`, and only the results go to their own bodies' frames.
typedef struct {
    const pair_frame *frame;
    const overlap_outline *outline;
    side side_a;
    track_kind kind;
    int count;
    const piercing *line[MOST_PIERCINGS]; // counter-clockwise round a's part of the overlap
    const inner_edge *edges[MOST_PIERCINGS];
    vec3 apex[2];
    vec3 spine[2][MOST_PIERCINGS];
} recording;

static inline const hull *hull_of(const recording *r, side s) {
    return s == NEAR ? r->frame->near : r->frame->far;
}

static inline vec3 own_point(const recording *r, side s, vec3 point) {
    return s == NEAR ? point : near_to_far(r->frame, point);
}

static inline vec3 own_direction(const recording *r, side s, vec3 direction) {
    return s == NEAR ? direction : mat3_apply(mat3_transpose(r->frame->rotation), direction);
}

static inline vec3 near_direction(const recording *r, side s, vec3 own) {
    return s == NEAR ? own : mat3_apply(r->frame->rotation, own);
}

// The greatest distance of a corner of the overlap from a point.
static inline double reach_from(const overlap_outline *outline, vec3 point) {
    double most = 0;
    for (int k = 0; k < outline->edge_count; k++) {
        vec3 from = vec3_sub(outline->edges[k].from, point);
        vec3 to = vec3_sub(outline->edges[k].to, point);
        most = greater(most, greater(vec3_dot(from, from), vec3_dot(to, to)));
    }
    return sqrt(most);
}

// Stores the ranges, the guard and the allowance. Gives the direction of each piercing's edge in
// its own body's frame: out of b if it is a's, and else into a.
void store_proof(const recording *r, track_head *head, int lane, vec3 *directions);
