#include "kernels/overlap/polyhedron/tracked/gap.h"

#include "kernels/overlap/polyhedron/support.h"

enum { MOST_ITERATIONS = 16 };
static const double GOOD_SHARE = 0.8;

double gap_along(const pair_frame *frame, vec3 axis) {
    vec3 seen = mat3_apply(mat3_transpose(frame->rotation), vec3_negate(axis));
    return vec3_dot(axis, frame->translation) - hull_reach(frame->far, seen) -
           hull_reach(frame->near, axis);
}

// The point of the difference far - near that lies farthest back along the axis.
static vec3 rearmost(const pair_frame *frame, vec3 axis) {
    vec3 seen = mat3_apply(mat3_transpose(frame->rotation), vec3_negate(axis));
    return vec3_sub(far_to_near(frame, hull_vertex(frame->far, hull_support(frame->far, seen))),
                    hull_vertex(frame->near, hull_support(frame->near, axis)));
}

// Up to three points of the difference, and the point of their hull that is closest to the origin.
typedef struct {
    vec3 corners[3];
    int count;
    vec3 closest;
    double distance_squared;
} simplex;

static inline void keep_if_closer(simplex *best, simplex candidate) {
    candidate.distance_squared = vec3_dot(candidate.closest, candidate.closest);
    if (candidate.distance_squared < best->distance_squared) {
        *best = candidate;
    }
}

// The closest of the vertex, edges and triangles that have `p` as a corner.
static simplex grow_simplex(const simplex *old, vec3 p) {
    simplex best = {{p}, 1, p, vec3_dot(p, p)};
    for (int i = 0; i < old->count; i++) {
        vec3 u = vec3_sub(old->corners[i], p);
        double uu = vec3_dot(u, u);
        double up = -vec3_dot(u, p);
        if (up > 0 && up < uu) {
            keep_if_closer(&best,
                           (simplex){{p, old->corners[i]}, 2, vec3_add_scaled(p, up / uu, u), 0});
        }
        for (int j = 0; j < i; j++) {
            vec3 v = vec3_sub(old->corners[j], p);
            double vv = vec3_dot(v, v);
            double uv = vec3_dot(u, v);
            double vp = -vec3_dot(v, p);
            double s = up * vv - vp * uv;
            double t = vp * uu - up * uv;
            double whole = uu * vv - uv * uv;
            if (s > 0 && t > 0 && s + t < whole) {
                vec3 n = vec3_cross(u, v);
                vec3 foot = vec3_scale(vec3_dot(n, p) / vec3_dot(n, n), n);
                keep_if_closer(&best, (simplex){{p, old->corners[i], old->corners[j]}, 3, foot, 0});
            }
        }
    }
    return best;
}

double widen_gap(const pair_frame *frame, vec3 *axis, double gap) {
    simplex s = {.distance_squared = INFINITY};
    vec3 p = rearmost(frame, *axis);
    for (int i = 0; i < MOST_ITERATIONS; i++) {
        simplex next = grow_simplex(&s, p);
        double distance = sqrt(next.distance_squared);
        // No progress means that the difference holds the origin, or that rounding has won.
        if (!(next.distance_squared < s.distance_squared) || distance <= frame->tolerance) {
            break;
        }
        s = next;
        vec3 trial = vec3_scale(1 / distance, s.closest);
        p = rearmost(frame, trial);
        if (vec3_dot(trial, p) > gap) {
            gap = vec3_dot(trial, p);
            *axis = trial;
        }
        if (gap >= GOOD_SHARE * distance) {
            break;
        }
    }
    return gap;
}
