#include "sim/process/filling.h"

#include "kernels/core/memory.h"
#include "kernels/core/random.h"
#include "sim/process/region.h"
#include "sim/process/room.h"

#include <stdlib.h>

enum { TRIES_FOR_A_GRAIN = 500, MOST_SITES = 1 << 28 };

typedef struct {
    const scene *scene;
    const grain_fill *fill;
    const scene_body *bodies;
    int body_count, wanted;
    double radius;      // that bounds a grain
    region_box centres; // holds all that a grain can have
    bool flat;
    random_source random;
    vec3 *places;
    int found, capacity;
} filling;

static room *begin_again(filling *f) {
    f->found = 0;
    return room_create(f->scene, f->bodies, f->body_count, &f->fill->region, f->radius, f->wanted);
}

static void keep(filling *f, vec3 place) {
    RESERVE(f->places, f->capacity, f->found + 1);
    f->places[f->found++] = place;
}

static void place_at_random(filling *f) {
    room *space = begin_again(f);
    region_box b = f->centres;
    for (int tries = 0; f->found < f->wanted && tries < TRIES_FOR_A_GRAIN; tries++) {
        double x = random_between(&f->random, b.low.x, b.high.x);
        double y = random_between(&f->random, b.low.y, b.high.y);
        vec3 place = {x, y, random_between(&f->random, b.low.z, b.high.z)};
        if (room_is_free(space, place)) {
            room_take(space, place);
            keep(f, place);
            tries = 0;
        }
    }
    room_free(space);
}

// All the free sites of a face-centred cubic lattice, or in the plane of a hexagonal one, whose
// neighbours are `spacing` apart. Either is every second point of a grid.
static void place_on_lattice(filling *f, double spacing) {
    vec3 step = f->flat ? (vec3){spacing / 2, spacing * sqrt(0.75), 1}
                        : vec3_scale(spacing * M_SQRT1_2, (vec3){1, 1, 1});
    vec3 size = vec3_sub(f->centres.high, f->centres.low);
    vec3 last = {floor(size.x / step.x), floor(size.y / step.y), floor(size.z / step.z)};
    vec3 first =
        vec3_add_scaled(f->centres.low, 0.5,
                        vec3_sub(size, (vec3){last.x * step.x, last.y * step.y, last.z * step.z}));
    double play = (spacing / 2 - f->radius) / sqrt(3);
    room *space = begin_again(f);
    bool countable = (last.x + 1) * (last.y + 1) * (last.z + 1) < MOST_SITES;
    for (int z = 0; countable && z <= (int)last.z; z++) {
        for (int y = 0; y <= (int)last.y; y++) {
            for (int x = (y + z) % 2; x <= (int)last.x; x += 2) {
                vec3 site = vec3_add(first, (vec3){x * step.x, y * step.y, z * step.z});
                vec3 moved = vec3_add(site, random_vec3(&f->random, play));
                moved.z = f->flat ? 0 : moved.z;
                site = room_is_free(space, moved) ? moved : site;
                if (room_is_free(space, site)) {
                    room_take(space, site);
                    keep(f, site);
                }
            }
        }
    }
    room_free(space);
}

// Keeps as many as are wanted, evenly and in their order.
static void thin_out(filling *f) {
    int kept = 0;
    for (int i = 0; i < f->found; i++) {
        if (random_between(&f->random, 0, f->found - i) < f->wanted - kept) {
            f->places[kept++] = f->places[i];
        }
    }
    f->found = kept;
}

// Every try starts from the same random numbers, whatever is wanted. So the most that any of them
// finds is a number that does fit when it is asked for.
static void place_densely(filling *f, random_source start) {
    static const double spacings[] = {1.35, 1.3, 1.25, 1.2, 1.15, 1.1, 1.06, 1.03, 1.000001};
    int most = f->found;
    for (size_t i = 0; i < sizeof spacings / sizeof *spacings && f->found < f->wanted; i++) {
        f->random = start;
        place_on_lattice(f, spacings[i] * 2 * f->radius);
        most = f->found > most ? f->found : most;
    }
    if (most < f->wanted) {
        f->wanted = most;
        f->random = start;
        place_at_random(f);
        if (f->found < most) {
            place_densely(f, start);
        }
    } else {
        thin_out(f);
    }
}

static scene_body grain_at(filling *f, vec3 place) {
    scene_body grain = f->fill->grain;
    grain.position = grain.pivot = place;
    if (f->fill->turns_grains && f->flat) {
        double half_angle = random_between(&f->random, 0, M_PI);
        grain.orientation = (quat){cos(half_angle), 0, 0, sin(half_angle)};
    } else if (f->fill->turns_grains) {
        grain.orientation = random_rotation(&f->random);
    }
    return grain;
}

scene_body *filling_place(const scene *s, const grain_fill *from, const scene_body *bodies,
                          int count, int wanted, int *found) {
    double radius = s->shapes[from->grain.shape]->radius;
    vec3 inset = vec3_scale(radius * (1 + 1e-9), (vec3){1, 1, 1});
    region_box all = region_bounds(&from->region);
    filling f = {.scene = s,
                 .fill = from,
                 .bodies = bodies,
                 .body_count = count,
                 .wanted = wanted,
                 .radius = radius,
                 .centres = {vec3_add(all.low, inset), vec3_sub(all.high, inset)},
                 .flat = s->kind == SHAPE_POLYGON,
                 .random = {from->seed}};
    if (f.flat) {
        f.centres.low.z = f.centres.high.z = 0;
    }
    // Each batch has its own numbers, and so has each fill, even with another's seed.
    f.random.state = random_bits(&f.random) + (uint64_t)(from->first + from->placed);
    f.random.state = random_bits(&f.random) + (uint64_t)llround(s->time / s->dt);
    random_source start = f.random;
    place_at_random(&f);
    if (f.found < wanted && from->rate == 0) {
        place_densely(&f, start);
    }
    scene_body *grains = allocate((size_t)f.found, sizeof *grains);
    for (int i = 0; i < f.found; i++) {
        grains[i] = grain_at(&f, f.places[i]);
    }
    free(f.places);
    *found = f.found;
    return grains;
}
