#include "sim/scene/fit/scan.h"

#include "kernels/core/memory.h"

#include <stdlib.h>

enum { SIDE = 192, RAYS = SIDE * SIDE };

// From the grain's frame to that of the rays. It is oblique, because the grid would round off a
// face that is parallel to the rays all to one side.
static quat skew(void) {
    return quat_from_turn((vec3){0.37, 0.53, 0.29});
}

// With x and y counted in rays, so that the rays are at whole numbers.
static vec3 on_grid(const scan *grain, vec3 turned) {
    vec3 size = vec3_sub(grain->high, grain->low);
    return (vec3){(turned.x - grain->low.x) / size.x * SIDE - 0.5,
                  (turned.y - grain->low.y) / size.y * SIDE - 0.5, turned.z};
}

static vec3 ray_origin(const scan *grain, int ray) {
    vec3 size = vec3_sub(grain->high, grain->low);
    int row = ray / SIDE;
    return (vec3){grain->low.x + (ray % SIDE + 0.5) / SIDE * size.x,
                  grain->low.y + (row + 0.5) / SIDE * size.y, 0};
}

// The two triangles on an edge get the same point to the bit, so no ray slips between them.
static vec3 edge_at_row(vec3 lower, vec3 upper, int row) {
    return vec3_add_scaled(lower, (row - lower.y) / (upper.y - lower.y), vec3_sub(upper, lower));
}

// Counts the triangle's crossings into `next`, and stores them too if there is a list.
static void cross_triangle(const vec3 corners[3], int32_t *next, scan_crossing *list) {
    double top = greater(corners[0].y, greater(corners[1].y, corners[2].y));
    double bottom = lesser(corners[0].y, lesser(corners[1].y, corners[2].y));
    for (int row = (int)ceil(bottom); row < top; row++) {
        vec3 rising = {0, 0, 0};
        vec3 falling = {0, 0, 0};
        for (int k = 0; k < 3; k++) {
            vec3 tail = corners[k];
            vec3 head = corners[(k + 1) % 3];
            if (tail.y <= row && row < head.y) {
                rising = edge_at_row(tail, head, row);
            } else if (head.y <= row && row < tail.y) {
                falling = edge_at_row(head, tail, row);
            }
        }
        double right = greater(rising.x, falling.x);
        for (int column = (int)ceil(lesser(rising.x, falling.x)); column < right; column++) {
            int32_t place = next[row * SIDE + column]++;
            double share = (column - falling.x) / (rising.x - falling.x);
            if (list) {
                list[place] = (scan_crossing){falling.z + share * (rising.z - falling.z),
                                              rising.x > falling.x ? 1 : -1};
            }
        }
    }
}

static void cross_mesh(const mesh *m, const vec3 *points, int32_t *next, scan_crossing *list) {
    for (int t = 0; t < m->triangle_count; t++) {
        const int32_t *v = m->triangles[t].vertex;
        cross_triangle((vec3[]){points[v[0]], points[v[1]], points[v[2]]}, next, list);
    }
}

scan scan_of(const shape *solid_mesh) {
    const mesh *m = mesh_of(solid_mesh);
    quat turn = skew();
    vec3 *points = allocate((size_t)m->vertex_count, sizeof *points);
    scan grain = {.form = solid_mesh, .first = allocate(RAYS + 2, sizeof *grain.first)};
    for (int v = 0; v < m->vertex_count; v++) {
        points[v] = quat_rotate(turn, m->vertices[v]);
        grain.low = vec3_lesser(grain.low, points[v]);
        grain.high = vec3_greater(grain.high, points[v]);
    }
    for (int v = 0; v < m->vertex_count; v++) {
        points[v] = on_grid(&grain, points[v]);
    }
    // A counting sort. Storing a ray's crossings moves its start on to that of the next ray.
    cross_mesh(m, points, grain.first + 2, NULL);
    for (int ray = 0; ray < RAYS; ray++) {
        grain.first[ray + 2] += grain.first[ray + 1];
    }
    grain.crossings = allocate((size_t)grain.first[RAYS + 1], sizeof *grain.crossings);
    cross_mesh(m, points, grain.first + 1, grain.crossings);
    free(points);
    return grain;
}

void scan_release(scan *grain) {
    free(grain->first);
    free(grain->crossings);
}

bool scan_holds(const scan *grain, vec3 point) {
    vec3 p = on_grid(grain, quat_rotate(skew(), point));
    if (!(p.x > -0.5 && p.x < SIDE - 0.5 && p.y > -0.5 && p.y < SIDE - 0.5)) {
        return false;
    }
    int ray = (int)lround(p.y) * SIDE + (int)lround(p.x);
    double winding = 0;
    for (int c = grain->first[ray]; c < grain->first[ray + 1]; c++) {
        winding += grain->crossings[c].at > p.z ? grain->crossings[c].sign : 0;
    }
    return winding > 0;
}

static double length_inside(const scan *grain, int ray, chord part) {
    double length = 0;
    for (int c = grain->first[ray]; c < grain->first[ray + 1]; c++) {
        scan_crossing one = grain->crossings[c];
        length += one.sign * lesser(greater(one.at, part.from), part.to);
    }
    return length;
}

// Both volumes are exact. The rays estimate only the share of the grain that the model holds.
double scan_difference(const scan *grain, const shape *model, chord_finder find_chords) {
    quat turn = skew();
    vec3 direction = quat_unrotate(model->axes, quat_unrotate(turn, (vec3){0, 0, 1}));
    double whole = 0;
    double shared = 0;
    for (int ray = 0; ray < RAYS; ray++) {
        if (grain->first[ray] == grain->first[ray + 1]) {
            continue;
        }
        vec3 origin = vec3_sub(quat_unrotate(turn, ray_origin(grain, ray)), model->centroid);
        chord chords[MOST_CHORDS];
        int count = find_chords(model, quat_unrotate(model->axes, origin), direction, chords);
        for (int k = 0; k < count; k++) {
            shared += length_inside(grain, ray, chords[k]);
        }
        whole += length_inside(grain, ray, (chord){-INFINITY, INFINITY});
    }
    return greater(0, 1 + model->volume / grain->form->volume - 2 * shared / whole);
}
