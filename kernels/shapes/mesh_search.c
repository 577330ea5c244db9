#include "kernels/shapes/mesh_search.h"

static double squared(vec3 v) {
    return vec3_dot(v, v);
}

double mesh_distance(const mesh *m, vec3 from, double most) {
    double least = most * most;
    int32_t pending[MESH_TREE_DEPTH + 2] = {0};
    for (int count = 1; count > 0;) {
        const mesh_node *node = &m->nodes[pending[--count]];
        if (!(squared(way_to_node(node, from)) < least)) {
            continue;
        }
        if (node->count == 0) {
            // The nearer child is taken first, and often rules out the other.
            bool first_is_nearer = squared(way_to_node(&m->nodes[node->first], from)) <
                                   squared(way_to_node(&m->nodes[node->first + 1], from));
            pending[count++] = node->first + first_is_nearer;
            pending[count++] = node->first + !first_is_nearer;
        }
        for (int32_t t = node->first; t < node->first + node->count; t++) {
            if (!is_beyond_triangle(m, t, from, least)) {
                least = lesser(least, squared(way_to_triangle(m, t, from)));
            }
        }
    }
    return sqrt(least);
}

static bool crosses_triangle(const mesh *m, int32_t triangle, vec3 from, vec3 to) {
    vec3 span = mesh_span(m, triangle);
    // Each end's height is found alike, so that a path of segments crosses the plane in just one.
    double before = vec3_dot(span, vec3_sub(from, mesh_vertex(m, triangle, 0)));
    double after = vec3_dot(span, vec3_sub(to, mesh_vertex(m, triangle, 0)));
    if (!(before > 0 ? after <= 0 : before < 0 && after >= 0)) {
        return false;
    }
    vec3 corners[3];
    vec3 point = vec3_add_scaled(from, before / (before - after), vec3_sub(to, from));
    corners_seen_from(m, triangle, point, corners);
    bool inside = true;
    for (int k = 0; k < 3; k++) {
        // With some overlap, so that nothing slips between two triangles.
        inside &=
            vec3_dot(span, vec3_cross(corners[k], corners[(k + 1) % 3])) >= -1e-10 * squared(span);
    }
    return inside;
}

bool mesh_is_crossed(const mesh *m, vec3 from, vec3 to) {
    vec3 middle = vec3_scale(0.5, vec3_add(from, to));
    double reach = vec3_length(vec3_sub(to, from)) / 2 + 1e-12 * m->size;
    int32_t pending[MESH_TREE_DEPTH + 2] = {0};
    for (int count = 1; count > 0;) {
        const mesh_node *node = &m->nodes[pending[--count]];
        if (!(squared(way_to_node(node, middle)) <= reach * reach)) {
            continue;
        }
        if (node->count == 0) {
            pending[count++] = node->first;
            pending[count++] = node->first + 1;
        }
        for (int32_t t = node->first; t < node->first + node->count; t++) {
            if (crosses_triangle(m, t, from, to)) {
                return true;
            }
        }
    }
    return false;
}
