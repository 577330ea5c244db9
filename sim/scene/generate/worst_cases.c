// Schinner's two worst cases for incremental sorting of bounding boxes.
#include "sim/scene/generate/generator.h"

#include <stdlib.h>

// Half the beam's width, over the side of the box.
#define BEAM_HALF_WIDTH 0.02

static bool clear_of_beam(const grain_space *r, vec3 centre, vec3 reach) {
    vec3 along = vec3_scale(1 / vec3_length(r->high), r->high);
    return vec3_length(vec3_cross(centre, along)) >=
           sqrt(2) * BEAM_HALF_WIDTH * r->high.x + greater(reach.x, reach.y);
}

// A bed in an open box, crossed from corner to corner by a thin fixed beam. The beam's bounding box
// holds every grain, though it touches few.
static bool build_beam(generator *g) {
    if (g->kind != SHAPE_POLYHEDRON && !is_flat(g)) {
        return node_refuse(
            g->section, g->builder->error,
            "the beam is a polyhedron or a polygon, and takes no grains of the shape %s",
            shape_kind_name(g->kind));
    }
    double side = g->radius * side_of_volume(g, (is_flat(g) ? 5.0 : 8.0) * g->count);
    grain_space box = {.high = {side, is_flat(g) ? 0 : side, side}, .holds = clear_of_beam};
    vec3 *centres = place_grains(g, &box);
    g->builder->settle_factor =
        sqrt(greater(1, side_of_volume(g, (double)g->count / g->file_count)));

    vec3 origin = {0, 0, 0};
    add_plane(g, (vec3){0, 0, 1}, origin);
    for (int wall = 0; wall < 4; wall += is_flat(g) ? 2 : 1) {
        vec3 axis = {wall % 2 == 0, wall % 2 == 1, 0};
        add_plane(g, wall < 2 ? axis : vec3_sub(origin, axis),
                  wall < 2 ? origin : vec3_times(axis, box.high));
    }
    double half = BEAM_HALF_WIDTH * box.high.x;
    vec3 across = vec3_scale(half / sqrt(2), (vec3){1, -1, 0});
    vec3 up = vec3_scale(half / sqrt(6), (vec3){-1, -1, 2});
    if (is_flat(g)) {
        across = origin;
        up = vec3_scale(half / sqrt(2), (vec3){-1, 0, 1});
    }
    vec3 corners[8];
    for (int c = 0; c < 8; c++) {
        corners[c] = vec3_add_scaled(c & 4 ? box.high : origin, c & 1 ? 1 : -1, across);
        corners[c] = vec3_add_scaled(corners[c], c & 2 ? 1 : -1, up);
    }
    if (!add_block(g, corners)) {
        free(centres);
        return false;
    }
    add_grains(g, centres);
    return true;
}

const layout beam_layout = {"beam", {NULL}, NULL, build_beam};

// A leaning tower of grains that do not touch. It shears through the upright at `crossing_time`,
// which reverses the order of all boxes along x and y within one step.
static bool build_tower(generator *g) {
    double speed = 0.1;
    double crossing_time = 9e-5;
    if (!read_positive(g->builder, node_find(g->section, "speed"), &speed) ||
        !read_positive(g->builder, node_find(g->section, "crossing_time"), &crossing_time)) {
        return false;
    }
    double top = 0;
    for (int i = 0; i < g->count; i++) {
        double reach = 1.01 * g->radius * grain_size(g, i) * g->stretch.z;
        double sideways = speed * (2 * (i + 0.5) / g->count - 1);
        vec3 centre = {-sideways * crossing_time, -sideways * crossing_time, top + reach};
        if (i >= g->first && i < g->end) {
            add_grain(g, i, centre, false)->velocity = in_scene(g, (vec3){sideways, sideways, 0});
        }
        top += 2 * reach;
    }
    return true;
}

const layout tower_layout = {"tower", {"speed", "crossing_time"}, NULL, build_tower};
