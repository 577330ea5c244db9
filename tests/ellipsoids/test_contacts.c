// Both contact models against closed forms, the conditions of optimality and a general optimiser.
#include "tests/support/scratch.h"

#include "kernels/core/random.h"
#include "tests/ellipsoids/trial.h"

#define assert_near(a, b, tolerance) assert_within(vec3_length(vec3_sub(a, b)), 0, tolerance)

static const char *const variants[] = {"perram-wertheim", "perram-wertheim-plain", "sextic",
                                       "sextic-plain"};
enum { FIRST_SEXTIC = 2, VARIANTS = 4 };
enum { ITERATIONS = 1, FALLBACKS = 2 }; // among the counts of perram-wertheim

// Variant k / 2 on shape k % 2.
static outcome meet_as(int k, const solid *a, const solid *b) {
    return meet_once(variants[k / 2], k % 2 ? SHAPE_POLYELLIPSOID : SHAPE_ELLIPSOID, a, b);
}

static solid even(vec3 semi_axes, vec3 origin, quat turn) {
    return (solid){semi_axes, semi_axes, origin, turn};
}

static void side_by_side_at_any_scale_and_angle(void **state) {
    (void)state;
    random_source source = {1};
    const double sizes[] = {1, 1, 1e-6, 1e6, 1e-25};
    for (int i = 0; i < COUNT_OF(sizes) * 2 * VARIANTS; i++) {
        double size = sizes[i / (2 * VARIANTS)];
        quat turn = i < 2 * VARIANTS ? QUAT_IDENTITY : random_rotation(&source);
        vec3 y = quat_rotate(turn, (vec3){0, 1, 0});
        solid a = even((vec3){2 * size, size, size}, (vec3){0, 0, 0}, turn);
        solid b = even(a.plus, vec3_scale(1.9 * size, y), turn);
        outcome c = meet_as(i % (2 * VARIANTS), &a, &b);
        assert_within(c.depth, 0.1 * size, 1e-14 * size);
        assert_near(c.normal, y, 1e-13);
        assert_near(c.point, vec3_scale(0.95 * size, y), 1e-14 * size);
        assert_within(c.radius, 0.8 * size, 1e-13 * size); // curvatures of 1/4 and 1, twice
        assert_true(c.counts[ITERATIONS] <= 16 && c.counts[FALLBACKS] == 0);
    }
}

// The origin of one lies on, within and at that of the other.
static void spheres_overlap_by_their_radii_less_their_distance(void **state) {
    (void)state;
    random_source source = {2};
    const double distances[] = {1.0001, 0.9, 0.5, 0.2, 1e-6, 0};
    for (int i = 0; i < COUNT_OF(distances) * 2 * VARIANTS; i++) {
        double distance = distances[i / (2 * VARIANTS)];
        solid a = even((vec3){0.5, 0.5, 0.5}, (vec3){0, 0, 0}, random_rotation(&source));
        solid b = even(a.plus, (vec3){0, 0, distance}, random_rotation(&source));
        outcome c = meet_as(i % (2 * VARIANTS), &a, &b);
        assert_within(c.depth, fmax(0, 1 - distance), 1e-12);
        assert_within(vec3_length(c.normal), distance < 1, 1e-14);
        assert_true(distance == 0 || distance > 1 || c.normal.z > 1 - 1e-12);
    }
}

// Every normal lies on two seams.
static void aligned_polyellipsoids_meet_with_their_facing_sides(void **state) {
    (void)state;
    random_source source = {3};
    for (int i = 0; i < 20 * VARIANTS; i++) {
        quat turn = i < VARIANTS ? QUAT_IDENTITY : random_rotation(&source);
        vec3 x = quat_rotate(turn, (vec3){1, 0, 0});
        solid a = {{2, 1, 7}, {0.5, 7, 1}, {0, 0, 0}, turn};
        solid b = {{9, 7, 7}, {3, 1, 1}, vec3_scale(4.9, x), turn};
        outcome c = meet_once(variants[i % VARIANTS], SHAPE_POLYELLIPSOID, &a, &b);
        assert_within(c.depth, 0.1, 1e-13);
        assert_near(c.normal, x, 1e-10);
        assert_within(c.radius, 1 / (2.0 / 25 + 3.0 / 25), 1e-9);
    }
}

