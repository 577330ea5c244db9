#include "kernels/overlap/clump/walls.h"

#include "kernels/contact/shape_pairs.h"

#include <stdlib.h>

// As a share of a sphere's radius. More means fewer searches, and more triangles in each step.
static const double SLACK = 0.3;

static void forget_triangles(clump_walls *walls) {
    walls->triangles.count = walls->triangles_in_use = 0;
    for (int i = 0; i < walls->sphere_count; i++) {
        walls->spheres[i] = (sphere_surroundings){.slack = -1};
    }
}

void clump_walls_list(clump_walls *walls, const overlap_job *job, range places) {
    const body_set *bodies = job->bodies;
    walls->count = walls->sphere_count = 0;
    for (int p = places.begin; p < places.end; p++) {
        body_pair pair = job->pairs->pairs[p];
        contact_routine routine = shape_pair_of(bodies, pair)->routine;
        if (routine == MEETS_MESH_WALL || routine == MEETS_FIXED_HULL) {
            RESERVE(walls->places, walls->capacity, walls->count + 1);
            walls->places[walls->count++] = p;
            walls->sphere_count += clump_of(bodies->shapes[pair.a])->count;
        }
    }
    RESERVE(walls->spheres, walls->sphere_capacity, walls->sphere_count);
    forget_triangles(walls);
}

static void follow_sphere(clump_walls *walls, const sphere_at_mesh *s, sphere_surroundings *near) {
    if (vec3_length(vec3_sub(s->centre, near->anchor)) <= near->slack) {
        return;
    }
    int begin = walls->triangles.count;
    triangles_near(s, 1.001 * SLACK * s->radius, &walls->triangles);
    walls->triangles_in_use +=
        (walls->triangles.count - begin) - (near->triangles.end - near->triangles.begin);
    *near = (sphere_surroundings){{begin, walls->triangles.count}, s->centre, SLACK * s->radius};
}

static void touch_mesh(clump_walls *walls, const overlap_job *job, body_pair pair,
                       const clump_sphere *spheres, sphere_surroundings *near) {
    sphere_at_mesh whole = sphere_at_mesh_of(job->bodies, job->pairs, pair, job->gap);
    for (int i = 0; i < clump_of(job->bodies->shapes[pair.a])->count; i++) {
        sphere_at_mesh s = member_at_mesh(&whole, spheres[i]);
        follow_sphere(walls, &s, &near[i]);
        for (int t = near[i].triangles.begin; t < near[i].triangles.end; t++) {
            touch_triangle(&s, walls->triangles.items[t], &walls->found.touches);
        }
        if (walls->found.touches.count > 0) {
            add_member_contacts(&walls->found, &s, i, spheres[i].centre);
        }
    }
}

void clump_walls_touch(clump_walls *walls, const overlap_job *job, const clump_sphere *spheres,
                       const int32_t *first) {
    if (walls->triangles.count / 4 > walls->triangles_in_use) {
        forget_triangles(walls);
    }
    sphere_surroundings *near = walls->spheres;
    for (int k = 0; k < walls->count; k++) {
        body_pair pair = job->pairs->pairs[walls->places[k]];
        int count = first[pair.a + 1] - first[pair.a];
        if (job->bodies->shapes[pair.b]->kind == SHAPE_MESH) {
            touch_mesh(walls, job, pair, spheres + first[pair.a], near);
        } else {
            for (int i = 0; i < count; i++) {
                add_member_on_hull(&walls->found, job, pair, i, spheres[first[pair.a] + i]);
            }
        }
        pair_contacts_emit(&walls->found, walls->places[k], job->contacts);
        near += count;
    }
}

void clump_walls_free(clump_walls *walls) {
    free(walls->places);
    free(walls->spheres);
    free(walls->triangles.items);
    pair_contacts_free(&walls->found);
}
