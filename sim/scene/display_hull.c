// Hulls that stand for other shapes in pictures.
#include "kernels/shapes/faces.h"
#include "sim/scene/kinds.h"

hull *hull_of_points(const vec3 *points, int count) {
    const char *why = NULL;
    shape *form = shape_polyhedron(points, count, &why);
    if (!form) {
        return NULL;
    }
    hull *h = form->hull;
    quat back = {form->axes.w, -form->axes.x, -form->axes.y, -form->axes.z};
    hull_change_frame(h, vec3_negate(quat_rotate(back, form->centroid)), back, 1);
    form->hull = NULL;
    shape_free(form);
    return h;
}

hull *hull_of_support(const shape *form, vec3 (*support)(const shape *form, vec3 direction)) {
    enum { CORNERS = 60 };
    vec3 points[CORNERS];
    for (int c = 0; c < CORNERS; c++) {
        points[c] = support(form, corner_direction(c, CORNERS));
    }
    return hull_of_points(points, CORNERS);
}
