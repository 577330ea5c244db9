// b's surface is r + T u with |u| = 1, and a's quadric is p' Q p. With T' Q T = V diag(m) V' and
// g = V' T' Q r, the quadric is least at u = -V [g / (m + l)], for the largest l that gives a unit
// vector. Solving for s = l + min(m) keeps the precision when l is close to -min(m).
#include "kernels/overlap/ellipsoid/deepest_points.h"

#include <float.h>

// T' Q T on its way to diagonal form. off[k] lies between the two axes other than k.
typedef struct {
    double diagonal[3], off[3];
    vec3 vectors[3];
} eigensystem;

// One of Jacobi's rotations, about axis k. Returns false if there was nothing to clear.
static inline __attribute__((always_inline)) bool clear_element(eigensystem *e, int k) {
    const int p = (k + 1) % 3;
    const int q = (k + 2) % 3;
    double off = e->off[k];
    if (!(off * off > DBL_EPSILON * DBL_EPSILON * e->diagonal[p] * e->diagonal[q])) {
        return false;
    }
    double half_gap = (e->diagonal[q] - e->diagonal[p]) / 2;
    double root = sqrt(half_gap * half_gap + off * off);
    double run = fabs(half_gap) + root;
    double rise = half_gap < 0 ? -off : off;
    double per_length = 1 / sqrt(2 * root * run);
    double cosine = run * per_length;
    double sine = rise * per_length;
    double shift = rise / run * off;
    e->diagonal[p] -= shift;
    e->diagonal[q] += shift;
    e->off[k] = 0;
    double with_p = e->off[q];
    e->off[q] = cosine * with_p - sine * e->off[p];
    e->off[p] = sine * with_p + cosine * e->off[p];
    vec3 along_p = e->vectors[p];
    e->vectors[p] = vec3_add_scaled(vec3_scale(cosine, along_p), -sine, e->vectors[q]);
    e->vectors[q] = vec3_add_scaled(vec3_scale(cosine, e->vectors[q]), sine, along_p);
    return true;
}

// Of the matrix whose elements are the products of these three vectors.
static eigensystem diagonalised(mat3 c) {
    enum { MOST_SWEEPS = 12 }; // it converges quadratically, in three or four
    eigensystem e = {{vec3_dot(c.x, c.x), vec3_dot(c.y, c.y), vec3_dot(c.z, c.z)},
                     {vec3_dot(c.y, c.z), vec3_dot(c.z, c.x), vec3_dot(c.x, c.y)},
                     {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    bool turned = true;
    for (int sweep = 0; turned && sweep < MOST_SWEEPS; sweep++) {
        turned = clear_element(&e, 0);
        turned |= clear_element(&e, 1);
        turned |= clear_element(&e, 2);
    }
    return e;
}

static vec3 reciprocals(vec3 v) {
    return (vec3){1 / v.x, 1 / v.y, 1 / v.z};
}

// Below 1 inside the body.
static double quadric(const ellipsoid *e, vec3 point) {
    vec3 scaled = vec3_times(point, reciprocals(ellipsoid_semi_axes(e, point)));
    return vec3_dot(scaled, scaled);
}

typedef struct {
    root_finder find_root;
    bool holds_origin; // of a, within b
    vec3 point;        // in b's frame
} search;

// A zero would take its pole from the equation. That happens in deep, symmetric overlaps, where two
// points are equally deep; this picks one.
static double off_zero(double g, double scale) {
    return g + copysign(1e-40 * scale, g);
}

static octant_answer search_octants(const ellipsoid_pair *pair, vec3 semi_axes_a, vec3 semi_axes_b,
                                    void *result) {
    search *found = result;
    vec3 per_a = reciprocals(semi_axes_a);
    mat3 axes = mat3_transpose(pair->rotation);
    // b's semi-axes and origin, in the space where a is the unit sphere.
    mat3 spans = {vec3_scale(semi_axes_b.x, vec3_times(per_a, axes.x)),
                  vec3_scale(semi_axes_b.y, vec3_times(per_a, axes.y)),
                  vec3_scale(semi_axes_b.z, vec3_times(per_a, axes.z))};
    vec3 origin = vec3_times(per_a, pair->offset);
    eigensystem e = diagonalised(spans);
    mat3 vectors = {e.vectors[0], e.vectors[1], e.vectors[2]};

    double least = lesser(e.diagonal[0], lesser(e.diagonal[1], e.diagonal[2]));
    vec3 g = mat3_apply(vectors, mat3_apply(spans, origin));
    g = (vec3){off_zero(g.x, least), off_zero(g.y, least), off_zero(g.z, least)};
    vec3 gap = {e.diagonal[0] - least, e.diagonal[1] - least, e.diagonal[2] - least};
    sextic equation = {g, gap};
    double low = greater(fabs(g.x) - gap.x, greater(fabs(g.y) - gap.y, fabs(g.z) - gap.z));
    double s = found->find_root(&equation, low, vec3_length(g));

    vec3 u = mat3_apply(mat3_transpose(vectors), vec3_times(g, sextic_inverses(&equation, s)));
    u = vec3_scale(-1 / vec3_length(u), u);
    found->point = vec3_times(semi_axes_b, u);
    vec3 in_a = vec3_add(origin, mat3_apply(mat3_transpose(spans), u));
    // A negative l says that this octant's whole ellipsoid holds a's origin, which b may not.
    return (octant_answer){vec3_scale(1 / greater(1, vec3_largest(in_a)), in_a), u,
                           found->holds_origin ? 0 : greater(0, 1 - s / least)};
}

static search deepest_of_b(const ellipsoid_pair *pair, root_finder find_root, vec3 way_a,
                           vec3 way_b) {
    vec3 origin_of_a = vec3_negate(into_frame_of_b(pair, pair->offset));
    search found = {.find_root = find_root, .holds_origin = quadric(pair->b, origin_of_a) < 1};
    // From inside b, several points can each be the deepest nearby. Which one is found must not
    // depend on which body came first.
    octant_answer guess = found.holds_origin ? (octant_answer){pair->offset, origin_of_a, 0}
                                             : (octant_answer){way_a, way_b, 0};
    solve_octants(pair, guess, search_octants, &found);
    return found;
}

static double curvature_at(const ellipsoid *e, vec3 point) {
    vec3 per_axis = reciprocals(ellipsoid_semi_axes(e, point));
    vec3 gradient = vec3_times(per_axis, vec3_times(per_axis, point));
    return ellipsoid_curvature(e, vec3_scale(1 / vec3_length(gradient), gradient));
}

contact deepest_points_contact(const ellipsoid_pair *pair, root_finder find_root) {
    ellipsoid_pair swapped = {pair->b, pair->a, mat3_transpose(pair->rotation),
                              vec3_negate(into_frame_of_b(pair, pair->offset)), pair->lopsided};
    search of_b = deepest_of_b(pair, find_root, pair->offset, swapped.offset);
    vec3 point_b = vec3_add(pair->offset, mat3_apply(pair->rotation, of_b.point));
    if (!of_b.holds_origin && !(quadric(pair->a, point_b) < 1)) {
        return (contact){0};
    }
    vec3 point_a = deepest_of_b(&swapped, find_root, of_b.point, point_b).point;
    vec3 line = vec3_sub(point_a, point_b);
    double depth = vec3_length(line);
    return (contact){depth, vec3_add_scaled(point_b, 0.5, line), vec3_scale(1 / depth, line),
                     1 / (curvature_at(pair->a, point_a) + curvature_at(pair->b, of_b.point))};
}
