// Places grains without overlaps. Dividing all coordinates by the generator's stretch turns the
// grains' ellipsoids into spheres. Those go on lattices that are hexagonal in x and z and layered
// in y: the largest on a coarse one, and each smaller class on the free sites of a finer one.
// Polygons get a single layer, at y = 0.
#include "kernels/core/memory.h"
#include "sim/scene/generate/generator.h"

#include <stdlib.h>

#define CLEARANCE (16.25 / 16) // the pitch of a lattice over the diameter of its grains
#define CLASS_WIDTH 1.15       // the largest radius of a class over its smallest
enum { MOST_SITES_PER_GRAIN = 16 };

typedef struct {
    double pitch; // no two sites are closer
    int count[3];
    double first[3], step[3];
    bool *taken; // by larger grains, in the order of z, x, y; NULL if there are none
} lattice;

static vec3 squeezed(const generator *g, vec3 a) {
    return (vec3){a.x / g->stretch.x, a.y / g->stretch.y, a.z / g->stretch.z};
}

static lattice lattice_in(const generator *g, const grain_space *r, double pitch) {
    lattice l = {.pitch = pitch};
    for (int axis = 0; axis < 3; axis++) {
        double low = vec3_component(squeezed(g, r->low), axis);
        double length = vec3_component(squeezed(g, r->high), axis) - low;
        if (axis == 1 && is_flat(g)) {
            l.count[axis] = 1;
            l.step[axis] = pitch;
            continue;
        }
        if (axis == 1 || r->periodic[axis]) {
            l.count[axis] = (int)(length / pitch);
            l.step[axis] = length / greater(l.count[axis], 1);
            l.first[axis] = low + l.step[axis] / 2;
            continue;
        }
        l.step[axis] = axis == 0 ? pitch : pitch * sqrt(0.75);
        // An even number, so that the middle row is not one of the shifted ones.
        int beside_middle = 2 * (int)ceil(length / l.step[axis] / 4);
        l.count[axis] = 2 * beside_middle + 1;
        l.first[axis] = axis == 2 && !r->centred ? low + pitch / 2
                                                 : low + length / 2 - beside_middle * l.step[axis];
        l.first[axis] += pitch * vec3_component(r->shift, axis);
    }
    return l;
}

// The indices may lie beyond a periodic boundary; `shifted` is about the row that they wrap to.
static vec3 site_at(const lattice *l, const int index[3], bool shifted) {
    return (vec3){l->first[0] + (index[0] + (shifted ? 0.5 : 0)) * l->step[0],
                  l->first[1] + index[1] * l->step[1], l->first[2] + index[2] * l->step[2]};
}

static vec3 site_numbered(const lattice *l, size_t site) {
    size_t column = site / (size_t)l->count[1];
    int index[3] = {(int)(column % (size_t)l->count[0]), (int)(site % (size_t)l->count[1]),
                    (int)(column / (size_t)l->count[0])};
    return site_at(l, index, index[2] % 2 == 1);
}

static bool has_room_at(const generator *g, const grain_space *r, vec3 site, double radius) {
    vec3 centre = vec3_times(g->stretch, site);
    vec3 reach = vec3_scale(radius * (1 - 1e-9), g->stretch);
    for (int axis = 0; axis < 3; axis += is_flat(g) ? 2 : 1) {
        double at = vec3_component(centre, axis);
        double room = lesser(at - vec3_component(r->low, axis), vec3_component(r->high, axis) - at);
        if (!r->periodic[axis] && room < vec3_component(reach, axis)) {
            return false;
        }
    }
    return !r->holds || r->holds(r, centre, reach);
}

