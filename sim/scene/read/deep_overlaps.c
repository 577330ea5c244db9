// Finds a start in which one body's centre lies within another. For spheres that is an overlap
// deeper than the smaller radius, which no contact law is meant for and mixed units often cause.
#include "kernels/core/memory.h"
#include "sim/body_store.h"
#include "sim/scene/kinds.h"
#include "sim/spatial_order.h"

#include <stdlib.h>

enum { LEAF = 16 };

typedef struct {
    vec3 low, high;
} bounds;

// A binary tree over runs of the centres in spatial order. Node n has the children 2n and 2n + 1.
typedef struct {
    const scene *scene;
    pose *centres; // wrapped into the periodic box
    int32_t *order;
    bounds *nodes;
} centre_tree;

static bounds build(centre_tree *tree, int at, int begin, int end) {
    bounds b;
    if (end - begin > LEAF) {
        int middle = begin + (end - begin) / 2;
        bounds left = build(tree, 2 * at, begin, middle);
        bounds right = build(tree, 2 * at + 1, middle, end);
        b = (bounds){vec3_lesser(left.low, right.low), vec3_greater(left.high, right.high)};
    } else {
        b.low = b.high = tree->centres[tree->order[begin]].position;
        for (int i = begin; i < end; i++) {
            vec3 centre = tree->centres[tree->order[i]].position;
            b = (bounds){vec3_lesser(b.low, centre), vec3_greater(b.high, centre)};
        }
    }
    tree->nodes[at] = b;
    return b;
}

// While a scene is read, its fills and lifetimes name their bodies by their ids.
static bool is_there_at_first(const scene *s, int id) {
    const lifetime *life = process_lifetime_of(&s->process, id);
    bool there = !life || life->from == 0;
    for (int k = 0; k < s->process.fill_count; k++) {
        there &= s->process.fills[k].first != id;
    }
    return there;
}

// The offset is from the body's centre. A point on the surface, to within rounding, is outside.
static bool holds(const scene *s, int id, int other, vec3 offset) {
    const scene_body *body = &s->bodies[id];
    const shape *form = s->shapes[body->shape];
    const shape *other_form = s->shapes[s->bodies[other].shape];
    // A wall's centre says nothing of where its surface is.
    if (other == id || !is_there_at_first(s, id) || !is_there_at_first(s, other) ||
        (s->bodies[other].fixed && (body->fixed || other_form->kind != form->kind))) {
        return false;
    }
    vec3 point = quat_unrotate(body->orientation, offset);
    if (form->kind == SHAPE_PLANE) {
        return point.z < -1e-9 * other_form->radius;
    }
    return scene_kind_of(form->kind)->holds(form, vec3_scale(1 + 1e-9, point));
}

// A body whose centre is within body `id` if that lies at `centre`, or -1.
static int find_within(const centre_tree *tree, int id, vec3 centre, int at, int begin, int end) {
    const scene *s = tree->scene;
    vec3 nearest = vec3_greater(tree->nodes[at].low, vec3_lesser(centre, tree->nodes[at].high));
    if (vec3_length(vec3_sub(nearest, centre)) > s->shapes[s->bodies[id].shape]->radius) {
        return -1;
    }
    if (end - begin > LEAF) {
        int middle = begin + (end - begin) / 2;
        int found = find_within(tree, id, centre, 2 * at, begin, middle);
        return found >= 0 ? found : find_within(tree, id, centre, 2 * at + 1, middle, end);
    }
    for (int i = begin; i < end; i++) {
        int other = tree->order[i];
        if (holds(s, id, other, vec3_sub(tree->centres[other].position, centre))) {
            return other;
        }
    }
    return -1;
}

// Tries the body itself, and its images beyond the nearer end of each periodic axis.
static int find_within_images(const centre_tree *tree, int id) {
    const scene *s = tree->scene;
    vec3 centre = tree->centres[id].position;
    double shift[3];
    unsigned periodic = 0;
    for (int k = 0; k < 3; k++) {
        bool low = 2 * vec3_component(centre, k) < s->low[k] + s->high[k];
        shift[k] = low ? s->high[k] - s->low[k] : s->low[k] - s->high[k];
        periodic |= s->periodic[k] ? 1U << k : 0;
    }
    int found = -1;
    for (unsigned axes = 0; found < 0 && axes < 8; axes++) {
        vec3 moved = {axes & 1 ? shift[0] : 0, axes & 2 ? shift[1] : 0, axes & 4 ? shift[2] : 0};
        if ((axes & ~periodic) == 0) {
            found = find_within(tree, id, vec3_add(centre, moved), 1, 0, s->body_count);
        }
    }
    return found;
}

void warn_of_deep_overlaps(const builder *d) {
    scene *s = d->scene;
    size_t count = (size_t)s->body_count;
    centre_tree tree = {.scene = s,
                        .centres = allocate(count, sizeof(pose)),
                        .nodes = allocate(4 * (count / LEAF + 1), sizeof(bounds))};
    for (int id = 0; id < s->body_count; id++) {
        tree.centres[id].position = wrapped(s, s->bodies[id].position);
    }
    tree.order = spatial_order(tree.centres, s->body_count);
    build(&tree, 1, 0, s->body_count);
    for (int id = 0, other = -1; other < 0 && id < s->body_count; id++) {
        shape_kind kind = s->shapes[s->bodies[id].shape]->kind;
        if (kind == SHAPE_PLANE || scene_kind_of(kind)->holds) {
            other = find_within_images(&tree, id);
        }
        if (other >= 0) {
            scene_warn(s,
                       "%s:%d: bodies start with an overlap deeper than a radius: the centre of "
                       "body %d lies within body %d (line %d). Are sizes and positions in the "
                       "same unit?",
                       d->root->file, d->origins[other]->line, other, id, d->origins[id]->line);
        }
    }
    free(tree.centres);
    free(tree.order);
    free(tree.nodes);
}
