#include "kernels/shapes/clump.h"

#include "kernels/core/memory.h"
#include "kernels/shapes/clump_mass.h"

static const char *flaw_of(const clump_sphere *spheres, int count) {
    if (count < 1 || count > MOST_CLUMP_SPHERES) {
        return "a clump has from 1 to 1000 spheres";
    }
    for (const clump_sphere *s = spheres; s < spheres + count; s++) {
        if (!(s->radius >= 1e-30 && s->radius <= 1e30)) {
            return "each sphere's radius must be from 1e-30 to 1e30";
        }
        if (!(vec3_length(s->centre) <= 1e30)) {
            return "each sphere's centre must be finite, and within 1e30 of the origin";
        }
    }
    return NULL;
}

// Each centre c becomes factor * (c - origin).
static clump *moved_spheres(const clump_sphere *spheres, int count, vec3 origin, double factor) {
    clump *c = allocate(1, sizeof *c + (size_t)count * sizeof *spheres);
    c->count = count;
    for (int i = 0; i < count; i++) {
        c->spheres[i] = (clump_sphere){vec3_scale(factor, vec3_sub(spheres[i].centre, origin)),
                                       factor * spheres[i].radius};
    }
    return c;
}

// The shape owns the clump from here on.
static shape *with_spheres(shape *s, clump *c) {
    s->geometry = c;
    s->radius = 0;
    c->least_radius = INFINITY;
    for (const clump_sphere *one = c->spheres; one < c->spheres + c->count; one++) {
        s->radius = greater(s->radius, vec3_length(one->centre) + one->radius);
        c->least_radius = lesser(c->least_radius, one->radius);
        c->greatest_radius = greater(c->greatest_radius, one->radius);
        c->farthest_centre = greater(c->farthest_centre, vec3_length(one->centre));
    }
    return s;
}

static vec3 middle_of(const clump_sphere *spheres, int count) {
    vec3 sum = {0, 0, 0};
    double weights = 0;
    for (int i = 0; i < count; i++) {
        double weight = pow(spheres[i].radius, 3);
        sum = vec3_add_scaled(sum, weight, vec3_sub(spheres[i].centre, spheres[0].centre));
        weights += weight;
    }
    return vec3_add_scaled(spheres[0].centre, 1 / weights, sum);
}

static double spread_along(mat3 spread, quat axes, vec3 axis) {
    vec3 u = quat_rotate(axes, axis);
    return vec3_dot(u, mat3_apply(spread, u));
}

shape *shape_clump(const clump_sphere *spheres, int count, const char **why) {
    const char *flaw = flaw_of(spheres, count);
    if (flaw) {
        *why = flaw;
        return NULL;
    }
    vec3 middle = middle_of(spheres, count);
    clump *c = moved_spheres(spheres, count, middle, 1);
    hull_mass mass = union_mass(c->spheres, count);
    // A lone sphere has no axes or centroid of its own for rounding to find.
    vec3 centroid = count > 1 ? mass.centroid : (vec3){0, 0, 0};
    quat axes = count > 1 ? principal_axes(mass.spread) : QUAT_IDENTITY;
    for (int i = 0; i < count; i++) {
        c->spheres[i].centre = quat_unrotate(axes, vec3_sub(c->spheres[i].centre, centroid));
    }
    double x = spread_along(mass.spread, axes, (vec3){1, 0, 0});
    double y = spread_along(mass.spread, axes, (vec3){0, 1, 0});
    double z = spread_along(mass.spread, axes, (vec3){0, 0, 1});
    return with_spheres(shape_new((shape){.kind = SHAPE_CLUMP,
                                          .volume = mass.volume,
                                          .inertia = {y + z, z + x, x + y},
                                          .centroid = vec3_add(middle, centroid),
                                          .axes = axes}),
                        c);
}

shape *clump_scaled(const shape *original, double factor) {
    const clump *c = clump_of(original);
    return with_spheres(shape_with_scaled_mass(original, factor),
                        moved_spheres(c->spheres, c->count, (vec3){0, 0, 0}, factor));
}