// Millimetre sand: bulky grains, discs and needles, of which one may be much the larger.
static solid random_grain(random_source *source, bool lopsided) {
    const vec3 forms[] = {{1, 0.8, 0.6}, {1, 1, 0.1}, {1, 0.1, 0.1}, {0.1, 0.3, 1}};
    double size = 1e-3 * (random_bits(source) % 4 ? random_between(source, 1, 2) : 10);
    solid s = even(vec3_scale(size, forms[random_bits(source) % 4]), (vec3){0, 0, 0},
                   random_rotation(source));
    if (lopsided) {
        s.minus = vec3_times(s.plus, vec3_add((vec3){1.2, 1.2, 1.2}, random_vec3(source, 0.8)));
    }
    return s;
}

// Two grains that just touch when both are scaled by `factor`, so that all is known of Perram and
// Wertheim's contact.
typedef struct {
    solid a, b;
    vec3 normal, point;
    double radius;
} meeting;

static meeting random_meeting(random_source *source, bool lopsided, double depth) {
    meeting m = {.a = random_grain(source, lopsided)};
    m.b = random_grain(source, lopsided);
    m.normal = quat_rotate(random_rotation(source), (vec3){1, 0, 0});
    vec3 of_a = solid_support(&m.a, m.normal);
    vec3 of_b = solid_support(&m.b, vec3_negate(m.normal));
    double factor = 1 - depth / vec3_dot(m.normal, vec3_sub(of_a, of_b));
    m.b.origin = vec3_scale(factor, vec3_sub(of_a, of_b));
    m.point = vec3_scale(factor, of_a);
    m.radius =
        1 / (solid_curvature(&m.a, of_a) + solid_curvature(&m.b, vec3_add(m.b.origin, of_b)));
    return m;
}

static void check_contact_function(outcome c, const meeting *m, double depth) {
    assert_within(c.depth, fmax(depth, 0), 1e-15);
    if (depth > 0) {
        assert_near(c.normal, m->normal, 1e-9);
        assert_near(c.point, m->point, 1e-12);
        assert_within(c.radius, m->radius, 1e-4 * m->radius);
    }
}

// A point of one convex surface is the deepest in another body exactly if its normal opposes that
// body's gradient.
static void check_deepest_points(outcome c, const meeting *m, double depth) {
    assert_true((c.depth > 0) == (depth > 0));
    const solid *const bodies[2] = {&m->a, &m->b};
    double curvature = 0;
    for (int k = 0; k < 2 && depth > 0; k++) {
        vec3 point = vec3_add_scaled(c.point, (0.5 - k) * c.depth, c.normal);
        assert_within(solid_gauge(bodies[k], point), 1, 1e-12);
        assert_true(solid_gauge(bodies[1 - k], point) < 1);
        assert_near(solid_normal(bodies[k], point), vec3_negate(solid_normal(bodies[1 - k], point)),
                    1e-9);
        curvature += solid_curvature(bodies[k], point);
    }
    assert_within(c.radius * curvature, depth > 0, 1e-4);
}

// Each pair is met twice: with the memory of an unrelated one, and then with its own.
static void sand_grains_from_ten_nanometres_to_ten_micrometres(void **state) {
    (void)state;
    const double depths[] = {1e-8, -1e-8, 1e-7, 1e-6, 1e-5, -1e-5};
    for (int k = 0; k < 2 * VARIANTS; k++) {
        random_source source = {4};
        trial t = trial_of(variants[k / 2], k % 2 ? SHAPE_POLYELLIPSOID : SHAPE_ELLIPSOID);
        for (int i = 0; i < 3000; i++) {
            double depth = depths[i % COUNT_OF(depths)];
            meeting m = random_meeting(&source, k % 2, depth);
            for (int again = 0; again < 2; again++) {
                outcome c = trial_meet(&t, &m.a, &m.b);
                (k / 2 < FIRST_SEXTIC ? check_contact_function : check_deepest_points)(c, &m,
                                                                                       depth);
                assert_true(!again || (c.counts[ITERATIONS] <= 8 && c.counts[FALLBACKS] == 0));
            }
        }
        trial_free(&t);
    }
}

