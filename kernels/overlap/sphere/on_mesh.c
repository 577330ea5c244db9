#include "kernels/overlap/sphere/on_mesh.h"

#include "kernels/overlap/sphere/features.h"
#include "kernels/shapes/mesh_search.h"

#include <stdlib.h>

mesh_view mesh_view_of(const body_set *bodies, int32_t body, double gap) {
    const mesh *m = mesh_of(bodies->shapes[body]);
    sphere_at_mesh s = {m, bodies->poses[body].orientation, .gap = gap, .alone = true};
    vec3 origin = {0, 0, 0};
    const wall_member *own = m->wall;
    if (own) {
        s.mesh = own->whole->surface;
        s.facets = own->whole->facets;
        s.member = own->number;
        s.alone = own->whole->member_count == 1;
    }
    if (!s.alone) {
        origin = own->origin;
        s.to_world = quat_multiply(s.to_world, quat_conjugate(own->axes));
    }
    return (mesh_view){body, mat3_transpose(mat3_from_quat(s.to_world)), origin, m->margin, s};
}

sphere_at_mesh sphere_at_mesh_of(const body_set *bodies, const pair_list *list, body_pair pair,
                                 double gap) {
    mesh_view view = mesh_view_of(bodies, pair.b, gap);
    mesh_view_place(&view, bodies, list, pair);
    return view.sphere;
}

static int32_t member_of(const sphere_at_mesh *s, int32_t triangle) {
    return s->alone ? 0 : s->facets[triangle].member;
}

static bool within(vec3 way, double reach) {
    return vec3_dot(way, way) <= reach * reach;
}

void triangles_near(const sphere_at_mesh *s, double slack, triangle_list *found) {
    double reach = sphere_range(s) + slack;
    int32_t pending[MESH_TREE_DEPTH + 2] = {0};
    for (int count = 1; count > 0;) {
        const mesh_node *node = &s->mesh->nodes[pending[--count]];
        if (!within(way_to_node(node, s->centre), reach)) {
            continue;
        }
        if (node->count == 0) {
            pending[count++] = node->first;
            pending[count++] = node->first + 1;
        }
        RESERVE(found->items, found->capacity, found->count + node->count);
        for (int32_t t = node->first; t < node->first + node->count; t++) {
            found->items[found->count] = t;
            found->count += !is_beyond_triangle(s->mesh, t, s->centre, reach * reach);
        }
    }
}

double touch_triangle(const sphere_at_mesh *s, int32_t triangle, mesh_touches *touches) {
    vec3 corners[3];
    corners_seen_from(s->mesh, triangle, s->centre, corners);
    vec3 way = way_to_feature(s, corners, 3);
    double distance = vec3_length(way);
    if (distance < sphere_range(s)) {
        RESERVE(touches->items, touches->capacity, touches->count + 1);
        touches->items[touches->count++] =
            (mesh_touch){way, distance, triangle, member_of(s, triangle), 1};
    }
    return distance;
}

static int nearest_first(const void *first, const void *second) {
    const mesh_touch *a = first;
    const mesh_touch *b = second;
    return a->distance != b->distance ? (a->distance > b->distance) - (a->distance < b->distance)
                                      : a->triangle - b->triangle;
}

void sort_touches(mesh_touch *touches, int count) {
    enum { FEW = 16 };
    if (count > FEW) {
        qsort(touches, (size_t)count, sizeof *touches, nearest_first);
        return;
    }
    for (int i = 1; i < count; i++) {
        mesh_touch next = touches[i];
        int k = i;
        for (; k > 0 && nearest_first(&touches[k - 1], &next) > 0; k--) {
            touches[k] = touches[k - 1];
        }
        touches[k] = next;
    }
}

// A point that lies on a nearer triangle too is no minimum of the distance. Asking the geometry,
// not the list of neighbours, also closes seams where a vertex lies on another triangle's edge.
static bool is_shadowed(const sphere_at_mesh *s, const mesh_touch *touches, int i) {
    // Mesh files hold about seven digits.
    double tolerance = lesser(1e-6 * greater(s->mesh->size, s->reach), 1e-3 * s->reach);
    vec3 point =
        vec3_add(s->centre, s->measure ? s->measure->point_of(s, &touches[i]) : touches[i].way);
    for (int nearer = i - 1; nearer >= 0; nearer--) {
        if (within(way_to_triangle(s->mesh, touches[nearer].triangle, point), tolerance)) {
            return true;
        }
    }
    return false;
}

// Leaves them in `touches->terms`, and returns their number.
static int find_minima(const sphere_at_mesh *s, mesh_touches *touches) {
    RESERVE(touches->terms, touches->term_capacity, touches->count);
    int count = 0;
    for (int i = 0; i < touches->count; i++) {
        if (!is_shadowed(s, touches->items, i)) {
            touches->terms[count++] = touches->items[i];
        }
    }
    return count;
}

static contact contact_at(const sphere_at_mesh *s, const mesh_touch *touch) {
    vec3 way = touch->distance > 0 ? touch->way : vec3_negate(mesh_span(s->mesh, touch->triangle));
    way = vec3_length(way) > 0 ? way : (vec3){1, 0, 0};
    vec3 normal = quat_rotate(s->to_world, vec3_scale(1 / vec3_length(way), way));
    double depth = s->reach - touch->distance;
    return (contact){depth, vec3_scale(s->radius - depth / 2, normal), normal, s->radius,
                     .weight = touch->weight};
}

void add_mesh_contacts(const sphere_at_mesh *s, mesh_touches *touches, int place,
                       contact_stream *out) {
    int own = 0;
    for (int i = 0; i < touches->count; i++) {
        own += touches->items[i].member == s->member;
    }
    if (own == 0) {
        return;
    }
    // The features of a lone triangle cancel to its nearest point.
    const mesh_touch *terms = touches->items;
    int count = 1;
    if (touches->count > 1) {
        sort_touches(touches->items, touches->count);
        count = s->facets ? weigh_features(s, touches) : find_minima(s, touches);
        terms = touches->terms;
    }
    RESERVE(touches->contacts, touches->contact_capacity, count);
    for (int i = 0; i < count; i++) {
        touches->contacts[i] =
            s->measure ? s->measure->contact_of(s, &terms[i]) : contact_at(s, &terms[i]);
    }
    contacts_add_several(out, place, touches->contacts, count);
}

void add_contacts_of_every_triangle(const sphere_at_mesh *s, int place, contact_stream *out) {
    mesh_touches touches = {0};
    for (int32_t t = 0; t < s->mesh->triangle_count; t++) {
        touch_triangle(s, t, &touches);
    }
    add_mesh_contacts(s, &touches, place, out);
    mesh_touches_free(&touches);
}

void mesh_touches_free(mesh_touches *touches) {
    free(touches->items);
    free(touches->terms);
    free(touches->contacts);
}
