// Whether a scene's bodies fit together, and fit its periodic box.
#include "kernels/contact/shape_pairs.h"
#include "kernels/shapes/mesh.h"
#include "sim/scene/kinds.h"

// The key of a body that is at fault, or else the body.
static const node *place_in(const node *body, const char *key) {
    const node *at = node_find(body, key);
    return at ? at : body;
}

static bool parallel(vec3 a, vec3 unit) {
    return vec3_length(vec3_cross(a, unit)) <= 1e-12 * vec3_length(a);
}

static bool check_plane(const builder *d, int id, int axis) {
    const scene_body *plane = &d->scene->bodies[id];
    vec3 normal = quat_rotate(plane->orientation, (vec3){0, 0, 1});
    vec3 along = {axis == 0, axis == 1, axis == 2};
    if (fabs(vec3_dot(normal, along)) > 1e-12) {
        return node_refuse(place_in(d->origins[id], "normal"), d->error,
                           "a plane must be parallel to the periodic axis %c", 'x' + axis);
    }
    if (!parallel(plane->spin, normal) && !parallel(plane->spin, along)) {
        return node_refuse(place_in(d->origins[id], "spin"), d->error,
                           "the plane would not stay parallel to the periodic axis %c", 'x' + axis);
    }
    return true;
}

// A body longer than the period could touch its own image.
static bool check_period(const builder *d, int id, int axis) {
    const scene *s = d->scene;
    const shape *form = s->shapes[s->bodies[id].shape];
    if (form->kind == SHAPE_PLANE) {
        return check_plane(d, id, axis);
    }
    double period = s->high[axis] - s->low[axis];
    if (period >= 2 * form->radius) {
        return true;
    }
    const char name[] = {(char)('x' + axis), '\0'};
    const node *at = node_find(node_find(d->root, "periodic"), name);
    return node_refuse(at ? at : d->origins[id], d->error,
                       "the periodic box is too short along %s: its length is %g, but body %d "
                       "(line %d) has a bounding diameter of %g",
                       name, period, id, d->origins[id]->line, 2 * form->radius);
}

static bool is_rigid(const scene *s, int id) {
    return isinf(s->materials[s->bodies[id].material].young);
}

static bool check_rigid_bodies(const builder *d) {
    const scene *s = d->scene;
    int moving = 0;
    while (moving < s->body_count && (s->bodies[moving].fixed || !is_rigid(s, moving))) {
        moving++;
    }
    for (int id = 0; moving < s->body_count && id < s->body_count; id++) {
        if (id != moving && is_rigid(s, id)) {
            const node *at = node_find(node_find(d->origins[moving], "material"), "young");
            return node_refuse(at ? at : place_in(node_find(d->root, "material"), "young"),
                               d->error,
                               "the moving body %d and body %d (line %d) are both rigid, so their "
                               "contact would be infinitely stiff; give one of them a modulus",
                               moving, id, d->origins[id]->line);
        }
    }
    return true;
}

// The first moving body sets the scene's kind.
static bool check_kinds(const builder *d) {
    scene *s = d->scene;
    int first = 0;
    while (first < s->body_count && s->bodies[first].fixed) {
        first++;
    }
    if (first == s->body_count) {
        return true;
    }
    s->kind = s->shapes[s->bodies[first].shape]->kind;
    for (int id = 0; id < s->body_count; id++) {
        shape_kind kind = s->shapes[s->bodies[id].shape]->kind;
        bool fixed = s->bodies[id].fixed;
        if (kind != s->kind && !(fixed && shape_pairs[s->kind][kind].routine != CANNOT_MEET)) {
            return node_refuse(place_in(d->origins[id], "shape"), d->error,
                               "a %s %s cannot meet the moving %s of line %d%s",
                               fixed ? "fixed" : "moving", shape_kind_name(kind),
                               shape_kind_name(s->kind), d->origins[first]->line,
                               fixed ? "" : ": the moving bodies must share one kind of shape");
        }
        if (shape_pairs[s->kind][kind].by_facets &&
            mesh_of(s->shapes[s->bodies[id].shape])->margin > 0) {
            return node_refuse(place_in(d->origins[id], "margin"), d->error,
                               "the moving %s of line %d meets the surface of a mesh itself, so "
                               "the mesh can have no margin",
                               shape_kind_name(s->kind), d->origins[first]->line);
        }
    }
    return true;
}

bool check_bodies(builder *d) {
    scene *s = d->scene;
    if (s->body_count == 0) {
        return node_refuse(place_in(d->root, "bodies"), d->error,
                           "the scene has no bodies: list them under `bodies`, or use `generate`");
    }
    for (int id = 0; id < s->body_count; id++) {
        for (int axis = 0; axis < 3; axis++) {
            if (s->periodic[axis] && !check_period(d, id, axis)) {
                return false;
            }
        }
    }
    if (!node_find(d->root, "generate")) {
        warn_of_deep_overlaps(d);
    }
    return check_kinds(d) && check_rigid_bodies(d);
}
