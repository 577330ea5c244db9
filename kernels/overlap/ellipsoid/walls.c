#include "kernels/overlap/ellipsoid/walls.h"

#include "kernels/overlap/ellipsoid/on_mesh.h"
#include "kernels/overlap/ellipsoid/pair.h"
#include "kernels/shapes/mesh_search.h"

#include <stdlib.h>

// Triangles up to this far above a gauge of 1 are kept. More means fewer searches of the hierarchy,
// but dearer ones.
static const double SLACK = 0.1;

// Taken from every clearance, for the rounding of gauges.
static const double CAUTION = 1e-6;

// Threads take turns at so many pairs, since those with a wall lie together in the list.
enum { TURN = 256 };

typedef struct {
    int32_t triangle;
    double clear_until; // a value of the pair's `travel`
} near_triangle;

typedef struct {
    int32_t place;
    int first, count; // in `triangles`
    // An upper bound on how far the gauge of any point at the grain's surface has changed since the
    // last search.
    double travel;
    vec3 centre; // in the last call
    quat to_octants;
} wall_pair;

typedef struct {
    alignas(CACHE_LINE) wall_pair *pairs;
    near_triangle *triangles;
    int pair_count, pair_capacity, triangle_count, triangle_capacity, unused_triangles;
    int64_t version;
    mesh_touches touches;
} own_walls;

typedef struct {
    own_walls *of_thread;
    int threads;
} team_walls;

void *ellipsoid_walls_create(const option_list *options, int threads) {
    (void)options;
    team_walls *all = allocate(1, sizeof *all);
    *all = (team_walls){allocate((size_t)threads, sizeof(own_walls)), threads};
    return all;
}

void ellipsoid_walls_destroy(void *state) {
    team_walls *all = state;
    for (own_walls *own = all->of_thread; own < all->of_thread + all->threads; own++) {
        free(own->pairs);
        free(own->triangles);
        mesh_touches_free(&own->touches);
    }
    free(all->of_thread);
    free(all);
}

static void list_pairs(own_walls *own, const overlap_job *job, const worker *self) {
    const pair_list *list = job->pairs;
    own->pair_count = own->triangle_count = own->unused_triangles = 0;
    own->version = list->version;
    for (int first = self->thread * TURN; first < list->count; first += self->threads * TURN) {
        for (int p = first; p < first + TURN && p < list->count; p++) {
            if (is_with_mesh(job->bodies, list->pairs[p])) {
                RESERVE(own->pairs, own->pair_capacity, own->pair_count + 1);
                own->pairs[own->pair_count++] = (wall_pair){.place = p, .travel = INFINITY};
            }
        }
    }
}

static void search(own_walls *own, wall_pair *pair, const ellipsoid_at_mesh *e) {
    const sphere_at_mesh *s = &e->bounding;
    // The gauge is measured from the octants' origin, and the bounding sphere from the centroid.
    double reach = s->reach + SLACK * (s->reach + vec3_length(e->grain->centroid));
    own->unused_triangles += pair->count;
    pair->first = own->triangle_count;
    int32_t pending[MESH_TREE_DEPTH + 2] = {0};
    for (int count = 1; count > 0;) {
        const mesh_node *node = &s->mesh->nodes[pending[--count]];
        vec3 way = way_to_node(node, s->centre);
        if (!(vec3_dot(way, way) < reach * reach && gauge_of_node(e, node) < 1 + SLACK)) {
            continue;
        }
        if (node->count == 0) {
            pending[count++] = node->first;
            pending[count++] = node->first + 1;
        }
        RESERVE(own->triangles, own->triangle_capacity, own->triangle_count + node->count);
        for (int32_t t = node->first; t < node->first + node->count; t++) {
            double clearance = gauge_of_triangle(e, t) - 1;
            own->triangles[own->triangle_count] = (near_triangle){t, clearance - CAUTION};
            own->triangle_count += clearance < SLACK;
        }
    }
    pair->count = own->triangle_count - pair->first;
    pair->travel = 0;
}

// A change dq of a unit quaternion moves a point at distance r by at most 2 r |dq|.
static void follow_grain(wall_pair *pair, const ellipsoid_at_mesh *e) {
    quat turned = quat_sub(e->to_octants, pair->to_octants);
    double moved = vec3_length(vec3_sub(e->bounding.centre, pair->centre)) +
                   2 * e->bounding.reach * sqrt(quat_dot(turned, turned));
    pair->travel += moved / (shortest_semi_axis(e->grain) + e->margin);
    pair->centre = e->bounding.centre;
    pair->to_octants = e->to_octants;
}

static void touch_wall(own_walls *own, const overlap_job *job, wall_pair *pair) {
    ellipsoid_at_mesh e = ellipsoid_at_mesh_of(job, pair->place);
    follow_grain(pair, &e);
    if (!(pair->travel < SLACK - CAUTION)) {
        search(own, pair, &e);
    }
    own->touches.count = 0;
    for (int k = 0; k < pair->count; k++) {
        near_triangle *near = &own->triangles[pair->first + k];
        if (near->clear_until <= pair->travel) {
            double distance = touch_triangle(&e.bounding, near->triangle, &own->touches);
            near->clear_until = pair->travel + distance / e.bounding.reach - 1 - CAUTION;
        }
    }
    add_mesh_contacts(&e.bounding, &own->touches, pair->place, job->contacts);
}

void ellipsoid_walls_find_contacts(void *state, const overlap_job *job, const worker *self) {
    own_walls *own = &((team_walls *)state)->of_thread[self->thread];
    if (own->version != job->pairs->version ||
        own->unused_triangles > own->triangle_count / 8 * 7) {
        list_pairs(own, job, self);
    }
    for (int i = 0; i < own->pair_count; i++) {
        touch_wall(own, job, &own->pairs[i]);
    }
}
