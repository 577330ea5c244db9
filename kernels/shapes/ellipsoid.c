#include "kernels/shapes/ellipsoid.h"

#include "kernels/core/memory.h"
#include "kernels/shapes/faces.h"

// The mean of x x' about the centroid. With d = a+ - a-, the centroid is 3 d / 8, and about the
// octants' origin the mean of x^2 is (d^2 + a+ a-) / 5, and that of x y is 2 dx dy / (5 pi).
static mat3 spread_of(vec3 plus, vec3 minus) {
    vec3 d = vec3_sub(plus, minus);
    vec3 own =
        vec3_add_scaled(vec3_scale(0.2, vec3_times(plus, minus)), 0.2 - 9.0 / 64, vec3_times(d, d));
    double mixed = 2 / (5 * M_PI) - 9.0 / 64;
    double xy = mixed * d.x * d.y;
    double yz = mixed * d.y * d.z;
    double zx = mixed * d.z * d.x;
    return (mat3){{own.x, xy, zx}, {xy, own.y, yz}, {zx, yz, own.z}};
}

// A bound on the surface's distance from the centroid c, by Lagrange duality, which is usually
// within a few percent. With a the shorter and b the longer semi-axis of each axis, any t above
// every b (b + 3 a) / 4 bounds its square by t + sum of c^2 t / (t - a^2), which is convex in t.
static double bounding_radius(const ellipsoid *e) {
    vec3 a = vec3_lesser(e->plus, e->minus);
    vec3 b = vec3_greater(e->plus, e->minus);
    double low = vec3_largest(vec3_times(b, vec3_add_scaled(b, 3, a))) / 4;
    double high = low + vec3_length(e->centroid) * vec3_largest(b);
    double least = INFINITY;
    for (int halving = 0; halving < 24; halving++) {
        double t = (low + high) / 2 * (1 + 1e-15);
        double bound = t;
        double slope = 1;
        for (int k = 0; k < 3; k++) {
            double c = vec3_component(e->centroid, k);
            double square = vec3_component(a, k) * vec3_component(a, k);
            bound += c * c * t / (t - square);
            slope -= c * c * square / ((t - square) * (t - square));
        }
        least = lesser(least, bound);
        *(slope < 0 ? &low : &high) = t;
    }
    return sqrt(least);
}

static shape *shape_of_octants(shape_kind kind, vec3 plus, vec3 minus) {
    mat3 spread = spread_of(plus, minus);
    quat axes = principal_axes(spread);
    mat3 along = mat3_from_quat(quat_conjugate(axes));
    vec3 moments = {vec3_dot(along.x, mat3_apply(spread, along.x)),
                    vec3_dot(along.y, mat3_apply(spread, along.y)),
                    vec3_dot(along.z, mat3_apply(spread, along.z))};
    vec3 lengths = vec3_add(plus, minus);
    double volume = M_PI / 6 * lengths.x * lengths.y * lengths.z;
    ellipsoid *e = allocate(1, sizeof *e);
    *e = (ellipsoid){plus, minus, vec3_scale(3.0 / 8, vec3_sub(plus, minus)), quat_conjugate(axes)};
    return shape_new((shape){
        .kind = kind,
        .volume = volume,
        .inertia = vec3_scale(
            volume, (vec3){moments.y + moments.z, moments.z + moments.x, moments.x + moments.y}),
        .radius = kind == SHAPE_ELLIPSOID ? vec3_largest(plus) : bounding_radius(e),
        .centroid = e->centroid,
        .axes = axes,
        .geometry = e,
    });
}

shape *shape_ellipsoid(vec3 semi_axes) {
    return shape_of_octants(SHAPE_ELLIPSOID, semi_axes, semi_axes);
}

shape *shape_polyellipsoid(vec3 plus, vec3 minus) {
    return shape_of_octants(SHAPE_POLYELLIPSOID, plus, minus);
}

shape *ellipsoid_scaled(const shape *original, double factor) {
    const ellipsoid *e = ellipsoid_of(original);
    return shape_of_octants(original->kind, vec3_scale(factor, e->plus),
                            vec3_scale(factor, e->minus));
}
