#include "kernels/overlap/sphere/walls.h"

#include "kernels/overlap/sphere/on_hull.h"

#include <stdlib.h>

// As a share of the radius. More means fewer searches of the hierarchy, and more triangles a step.
static const double SLACK = 0.3;

void wall_pairs_clear(wall_pairs *walls) {
    walls->simple_count = walls->mesh_count = 0;
    walls->triangles.count = walls->unused_triangles = 0;
}

void wall_pairs_add(wall_pairs *walls, const overlap_job *job, int place) {
    if (job->bodies->shapes[job->pairs->pairs[place].b]->kind == SHAPE_MESH) {
        RESERVE(walls->meshes, walls->mesh_capacity, walls->mesh_count + 1);
        walls->meshes[walls->mesh_count++] = (mesh_pair){.place = place, .slack = -1};
    } else {
        RESERVE(walls->simple, walls->simple_capacity, walls->simple_count + 1);
        walls->simple[walls->simple_count++] = place;
    }
}

void wall_pairs_free(wall_pairs *walls) {
    free(walls->simple);
    free(walls->meshes);
    free(walls->triangles.items);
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

static void touch_mesh(wall_pairs *walls, const overlap_job *job, mesh_pair *pair) {
    sphere_at_mesh s =
        sphere_at_mesh_of(job->bodies, job->pairs, job->pairs->pairs[pair->place], job->gap);
    vec3 moved = vec3_sub(s.centre, pair->anchor);
    if (!(vec3_length(moved) <= pair->slack)) {
        walls->unused_triangles += pair->count;
        *pair = (mesh_pair){pair->place, walls->triangles.count, 0, s.centre, SLACK * s.radius};
        triangles_near(&s, 1.001 * pair->slack, &walls->triangles);
        pair->count = walls->triangles.count - pair->first;
    }
    walls->touches.count = 0;
    for (int k = 0; k < pair->count; k++) {
        touch_triangle(&s, walls->triangles.items[pair->first + k], &walls->touches);
    }
    add_mesh_contacts(&s, &walls->touches, pair->place, job->contacts);
}

void wall_contacts(wall_pairs *walls, const overlap_job *job) {
    for (int i = 0; i < walls->simple_count; i++) {
        touch_simple(job, walls->simple[i]);
    }
    if (walls->unused_triangles > walls->triangles.count / 4 * 3) {
        walls->triangles.count = walls->unused_triangles = 0;
        for (int i = 0; i < walls->mesh_count; i++) {
            walls->meshes[i] = (mesh_pair){.place = walls->meshes[i].place, .slack = -1};
        }
    }
    for (int i = 0; i < walls->mesh_count; i++) {
        touch_mesh(walls, job, &walls->meshes[i]);
    }
}
