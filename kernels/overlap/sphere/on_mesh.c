#include "kernels/overlap/sphere/on_mesh.h"

#include "kernels/overlap/polyhedron/simplex.h"

#include <stdlib.h>

sphere_at_mesh sphere_at_mesh_of(const body_set *bodies, const pair_list *list, body_pair pair) {
    const mesh *m = mesh_of(bodies->shapes[pair.b]);
    quat to_world = bodies->poses[pair.b].orientation;
    double radius = bodies->poses[pair.a].radius;
    vec3 centre = quat_unrotate(to_world, vec3_negate(pair_offset(list, bodies->poses, pair)));
    return (sphere_at_mesh){m, to_world, centre, radius, radius + m->margin};
}

// From a point to the nearest one of a triangle.
static vec3 way_to(const mesh *m, int32_t triangle, vec3 from) {
    vec3 corners[3];
    for (int k = 0; k < 3; k++) {
        corners[k] = vec3_sub(mesh_vertex(m, triangle, k), from);
    }
    return nearest_on_triangle(corners, 0, 1, 2).at;
}

static bool within(vec3 way, double reach) {
    return vec3_dot(way, way) <= reach * reach;
}

bool triangles_near(const sphere_at_mesh *s, double gap, triangle_list *found) {
    double reach = s->reach + gap;
    bool any = false;
    int32_t pending[MESH_TREE_DEPTH + 2] = {0};
    for (int count = 1; count > 0 && (found || !any);) {
        const mesh_node *node = &s->mesh->nodes[pending[--count]];
        vec3 nearest = vec3_lesser(vec3_greater(s->centre, node->low), node->high);
        if (!within(vec3_sub(nearest, s->centre), reach)) {
            continue;
        }
        if (node->count == 0) {
            pending[count++] = node->first;
            pending[count++] = node->first + 1;
        }
        for (int32_t t = node->first; t < node->first + node->count; t++) {
            bool near = within(way_to(s->mesh, t, s->centre), reach);
            any |= near;
            if (near && found) {
                RESERVE(found->items, found->capacity, found->count + 1);
                found->items[found->count++] = t;
            }
        }
    }
    return any;
}

void touch_triangle(const sphere_at_mesh *s, int32_t triangle, mesh_touches *touches) {
    vec3 way = way_to(s->mesh, triangle, s->centre);
    double distance = vec3_length(way);
    if (distance < s->reach) {
        RESERVE(touches->items, touches->capacity, touches->count + 1);
        touches->items[touches->count++] = (mesh_touch){way, distance, triangle};
    }
}

static int nearest_first(const void *first, const void *second) {
    const mesh_touch *a = first;
    const mesh_touch *b = second;
    return a->distance != b->distance ? (a->distance > b->distance) - (a->distance < b->distance)
                                      : a->triangle - b->triangle;
}

// A point that lies on a nearer triangle too is no minimum of the distance. Asking the geometry,
// not the list of neighbours, also closes seams where a vertex lies on another triangle's edge.
static bool is_shadowed(const sphere_at_mesh *s, const mesh_touch *touches, int i) {
    // Mesh files hold about seven digits.
    double tolerance = lesser(1e-6 * greater(s->mesh->size, s->reach), 1e-3 * s->reach);
    vec3 point = vec3_add(s->centre, touches[i].way);
    for (int nearer = i - 1; nearer >= 0; nearer--) {
        if (within(way_to(s->mesh, touches[nearer].triangle, point), tolerance)) {
            return true;
        }
    }
    return false;
}

static contact contact_at(const sphere_at_mesh *s, const mesh_touch *touch) {
    vec3 way = touch->distance > 0 ? touch->way : vec3_negate(mesh_span(s->mesh, touch->triangle));
    way = vec3_length(way) > 0 ? way : (vec3){1, 0, 0};
    vec3 normal = quat_rotate(s->to_world, vec3_scale(1 / vec3_length(way), way));
    double depth = s->reach - touch->distance;
    return (contact){depth, vec3_scale(s->radius - depth / 2, normal), normal, s->radius};
}

void add_mesh_contacts(const sphere_at_mesh *s, mesh_touches *touches, int place,
                       contact_stream *out) {
    if (touches->count == 0) {
        return;
    }
    if (touches->count > 1) {
        qsort(touches->items, (size_t)touches->count, sizeof *touches->items, nearest_first);
    }
    RESERVE(touches->contacts, touches->contact_capacity, touches->count);
    int count = 0;
    for (int i = 0; i < touches->count; i++) {
        if (!is_shadowed(s, touches->items, i)) {
            touches->contacts[count++] = contact_at(s, &touches->items[i]);
        }
    }
    contacts_add_several(out, place, touches->contacts, count);
}

void mesh_touches_free(mesh_touches *touches) {
    free(touches->items);
    free(touches->contacts);
}
