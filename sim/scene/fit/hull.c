// A convex polyhedron of few corners that stands for a grain. Corners are first taken from the
// grain's vertices, each time the one that adds the most volume. They then move so as to lessen the
// volume that lies in only one of the two shapes.
#include "kernels/core/memory.h"
#include "sim/scene/fit/fit.h"
#include "sim/scene/kinds.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_CORNERS = 256, BUCKETS_ALONG = 24, BUCKETS = 6 * BUCKETS_ALONG * BUCKETS_ALONG };
enum { ROUNDS = 60, ROUNDS_BETWEEN_REPAIRS = 20, SAMPLES_OF_A_ROUND = 2500 };

// How far a corner moves in the first round at most, over the grain's equivalent radius, and times
// the root of the number of corners: the more there are, the less each stands out from its
// neighbours.
static const double FIRST_MOVE = 0.25;
// A corner must add this share of the volume, which the rounding of a flat face does not.
static const double LEAST_GAIN = 1e-6;
// One that replaces a lost corner begins above a triangle by this share of its size.
static const double LIFT = 0.01;

typedef struct {
    const scan *grain;
    vec3 *candidates;
    int candidate_count;
    vec3 corners[MOST_CORNERS];
    int count;
} fitting;

// The cell of a cube's surface that a direction points at.
static int bucket_of(vec3 way) {
    double largest = vec3_largest(way);
    int axis = fabs(way.x) == largest ? 0 : fabs(way.y) == largest ? 1 : 2;
    int bucket = 2 * axis + (vec3_component(way, axis) < 0);
    for (int k = 1; k < 3; k++) {
        double share = largest > 0 ? vec3_component(way, (axis + k) % 3) / largest : 0;
        bucket = bucket * BUCKETS_ALONG + (int)((share + 1) * 0.4999 * BUCKETS_ALONG);
    }
    return bucket;
}

// Of a fine mesh, only the farthest vertex in each of many directions.
static void choose_candidates(fitting *f) {
    const mesh *m = mesh_of(f->grain->form);
    f->candidates = allocate(BUCKETS, sizeof *f->candidates);
    if (m->vertex_count <= BUCKETS) {
        f->candidate_count = m->vertex_count;
        memcpy(f->candidates, m->vertices, (size_t)m->vertex_count * sizeof *m->vertices);
        return;
    }
    vec3 size = vec3_sub(m->nodes[0].high, m->nodes[0].low);
    vec3 shrink = {1 / size.x, 1 / size.y, 1 / size.z};
    for (int v = 0; v < m->vertex_count; v++) {
        vec3 way = vec3_times(shrink, m->vertices[v]);
        vec3 *best = &f->candidates[bucket_of(way)];
        *best = vec3_length(way) > vec3_length(vec3_times(shrink, *best)) ? m->vertices[v] : *best;
    }
    for (int k = 0; k < BUCKETS; k++) {
        if (vec3_largest(f->candidates[k]) > 0) {
            f->candidates[f->candidate_count++] = f->candidates[k];
        }
    }
}

// Each is the farthest from the point, line or plane of those before it.
static void choose_tetrahedron(fitting *f) {
    vec3 spanned[4] = {{0, 0, 0}};
    for (f->count = 0; f->count < 4; f->count++) {
        vec3 from = f->count ? f->corners[0] : (vec3){0, 0, 0};
        double farthest = 0;
        for (int i = 0; i < f->candidate_count; i++) {
            vec3 rest = vec3_sub(f->candidates[i], from);
            for (int k = 1; k < f->count; k++) {
                rest = vec3_add_scaled(rest, -vec3_dot(rest, spanned[k]), spanned[k]);
            }
            if (vec3_length(rest) > farthest) {
                farthest = vec3_length(rest);
                f->corners[f->count] = f->candidates[i];
                spanned[f->count] = vec3_scale(1 / farthest, rest);
            }
        }
    }
}

// Triangle i of the fan that covers a face, from 2 on. Returns its area.
static double fan_triangle(const hull *h, int face, int i, int32_t vertices[3]) {
    const int32_t *corner = h->corner_vertex + h->face_start[face];
    vertices[0] = corner[0];
    vertices[1] = corner[i - 1];
    vertices[2] = corner[i];
    vec3 first = hull_vertex(h, corner[0]);
    return vec3_length(vec3_cross(vec3_sub(hull_vertex(h, corner[i - 1]), first),
                                  vec3_sub(hull_vertex(h, corner[i]), first))) /
           2;
}

static int corners_of_face(const hull *h, int face) {
    return h->face_start[face + 1] - h->face_start[face];
}

// Adds a corner just above the middle of the largest triangle, which hardly changes the shape.
static bool split_face(fitting *f, const hull *h) {
    double largest = 0;
    for (int face = 0; face < h->face_count; face++) {
        for (int i = 2; i < corners_of_face(h, face); i++) {
            int32_t v[3];
            double area = fan_triangle(h, face, i, v);
            if (area > largest) {
                largest = area;
                vec3 sum = vec3_add(f->corners[v[0]], vec3_add(f->corners[v[1]], f->corners[v[2]]));
                f->corners[f->count] = vec3_add_scaled(vec3_scale(1.0 / 3, sum), LIFT * sqrt(area),
                                                       hull_normal(h, face));
            }
        }
    }
    f->count++;
    return true;
}

