#include "sim/process/region.h"

bool region_holds(const region *r, vec3 point, double radius) {
    vec3 from_first = vec3_sub(point, r->ends[0]);
    if (r->kind == REGION_BOX) {
        vec3 inside = vec3_lesser(from_first, vec3_sub(r->ends[1], point));
        return inside.x >= radius && inside.y >= radius && inside.z >= radius;
    }
    vec3 axis = vec3_sub(r->ends[1], r->ends[0]);
    double length = vec3_length(axis);
    double along = vec3_dot(from_first, axis) / length;
    return along >= radius && along <= length - radius &&
           vec3_length(vec3_cross(from_first, axis)) / length <= r->radius - radius;
}

region_box region_bounds(const region *r) {
    vec3 reach = {0};
    if (r->kind == REGION_CYLINDER) {
        vec3 axis = vec3_sub(r->ends[1], r->ends[0]);
        vec3 sines = {hypot(axis.y, axis.z), hypot(axis.z, axis.x), hypot(axis.x, axis.y)};
        reach = vec3_scale(r->radius / vec3_length(axis), sines);
    }
    return (region_box){vec3_sub(vec3_lesser(r->ends[0], r->ends[1]), reach),
                        vec3_add(vec3_greater(r->ends[0], r->ends[1]), reach)};
}
