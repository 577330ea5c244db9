// Shapes as scenes give them: mass properties, bounds, generated grains and bad input.
#include "tests/scene/scenes.h"

#include "kernels/core/random.h"
#include "kernels/model.h"
#include "kernels/shapes/ellipsoid.h"

// The surface along a unit vector of the frame that the shape was given in.
static vec3 surface_along(vec3 plus, vec3 minus, vec3 way) {
    vec3 scaled = {way.x / (way.x > 0 ? plus.x : minus.x), way.y / (way.y > 0 ? plus.y : minus.y),
                   way.z / (way.z > 0 ? plus.z : minus.z)};
    return vec3_scale(1 / vec3_length(scaled), way);
}

typedef struct {
    double volume, radius;
    vec3 first, squares, products; // moments in the body's frame
    vec3 low, high;                // when turned
} survey;

// By the midpoint rule over thin cones from the octants' origin.
static survey survey_of(const shape *s, vec3 plus, vec3 minus, quat turn) {
    enum { ROWS = 300 };
    const double width = M_PI / ROWS;
    survey sum = {0};
    vec3 apex = quat_unrotate(s->axes, vec3_negate(s->centroid));
    for (int row = 0; row < ROWS; row++) {
        double polar = (row + 0.5) * width;
        for (int column = 0; column < 2 * ROWS; column++) {
            double round = (column + 0.5) * width;
            vec3 way = {sin(polar) * cos(round), sin(polar) * sin(round), cos(polar)};
            vec3 ray = quat_unrotate(s->axes, surface_along(plus, minus, way));
            double volume = pow(vec3_length(ray), 3) / 3 * sin(polar) * width * width;
            vec3 middle = vec3_add_scaled(apex, 0.75, ray);
            const double spread = 3.0 / 80; // of a cone along its length
            sum.volume += volume;
            sum.first = vec3_add_scaled(sum.first, volume, middle);
            vec3 squares =
                vec3_add_scaled(vec3_times(middle, middle), spread, vec3_times(ray, ray));
            vec3 products =
                vec3_add_scaled(vec3_times(middle, (vec3){middle.y, middle.z, middle.x}), spread,
                                vec3_times(ray, (vec3){ray.y, ray.z, ray.x}));
            sum.squares = vec3_add_scaled(sum.squares, volume, squares);
            sum.products = vec3_add_scaled(sum.products, volume, products);
            vec3 point = quat_rotate(turn, vec3_add(apex, ray));
            sum.radius = fmax(sum.radius, vec3_length(point));
            sum.low = vec3_lesser(sum.low, point);
            sum.high = vec3_greater(sum.high, point);
        }
    }
    return sum;
}

static void mass_properties_and_bounds_match_quadrature(void **state) {
    (void)state;
    random_source source = {1};
    for (int i = 0; i < 8; i++) {
        vec3 plus = vec3_add((vec3){1, 1, 1}, random_vec3(&source, 0.7));
        vec3 minus = i < 2 ? plus : vec3_add((vec3){1, 1, 1}, random_vec3(&source, 0.7));
        shape *half = i == 0 ? shape_ellipsoid(vec3_scale(0.5, plus))
                             : shape_polyellipsoid(vec3_scale(0.5, plus), vec3_scale(0.5, minus));
        shape *s = shape_scaled(half, 2);
        pose at = {.orientation = random_rotation(&source)};
        survey truth = survey_of(s, plus, minus, at.orientation);
        vec3 q = truth.squares;
        vec3 inertia = {q.y + q.z, q.z + q.x, q.x + q.y};
        assert_within(s->volume, truth.volume, 1e-4 * s->volume);
        assert_within(vec3_length(truth.first), 0, 1e-4 * s->volume);
        assert_within(vec3_length(truth.products), 0, 1e-4 * s->volume);
        assert_within(vec3_length(vec3_sub(s->inertia, inertia)), 0, 1e-4 * s->volume);
        assert_true(s->radius >= truth.radius && s->radius < 1.03 * truth.radius);
        box around = body_bounds(&at, s);
        for (int k = 0; k < 3; k++) {
            assert_within(around.high[k] - vec3_component(truth.high, k), 5e-4, 5e-4);
            assert_within(vec3_component(truth.low, k) - around.low[k], 5e-4, 5e-4);
        }
        shape_free(half);
        shape_free(s);
    }
}

static void position_is_the_origin_of_the_octants(void **state) {
    (void)state;
    scene *s = scene_from("bodies: [{shape: polyellipsoid, semi_axes: [3, 1, 1, 5, 2, 2],\n"
                          "          position: [10, 0, 0], orientation: [1, 0, 0, 1]}]");
    assert_at(s->bodies[0].position, 11.5, 0.75, 0);
    pose at = {s->bodies[0].position, 0, s->bodies[0].orientation};
    box around = body_bounds(&at, shape_of(s, 0));
    assert_at(((vec3){around.low[0], around.low[1], around.low[2]}), 9, -1, -2);
    assert_at(((vec3){around.high[0], around.high[1], around.high[2]}), 15, 3, 2);
    scene_free(s);
}

static void bad_shapes_are_refused(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"bodies: [{shape: ellipsoid}]", "needs `semi_axes: [a, b, c]`"},
        {"bodies: [{shape: polyellipsoid, semi_axes: [1, 1, 1]}]", "semi_axes"},
        {"bodies: [{shape: ellipsoid, semi_axes: [1, 0, 1]}]", "must be a length"},
        {"bodies: [{shape: polyellipsoid, semi_axes: [1, -1, 1, 1, 1, 1]}]", "must be a length"},
        {"bodies: [{shape: ellipsoid, semi_axes: [1, 1, 1e-4]}]", "10000 times the shortest"},
        {"bodies: [{shape: ellipsoid, radius: 1}]", "radius"},
        {"generate: {layout: gas, shape: ellipsoid, irregularity: 0.1}", "does not apply"},
        {"generate: {layout: gas, shape: polyellipsoid, corners: 8}", "does not apply"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        assert_null(try_scene(scene_file(cases[i][0]), 0, (option){0}));
        assert_contains(error.message, "s.yaml:1");
        assert_contains(error.message, cases[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mass_properties_and_bounds_match_quadrature),
        cmocka_unit_test(position_is_the_origin_of_the_octants),
        cmocka_unit_test(bad_shapes_are_refused),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
