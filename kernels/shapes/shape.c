#include "kernels/shapes/shape.h"

#include "kernels/core/memory.h"
#include "kernels/shapes/clump.h"
#include "kernels/shapes/ellipsoid.h"
#include "kernels/shapes/faces.h"
#include "kernels/shapes/mesh.h"
#include "kernels/shapes/polygon.h"
#include "kernels/shapes/sphere.h"

#include <float.h>
#include <stdlib.h>

static const char flat[] = "the points enclose no volume: they lie in one plane";

const char *shape_kind_name(shape_kind kind) {
    static const char *const names[SHAPE_KINDS] = {
        [SHAPE_POLYHEDRON] = "polyhedron",
        [SHAPE_PLANE] = "plane",
        [SHAPE_SPHERE] = "sphere",
        [SHAPE_POLYGON] = "polygon",
        [SHAPE_ELLIPSOID] = "ellipsoid",
        [SHAPE_POLYELLIPSOID] = "polyellipsoid",
        [SHAPE_MESH] = "mesh",
        [SHAPE_CLUMP] = "clump",
    };
    return names[kind];
}

shape *shape_new(shape contents) {
    shape *s = malloc(sizeof *s);
    if (!s) {
        out_of_memory(sizeof *s);
    }
    *s = contents;
    return s;
}

// The middle of the points' box, and in *reach half its longest side; NAN unless all are finite.
static vec3 box_middle(const vec3 *points, int count, double *reach) {
    vec3 low = points[0];
    vec3 high = points[0];
    bool finite = true;
    for (int i = 0; i < count; i++) {
        vec3 p = points[i];
        low = vec3_lesser(low, p);
        high = vec3_greater(high, p);
        finite = finite && isfinite(p.x) && isfinite(p.y) && isfinite(p.z);
    }
    *reach = finite ? vec3_largest(vec3_sub(high, low)) / 2 : NAN;
    return vec3_scale(0.5, vec3_add(low, high));
}

// The hull of (point - middle) / unit.
static hull *unit_hull(const vec3 *points, int count, vec3 middle, double unit) {
    vec3 *near = allocate((size_t)count, sizeof *near);
    for (int i = 0; i < count; i++) {
        near[i] = vec3_scale(1 / unit, vec3_sub(points[i], middle));
    }
    // Points given far from the origin are rounded more coarsely. Allow for that only as far as
    // leaves the corners of a merged face on its plane.
    double tolerance = 4 * DBL_EPSILON * lesser(1 + vec3_largest(middle) / unit, 16);
    face_list faces;
    hull *h = NULL;
    if (faces_of_points(near, count, tolerance, &faces)) {
        h = hull_from_faces(near, count, &faces);
    }
    faces_free(&faces);
    free(near);
    return h;
}

// Whether the origin lies clearly inside every face.
static bool is_solid(const hull *h, double unit) {
    for (int f = 0; f < h->face_count; f++) {
        if (!(h->offset[f] > 1e-12 * unit)) {
            return false;
        }
    }
    return true;
}

static double radius_of(const hull *h) {
    double radius = 0;
    for (int v = 0; v < h->vertex_count; v++) {
        radius = greater(radius, vec3_length(hull_vertex(h, v)));
    }
    return radius;
}

shape *shape_polyhedron(const vec3 *points, int count, const char **why) {
    if (count < 4) {
        *why = "the points enclose no volume: a polyhedron needs at least four";
        return NULL;
    }
    double reach = 0;
    vec3 middle = box_middle(points, count, &reach);
    if (!(reach > 1e-30 && reach < 1e30)) {
        *why = reach == 0 ? flat : "the points must be finite, and span from 1e-30 to 1e30";
        return NULL;
    }
    // A power of two, so that scaling rounds nothing.
    double unit = ldexp(1, ilogb(reach) + 1);
    hull *h = unit_hull(points, count, middle, unit);
    if (!h) {
        *why = flat;
        return NULL;
    }
    hull_mass given = hull_mass_of(h);
    quat axes = principal_axes(given.spread);
    hull_change_frame(h, given.centroid, axes, unit);
    if (!is_solid(h, unit)) {
        free(h);
        *why = flat;
        return NULL;
    }
    // Again along the principal axes, where a needle's least moment is not lost beside the others.
    mat3 spread = hull_mass_of(h).spread;
    return shape_new((shape){
        .kind = SHAPE_POLYHEDRON,
        .volume = given.volume * unit * unit * unit,
        .inertia = {spread.y.y + spread.z.z, spread.z.z + spread.x.x, spread.x.x + spread.y.y},
        .radius = radius_of(h),
        .centroid = vec3_add_scaled(middle, unit, given.centroid),
        .axes = axes,
        .hull = h,
    });
}

shape *shape_plane(vec3 normal) {
    double largest = vec3_largest(normal);
    vec3 n = {normal.x / largest, normal.y / largest, normal.z / largest};
    // The shortest turn from z to n is ill-conditioned near -z, so go there by half a turn first.
    bool down = n.z < 0;
    double side = down ? -1 : 1;
    quat axes = quat_normalised((quat){vec3_length(n) + fabs(n.z), -side * n.y, side * n.x, 0});
    return shape_new((shape){
        .kind = SHAPE_PLANE,
        .volume = INFINITY,
        .inertia = {INFINITY, INFINITY, INFINITY},
        .radius = INFINITY,
        .axes = down ? quat_multiply(axes, (quat){0, 1, 0, 0}) : axes,
        .hull = hull_half_space(),
    });
}

shape *shape_with_scaled_mass(const shape *original, double factor) {
    shape *s = shape_new(*original);
    double cube = factor * factor * factor;
    s->volume *= cube;
    s->inertia = vec3_scale(cube * factor * factor, s->inertia);
    s->centroid = vec3_scale(factor, s->centroid);
    return s;
}

static shape *polyhedron_scaled(const shape *original, double factor) {
    shape *s = shape_with_scaled_mass(original, factor);
    s->hull = hull_copy(original->hull);
    hull_change_frame(s->hull, (vec3){0, 0, 0}, QUAT_IDENTITY, factor);
    s->radius = radius_of(s->hull);
    return s;
}

shape *shape_scaled(const shape *original, double factor) {
    static shape *(*const scaled[SHAPE_KINDS])(const shape *, double) = {
        [SHAPE_ELLIPSOID] = ellipsoid_scaled, [SHAPE_POLYELLIPSOID] = ellipsoid_scaled,
        [SHAPE_POLYGON] = polygon_scaled,     [SHAPE_POLYHEDRON] = polyhedron_scaled,
        [SHAPE_SPHERE] = sphere_scaled,       [SHAPE_MESH] = mesh_scaled,
        [SHAPE_CLUMP] = clump_scaled,
    };
    return scaled[original->kind](original, factor);
}

void shape_free(shape *s) {
    if (s) {
        free(s->hull);
        free(s->geometry);
        free(s);
    }
}
