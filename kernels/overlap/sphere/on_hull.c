#include "kernels/overlap/sphere/on_hull.h"

#include "kernels/overlap/polyhedron/simplex.h"

static int highest_face(const hull *h, vec3 point) {
    int highest = 0;
    double most = -INFINITY;
    for (int f = 0; f < h->face_count; f++) {
        double height = hull_height(h, f, point);
        highest = height > most ? f : highest;
        most = greater(most, height);
    }
    return highest;
}

static bool is_over_face(const hull *h, int f, vec3 point) {
    const int32_t *corner = h->corner_vertex + h->face_start[f];
    const int count = h->face_start[f + 1] - h->face_start[f];
    bool over = true;
    for (int i = 0, before = count - 1; over && i < count; before = i++) {
        vec3 from = hull_vertex(h, corner[before]);
        vec3 inward = vec3_cross(hull_normal(h, f), vec3_sub(hull_vertex(h, corner[i]), from));
        over = vec3_dot(inward, vec3_sub(point, from)) >= 0;
    }
    return over;
}

static vec3 way_to_edges(const hull *h, vec3 point) {
    nearest_point nearest = {.corners = 0};
    for (const hull_edge *e = h->edges; e < h->edges + h->edge_count; e++) {
        if (hull_height(h, e->left, point) > 0 || hull_height(h, e->right, point) > 0) {
            const vec3 ends[] = {vec3_sub(hull_vertex(h, e->tail), point),
                                 vec3_sub(hull_vertex(h, e->head), point)};
            nearest = nearer_of(nearest, nearest_on_segment(ends, 0, 1));
        }
    }
    return nearest.at;
}

// If the nearest point lies within a face, it is the one above whose plane the centre is highest.
contact sphere_on_hull(const hull *h, quat orientation, vec3 offset, double radius, double gap) {
    vec3 centre = quat_unrotate(orientation, vec3_negate(offset));
    int face = highest_face(h, centre);
    double distance = hull_height(h, face, centre);
    vec3 inward = vec3_negate(hull_normal(h, face));
    // From a centre on the surface, the way to an edge is only rounding.
    bool outside = distance > 1e-12 * (radius + vec3_largest(centre));
    if (outside && distance < radius + gap && !is_over_face(h, face, centre)) {
        vec3 way = way_to_edges(h, centre);
        distance = vec3_length(way);
        inward = vec3_scale(1 / distance, way);
    }
    vec3 normal = quat_rotate(orientation, inward);
    double depth = radius - distance;
    return (contact){depth, vec3_scale(radius - depth / 2, normal), normal, radius};
}
