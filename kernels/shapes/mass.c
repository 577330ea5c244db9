// Exact mass properties of a hull, as sums over tetrahedra, and its principal axes.
#include "kernels/shapes/faces.h"
#include "kernels/shapes/precise.h"

#include <float.h>

static precise_mat3 add_outer(precise_mat3 m, long double weight, precise_vec3 a) {
    return (precise_mat3){precise_vec3_add_scaled(m.x, weight * a.x, a),
                          precise_vec3_add_scaled(m.y, weight * a.y, a),
                          precise_vec3_add_scaled(m.z, weight * a.z, a)};
}

// The tetrahedron (0, a, b, c), with d = a . (b x c) and s = a + b + c, has the volume d / 6, the
// first moment d s / 24, and the second moment d (a a' + b b' + c c' + s s') / 120.
void mass_add(mass_sums *sums, vec3 p, vec3 q, vec3 r) {
    precise_vec3 a = precise_between(sums->apex, p);
    precise_vec3 b = precise_between(sums->apex, q);
    precise_vec3 c = precise_between(sums->apex, r);
    precise_vec3 s = precise_vec3_add(a, precise_vec3_add(b, c));
    long double d = precise_vec3_dot(a, precise_vec3_cross(b, c));
    sums->total += d;
    sums->first = precise_vec3_add_scaled(sums->first, d, s);
    sums->second = add_outer(add_outer(add_outer(add_outer(sums->second, d, a), d, b), d, c), d, s);
}

hull_mass mass_from(const mass_sums *sums) {
    vec3 apex = sums->apex;
    long double total = sums->total;
    // The parallel-axis theorem moves the second moment from the apex to the centroid.
    precise_mat3 second = add_outer(sums->second, -1.25L / total, sums->first);
    precise_vec3 first =
        precise_vec3_add_scaled(sums->first, 4 * total, (precise_vec3){apex.x, apex.y, apex.z});
    return (hull_mass){
        .volume = (double)(total / 6),
        .centroid = precise_quotient(first, 4 * total),
        .spread = {precise_quotient(second.x, 120), precise_quotient(second.y, 120),
                   precise_quotient(second.z, 120)},
    };
}

hull_mass hull_mass_of(const hull *h) {
    mass_sums sums = {.apex = hull_vertex(h, 0)};
    for (int f = 0; f < h->face_count; f++) {
        const int32_t *corner = h->corner_vertex + h->face_start[f];
        for (int i = 2; i < h->face_start[f + 1] - h->face_start[f]; i++) {
            mass_add(&sums, hull_vertex(h, corner[0]), hull_vertex(h, corner[i - 1]),
                     hull_vertex(h, corner[i]));
        }
    }
    return mass_from(&sums);
}

// Jacobi's method: each turn about one axis clears the element between the other two.
quat principal_axes(mat3 symmetric) {
    enum { MOST_TURNS = 60 }; // it converges quadratically, in about a dozen
    static const vec3 unit[3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    double negligible = 32 * DBL_EPSILON * (symmetric.x.x + symmetric.y.y + symmetric.z.z);
    quat axes = QUAT_IDENTITY;
    for (int turn = 0, clear = 0; turn < MOST_TURNS && clear < 3; turn++) {
        vec3 u = quat_rotate(axes, unit[(turn + 1) % 3]);
        vec3 v = quat_rotate(axes, unit[(turn + 2) % 3]);
        double uv = vec3_dot(u, mat3_apply(symmetric, v));
        if (fabs(uv) <= negligible) {
            clear++;
            continue;
        }
        clear = 0;
        double gap = vec3_dot(u, mat3_apply(symmetric, u)) - vec3_dot(v, mat3_apply(symmetric, v));
        double angle = atan2(gap < 0 ? -2 * uv : 2 * uv, fabs(gap)) / 2;
        axes = quat_multiply(axes, quat_from_turn(vec3_scale(angle, unit[turn % 3])));
        axes = quat_normalised(axes);
    }
    return axes;
}
