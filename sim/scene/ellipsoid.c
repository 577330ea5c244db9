// Ellipsoids and poly-ellipsoids in scenes.
#include "kernels/shapes/ellipsoid.h"

#include "sim/scene/kinds.h"
#include "sim/scene/read/packing_bodies.h"
#include "support/hash.h"

// The contact's equations lose the square of this ratio in precision.
static const double MOST_SLENDER = 1000;

static bool check_semi_axes(const builder *d, const node *at, vec3 plus, vec3 minus) {
    vec3 shorter = vec3_lesser(plus, minus);
    double least = lesser(shorter.x, lesser(shorter.y, shorter.z));
    double most = vec3_largest(vec3_greater(plus, minus));
    if (!(least >= 1 / LARGEST_QUANTITY && most <= LARGEST_QUANTITY)) {
        return node_refuse(at, d->error, "every semi-axis must be a length from %g to %g",
                           1 / LARGEST_QUANTITY, LARGEST_QUANTITY);
    }
    return most <= MOST_SLENDER * least ||
           node_refuse(
               at, d->error,
               "the longest semi-axis is %g times the shortest, and may be %g times at most",
               most / least, MOST_SLENDER);
}

static shape *shape_of_kind(shape_kind kind, vec3 plus, vec3 minus) {
    return kind == SHAPE_ELLIPSOID ? shape_ellipsoid(plus) : shape_polyellipsoid(plus, minus);
}

// Equal bodies share their shape.
static int32_t place_of_octants(builder *d, shape_kind kind, vec3 plus, vec3 minus) {
    const vec3 sides[] = {plus, minus};
    int *known = builder_known(d, shape_kind_name(kind), sides, sizeof sides);
    if (*known < 0) {
        *known = builder_add_shape(d, shape_of_kind(kind, plus, minus));
    }
    return *known;
}

static bool read_octants(builder *d, const node *body, shape_kind kind, int32_t *place) {
    bool lopsided = kind == SHAPE_POLYELLIPSOID;
    const node *at = node_find(body, "semi_axes");
    double v[6] = {0};
    if (!at) {
        return node_refuse(body, d->error, "%s",
                           lopsided
                               ? "a polyellipsoid needs `semi_axes: [a+, a-, b+, b-, c+, c-]`"
                               : "an ellipsoid needs `semi_axes: [a, b, c]`, or a `file` of many");
    }
    if (!node_numbers(at, lopsided ? 6 : 3, v, d->error)) {
        return false;
    }
    vec3 plus = lopsided ? (vec3){v[0], v[2], v[4]} : (vec3){v[0], v[1], v[2]};
    vec3 minus = lopsided ? (vec3){v[1], v[3], v[5]} : plus;
    if (!check_semi_axes(d, at, plus, minus)) {
        return false;
    }
    *place = place_of_octants(d, kind, plus, minus);
    return true;
}

static bool read_ellipsoid(builder *d, const node *body, int32_t *place) {
    return refuse_packing_keys(d, body) && read_octants(d, body, SHAPE_ELLIPSOID, place);
}

static int32_t ellipsoid_of_size(builder *d, vec3 semi_axes) {
    return place_of_octants(d, SHAPE_ELLIPSOID, semi_axes, semi_axes);
}

static bool read_ellipsoids(builder *d, const node *body, const scene_body *whole) {
    const packed_kind kind = {"ellipsoid", "semi_axes", false, MOST_SLENDER, ellipsoid_of_size};
    return read_packing(d, body, whole, &kind);
}

static bool read_polyellipsoid(builder *d, const node *body, int32_t *place) {
    return read_octants(d, body, SHAPE_POLYELLIPSOID, place);
}

// On each axis, one side is shorter by a random share of up to `irregularity`.
static bool add_grain_shape(generator *g, int index, vec3 semi_axes, double irregularity) {
    random_source source = generator_random(g, STREAM_SHAPE, index);
    vec3 cut = vec3_times(semi_axes, random_vec3(&source, irregularity));
    vec3 plus = vec3_lesser(semi_axes, vec3_add(semi_axes, cut));
    vec3 minus = vec3_lesser(semi_axes, vec3_sub(semi_axes, cut));
    const node *at = node_find(g->section, "semi_axes");
    if (!check_semi_axes(g->builder, at ? at : g->section, plus, minus)) {
        return false;
    }
    builder_add_shape(g->builder, shape_of_kind(g->kind, plus, minus));
    return true;
}