// A new corner adds a pyramid on each face that it sees. Returns false if none adds anything.
static bool add_corner(fitting *f, const hull *h) {
    double *gains = allocate((size_t)f->candidate_count, sizeof *gains);
    for (int face = 0; face < h->face_count; face++) {
        double area = 0;
        for (int i = 2; i < corners_of_face(h, face); i++) {
            area += fan_triangle(h, face, i, (int32_t[3]){0});
        }
        for (int c = 0; c < f->candidate_count; c++) {
            gains[c] += area / 3 * greater(0, hull_height(h, face, f->candidates[c]));
        }
    }
    int best = 0;
    for (int c = 1; c < f->candidate_count; c++) {
        best = gains[c] > gains[best] ? c : best;
    }
    bool adds = gains[best] > LEAST_GAIN * f->grain->form->volume;
    if (adds) {
        f->corners[f->count++] = f->candidates[best];
    }
    free(gains);
    return adds;
}

// Drops the corners that have come to lie inside, and adds others until there are enough. Returns
// their hull, whose vertices are in their order, or NULL if they are flat.
static hull *complete(fitting *f, int wanted, bool (*add)(fitting *f, const hull *h)) {
    for (int added = 0;; added++) {
        hull *h = hull_of_points(f->corners, f->count);
        if (!h) {
            return NULL;
        }
        for (f->count = 0; f->count < h->vertex_count; f->count++) {
            f->corners[f->count] = hull_vertex(h, f->count);
        }
        if (f->count >= wanted || added == 4 * wanted || !add(f, h)) {
            return h;
        }
        free(h);
    }
}

// A piece of a face pushes its corners out if it is inside the grain, and else pulls them in.
static void move_corners(fitting *f, const hull *h, double reach, random_source *random) {
    vec3 pushes[MOST_CORNERS] = {{0, 0, 0}};
    double areas[MOST_CORNERS] = {0};
    int samples = 4 + SAMPLES_OF_A_ROUND / h->face_count;
    for (int face = 0; face < h->face_count; face++) {
        for (int i = 2; i < corners_of_face(h, face); i++) {
            int32_t v[3];
            double area = fan_triangle(h, face, i, v);
            for (int s = 0; s < samples; s++) {
                double down = sqrt((s + random_between(random, 0, 1)) / samples);
                double across = random_between(random, 0, down);
                const double shares[3] = {1 - down, across, down - across};
                vec3 point = {0, 0, 0};
                for (int k = 0; k < 3; k++) {
                    point = vec3_add_scaled(point, shares[k], f->corners[v[k]]);
                }
                vec3 push = vec3_scale(scan_holds(f->grain, point) ? 1 : -1, hull_normal(h, face));
                for (int k = 0; k < 3; k++) {
                    pushes[v[k]] = vec3_add_scaled(pushes[v[k]], area * shares[k], push);
                    areas[v[k]] += area * shares[k];
                }
            }
        }
    }
    for (int v = 0; v < f->count; v++) {
        f->corners[v] = vec3_add_scaled(f->corners[v], reach / areas[v], pushes[v]);
    }
}

static int hull_chords(const shape *form, vec3 origin, vec3 direction, chord *chords) {
    const hull *h = form->hull;
    chord inside = {-INFINITY, INFINITY};
    for (int face = 0; face < h->face_count; face++) {
        double climb = vec3_dot(hull_normal(h, face), direction);
        double at = -hull_height(h, face, origin) / climb;
        inside.from = signbit(climb) ? greater(at, inside.from) : inside.from;
        inside.to = signbit(climb) ? inside.to : lesser(at, inside.to);
    }
    *chords = inside;
    return inside.from < inside.to;
}

static shape *shape_of_corners(const fitting *f) {
    const char *why = NULL;
    shape *form = shape_polyhedron(f->corners, f->count, &why);
    return form ? with_volume(form, f->grain->form->volume) : NULL;
}

// Moving makes nothing better if the grain is itself such a polyhedron.
static shape *better_of(const scan *grain, shape *chosen, shape *moved) {
    bool better =
        moved && moved->hull->vertex_count >= chosen->hull->vertex_count &&
        scan_difference(grain, moved, hull_chords) < scan_difference(grain, chosen, hull_chords);
    shape_free(better ? chosen : moved);
    return better ? moved : chosen;
}

static shape *fit_hull(const scan *grain, int corners) {
    fitting f = {.grain = grain};
    choose_candidates(&f);
    choose_tetrahedron(&f);
    hull *h = complete(&f, corners, add_corner);
    shape *chosen = h ? shape_of_corners(&f) : NULL;
    random_source random = {1};
    double reach = FIRST_MOVE * shape_equivalent_radius(grain->form) / sqrt(corners);
    for (int round = 0; h && round < ROUNDS; round++) {
        move_corners(&f, h, reach * (ROUNDS - round) / ROUNDS, &random);
        free(h);
        h = complete(&f, (round + 1) % ROUNDS_BETWEEN_REPAIRS ? 0 : corners, split_face);
    }
    free(h);
    free(f.candidates);
    return chosen ? better_of(grain, chosen, shape_of_corners(&f)) : NULL;
}

static int count_corners(const shape *form) {
    return form->hull->vertex_count;
}

const grain_model hull_fit = {"hull",      "corners",    4, MOST_CORNERS, fit_hull,
                              hull_chords, count_corners};
