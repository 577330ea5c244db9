// Ellipsoids and poly-ellipsoids with one pair in each SIMD lane, in the frame of a's octants.
#pragma once

#include "kernels/core/wide.h"
#include "kernels/overlap/ellipsoid/pair.h"

// A body's shape, as rows to gather. An ellipsoid needs only the first.
typedef struct {
    vec3 plus; // squared semi-axes
    double unused_a;
    vec3 minus;
    double unused_b;
    vec3 centroid;
    double unused_c;
    quat to_body;
} shape_rows;

// What a pair remembers.
typedef struct {
    vec3 normal; // of its last solution, which tells the octants too; zero if there was none
    double odds; // lambda / (1 - lambda); 0 unless it has to be solved
} warm_start;

typedef struct {
    const overlap_job *job;
    const shape_rows *shapes;
    warm_start *starts;
    bool lopsided; // the bodies are poly-ellipsoids
} lane_job;

typedef struct {
    wide_vec3 plus, minus;
} square_lanes;

// Lanes of a, and where b lies from it.
typedef struct {
    square_lanes a, b;
    wide_quat to_world;
    wide_vec3 centroid; // of a
    wide_mat3 rotation; // from b's axes
    wide_vec3 offset;   // of b's origin
} pair_lanes;

WIDE_INLINE wide_vec3 gather_vector(const vec3 *first, size_t stride, const int32_t *index) {
    return wide_row_gather(first, stride, index).vector;
}

// Returns the turn from the octants to the world.
WIDE_INLINE wide_quat gather_shapes(const lane_job *in, const int32_t *bodies, bool lopsided,
                                    square_lanes *squares, wide_vec3 *centroid) {
    const shape_rows *rows = in->shapes;
    wide_quat turn = wide_quat_gather(&in->job->bodies->poses->orientation, sizeof(pose), bodies);
    squares->plus = gather_vector(&rows->plus, sizeof *rows, bodies);
    if (!lopsided) {
        return turn;
    }
    squares->minus = gather_vector(&rows->minus, sizeof *rows, bodies);
    *centroid = gather_vector(&rows->centroid, sizeof *rows, bodies);
    return wide_quat_multiply(turn, wide_quat_gather(&rows->to_body, sizeof *rows, bodies));
}

// Of a plane, only `rotation` and `offset` are set.
WIDE_INLINE void gather_pairs(const lane_job *in, const int32_t *places, bool planes,
                              pair_lanes *out) {
    const pair_list *list = in->job->pairs;
    const pose *poses = in->job->bodies->poses;
    const bool lopsided = in->lopsided;
    int32_t a[WIDE_LANES];
    int32_t b[WIDE_LANES];
#pragma GCC unroll 8
    for (int i = 0; i < WIDE_LANES; i++) {
        a[i] = list->pairs[places[i]].a;
        b[i] = list->pairs[places[i]].b;
    }
    wide_vec3 offset = wide_vec3_sub(gather_vector(&poses->position, sizeof(pose), b),
                                     gather_vector(&poses->position, sizeof(pose), a));
    if (list->periodic) {
        int32_t images[WIDE_LANES];
        for (int i = 0; i < WIDE_LANES; i++) {
            images[i] = list->pairs[places[i]].image;
        }
        offset =
            wide_vec3_add(offset, gather_vector(&list->shifts->by, sizeof(image_shift), images));
    }
    wide_vec3 centroid_b = {0};
    out->to_world = gather_shapes(in, a, lopsided, &out->a, &out->centroid);
    wide_quat of_b = planes ? wide_quat_gather(&poses->orientation, sizeof(pose), b)
                            : gather_shapes(in, b, lopsided, &out->b, &centroid_b);
    wide_quat to_a = wide_quat_conjugate(out->to_world);
    out->rotation = wide_mat3_from_quat(wide_quat_multiply(to_a, of_b));
    offset = wide_quat_rotate(to_a, offset);
    if (lopsided) {
        offset = wide_vec3_add(
            offset, wide_vec3_sub(out->centroid, wide_mat3_apply(out->rotation, centroid_b)));
    }
    out->offset = offset;
}

