// The integrals over a closed surface count each point of space as often as the surface winds round
// it. They give the solid's mass only if that is 0 or 1 everywhere. A grid of parallel rays
// measures the rest. Unlike a search for triangles that cut each other, this sees shells that
// overlap with flush faces, passes those that only touch, and says how much is wrong.
#include "kernels/core/memory.h"
#include "kernels/shapes/mesh_steps.h"

#include <stdlib.h>

enum { RAYS_ACROSS = 256 };

// Where a ray passes through the surface.
typedef struct {
    double depth;
    int32_t ray;
    int32_t change; // of the winding number
} hit;

typedef struct {
    hit *at;
    int count, capacity;
} hit_list;

// In the grid's frame the rays run along z, through whole x and y from 0 to RAYS_ACROSS. The mesh's
// box is made a cube, so that thin bodies get as many rays, and turned so that no machined face
// lies along them.
typedef struct {
    vec3 middle, sides;
    quat turn;
} grid_frame;

static const vec3 GRID_MIDDLE = {RAYS_ACROSS / 2.0, RAYS_ACROSS / 2.0, 0};
static const double CUBE_SIDE = RAYS_ACROSS / 1.75; // its diagonal fits

static vec3 to_grid(const grid_frame *f, vec3 point) {
    vec3 p = vec3_sub(point, f->middle);
    vec3 in_cube = {p.x / f->sides.x, p.y / f->sides.y, p.z / f->sides.z};
    return vec3_add_scaled(GRID_MIDDLE, CUBE_SIDE, quat_rotate(f->turn, in_cube));
}

static vec3 from_grid(const grid_frame *f, vec3 point) {
    vec3 in_cube = quat_unrotate(f->turn, vec3_scale(1 / CUBE_SIDE, vec3_sub(point, GRID_MIDDLE)));
    return vec3_add(f->middle, vec3_times(f->sides, in_cube));
}

// Both triangles of an edge get the same point from this, so no ray slips between them.
static vec3 edge_at_row(vec3 below, vec3 above, int row) {
    return vec3_add_scaled(below, (row - below.y) / (above.y - below.y), vec3_sub(above, below));
}

static void add_row_hits(hit_list *hits, const vec3 corners[3], int row) {
    vec3 ends[2] = {{0}}; // on the edge that falls through the row, and on the one that rises
    for (int k = 0; k < 3; k++) {
        const vec3 edge[2] = {corners[k], corners[(k + 1) % 3]};
        bool rises = edge[0].y <= row;
        if (rises != (edge[1].y <= row)) {
            ends[rises] = edge_at_row(edge[!rises], edge[rises], row);
        }
    }
    // A triangle that runs counter-clockwise in x and y faces along the rays, which leave there.
    bool leaves = ends[0].x < ends[1].x;
    vec3 left = ends[!leaves];
    vec3 right = ends[leaves];
    for (int column = (int)ceil(left.x); column < right.x; column++) {
        double depth = left.z + (column - left.x) / (right.x - left.x) * (right.z - left.z);
        RESERVE(hits->at, hits->capacity, hits->count + 1);
        hits->at[hits->count++] = (hit){depth, row * RAYS_ACROSS + column, leaves ? -1 : 1};
    }
}

static int compare_hits(const void *first, const void *second) {
    const hit *p = first;
    const hit *q = second;
    return p->ray != q->ray ? p->ray - q->ray : (p->depth > q->depth) - (p->depth < q->depth);
}

// Sorted by ray, and along each.
static hit_list cast_rays(const mesh *m, const grid_frame *frame) {
    vec3 *points = allocate((size_t)m->vertex_count, sizeof *points);
    for (int v = 0; v < m->vertex_count; v++) {
        points[v] = to_grid(frame, m->vertices[v]);
    }
    hit_list hits = {0};
    RESERVE(hits.at, hits.capacity, RAYS_ACROSS * RAYS_ACROSS);
    for (int t = 0; t < m->triangle_count; t++) {
        const int32_t *v = m->triangles[t].vertex;
        const vec3 corners[3] = {points[v[0]], points[v[1]], points[v[2]]};
        double bottom = lesser(corners[0].y, lesser(corners[1].y, corners[2].y));
        double top = greater(corners[0].y, greater(corners[1].y, corners[2].y));
        for (int row = (int)ceil(bottom); row < top; row++) {
            add_row_hits(&hits, corners, row);
        }
    }
    free(points);
    qsort(hits.at, (size_t)hits.count, sizeof *hits.at, compare_hits);
    return hits;
}

mesh_overlap mesh_find_overlap(const mesh *m) {
    const mesh_node *root = m->nodes;
    grid_frame frame = {vec3_scale(0.5, vec3_add(root->low, root->high)),
                        vec3_sub(root->high, root->low), quat_from_turn((vec3){0.71, 0.53, 0.37})};
    hit_list hits = cast_rays(m, &frame);
    double inside = 0;
    double miscounted = 0;
    double longest = 0;
    vec3 worst = GRID_MIDDLE;
    // Each ray leaves as often as it enters, so the winding number is 0 from one to the next.
    for (int i = 0, winding = 0; i + 1 < hits.count; i++) {
        const hit *h = &hits.at[i];
        winding += h->change;
        double length = h[1].depth - h->depth;
        int excess = winding > 0 ? winding - 1 : -winding;
        inside += winding != 0 ? length : 0;
        miscounted += excess * length;
        if (excess > 0 && length > longest) {
            div_t place = div(h->ray, RAYS_ACROSS);
            longest = length;
            worst = (vec3){place.rem, place.quot, h->depth + length / 2};
        }
    }
    free(hits.at);
    return (mesh_overlap){inside > 0 ? miscounted / inside : 0, from_grid(&frame, worst)};
}
