#include "kernels/overlap/sphere/walls.h"

#include "kernels/overlap/sphere/on_hull.h"

#include <stdlib.h>
#include <string.h>

// As a share of the radius. More means fewer searches of the hierarchy, and more triangles to
// watch.
static const double SLACK = 1;

// How far ahead of the loop a pair is fetched.
enum { PAIRS_AHEAD = 12 };

void wall_pairs_begin(wall_pairs *walls, const pair_list *list) {
    mesh_pair_list spare = walls->before;
    walls->before = walls->meshes;
    walls->before.count = pairs_follow(list, walls->version) ? walls->meshes.count : 0;
    walls->meshes = (mesh_pair_list){spare.at, 0, spare.capacity};
    walls->simple_count = walls->carried = 0;
    walls->version = list->version;
}

// NULL if this thread did not have it, or has passed it.
static const mesh_pair *pair_before(wall_pairs *walls, int32_t place) {
    const mesh_pair_list *old = &walls->before;
    const int order = old->at[0].place < old->at[old->count - 1].place ? 1 : -1;
    while (walls->carried < old->count - 1 && order * (place - old->at[walls->carried].place) > 0) {
        walls->carried++;
    }
    return old->at[walls->carried].place == place ? &old->at[walls->carried] : NULL;
}

void wall_pairs_add(wall_pairs *walls, const overlap_job *job, int place) {
    if (job->bodies->shapes[job->pairs->pairs[place].b]->kind != SHAPE_MESH) {
        RESERVE(walls->simple, walls->simple_capacity, walls->simple_count + 1);
        walls->simple[walls->simple_count++] = place;
        return;
    }
    int32_t previous = walls->before.count > 0 ? job->pairs->previous[place] : -1;
    const mesh_pair *old = previous >= 0 ? pair_before(walls, previous) : NULL;
    RESERVE(walls->meshes.at, walls->meshes.capacity, walls->meshes.count + 1);
    mesh_pair *added = &walls->meshes.at[walls->meshes.count++];
    *added = old ? *old : (mesh_pair){.slack = -1};
    added->place = place;
    added->bodies = job->pairs->pairs[place];
}

void wall_pairs_free(wall_pairs *walls) {
    free(walls->simple);
    free(walls->meshes.at);
    free(walls->before.at);
    free(walls->triangles.items);
    free(walls->spare.items);
    free(walls->alarms);
    free(walls->spare_alarms);
    mesh_touches_free(&walls->touches);
}

static void touch_simple(const overlap_job *job, int place) {
    body_pair pair = job->pairs->pairs[place];
    const pose *wall = &job->bodies->poses[pair.b];
    double radius = job->bodies->poses[pair.a].radius;
    vec3 offset = pair_offset(job->pairs, job->bodies->poses, pair);
    contact c = {.extent = radius};
    if (wall->radius == 0) {
        c.normal = vec3_negate(mat3_transpose(mat3_from_quat(wall->orientation)).z);
        c.amount = radius - vec3_dot(offset, c.normal);
    } else if (job->bodies->shapes[pair.b]->kind == SHAPE_POLYHEDRON) {
        c = sphere_on_hull(job->bodies->shapes[pair.b]->hull, wall->orientation, offset, radius,
                           job->gap);
    } else {
        double distance = vec3_length(offset);
        c.normal = distance > 0 ? vec3_scale(1 / distance, offset) : (vec3){1, 0, 0};
        c.amount = radius + wall->radius - distance;
        c.extent *= wall->radius / (radius + wall->radius);
    }
    if (c.amount > -job->gap) {
        c.arm = vec3_scale(radius - c.amount / 2, c.normal);
        contacts_add(job->contacts, place, &c);
    }
}

static void search_again(wall_pairs *walls, const sphere_at_mesh *s, mesh_pair *pair) {
    *pair = (mesh_pair){pair->place, pair->bodies, walls->triangles.count, .anchor = s->centre,
                        .slack = SLACK * s->radius};
    triangles_near(s, 1.001 * pair->slack, &walls->triangles);
    pair->count = walls->triangles.count - pair->first;
    RESERVE(walls->alarms, walls->alarm_capacity, walls->triangles.count);
    memset(walls->alarms + pair->first, 0, (size_t)pair->count * sizeof *walls->alarms);
}