static void references_agree_with_a_general_optimiser(void **state) {
    (void)state;
    random_source source = {5};
    for (int i = 0; i < 60; i++) {
        shape_kind kind = i % 2 ? SHAPE_POLYELLIPSOID : SHAPE_ELLIPSOID;
        meeting m = random_meeting(&source, i % 2, 1e-5);
        m.b.origin = vec3_add(m.b.origin, random_vec3(&source, 3e-6));
        outcome c = meet_once("perram-wertheim-plain", kind, &m.a, &m.b);
        assert_near(c.normal, oracle_common_normal(&m.a, &m.b), 1e-5);

        vec3 of_a = oracle_deepest_point(&m.b, &m.a);
        vec3 of_b = oracle_deepest_point(&m.a, &m.b);
        c = meet_once("sextic-plain", kind, &m.a, &m.b);
        assert_near(vec3_add_scaled(c.point, c.depth / 2, c.normal), of_a, 3e-8);
        assert_near(vec3_add_scaled(c.point, -c.depth / 2, c.normal), of_b, 3e-8);
    }
}

// However deep: each variant agrees with its reference, and with itself when the pair is swapped.
static void deep_overlaps_are_finite_and_symmetric(void **state) {
    (void)state;
    random_source source = {6};
    for (int i = 0; i < 3000; i++) {
        int k = i % 2 + (i % 4 < 2 ? 0 : 2 * FIRST_SEXTIC);
        meeting m = random_meeting(&source, i % 2, 0);
        m.b.origin = vec3_scale(random_between(&source, 0.01, 0.99), m.b.origin);
        outcome c = meet_as(k, &m.a, &m.b);
        outcome plain = meet_as(k + 2, &m.a, &m.b);
        outcome swapped = meet_as(k, &m.b, &m.a);
        assert_true(c.depth > 0 && c.radius > 0);
        assert_within(plain.depth, c.depth, 1e-9 * c.depth);
        assert_within(swapped.depth, c.depth, 1e-9 * c.depth);
        assert_near(plain.normal, c.normal, 1e-8);
        assert_near(swapped.normal, vec3_negate(c.normal), 1e-8);
        assert_near(swapped.point, c.point, 1e-11);
    }
}

static void planes_meet_the_lowest_point(void **state) {
    (void)state;
    random_source source = {7};
    for (int i = 0; i < 60 * 2 * VARIANTS; i++) {
        solid grain = random_grain(&source, i % 2);
        solid floor = {.turn = random_rotation(&source)};
        vec3 down = quat_rotate(floor.turn, (vec3){0, 0, -1});
        vec3 lowest = solid_support(&grain, down);
        double depth = i % 3 ? 1e-8 : -1e-8;
        floor.origin = vec3_add(vec3_add_scaled(lowest, -depth, down),
                                vec3_cross(down, random_vec3(&source, 0.1)));
        outcome c = meet_as(i % (2 * VARIANTS), &grain, &floor);
        assert_within(c.depth, fmax(depth, 0), 1e-15);
        if (depth > 0) {
            assert_near(c.normal, down, 1e-14);
            assert_near(c.point, vec3_add_scaled(lowest, -depth / 2, down), 1e-15);
            assert_within(c.radius * solid_curvature(&grain, lowest), 1, 1e-4);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(side_by_side_at_any_scale_and_angle),
        cmocka_unit_test(spheres_overlap_by_their_radii_less_their_distance),
        cmocka_unit_test(aligned_polyellipsoids_meet_with_their_facing_sides),
        cmocka_unit_test(sand_grains_from_ten_nanometres_to_ten_micrometres),
        cmocka_unit_test(references_agree_with_a_general_optimiser),
        cmocka_unit_test(deep_overlaps_are_finite_and_symmetric),
        cmocka_unit_test(planes_meet_the_lowest_point),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
