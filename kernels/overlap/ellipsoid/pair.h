// Two ellipsoids or poly-ellipsoids, one pair at a time.
#pragma once

#include "kernels/overlap/overlap.h"
#include "kernels/shapes/ellipsoid.h"

// Defines one variant for both shapes.
#define ELLIPSOID_VARIANTS(name, ...)                                                              \
    const overlap_variant overlap_ellipsoid_##name = {.shape = SHAPE_ELLIPSOID, __VA_ARGS__};      \
    const overlap_variant overlap_polyellipsoid_##name = {.shape = SHAPE_POLYELLIPSOID, __VA_ARGS__}

static inline quat octants_to_world(const body_set *bodies, int body) {
    const shape *form = bodies->shapes[body];
    quat turn = bodies->poses[body].orientation;
    return form->kind == SHAPE_ELLIPSOID ? turn : quat_multiply(turn, ellipsoid_of(form)->to_body);
}

static inline double shortest_semi_axis(const ellipsoid *e) {
    vec3 shorter = vec3_lesser(e->plus, e->minus);
    return lesser(shorter.x, lesser(shorter.y, shorter.z));
}

static inline bool is_with_mesh(const body_set *bodies, body_pair pair) {
    return pair.b >= bodies->moving && bodies->shapes[pair.b]->kind == SHAPE_MESH;
}

// In the frame of a's octants.
typedef struct {
    const ellipsoid *a, *b;
    mat3 rotation; // from b's octants to a's
    vec3 offset;   // the origin of b's octants
    bool lopsided; // they are poly-ellipsoids
} ellipsoid_pair;

// b must not be a plane or a mesh.
ellipsoid_pair ellipsoid_pair_of(const overlap_job *job, body_pair pair);

static inline vec3 into_frame_of_b(const ellipsoid_pair *pair, vec3 v) {
    return mat3_apply(mat3_transpose(pair->rotation), v);
}

// An offset below this share of a's first semi-axis is rounding, and gives no direction. Such
// bodies are pushed apart along that axis.
#define SAME_ORIGIN 1e-10

static inline bool share_origin(const ellipsoid_pair *pair) {
    double least = SAME_ORIGIN * pair->a->plus.x;
    return vec3_dot(pair->offset, pair->offset) <= least * least;
}

// The overlap along a unit normal, which is negative if that separates the bodies. The point is
// where a would reach if both were shrunk about their origins until it is zero.
contact contact_along(const ellipsoid_pair *pair, vec3 normal);

// A contact in the pair's frame, with its arm from the origin. They touch if its amount is
// positive.
typedef contact (*pair_solver)(const ellipsoid_pair *pair, int64_t *counts);

// The calling thread's part of the job. Planes and meshes never reach `solve`. With `cull`, neither
// do pairs whose bounding spheres are apart, and meshes are left to walls.h.
void solve_each_pair(const overlap_job *job, pair_solver solve, bool cull);

// For a variant that remembers nothing.
void *create_nothing(const option_list *options, int threads);

// What solving for one octant of each body, as if they were whole ellipsoids, has found.
typedef struct {
    // At most of unit length, each in its body's own frame: they point into the octants in which
    // the answer lies.
    vec3 way_a, way_b;
    double doubt; // above 0 if the answer cannot be the poly-ellipsoids' even so
} octant_answer;

typedef octant_answer (*octant_solver)(const ellipsoid_pair *pair, vec3 semi_axes_a,
                                       vec3 semi_axes_b, void *result);

// Switches octants, from those of the guess, until the answer lies in the ones that it was found
// for. If that cycles, it tries all 64 pairs. The last call of `solve` is for the right ones.
octant_answer solve_octants(const ellipsoid_pair *pair, octant_answer guess, octant_solver solve,
                            void *result);
