// Finds the fixed meshes that belong together, and welds them.
#include "sim/scene/walls.h"

#include "kernels/contact/shape_pairs.h"
#include "kernels/core/memory.h"
#include "kernels/shapes/facets.h"

#include <stdlib.h>

// A body's shape again, but for the wall that its mesh names. It shares the original's arrays.
typedef struct {
    shape form;
    mesh geometry;
    wall_member member;
} member_shape;

struct scene_walls {
    welded_wall *walls;
    member_shape *shapes;
    int wall_count, shape_count;
    double least_radius; // of the grains
};

// A fixed mesh that is still to be welded.
typedef struct {
    int id;
    int group;      // another in its group, or itself if it stands for the group
    vec3 low, high; // of a box that holds it, with its tolerance
    double tolerance;
} candidate;

static const mesh *mesh_of_body(const scene *s, int id) {
    return mesh_of(s->shapes[s->bodies[id].shape]);
}

// Whether two fixed bodies keep their places to each other for the whole run.
static bool move_as_one(const scene_body *a, const scene_body *b) {
    vec3 apart = vec3_sub(a->pivot, b->pivot);
    double scale = vec3_length(a->spin) * (vec3_length(a->pivot) + vec3_length(b->pivot));
    return vec3_largest(vec3_sub(a->velocity, b->velocity)) == 0 &&
           vec3_largest(vec3_sub(a->spin, b->spin)) == 0 &&
           vec3_length(vec3_cross(a->spin, apart)) <= 1e-12 * scale;
}

static double least_grain_radius(const scene *s) {
    double least = INFINITY;
    for (int i = 0; i < s->shape_count; i++) {
        least = s->shapes[i]->kind == s->kind ? lesser(least, s->shapes[i]->radius) : least;
    }
    return least;
}

static candidate candidate_of(const scene *s, int id, double least_radius) {
    const scene_body *body = &s->bodies[id];
    const shape *form = s->shapes[body->shape];
    const mesh *m = mesh_of(form);
    // Seven digits of the coordinates in its file, but nothing that the mesh or a grain would
    // show.
    double tolerance = lesser(1e-6 * (vec3_length(form->centroid) + form->radius),
                              lesser(1e-4 * m->size, 1e-2 * least_radius));
    vec3 low = {INFINITY, INFINITY, INFINITY};
    vec3 high = vec3_negate(low);
    for (int v = 0; v < m->vertex_count; v++) {
        vec3 at = vec3_add(body->position, quat_rotate(body->orientation, m->vertices[v]));
        low = vec3_lesser(low, at);
        high = vec3_greater(high, at);
    }
    vec3 rim = {tolerance, tolerance, tolerance};
    return (candidate){id, 0, vec3_sub(low, rim), vec3_add(high, rim), tolerance};
}

static bool last_as_long(const scene *s, int a, int b) {
    const lifetime *first = process_lifetime_of(&s->process, a);
    const lifetime *second = process_lifetime_of(&s->process, b);
    return first && second ? first->from == second->from && first->until == second->until
                           : first == second;
}

static bool may_join(const scene *s, const candidate *a, const candidate *b) {
    vec3 shared = vec3_sub(vec3_lesser(a->high, b->high), vec3_greater(a->low, b->low));
    return shared.x >= 0 && shared.y >= 0 && shared.z >= 0 &&
           mesh_of_body(s, a->id)->margin == mesh_of_body(s, b->id)->margin &&
           move_as_one(&s->bodies[a->id], &s->bodies[b->id]) && last_as_long(s, a->id, b->id);
}

static int group_of(candidate *all, int i) {
    while (all[i].group != i) {
        i = all[i].group = all[all[i].group].group;
    }
    return i;
}

static int by_low_x(const void *first, const void *second) {
    const candidate *a = first;
    const candidate *b = second;
    return a->low.x != b->low.x ? (a->low.x > b->low.x) - (a->low.x < b->low.x) : a->id - b->id;
}

static int by_group(const void *first, const void *second) {
    const candidate *a = first;
    const candidate *b = second;
    return a->group != b->group ? a->group - b->group : a->id - b->id;
}