// Takes the sites within `reach` of a centre.
static void take_sites_near(lattice *l, const grain_space *r, vec3 centre, double reach) {
    int from[3];
    int to[3];
    for (int axis = 0; axis < 3; axis++) {
        double at = vec3_component(centre, axis) - l->first[axis];
        from[axis] = (int)floor((at - reach) / l->step[axis]);
        to[axis] = (int)floor((at + reach) / l->step[axis]);
        if (!r->periodic[axis]) {
            from[axis] = from[axis] < 0 ? 0 : from[axis];
            to[axis] = to[axis] < l->count[axis] ? to[axis] : l->count[axis] - 1;
        }
    }
    int index[3];
    for (index[2] = from[2]; index[2] <= to[2]; index[2]++) {
        for (index[0] = from[0]; index[0] <= to[0]; index[0]++) {
            for (index[1] = from[1]; index[1] <= to[1]; index[1]++) {
                size_t wrapped[3];
                for (int axis = 0; axis < 3; axis++) {
                    int count = l->count[axis];
                    wrapped[axis] = (size_t)((index[axis] % count + count) % count);
                }
                vec3 apart = vec3_sub(site_at(l, index, wrapped[2] % 2 == 1), centre);
                size_t column = wrapped[2] * (size_t)l->count[0] + wrapped[0];
                if (vec3_dot(apart, apart) < reach * reach) {
                    l->taken[column * (size_t)l->count[1] + wrapped[1]] = true;
                }
            }
        }
    }
}

static bool site_is_free(const generator *g, const grain_space *r, const lattice *l, size_t site) {
    return !(l->taken && l->taken[site]) && has_room_at(g, r, site_numbered(l, site), l->pitch / 2);
}

// Places the grains from `first` up to `end` between the larger ones. A process that makes only a
// share has none of those.
static bool place_class(const generator *g, const grain_space *r, double pitch, int first, int end,
                        vec3 *centres) {
    lattice l = lattice_in(g, r, pitch);
    size_t sites = (size_t)l.count[0] * (size_t)l.count[1] * (size_t)l.count[2];
    if (sites == 0) {
        return false;
    }
    l.taken = first > 0 ? allocate(sites, sizeof *l.taken) : NULL;
    for (int i = 0; i < first; i++) {
        take_sites_near(&l, r, centres[i], g->radius * grain_size(g, i) + pitch / 2);
    }
    size_t left = 0;
    for (size_t site = 0; site < sites; site++) {
        left += site_is_free(g, r, &l, site);
    }
    random_source chooser = generator_random(g, STREAM_SITE, -1 - first);
    int next = first;
    for (size_t site = 0; site < sites && next < end; site++) {
        // Selection sampling makes every choice of sites equally likely.
        if (!site_is_free(g, r, &l, site) ||
            (r->scattered && random_between(&chooser, 0, (double)left--) >= end - next)) {
            continue;
        }
        if (next >= g->first && next < g->end) {
            random_source source = generator_random(g, STREAM_SITE, next);
            double slack = pitch / 2 - g->radius * grain_size(g, next);
            vec3 nudge = random_vec3(&source, slack / 2);
            nudge.y = is_flat(g) ? 0 : nudge.y;
            centres[next - g->first] = vec3_add(site_numbered(&l, site), nudge);
        }
        next++;
    }
    free(l.taken);
    return next == end;
}

static bool place_all(const generator *g, const grain_space *r, vec3 *centres) {
    // Tiny grains need no lattice as fine as they are.
    vec3 size = squeezed(g, vec3_sub(r->high, r->low));
    double volume = is_flat(g) ? size.x * size.z : size.x * size.y * size.z;
    double finest = lesser(side_of_volume(g, volume / g->count / MOST_SITES_PER_GRAIN),
                           lesser(size.x, is_flat(g) ? size.z : lesser(size.y, size.z)) / 4);
    for (int first = 0, end = 0; first < g->count; first = end) {
        double pitch = 2 * g->radius * grain_size(g, first) * CLEARANCE;
        while (end < g->count &&
               (pitch < finest || grain_size(g, end) * CLASS_WIDTH > grain_size(g, first))) {
            end++;
        }
        if (!place_class(g, r, greater(pitch, finest), first, end, centres)) {
            return false;
        }
    }
    return true;
}

vec3 *try_placing_grains(const generator *g, const grain_space *r) {
    vec3 *centres = allocate((size_t)(g->end - g->first), sizeof *centres);
    if (!place_all(g, r, centres)) {
        free(centres);
        return NULL;
    }
    for (int i = 0; i < g->end - g->first; i++) {
        centres[i] = vec3_times(g->stretch, centres[i]);
    }
    return centres;
}

vec3 *place_grains(const generator *g, grain_space *r) {
    vec3 *centres = NULL;
    while (!(centres = try_placing_grains(g, r))) {
        r->low = vec3_scale(1.02, r->low);
        r->high = vec3_scale(1.02, r->high);
    }
    return centres;
}
