// The rotating drum of Chen and Matuttis: 32 prisms round the y axis, and two square lids.
// Grains other than polyhedra get planes in their place, and polygons no lids. With
// `wall_triangles`, one mesh bounds the same cavity.
#include "kernels/core/memory.h"
#include "kernels/shapes/mesh.h"
#include "sim/scene/generate/generator.h"
#include "support/files.h"

#include <stdlib.h>

enum { STAVES = 32 };

typedef struct {
    double radius, length, thickness, spin;
} drum;

static bool inside_staves(const grain_space *r, vec3 centre, vec3 reach) {
    return hypot(centre.x, centre.z) + reach.x <= r->high.x * cos(M_PI / STAVES);
}

static bool add_turning_block(generator *g, const vec3 corners[8], double spin) {
    scene_body *wall = add_block(g, corners);
    if (wall) {
        wall->spin = (vec3){0, spin, 0};
        wall->pivot = (vec3){0, 0, 0};
    }
    return wall != NULL;
}

// Round the same cavity as the prisms.
static void add_turning_planes(generator *g, drum size) {
    for (int wall = 0; wall < (is_flat(g) ? STAVES : STAVES + 2); wall++) {
        double angle = 2 * M_PI * (wall + 0.5) / STAVES;
        vec3 inward = {-cos(angle), 0, -sin(angle)};
        vec3 place = vec3_scale(-size.radius * cos(M_PI / STAVES), inward);
        if (wall >= STAVES) {
            inward = (vec3){0, wall == STAVES ? 1 : -1, 0};
            place = (vec3){0, wall == STAVES ? 0 : size.length, 0};
        }
        scene_body *plane = add_plane(g, inward, place);
        plane->spin = spin_in_scene(g, (vec3){0, size.spin, 0});
        plane->pivot = (vec3){0, 0, 0};
    }
}

// In single precision, as an STL file would have it.
static vec3 as_in_stl(double x, double y, double z) {
    return (vec3){(double)(float)x, (double)(float)y, (double)(float)z};
}

static void add_triangle(triangle_soup *soup, int32_t a, int32_t b, int32_t c) {
    int32_t *triangle = soup->triangles[soup->triangle_count++];
    triangle[0] = a;
    triangle[1] = b;
    triangle[2] = c;
}

// Each stave is a grid of nearly square cells, and each lid a fan.
static triangle_soup soup_of_drum(drum size, double triangles) {
    double width = 2 * size.radius * sin(M_PI / STAVES);
    double cells = triangles / (2 * STAVES);
    const int across = (int)lesser(greater(round(sqrt(cells * width / size.length)), 1), cells + 1);
    const int rings = (int)greater(ceil(cells / across), 2);
    const int around = STAVES * across;
    const int32_t hub = rings * around; // and after it that of the second lid
    triangle_soup soup = {allocate((size_t)hub + 2, sizeof *soup.points),
                          allocate(2 * (size_t)hub, sizeof *soup.triangles), hub + 2};
    soup.points[hub + 1] = as_in_stl(0, size.length, 0);
    for (int i = 0; i < around; i++) {
        const int stave = i / across;
        const int next = (i + 1) % around;
        double from = 2 * M_PI * stave / STAVES;
        double to = 2 * M_PI * (stave + 1) / STAVES;
        double share = (double)(i % across) / across;
        for (int ring = 0; ring < rings; ring++) {
            soup.points[ring * around + i] =
                as_in_stl(size.radius * ((1 - share) * cos(from) + share * cos(to)),
                          size.length * ring / (rings - 1),
                          size.radius * ((1 - share) * sin(from) + share * sin(to)));
        }
        for (int32_t ring = 0; ring + around < hub; ring += around) {
            add_triangle(&soup, ring + i, ring + around + i, ring + next);
            add_triangle(&soup, ring + next, ring + around + i, ring + around + next);
        }
        add_triangle(&soup, hub, i, next);
        add_triangle(&soup, hub + 1, hub - around + next, hub - around + i);
    }
    return soup;
}

