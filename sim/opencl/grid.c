// Lays out the cell grid of kernels/opencl/cells.cl, once, from the scene as it starts.

#include "sim/opencl/private.h"

#include <stdlib.h>

enum { CELLS_PER_BODY = 4, SPARE_CELLS = 3 };

// The spheres of one octave of radii.
typedef struct {
    int count;
    double largest;
    vec3 low, high;
} level;

static vec3 period_of(const scene *s) {
    double period[3];
    for (int k = 0; k < 3; k++) {
        period[k] = s->periodic[k] ? s->high[k] - s->low[k] : 0;
    }
    return (vec3){period[0], period[1], period[2]};
}

// From the smallest spheres up, without the empty octaves.
static level *find_levels(const pipeline *p, int *count) {
    double smallest = INFINITY;
    for (int i = 0; i < p->now.finite; i++) {
        smallest = lesser(smallest, shape_numbered(p, i)->radius);
    }
    level *levels = allocate(1, sizeof *levels);
    int capacity = 1;
    for (int i = 0; i < p->now.finite; i++) {
        double radius = shape_numbered(p, i)->radius;
        vec3 at = body_numbered(p, i)->position;
        int octave = (int)greater(0, log2(radius) - log2(smallest));
        RESERVE(levels, capacity, octave + 1);
        level *l = &levels[octave];
        *l = (level){l->count + 1, greater(l->largest, radius),
                     l->count ? vec3_lesser(l->low, at) : at,
                     l->count ? vec3_greater(l->high, at) : at};
    }
    *count = 0;
    for (int octave = 0; octave < capacity; octave++) {
        if (levels[octave].count) {
            levels[(*count)++] = levels[octave];
        }
    }
    return levels;
}

// An open axis gives way first: its cells then repeat sooner, where periodic ones would widen.
static int axis_to_halve(const scene *s, const double cells[3]) {
    int best = 0;
    double most = 0;
    for (int k = 0; k < 3; k++) {
        double claim = !s->periodic[k] && cells[k] > 2 * SPARE_CELLS ? 1e10 * cells[k] : cells[k];
        best = claim > most ? k : best;
        most = greater(most, claim);
    }
    return best;
}

static void upload_level(pipeline *p, const level *l, void *constants, cl_int4 *grids, int index) {
    const scene *s = p->scene;
    double width = 2 * l->largest + p->settings.skin;
    double cells[3];
    for (int k = 0; k < 3; k++) {
        double extent =
            vec3_component(s->periodic[k] ? period_of(s) : vec3_sub(l->high, l->low), k);
        cells[k] =
            greater(1, floor(lesser(extent / width, 1e9)) + (s->periodic[k] ? 0 : SPARE_CELLS));
    }
    while (cells[0] * cells[1] * cells[2] > CELLS_PER_BODY * (l->count + 16.0)) {
        int k = axis_to_halve(s, cells);
        cells[k] = ceil(cells[k] / 2);
    }
    double density[3];
    for (int k = 0; k < 3; k++) {
        density[k] = s->periodic[k] ? cells[k] / vec3_component(period_of(s), k) : 1 / width;
        grids[index].s[k] = (cl_int)cells[k];
    }
    grids[index].s[3] = p->now.cells;
    p->now.cells += (int)(cells[0] * cells[1] * cells[2]);
    put_row(p, constants, ROW_LEVELS + index, (vec3){density[0], density[1], density[2]},
            l->largest);
}

static void upload_box(const pipeline *p, vec3 corner, void *constants) {
    const scene *s = p->scene;
    vec3 period = period_of(s);
    vec3 low = {s->periodic[0] ? s->low[0] : corner.x, s->periodic[1] ? s->low[1] : corner.y,
                s->periodic[2] ? s->low[2] : corner.z};
    put_row(p, constants, ROW_PERIOD, period, s->dt);
    put_row(p, constants, ROW_LOW, vec3_sub(low, p->origin), p->settings.skin);
    for (int image = 0; image < ROW_LEVELS - ROW_IMAGES; image++) {
        int x = image % 3 - 1;
        int y = image / 3 % 3 - 1;
        int z = image / 9 - 1;
        put_row(p, constants, ROW_IMAGES + image, (vec3){x * period.x, y * period.y, z * period.z},
                odd_axes(x, y, z));
    }
}

void upload_grid(pipeline *p) {
    level *levels = find_levels(p, &p->now.levels);
    buffer_resize(p, CONSTANTS, rows_size(p, ROW_LEVELS + p->now.levels), 0);
    buffer_resize(p, GRIDS, (size_t)p->now.levels * sizeof(cl_int4), 0);
    void *constants = buffer_map(p, CONSTANTS, CL_MAP_WRITE);
    cl_int4 *grids = buffer_map(p, GRIDS, CL_MAP_WRITE);
    if (grids) {
        upload_box(p, p->now.moving > 0 ? body_numbered(p, 0)->position : p->origin, constants);
        for (int i = 0; i < p->now.levels; i++) {
            upload_level(p, &levels[i], constants, grids, i);
        }
    }
    buffers_unmap(p);
    free(levels);
    for (p->now.padded = 8; p->now.padded < p->now.finite;) {
        p->now.padded *= 2;
    }
    buffer_resize(p, KEYS, (size_t)p->now.padded * sizeof(cl_ulong), 0);
    buffer_resize(p, CELL_STARTS, ((size_t)p->now.cells + 1) * sizeof(cl_int), 0);
}