// Afterwards those of one wall follow each other, and have the same `group`.
static void sort_into_groups(const scene *s, candidate *all, int count) {
    qsort(all, (size_t)count, sizeof *all, by_low_x);
    for (int i = 0; i < count; i++) {
        all[i].group = i;
    }
    for (int i = 0; i < count; i++) {
        for (int j = i + 1; j < count && all[j].low.x <= all[i].high.x; j++) {
            if (may_join(s, &all[i], &all[j])) {
                int joined = group_of(all, i);
                all[group_of(all, j)].group = joined;
            }
        }
    }
    for (int i = 0; i < count; i++) {
        all[i].group = group_of(all, i);
    }
    qsort(all, (size_t)count, sizeof *all, by_group);
}

static void give_shape(scene *s, int id, wall_member member) {
    member_shape *own = &s->walls->shapes[s->walls->shape_count++];
    *own = (member_shape){*s->shapes[s->bodies[id].shape], *mesh_of_body(s, id), member};
    own->form.geometry = &own->geometry;
    own->geometry.wall = &own->member;
    s->bodies[id].welded = s->walls->shape_count;
}

// In the frame of its first member.
static void weld_group(scene *s, const candidate *group, int count) {
    welded_wall *whole = &s->walls->walls[s->walls->wall_count++];
    const mesh **meshes = allocate((size_t)count, sizeof(mesh *));
    wall_member *members = allocate((size_t)count, sizeof *members);
    const scene_body *first = &s->bodies[group->id];
    double tolerance = 0;
    for (int i = 0; i < count; i++) {
        const scene_body *body = &s->bodies[group[i].id];
        meshes[i] = mesh_of_body(s, group[i].id);
        members[i] = (wall_member){
            whole, i, quat_unrotate(first->orientation, vec3_sub(body->position, first->position)),
            i == 0 ? QUAT_IDENTITY
                   : quat_multiply(quat_conjugate(first->orientation), body->orientation)};
        tolerance = greater(tolerance, group[i].tolerance);
    }
    *whole = wall_weld(meshes, members, count, tolerance, s->walls->least_radius);
    if (whole->surface && shape_pairs[s->kind][SHAPE_MESH].by_facets) {
        whole->flat = facets_of_wall(whole, tolerance);
    }
    // A mesh that is thinner than the tolerance all over leaves no surface, and stays as it is.
    for (int i = 0; whole->surface && i < count; i++) {
        give_shape(s, group[i].id, members[i]);
    }
    free(members);
    free((void *)meshes);
}

// Copies of a mesh that each stand alone share their wall.
static void weld_alone(scene *s, const candidate *own, int32_t *welded_of_shape) {
    scene_body *body = &s->bodies[own->id];
    body->welded = welded_of_shape[body->shape];
    if (!body->welded) {
        weld_group(s, own, 1);
        welded_of_shape[body->shape] = body->welded;
    }
}

static void weld_groups(scene *s, const candidate *all, int count, double least_radius) {
    s->walls = allocate(1, sizeof *s->walls);
    s->walls->least_radius = least_radius;
    s->walls->walls = allocate((size_t)count, sizeof(welded_wall));
    s->walls->shapes = allocate((size_t)count, sizeof(member_shape));
    int32_t *welded_of_shape = allocate((size_t)s->shape_count, sizeof *welded_of_shape);
    for (int begin = 0, end = 0; begin < count; begin = end) {
        while (end < count && all[end].group == all[begin].group) {
            end++;
        }
        if (end - begin == 1) {
            weld_alone(s, &all[begin], welded_of_shape);
        } else {
            weld_group(s, &all[begin], end - begin);
        }
    }
    free(welded_of_shape);
}

void scene_weld_walls(scene *s) {
    if (shape_pairs[s->kind][SHAPE_MESH].routine != MEETS_MESH_WALL) {
        return;
    }
    double least_radius = least_grain_radius(s);
    candidate *all = NULL;
    int count = 0;
    int capacity = 0;
    for (int id = 0; id < s->body_count; id++) {
        if (s->bodies[id].fixed && s->shapes[s->bodies[id].shape]->kind == SHAPE_MESH) {
            RESERVE(all, capacity, count + 1);
            all[count++] = candidate_of(s, id, least_radius);
        }
    }
    if (count > 0) {
        sort_into_groups(s, all, count);
        weld_groups(s, all, count, least_radius);
    }
    free(all);
}

const shape *scene_shape_of(const scene *s, const scene_body *body) {
    return body->welded ? &s->walls->shapes[body->welded - 1].form : s->shapes[body->shape];
}

void scene_walls_free(struct scene_walls *walls) {
    if (walls) {
        for (int i = 0; i < walls->wall_count; i++) {
            wall_free(&walls->walls[i]);
        }
        free(walls->walls);
        free(walls->shapes);
        free(walls);
    }
}