static bool make_octant_grains(generator *g) {
    static const char *const unused[] = {"irregularity", "distinct", "corners", "file", NULL};
    const builder *d = g->builder;
    bool lopsided = g->kind == SHAPE_POLYELLIPSOID;
    vec3 semi_axes;
    double aspect = 1;
    double distinct = 20000;
    double irregularity = 0.4;
    if (!refuse_grain_options(g, lopsided ? unused + 2 : unused) ||
        !read_semi_axes(g, &semi_axes) || !read_setting(d, g->section, "aspect", &aspect) ||
        !read_setting(d, g->section, "distinct", &distinct) ||
        !read_bounded(d, node_find(g->section, "irregularity"), 0, 0.5, &irregularity)) {
        return false;
    }
    g->stretch = stretch_of(aspect);
    g->radius = vec3_largest(semi_axes);
    g->shape_count = lopsided ? (int)lesser(distinct, g->count) : 1;
    for (int i = 0; i < g->shape_count; i++) {
        if (!add_grain_shape(g, i, vec3_times(g->stretch, semi_axes),
                             lopsided ? irregularity : 0)) {
            return false;
        }
    }
    return true;
}

// The contact is stiffest on the flattest pole, and an impact whose line misses the centroid meets
// less than the whole mass. That line passes the centre of an ellipsoid within the difference of
// two semi-axes.
static double step(const impact *worst) {
    const shape *form = worst->form;
    const ellipsoid *e = ellipsoid_of(form);
    vec3 shorter = vec3_lesser(e->plus, e->minus);
    vec3 longer = vec3_greater(e->plus, e->minus);
    double flattest = 0;
    double turning = 0;
    for (int k = 0; k < 3; k++) {
        double u = vec3_component(longer, (k + 1) % 3);
        double v = vec3_component(longer, (k + 2) % 3);
        double least =
            lesser(vec3_component(shorter, (k + 1) % 3), vec3_component(shorter, (k + 2) % 3));
        double lever = greater(u, v) - least;
        flattest = greater(flattest, 2 / (vec3_component(shorter, k) * (1 / u / u + 1 / v / v)));
        turning = greater(turning, lever * lever * form->volume / vec3_component(form->inertia, k));
    }
    impact glancing = *worst;
    glancing.mass /= 1 + turning;
    return hertz_step(&glancing, flattest);
}

static bool holds(const shape *form, vec3 point) {
    const ellipsoid *e = ellipsoid_of(form);
    vec3 p = vec3_add(quat_unrotate(e->to_body, point), e->centroid);
    vec3 a = ellipsoid_semi_axes(e, p);
    return vec3_length((vec3){p.x / a.x, p.y / a.y, p.z / a.z}) < 1;
}

static uint64_t hash_octants(uint64_t hash, const shape *form) {
    return hash_bytes(hash, ellipsoid_of(form), sizeof(ellipsoid));
}

// Evenly spread normals would crowd at the rim of a disc, and leave its faces bare.
static vec3 spread_point(const shape *form, vec3 way) {
    const ellipsoid *e = ellipsoid_of(form);
    vec3 point = vec3_times(ellipsoid_semi_axes(e, way), way);
    return quat_rotate(e->to_body, vec3_sub(point, e->centroid));
}

static hull *display_hull(const shape *form) {
    return hull_of_support(form, spread_point);
}

const scene_kind ellipsoid_kind = {
    .keys = (const char *const[]){BODY_KEYS, "semi_axes", PACKING_KEYS, NULL},
    .read = read_ellipsoid,
    .read_many = read_ellipsoids,
    .holds = holds,
    .make_grains = make_octant_grains,
    .step = step,
    .hash = hash_octants,
    .display_hull = display_hull,
    .smooth = true,
};

const scene_kind polyellipsoid_kind = {
    .keys = (const char *const[]){BODY_KEYS, "semi_axes", NULL},
    .read = read_polyellipsoid,
    .holds = holds,
    .make_grains = make_octant_grains,
    .step = step,
    .hash = hash_octants,
    .display_hull = display_hull,
    .smooth = true,
};