// The direction opposite to one of a's frame, in b's frame.
WIDE_INLINE wide_vec3 facing(const pair_lanes *pairs, wide_vec3 way) {
    return wide_vec3_negate(wide_mat3_apply(wide_mat3_transpose(pairs->rotation), way));
}

// The squared semi-axes of the octant that a vector points into.
WIDE_INLINE wide_vec3 squares_towards(const square_lanes *s, wide_vec3 way, bool lopsided) {
    if (!lopsided) {
        return s->plus;
    }
    wide zero = wide_set(0);
    return (wide_vec3){wide_select(wide_less(way.x, zero), s->minus.x, s->plus.x),
                       wide_select(wide_less(way.y, zero), s->minus.y, s->plus.y),
                       wide_select(wide_less(way.z, zero), s->minus.z, s->plus.z)};
}

// The surface where it lies farthest along a direction.
typedef struct {
    wide reach, per_reach; // as ellipsoid_reach, and its inverse
    wide_vec3 point;
} support_lanes;

WIDE_INLINE support_lanes support_along(const square_lanes *s, wide_vec3 way, bool lopsided) {
    wide_vec3 stretched = wide_vec3_times(squares_towards(s, way, lopsided), way);
    wide squared = wide_vec3_dot(stretched, way);
    wide per_reach = wide_inverse_sqrt(squared);
    return (support_lanes){squared * per_reach, per_reach, wide_vec3_scale(per_reach, stretched)};
}

WIDE_INLINE wide squares_at_seam(wide plus, wide minus, wide normal) {
    return wide_select(
        wide_less(wide_set(ELLIPSOID_SEAM), normal), plus,
        wide_select(wide_less(normal, wide_set(-ELLIPSOID_SEAM)), minus, 0.5 * (plus + minus)));
}

// As ellipsoid_curvature.
WIDE_INLINE wide curvature_along(const square_lanes *s, wide_vec3 normal, wide reach,
                                 bool lopsided) {
    wide_vec3 q = s->plus;
    if (lopsided) {
        q = (wide_vec3){squares_at_seam(q.x, s->minus.x, normal.x),
                        squares_at_seam(q.y, s->minus.y, normal.y),
                        squares_at_seam(q.z, s->minus.z, normal.z)};
    }
    wide_vec3 terms = wide_vec3_times(q, wide_vec3_times(normal, normal));
    return reach * wide_vec3_dot(terms, (wide_vec3){q.y + q.z, q.z + q.x, q.x + q.y}) *
           wide_inverse(2.0 * q.x * q.y * q.z);
}

// As `contact`, in the pairs' frame.
typedef struct {
    wide depth;
    wide_vec3 point, normal;
    wide radius;
} touch_lanes;

// Adds the contacts of the lanes in `bits`.
WIDE_INLINE void add_contacts(const lane_job *in, const pair_lanes *pairs, const int32_t *places,
                              unsigned bits, touch_lanes found) {
    contact_stream *out = in->job->contacts;
    wide_vec3 arm = in->lopsided ? wide_vec3_sub(found.point, pairs->centroid) : found.point;
    wide_mat3 to_world = wide_mat3_from_quat(pairs->to_world);
    contacts_reserve_lanes(out);
    const int at = out->count;
    wide_store(out->amount + at, found.depth);
    wide_store(out->extent + at, found.radius);
    wide_vec3_store(out->arm[0] + at, out->arm[1] + at, out->arm[2] + at,
                    wide_mat3_apply(to_world, arm));
    wide_vec3_store(out->normal[0] + at, out->normal[1] + at, out->normal[2] + at,
                    wide_mat3_apply(to_world, found.normal));
    out->count += wide_compress(out->pair + at, places, bits);
    // Nearly always every lane touches, and there is no hole to close.
    if (bits & (bits + 1)) {
        for (int to = at; bits; bits &= bits - 1, to++) {
            contact moved = contacts_get(out, at + __builtin_ctz(bits));
            contacts_set(out, to, out->pair[to], &moved);
        }
    }
}