// A triangle is looked at only when the sphere has come far enough to have closed their gap.
static void touch_mesh(wall_pairs *walls, const overlap_job *job, const sphere_at_mesh *s,
                       mesh_pair *pair) {
    vec3 moved = vec3_sub(s->centre, pair->anchor);
    if (vec3_dot(moved, moved) <= pair->slack * fabs(pair->slack)) {
        pair->travel += vec3_length(vec3_sub(s->centre, pair->last));
    } else {
        search_again(walls, s, pair);
    }
    pair->last = s->centre;
    if (pair->travel < pair->alarm) {
        return;
    }
    const double reach = sphere_range(s) * (1 + 1e-9) + 1e-12 * s->mesh->size;
    double *alarms = walls->alarms + pair->first;
    walls->touches.count = 0;
    pair->alarm = INFINITY;
    for (int k = 0; k < pair->count; k++) {
        if (!(pair->travel < alarms[k])) {
            int32_t triangle = walls->triangles.items[pair->first + k];
            alarms[k] = pair->travel + touch_triangle(s, triangle, &walls->touches) - reach;
        }
        pair->alarm = lesser(pair->alarm, alarms[k]);
    }
    add_mesh_contacts(s, &walls->touches, pair->place, job->contacts);
}

// Leaves out the triangles that no pair has any more, and puts the rest in the pairs' order.
static void compact_triangles(wall_pairs *walls, int in_use) {
    RESERVE(walls->spare.items, walls->spare.capacity, in_use);
    RESERVE(walls->spare_alarms, walls->spare_alarm_capacity, in_use);
    int count = 0;
    for (mesh_pair *pair = walls->meshes.at; pair < walls->meshes.at + walls->meshes.count;
         pair++) {
        for (int k = 0; k < pair->count; k++) {
            walls->spare.items[count + k] = walls->triangles.items[pair->first + k];
            walls->spare_alarms[count + k] = walls->alarms[pair->first + k];
        }
        pair->first = count;
        count += pair->count;
    }
    wall_pairs old = *walls;
    walls->triangles = (triangle_list){old.spare.items, count, old.spare.capacity};
    walls->spare = old.triangles;
    walls->alarms = old.spare_alarms;
    walls->alarm_capacity = old.spare_alarm_capacity;
    walls->spare_alarms = old.alarms;
    walls->spare_alarm_capacity = old.alarm_capacity;
}

void wall_contacts(wall_pairs *walls, const overlap_job *job) {
    for (int i = 0; i < walls->simple_count; i++) {
        touch_simple(job, walls->simple[i]);
    }
    mesh_view view = {.body = -1};
    int in_use = 0;
    for (int i = 0; i < walls->meshes.count; i++) {
        mesh_pair *pair = &walls->meshes.at[i];
        if (i + PAIRS_AHEAD < walls->meshes.count) {
            const mesh_pair *later = pair + PAIRS_AHEAD;
            __builtin_prefetch(&job->bodies->poses[later->bodies.a]);
            if (later->count > 0) {
                __builtin_prefetch(&job->pairs->pairs[later->place]);
                __builtin_prefetch(&walls->alarms[later->first]);
                __builtin_prefetch(&walls->triangles.items[later->first]);
            }
        }
        body_pair bodies = pair->bodies;
        if (i == 0 || bodies.b != view.body) {
            view = mesh_view_of(job->bodies, bodies.b, job->gap);
        }
        mesh_view_place(&view, job->bodies, job->pairs, bodies);
        touch_mesh(walls, job, &view.sphere, pair);
        in_use += pair->count;
    }
    if (walls->meshes.count > 0 && walls->triangles.count > 2 * in_use + 64) {
        compact_triangles(walls, in_use);
    }
}
