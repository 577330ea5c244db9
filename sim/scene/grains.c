// The shapes and sizes of generated grains.
#include "kernels/core/memory.h"
#include "sim/scene/generator.h"

#include <stdlib.h>

typedef struct {
    vec3 semi_axes;
    double corners, irregularity, aspect, distinct;
} recipe;

// Evenly over the unit sphere: 12 make an icosahedron, any other number a Fibonacci spiral.
static vec3 corner_direction(int corner, int corners) {
    double golden = (1 + sqrt(5)) / 2;
    if (corners == 12) {
        double a = (corner & 1 ? 1 : -1) / hypot(1, golden);
        double b = (corner & 2 ? golden : -golden) / hypot(1, golden);
        return corner < 4 ? (vec3){0, a, b} : corner < 8 ? (vec3){a, b, 0} : (vec3){b, 0, a};
    }
    double z = 1 - (2 * corner + 1.0) / corners;
    double angle = 2 * M_PI * corner / golden;
    return (vec3){sqrt(1 - z * z) * cos(angle), sqrt(1 - z * z) * sin(angle), z};
}

// Corners on an ellipsoid, each moved a little along it so that no two grains' edges coincide.
static bool add_random_hull(generator *g, const recipe *r, int index, vec3 *points) {
    random_source source = generator_random(g, STREAM_SHAPE, index);
    // Stretched grains start out parallel, so their corners at least should differ.
    random_source turner = generator_random(g, STREAM_SHAPE, -1 - index);
    quat turn = r->aspect == 1 ? QUAT_IDENTITY : random_rotation(&turner);
    int corners = (int)r->corners;
    for (int c = 0; c < corners; c++) {
        vec3 way = vec3_add(corner_direction(c, corners), random_vec3(&source, r->irregularity));
        way = quat_rotate(turn, vec3_scale(1 / vec3_length(way), way));
        points[c] = vec3_times(g->stretch, vec3_times(r->semi_axes, way));
    }
    const char *why = NULL;
    shape *form = shape_polyhedron(points, corners, &why);
    if (!form) {
        return node_refuse(g->section, g->draft->error, "no grain can be made: %s", why);
    }
    draft_add_shape(g->draft, form);
    return true;
}

static bool read_recipe(const generator *g, recipe *r) {
    const draft *d = g->draft;
    const node *axes = node_find(g->section, "semi_axes");
    const node *scale = node_find(g->section, "scale");
    if (scale) {
        return node_refuse(scale, d->error, "goes with `file`; size other grains by `semi_axes`");
    }
    return read_vec3(d, axes, &r->semi_axes) &&
           (lesser(r->semi_axes.x, lesser(r->semi_axes.y, r->semi_axes.z)) > 0 ||
            node_refuse(axes, d->error, "must all be greater than 0")) &&
           read_setting(d, g->section, "corners", &r->corners) &&
           read_setting(d, g->section, "aspect", &r->aspect) &&
           read_setting(d, g->section, "distinct", &r->distinct) &&
           read_bounded(d, node_find(g->section, "irregularity"), 0, 0.5, &r->irregularity);
}

static bool make_random_hulls(generator *g) {
    recipe r = {{0.008, 0.008, 0.0075},
                .corners = 12,
                .irregularity = 0.01,
                .aspect = 1,
                .distinct = 20000};
    if (!read_recipe(g, &r)) {
        return false;
    }
    double thinning = 1 / cbrt(r.aspect);
    g->stretch = (vec3){thinning, thinning * r.aspect, thinning};
    g->radius = vec3_largest(r.semi_axes);
    g->shape_count = (int)lesser(r.distinct, g->count);
    vec3 *points = allocate((size_t)r.corners, sizeof *points);
    bool ok = true;
    for (int i = 0; ok && i < g->shape_count; i++) {
        ok = add_random_hull(g, &r, i, points);
    }
    free(points);
    return ok;
}

