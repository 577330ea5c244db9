// The shapes and sizes of generated grains.
#include "sim/scene/kinds.h"

// 12 make an icosahedron, any other number a Fibonacci spiral.
vec3 corner_direction(int corner, int corners) {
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

bool read_semi_axes(const generator *g, vec3 *semi_axes) {
    const builder *d = g->builder;
    const node *axes = node_find(g->section, "semi_axes");
    const node *scale = node_find(g->section, "scale");
    if (scale) {
        return node_refuse(scale, d->error, "goes with `file`; size other grains by `semi_axes`");
    }
    *semi_axes = in_scene(g, (vec3){0.008, 0.008, 0.0075});
    return read_vec3(d, axes, semi_axes) &&
           (lesser(semi_axes->x, lesser(semi_axes->y, is_flat(g) ? 1 : semi_axes->z)) > 0 ||
            node_refuse(axes, d->error, "must all be greater than 0"));
}

bool refuse_grain_options(const generator *g, const char *const *names) {
    const builder *d = g->builder;
    const char *kind = shape_kind_name(g->kind);
    for (; *names; names++) {
        const node *given = node_find(g->section, *names);
        // The file's own choice of shape may have been overridden, and its keys with it.
        if (setting_requested(d, *names) || (given && !d->request->shape)) {
            return node_refuse(given ? given : g->section, d->error,
                               "`%s` does not apply to grains of the shape %s", *names, kind);
        }
    }
    return true;
}

// Evenly spaced quantiles of a truncated power law, so that both ends of the range occur.
double grain_size(const generator *g, int grain) {
    double ratio = g->size_ratio;
    double exponent = g->size_exponent;
    double larger = g->count > 1 ? grain / (g->count - 1.0) : 0;
    double size = ratio == 1 ? 1
                  : fabs(exponent) < 1e-6
                      ? pow(ratio, 1 - larger)
                      : pow(larger + (1 - larger) * pow(ratio, -exponent), -1 / exponent);
    return size / g->mean_size;
}

// To a mean cube of 1: the ratio changes neither the grains' total volume nor the container.
static void scale_sizes(generator *g) {
    double cubes = 0;
    g->mean_size = 1;
    for (int i = 0; i < g->count; i++) {
        cubes += volume_of_side(g, grain_size(g, i));
    }
    g->mean_size = side_of_volume(g, cubes / g->count);
}

static int shape_of(const generator *g, int grain) {
    return g->first_shape + grain % g->shape_count;
}

bool make_grains(generator *g) {
    const builder *d = g->builder;
    static const char *const for_meshes[] = {"triangles", "concavity", "margin", NULL};
    static const char *const for_clumps[] = {"spheres", NULL};
    g->size_exponent = is_flat(g) ? 2 : 3;
    g->first_shape = d->scene->shape_count;
    if ((g->kind != SHAPE_MESH && !refuse_grain_options(g, for_meshes)) ||
        (g->kind != SHAPE_CLUMP && !refuse_grain_options(g, for_clumps)) ||
        !read_setting(d, g->section, "size_exponent", &g->size_exponent) ||
        !scene_kind_of(g->kind)->make_grains(g)) {
        return false;
    }
    scale_sizes(g);
    for (int i = 0; i < g->count; i++) {
        g->volume += d->scene->shapes[shape_of(g, i)]->volume * volume_of_side(g, grain_size(g, i));
    }
    return true;
}

double largest_grain_radius(const generator *g) {
    return grain_size(g, 0) * g->radius * greater(g->stretch.x, g->stretch.y);
}

scene_body *add_grain(generator *g, int grain, vec3 centre, bool turned) {
    builder *d = g->builder;
    scene_body body = {.shape = shape_of(g, grain),
                       .material = builder_add_material(d, d->material),
                       .position = in_scene(g, centre),
                       .orientation = QUAT_IDENTITY};
    if (grain_size(g, grain) != 1) {
        body.shape =
            builder_add_shape(d, shape_scaled(d->scene->shapes[body.shape], grain_size(g, grain)));
    }
    random_source source = generator_random(g, STREAM_POSE, grain);
    if (turned && is_flat(g)) {
        body.orientation = quat_from_turn((vec3){0, 0, random_between(&source, 0, 2 * M_PI)});
    } else if (turned && g->stretch.x == g->stretch.y) {
        body.orientation = random_rotation(&source);
    } else if (turned) {
        body.orientation = quat_from_turn((vec3){0, random_between(&source, 0, 2 * M_PI), 0});
    }
    return builder_add_body(d, body, g->section);
}