static bool add_turning_mesh(generator *g, drum size, double triangles) {
    triangle_soup soup = soup_of_drum(size, triangles);
    const char *why = NULL;
    shape *form = shape_mesh(&soup, &why);
    free(soup.points);
    free(soup.triangles);
    if (!form) {
        return node_refuse(g->section, g->builder->error, "the drum's mesh: %s", why);
    }
    scene_body *wall = add_wall(g, form, (vec3){0, 0, 0});
    wall->spin = (vec3){0, size.spin, 0};
    wall->pivot = (vec3){0, 0, 0};
    return true;
}

static bool add_walls(generator *g, drum size) {
    double triangles = 0;
    if (!read_setting(g->builder, g->section, "wall_triangles", &triangles)) {
        return false;
    }
    if (triangles > 0) {
        return add_turning_mesh(g, size, triangles);
    }
    if (g->kind != SHAPE_POLYHEDRON) {
        add_turning_planes(g, size);
        return true;
    }
    double outer = size.radius + size.thickness;
    vec3 corners[8];
    bool ok = true;
    for (int stave = 0; ok && stave < STAVES; stave++) {
        for (int c = 0; c < 8; c++) {
            double angle = 2 * M_PI * ((stave + (c >> 1 & 1)) % STAVES) / STAVES;
            double radius = c & 4 ? outer : size.radius;
            corners[c] = (vec3){radius * cos(angle), c & 1 ? size.length : 0, radius * sin(angle)};
        }
        ok = add_turning_block(g, corners, size.spin);
    }
    for (int lid = 0; ok && lid < 2; lid++) {
        for (int c = 0; c < 8; c++) {
            double depth = c & 1 ? size.thickness : 0;
            corners[c] = (vec3){c & 4 ? outer : -outer, lid ? size.length + depth : -depth,
                                c & 2 ? outer : -outer};
        }
        ok = add_turning_block(g, corners, size.spin);
    }
    return ok;
}

static grain_space cavity_of(double radius, double length) {
    return (grain_space){.low = {-radius, 0, -radius},
                         .high = {radius, length, radius},
                         .centred = true,
                         .holds = inside_staves};
}

// With the axis through a site of the lattice, between two, and between three.
static vec3 *try_shifts(const generator *g, double radius, double length, grain_space *cavity) {
    const vec3 shifts[] = {{0, 0, 0}, {0.5, 0, 0}, {0.5, 0, sqrt(3) / 6}};
    vec3 *centres = NULL;
    for (int i = 0; i < 3 && !centres; i++) {
        *cavity = cavity_of(radius, length);
        cavity->shift = shifts[i];
        centres = try_placing_grains(g, cavity);
    }
    return centres;
}

// A lattice wastes room in a small drum. So try other proportions of the same volume.
static vec3 *try_proportions(const generator *g, double radius, double length,
                             grain_space *cavity) {
    vec3 *centres = NULL;
    for (int step = 0; step <= 50 && !centres; step = step > 0 ? -step : 1 - step) {
        double wider = 1 + step / 200.0;
        centres = try_shifts(g, radius * wider, length / (wider * wider), cavity);
    }
    return centres;
}

// Keeps the proportions, and grows if it must.
static vec3 *fill_or_grow(const generator *g, drum size, grain_space *cavity) {
    vec3 *centres = g->keep_size ? try_shifts(g, size.radius, size.length, cavity) : NULL;
    if (centres) {
        return centres;
    }
    *cavity = cavity_of(size.radius, size.length);
    return place_grains(g, cavity);
}

// *growth is what the lengths had to be multiplied by, in the geometric mean.
static vec3 *fill_cavity(const generator *g, drum size, grain_space *cavity, double *growth) {
    enum { SMALL_DRUM = 2000 };
    if (g->keep_size || g->count == g->file_count || g->count > SMALL_DRUM ||
        grain_size(g, 0) != 1) {
        vec3 *centres = fill_or_grow(g, size, cavity);
        *growth = cavity->high.x / size.radius;
        return centres;
    }
    vec3 *centres = NULL;
    *growth = 1;
    while (!(centres = try_proportions(g, *growth * size.radius, *growth * size.length, cavity))) {
        *growth *= 1.02;
    }
    return centres;
}