static bool read_templates(generator *g, const node *files) {
    static const char *const others[] = {"corners", "aspect", "distinct", "semi_axes",
                                         "irregularity"};
    draft *d = g->draft;
    for (size_t i = 0; i < sizeof others / sizeof *others; i++) {
        if (node_find(g->section, others[i]) || setting_requested(d, others[i])) {
            return node_refuse(files, d->error, "gives the grains their shape, so `%s` cannot",
                               others[i]);
        }
    }
    double scale = 1;
    if (!read_bounded(d, node_find(g->section, "scale"), 1e-15, 1e15, &scale)) {
        return false;
    }
    bool many = files->kind == NODE_LIST && files->count > 0;
    g->shape_count = many ? files->count : 1;
    g->stretch = (vec3){1, 1, 1};
    for (int i = 0; i < g->shape_count; i++) {
        shape *form = read_hull_file(d, many ? &files->items[i] : files, scale);
        if (!form) {
            return false;
        }
        form->centroid = (vec3){0, 0, 0}; // wherever the scan lay
        g->radius = greater(g->radius, form->radius);
        draft_add_shape(d, form);
    }
    return true;
}

// Evenly spaced quantiles of a truncated power law, so that both ends of the range occur. They are
// scaled to a mean cube of 1: the ratio changes neither the grains' total volume nor the container.
static void choose_sizes(generator *g, double ratio, double exponent) {
    double cubes = 0;
    for (int i = 0; i < g->count; i++) {
        double larger = g->count > 1 ? i / (g->count - 1.0) : 0;
        g->sizes[i] = ratio == 1 ? 1
                      : fabs(exponent) < 1e-6
                          ? pow(ratio, 1 - larger)
                          : pow(larger + (1 - larger) * pow(ratio, -exponent), -1 / exponent);
        cubes += g->sizes[i] * g->sizes[i] * g->sizes[i];
    }
    double mean = cbrt(cubes / g->count);
    for (int i = 0; i < g->count; i++) {
        g->sizes[i] /= mean;
    }
}

static int shape_of(const generator *g, int grain) {
    return g->first_shape + grain % g->shape_count;
}

bool make_grains(generator *g) {
    const draft *d = g->draft;
    const node *files = node_find(g->section, "file");
    double ratio = 1;
    double exponent = 3;
    g->first_shape = d->scene->shape_count;
    if (!read_setting(d, g->section, "size_ratio", &ratio) ||
        !read_setting(d, g->section, "size_exponent", &exponent) ||
        !(files ? read_templates(g, files) : make_random_hulls(g))) {
        return false;
    }
    g->sizes = allocate((size_t)g->count, sizeof *g->sizes);
    choose_sizes(g, ratio, exponent);
    for (int i = 0; i < g->count; i++) {
        double size = g->sizes[i];
        g->volume += d->scene->shapes[shape_of(g, i)]->volume * size * size * size;
    }
    return true;
}

double largest_grain_radius(const generator *g) {
    return g->sizes[0] * g->radius * greater(g->stretch.x, g->stretch.y);
}

scene_body *add_grain(generator *g, int grain, vec3 centre, bool turned) {
    draft *d = g->draft;
    scene_body body = {.shape = shape_of(g, grain),
                       .material = draft_add_material(d, d->material),
                       .position = centre,
                       .orientation = QUAT_IDENTITY};
    if (g->sizes[grain] != 1) {
        body.shape =
            draft_add_shape(d, shape_scaled(d->scene->shapes[body.shape], g->sizes[grain]));
    }
    random_source source = generator_random(g, STREAM_POSE, grain);
    if (turned && g->stretch.x == g->stretch.y) {
        body.orientation = random_rotation(&source);
    } else if (turned) {
        body.orientation = quat_from_turn((vec3){0, random_between(&source, 0, 2 * M_PI), 0});
    }
    return draft_add_body(d, body, g->section);
}
