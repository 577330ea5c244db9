#include "sim/scene/read/ears.h"

#include "kernels/core/memory.h"

#include <stdbool.h>
#include <stdlib.h>

// Corners within this angle of a line are taken to be on it, so that rounding makes no slivers.
static const double IN_LINE = 1e-5;

// What is left of the face.
typedef struct {
    const vec3 *points;
    const int32_t *corners;
    int *next;
    vec3 normal;
    double slack;
} outline;

static vec3 corner(const outline *o, int k) {
    return o->points[o->corners[k]];
}

// The sine of the angle by which p lies to the left of the way from a to b. NaN at a itself.
static double leftness(const outline *o, vec3 a, vec3 b, vec3 p) {
    vec3 way = vec3_sub(b, a);
    vec3 aside = vec3_sub(p, a);
    return vec3_dot(o->normal, vec3_cross(way, aside)) /
           sqrt(vec3_dot(way, way) * vec3_dot(aside, aside));
}

// Of the corner after `first`. The bridge to a hole repeats corners, and those are not in the way.
static bool is_ear(const outline *o, int first) {
    int last = o->next[o->next[first]];
    vec3 a = corner(o, first);
    vec3 b = corner(o, o->next[first]);
    vec3 c = corner(o, last);
    if (!(leftness(o, a, b, c) > o->slack)) {
        return false;
    }
    for (int k = o->next[last]; k != first; k = o->next[k]) {
        vec3 p = corner(o, k);
        if (leftness(o, c, a, p) >= -o->slack && leftness(o, a, b, p) >= -o->slack &&
            leftness(o, b, c, p) >= -o->slack) {
            return false;
        }
    }
    return true;
}

void cut_ears(const vec3 *points, const int32_t *corners, int count, int32_t (*triangles)[3]) {
    outline o = {points, corners, allocate((size_t)count, sizeof(int)), .slack = IN_LINE};
    for (int k = 0; k < count; k++) {
        o.next[k] = (k + 1) % count;
        o.normal = vec3_add(o.normal, vec3_cross(vec3_sub(corner(&o, k), corner(&o, 0)),
                                                 vec3_sub(corner(&o, o.next[k]), corner(&o, 0))));
    }
    o.normal = vec3_scale(1 / vec3_length(o.normal), o.normal);
    bool as_fan = false;
    for (int first = 0, left = count, misses = 0; left >= 3;) {
        int tip = o.next[first];
        if (left == 3 || as_fan || is_ear(&o, first)) {
            int32_t *triangle = triangles[count - left--];
            triangle[0] = corners[first];
            triangle[1] = corners[tip];
            triangle[2] = corners[o.next[tip]];
            o.next[first] = o.next[tip];
            misses = 0;
        } else if (++misses < left) {
            first = tip;
        } else {
            as_fan = o.slack == 0;
            o.slack = misses = 0;
        }
    }
    free(o.next);
}