static char *dimensions(const generator *g, double radius, double length) {
    return is_flat(g) ? formatted("radius %.4g m", radius)
                      : formatted("radius %.4g m and length %.4g m", radius, length);
}

static bool note_growth(const generator *g, drum asked, const grain_space *cavity) {
    return note_resized(g, "drum", dimensions(g, asked.radius, asked.length),
                        dimensions(g, cavity->high.x, cavity->high.y));
}

// It grows with the largest grain.
static double wall_thickness(const generator *g, double asked) {
    double thickness = g->keep_size ? asked : asked * greater(1, grain_size(g, 0));
    if (thickness > asked && g->kind == SHAPE_POLYHEDRON && node_find(g->section, "thickness")) {
        scene_warn(g->builder->scene,
                   "the drum's walls are %.4g m thick, not %.4g m, to match its largest grain",
                   thickness, asked);
    }
    return thickness;
}

// A radius that was meant for a long drum of solids would hold too few polygons.
static bool build_flat_drum(generator *g) {
    builder *d = g->builder;
    const node *radius = d->space == SPACE_FLAT ? node_find(g->section, "radius") : NULL;
    drum size = {.radius = g->radius * sqrt(g->file_count / 0.5), .spin = M_PI / 6};
    if (!refuse_grain_options(
            g, (const char *const[]){"length", "thickness", "wall_triangles", NULL}) ||
        !read_bounded(d, radius, g->radius / 100, 100 * size.radius, &size.radius) ||
        !read_bounded(d, node_find(g->section, "spin"), -1e6, 1e6, &size.spin)) {
        return false;
    }
    double scale = g->keep_size ? 1 : sqrt((double)g->count / g->file_count);
    size.radius *= scale;
    grain_space cavity;
    vec3 *centres = fill_or_grow(g, size, &cavity);
    double growth = cavity.high.x / size.radius;
    if (growth > 1 && !note_growth(g, size, &cavity)) {
        free(centres);
        return false;
    }
    d->settle_factor = sqrt(greater(1, scale * growth));
    size.radius = cavity.high.x;
    add_turning_planes(g, size);
    add_grains(g, centres);
    return true;
}

static bool build_drum(generator *g) {
    if (is_flat(g)) {
        return build_flat_drum(g);
    }
    builder *d = g->builder;
    // Without dimensions of its own, it is the paper's drum scaled to these grains.
    double like = g->radius / 0.008 * cbrt(g->file_count / 648.0);
    drum size = {0.07 * like, 0.1988 * like, 0.03 * g->radius / 0.008, M_PI / 6};
    double least = g->radius / 100;
    double most = 100 * size.length;
    if (!read_bounded(d, node_find(g->section, "radius"), least, most, &size.radius) ||
        !read_bounded(d, node_find(g->section, "length"), least, most, &size.length) ||
        !read_positive(d, node_find(g->section, "thickness"), &size.thickness) ||
        !read_bounded(d, node_find(g->section, "spin"), -1e6, 1e6, &size.spin)) {
        return false;
    }
    double scale = g->keep_size ? 1 : cbrt((double)g->count / g->file_count);
    size.radius *= scale;
    size.length *= scale;
    grain_space cavity;
    double growth = 1;
    vec3 *centres = fill_cavity(g, size, &cavity, &growth);
    if (growth > 1 && !note_growth(g, size, &cavity)) {
        free(centres);
        return false;
    }
    d->settle_factor = sqrt(greater(1, scale * growth));
    size.radius = cavity.high.x;
    size.length = cavity.high.y;
    size.thickness = wall_thickness(g, size.thickness);
    if (!add_walls(g, size)) {
        free(centres);
        return false;
    }
    add_grains(g, centres);
    return true;
}

const layout drum_layout = {
    "drum",
    {"radius", "length", "thickness", "spin", "keep_size", "wall_triangles"},
    NULL,
    build_drum};
