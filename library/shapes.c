#include "kernels/shapes/clump.h"
#include "kernels/shapes/ellipsoid.h"
#include "kernels/shapes/mesh.h"
#include "kernels/shapes/polygon.h"
#include "kernels/shapes/sphere.h"
#include "library/private.h"

#include <stdlib.h>

static dembench_shape *wrap(shape *form, const char *why, dembench_error *error) {
    if (!form) {
        complain(error, "%s", why);
        return NULL;
    }
    dembench_shape *wrapped = allocate(1, sizeof *wrapped);
    wrapped->form = form;
    return wrapped;
}

static const char bad_length[] = "a radius or semi-axis must be from 1e-30 to 1e30";
static const char bad_points[] = "the points must be finite, and at least three";

static bool are_lengths(const double *values, int count) {
    bool valid = true;
    for (int i = 0; i < count; i++) {
        valid = valid && values[i] >= 1e-30 && values[i] <= 1e30;
    }
    return valid;
}

// A copy as vectors, or NULL.
static void *copy_points(const double *points, int count, int dimensions) {
    if (count < 3 || count > INT32_MAX / 3 || !all_finite(points, count * dimensions)) {
        return NULL;
    }
    size_t size = (size_t)dimensions * sizeof *points;
    return memcpy(allocate((size_t)count, size), points, (size_t)count * size);
}

dembench_shape *dembench_sphere(double radius, dembench_error *error) {
    return wrap(are_lengths(&radius, 1) ? shape_sphere(radius) : NULL, bad_length, error);
}

dembench_shape *dembench_ellipsoid(const double semi_axes[3], dembench_error *error) {
    bool valid = are_lengths(semi_axes, 3);
    return wrap(valid ? shape_ellipsoid(vec3_from(semi_axes)) : NULL, bad_length, error);
}

dembench_shape *dembench_polyellipsoid(const double plus[3], const double minus[3],
                                       dembench_error *error) {
    bool valid = are_lengths(plus, 3) && are_lengths(minus, 3);
    return wrap(valid ? shape_polyellipsoid(vec3_from(plus), vec3_from(minus)) : NULL, bad_length,
                error);
}

dembench_shape *dembench_clump(const double *spheres, int count, dembench_error *error) {
    size_t usable = count > 0 && count <= MOST_CLUMP_SPHERES ? (size_t)count : 0;
    clump_sphere *copy = allocate(usable, sizeof *copy);
    for (size_t i = 0; i < usable; i++) {
        copy[i] = (clump_sphere){vec3_from(spheres + 4 * i), spheres[4 * i + 3]};
    }
    const char *why = NULL;
    shape *form = shape_clump(copy, (int)usable, &why);
    free(copy);
    return wrap(form, why, error);
}

dembench_shape *dembench_polyhedron(const double *points, int count, dembench_error *error) {
    const char *why = bad_points;
    vec3 *copy = copy_points(points, count, 3);
    shape *form = copy ? shape_polyhedron(copy, count, &why) : NULL;
    free(copy);
    return wrap(form, why, error);
}

dembench_shape *dembench_polygon(const double *points, int count, dembench_error *error) {
    const char *why = bad_points;
    vec2 *copy = copy_points(points, count, 2);
    shape *form = copy ? shape_polygon(copy, count, &why) : NULL;
    free(copy);
    return wrap(form, why, error);
}

static bool check_triangles(const int *triangles, int triangle_count, int point_count,
                            dembench_error *error) {
    for (long corner = 0; corner < 3L * triangle_count; corner++) {
        if (triangles[corner] < 0 || triangles[corner] >= point_count) {
            return complain(error, "triangle %ld names point %d, of %d", corner / 3,
                            triangles[corner], point_count);
        }
    }
    return triangle_count > 0 || complain(error, "there are no triangles");
}

dembench_shape *dembench_mesh(const double *points, int count, const int *triangles,
                              int triangle_count, double margin, dembench_error *error) {
    if (margin != 0 && !are_lengths(&margin, 1)) {
        return wrap(NULL, "the margin must be 0, or from 1e-30 to 1e30", error);
    }
    if (!check_triangles(triangles, triangle_count, count, error)) {
        return NULL;
    }
    const char *why = bad_points;
    triangle_soup soup = {.points = copy_points(points, count, 3),
                          .triangles = (int32_t(*)[3])triangles,
                          .point_count = count,
                          .triangle_count = triangle_count};
    shape *form = NULL;
    if (soup.points) {
        // Without a margin it cannot move.
        form = margin > 0 ? shape_moving_mesh(&soup, &why) : shape_mesh(&soup, &why);
    }
    free(soup.points);
    if (form) {
        shape_set_margin(form, margin);
    }
    return wrap(form, why, error);
}

dembench_shape *dembench_plane(const double normal[3], dembench_error *error) {
    bool valid = all_finite(normal, 3) && vec3_largest(vec3_from(normal)) > 0;
    return wrap(valid ? shape_plane(vec3_from(normal)) : NULL,
                "the normal must be finite, and not zero", error);
}

void dembench_shape_free(dembench_shape *given) {
    if (given) {
        shape_free(given->form);
        free(given);
    }
}

dembench_properties dembench_shape_properties(const dembench_shape *given) {
    dembench_properties found = {.volume = given->form->volume, .radius = given->form->radius};
    vec3_into(found.centroid, given->form->centroid);
    vec3_into(found.moments, given->form->inertia);
    memcpy(found.axes, &given->form->axes, sizeof found.axes);
    return found;
}
