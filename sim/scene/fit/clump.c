// A clump of overlapping spheres that stands for a grain. The spheres begin at the centres of a
// k-means division of its volume. They then move and grow so as to lessen the volume that lies in
// only one of the two shapes.
#include "kernels/shapes/clump.h"

#include "kernels/core/memory.h"
#include "sim/scene/fit/fit.h"
#include "sim/scene/generate/generator.h"

#include <stdlib.h>

enum { MOST_SPHERES = MOST_CHORDS, INNER_POINTS = 3000, MOST_TRIES = 1000 * INNER_POINTS };
enum { DIVISIONS = 10, ROUNDS = 800, DIRECTIONS = 96, ROUNDS_BETWEEN_RESCUES = 10 };

// How far a sphere's surface moves in the first round at most, over its radius.
static const double FIRST_MOVE = 0.15;

typedef struct {
    const scan *grain;
    vec3 inner[INNER_POINTS]; // spread through the grain
    vec3 directions[DIRECTIONS];
    clump_sphere spheres[MOST_SPHERES];
    int count;
    random_source random;
} fitting;

static double squared_distance(vec3 a, vec3 b) {
    return vec3_dot(vec3_sub(a, b), vec3_sub(a, b));
}

static bool find_inner_points(fitting *f) {
    const mesh_node *box = &mesh_of(f->grain->form)->nodes[0];
    vec3 size = vec3_sub(box->high, box->low);
    int found = 0;
    for (int tries = 0; found < INNER_POINTS && tries < MOST_TRIES; tries++) {
        vec3 share = vec3_add(random_vec3(&f->random, 0.5), (vec3){0.5, 0.5, 0.5});
        f->inner[found] = vec3_add(box->low, vec3_times(share, size));
        found += scan_holds(f->grain, f->inner[found]);
    }
    return found == INNER_POINTS;
}

// The sphere whose surface a point is the least outside of, and by how much.
static int nearest_sphere(const fitting *f, vec3 point, double *gap) {
    int nearest = 0;
    *gap = INFINITY;
    for (int k = 0; k < f->count; k++) {
        double own = sqrt(squared_distance(point, f->spheres[k].centre)) - f->spheres[k].radius;
        nearest = own < *gap ? k : nearest;
        *gap = lesser(own, *gap);
    }
    return nearest;
}

// The point of the grain that lies farthest outside the spheres.
static vec3 barest_point(const fitting *f) {
    vec3 barest = f->inner[0];
    double widest = -INFINITY;
    for (int i = 0; i < INNER_POINTS; i++) {
        double gap = 0;
        nearest_sphere(f, f->inner[i], &gap);
        barest = gap > widest ? f->inner[i] : barest;
        widest = greater(gap, widest);
    }
    return barest;
}

// Lloyd's iteration, on spheres that have no size yet.
static void divide_volume(fitting *f, int count) {
    for (f->count = 0; f->count < count; f->count++) {
        f->spheres[f->count] = (clump_sphere){barest_point(f), 0};
    }
    for (int round = 0; round < DIVISIONS; round++) {
        vec3 sums[MOST_SPHERES] = {{0, 0, 0}};
        int members[MOST_SPHERES] = {0};
        for (int i = 0; i < INNER_POINTS; i++) {
            int k = nearest_sphere(f, f->inner[i], &(double){0});
            sums[k] = vec3_add(sums[k], f->inner[i]);
            members[k]++;
        }
        for (int k = 0; k < count; k++) {
            f->spheres[k].centre =
                members[k] ? vec3_scale(1.0 / members[k], sums[k]) : f->spheres[k].centre;
        }
    }
}

static bool is_covered(const fitting *f, int own, vec3 point) {
    for (int k = 0; k < f->count; k++) {
        const clump_sphere *other = &f->spheres[k];
        if (k != own && squared_distance(point, other->centre) < other->radius * other->radius) {
            return true;
        }
    }
    return false;
}

// A bare piece of its surface pushes outwards if it is inside the grain, and else inwards. Returns
// whether it has any.
static bool move_sphere(fitting *f, int k, double share) {
    clump_sphere *own = &f->spheres[k];
    mat3 turn = mat3_from_quat(random_rotation(&f->random));
    vec3 push = {0, 0, 0};
    double growth = 0;
    int bare = 0;
    for (int i = 0; i < DIRECTIONS; i++) {
        vec3 way = mat3_apply(turn, f->directions[i]);
        vec3 point = vec3_add_scaled(own->centre, own->radius, way);
        if (!is_covered(f, k, point)) {
            double sign = scan_holds(f->grain, point) ? 1 : -1;
            push = vec3_add_scaled(push, sign, way);
            growth += sign;
            bare++;
        }
    }
    double reach = share * own->radius / (bare + 4); // less, if few pieces tell
    own->centre = vec3_add_scaled(own->centre, 2 * reach, push);
    own->radius += reach * growth / 2;
    return bare > 0;
}

// A sphere that stays buried in the others is of no use there, and starts again where it is needed.
static void move_spheres(fitting *f, double first_radius) {
    int last_bare[MOST_SPHERES] = {0};
    for (int round = 0; round < ROUNDS; round++) {
        for (int k = 0; k < f->count; k++) {
            if (move_sphere(f, k, FIRST_MOVE * (ROUNDS - round) / ROUNDS)) {
                last_bare[k] = round;
            } else if (round - last_bare[k] >= ROUNDS_BETWEEN_RESCUES && round < ROUNDS * 3 / 4) {
                f->spheres[k] = (clump_sphere){barest_point(f), first_radius / 2};
                last_bare[k] = round;
            }
        }
    }
}

static shape *fit_clump(const scan *grain, int count) {
    fitting *f = allocate(1, sizeof *f);
    f->grain = grain;
    for (int i = 0; i < DIRECTIONS; i++) {
        f->directions[i] = corner_direction(i, DIRECTIONS);
    }
    shape *form = NULL;
    if (find_inner_points(f)) {
        double radius = shape_equivalent_radius(grain->form) / cbrt(count);
        divide_volume(f, count);
        for (int k = 0; k < count; k++) {
            f->spheres[k].radius = radius;
        }
        move_spheres(f, radius);
        const char *why = NULL;
        form = shape_clump(f->spheres, count, &why);
    }
    free(f);
    return form ? with_volume(form, grain->form->volume) : NULL;
}

static int by_start(const void *left, const void *right) {
    double a = ((const chord *)left)->from;
    double b = ((const chord *)right)->from;
    return (a > b) - (a < b);
}

// Each sphere's chord loses what those that begin before it have covered.
static int clump_chords(const shape *form, vec3 origin, vec3 direction, chord *chords) {
    const clump *c = clump_of(form);
    int count = 0;
    for (const clump_sphere *s = c->spheres; s < c->spheres + c->count; s++) {
        count += ball_chords(s->centre, s->radius, origin, direction, &chords[count]);
    }
    qsort(chords, (size_t)count, sizeof *chords, by_start);
    for (int k = 1; k < count; k++) {
        double covered = chords[k - 1].to;
        chords[k] = (chord){greater(chords[k].from, covered), greater(chords[k].to, covered)};
    }
    return count;
}

static int count_spheres(const shape *form) {
    return clump_of(form)->count;
}

const grain_model clump_fit = {"clump",      "spheres",    1, MOST_SPHERES, fit_clump,
                               clump_chords, count_spheres};
