// The heap, the gas and the packing.
#include "sim/scene/generate/generator.h"
#include "support/files.h"

#include <stdlib.h>

static void make_periodic(const generator *g, const grain_space *box) {
    scene *s = g->builder->scene;
    vec3 periods =
        vec3_times(box->high, (vec3){box->periodic[0], box->periodic[1], box->periodic[2]});
    for (int axis = 0; axis < 3; axis++) {
        s->high[axis] = vec3_component(in_scene(g, periods), axis);
        s->periodic[axis] = s->high[axis] > 0;
    }
}

static bool inside_column(const grain_space *r, vec3 centre, vec3 reach) {
    return hypot(centre.x, centre.y) + greater(reach.x, reach.y) <= r->high.x;
}

// A loose column on z = 0, which collapses.
static bool build_heap(generator *g) {
    double slenderness = 1;
    if (!read_bounded(g->builder, node_find(g->section, "slenderness"), 0.01, 100, &slenderness)) {
        return false;
    }
    // As wide as the grains' bounding spheres need at the density of their lattice.
    double density = is_flat(g) ? 0.85 * 4 / M_PI : 0.6 * 1.5;
    double radius = g->radius * side_of_volume(g, g->count / (density * slenderness));
    grain_space column = {.low = {-radius, -radius, 0},
                          .high = {radius, radius, 2 * radius * slenderness},
                          .holds = inside_column};
    add_grains(g, place_grains(g, &column));
    g->builder->settle_factor =
        sqrt(greater(1, side_of_volume(g, (double)g->count / g->file_count)));
    return true;
}

const layout heap_layout = {"heap", {"slenderness"}, NULL, build_heap};

static char *gas_size(const generator *g, double fill) {
    return formatted("a fill of %.3g (side %.4g m)", fill, side_of_volume(g, g->volume / fill));
}

// A periodic cube of grains that fly and spin at random.
static bool build_gas(generator *g) {
    builder *d = g->builder;
    double fill = 0.15;
    double speed = 0.5;
    double moving = 1;
    if (!read_setting(d, g->section, "moving_share", &moving) ||
        !read_bounded(d, node_find(g->section, "fill"), 1e-6, 1, &fill) ||
        !read_bounded(d, node_find(g->section, "speed"), 0, 1e6, &speed)) {
        return false;
    }
    double side = greater(side_of_volume(g, g->volume / fill), 2.5 * largest_grain_radius(g));
    grain_space box = {
        .high = {side, side, side}, .periodic = {true, !is_flat(g), true}, .scattered = true};
    vec3 *centres = place_grains(g, &box);
    double reached = g->volume / volume_of_side(g, box.high.x);
    if (reached < (g->keep_size ? 1 - 1e-12 : 0.999) * fill &&
        !note_resized(g, "gas", gas_size(g, fill), gas_size(g, reached))) {
        free(centres);
        return false;
    }
    make_periodic(g, &box);
    for (int i = g->first; i < g->end; i++) {
        scene_body *grain = add_grain(g, i, centres[i - g->first], true);
        grain->fixed = ceil((i + 1) * moving) == ceil(i * moving);
        if (grain->fixed) {
            continue;
        }
        random_source source = generator_random(g, STREAM_MOTION, i);
        // Equal energies, or the large grains would fling the small ones through each other.
        double own_speed =
            speed / pow(grain_size(g, i) / grain_size(g, g->count - 1), is_flat(g) ? 1 : 1.5);
        grain->velocity = in_scene(g, random_vec3(&source, own_speed));
        grain->spin = spin_in_scene(
            g, random_vec3(&source, own_speed / d->scene->shapes[grain->shape]->radius));
    }
    free(centres);
    return true;
}

const layout gas_layout = {"gas", {"fill", "speed", "moving_share", "keep_size"}, NULL, build_gas};

enum { SMALLEST_TILE = 400, USUAL_TILE = 1000, LARGEST_TILE = 1500 };

// The divisor of `total` that is nearest to the usual tile, or 0.
static int tile_dividing(long total) {
    int best = 0;
    for (int grains = SMALLEST_TILE; grains <= LARGEST_TILE; grains++) {
        if (total % grains == 0 && abs(grains - USUAL_TILE) < abs(best - USUAL_TILE)) {
            best = grains;
        }
    }
    return best;
}

static void divide_packing(generator *g, long asked) {
    if (asked <= LARGEST_TILE) {
        return;
    }
    long total = asked;
    for (long miss = 1; !(g->count = tile_dividing(total)); miss = miss > 0 ? -miss : 1 - miss) {
        total = asked + miss;
    }
    scene *s = g->builder->scene;
    if (total != asked) {
        scene_warn(s, "the packing has %ld grains, the nearest to %ld that equal tiles give", total,
                   asked);
    }
    int tiles = (int)(total / g->count);
    for (int across = 1; across * across <= (is_flat(g) ? 1 : tiles); across++) {
        if (tiles % across == 0) {
            s->tiles[0] = tiles / across;
            s->tiles[1] = across;
        }
    }
}

// One tile of a bed on z = 0, periodic in x and y. Polygons have only x.
static bool build_packing(generator *g) {
    const bool flat = is_flat(g);
    const double settled_fill = flat ? 0.8 : 0.57;
    double depth = 14;
    if (!read_bounded(g->builder, node_find(g->section, "depth"), 1, 1000, &depth)) {
        return false;
    }
    double diameter = side_of_volume(g, (flat ? 4 : 6) * g->volume / g->count / M_PI);
    double ground = g->volume / settled_fill / (depth * diameter);
    double side = greater(flat ? ground : sqrt(ground),
                          greater(2.1 * largest_grain_radius(g), 6.2 * g->radius));
    // Tall enough for the loosest lattice. The grains fill it from the bottom.
    double lattice = flat ? 8 * g->count * pow(g->radius, 2) / side
                          : 24 * g->count * pow(g->radius, 3) / (side * side);
    double height = lattice + 4 * largest_grain_radius(g);
    grain_space box = {.high = {side, side, height}, .periodic = {true, !flat, false}};
    add_grains(g, place_grains(g, &box));
    make_periodic(g, &box);
    // A period that had to be wider makes the bed shallower.
    double reached = depth * ground / (flat ? box.high.x : box.high.x * box.high.y);
    bool asked = g->keep_size || node_find(g->section, "depth");
    return !asked || reached > 0.999 * depth ||
           note_resized(
               g, "packing", formatted("a depth of %g diameters", depth),
               formatted("a depth of %.3g diameters (period %.4g m)", reached, box.high.x));
}

const layout packing_layout = {"packing", {"depth", "keep_size"}, divide_packing, build_packing};
