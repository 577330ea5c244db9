// Spheres against fixed polyhedra.
#include "tests/sphere/runs.h"

#include "kernels/core/random.h"

static const double RADIUS = 0.25;

// From the sphere's centre to the surface of the unit cube, and how far; negative from inside.
static double distance_to_cube(vec3 centre, vec3 *inward) {
    vec3 way = vec3_sub(vec3_lesser(vec3_greater(centre, (vec3){0}), (vec3){1, 1, 1}), centre);
    if (vec3_length(way) > 0) {
        *inward = vec3_scale(1 / vec3_length(way), way);
        return vec3_length(way);
    }
    vec3 off = vec3_sub(centre, (vec3){0.5, 0.5, 0.5});
    double most = vec3_largest(off);
    *inward = (vec3){-trunc(off.x / most), -trunc(off.y / most), -trunc(off.z / most)};
    return most - 0.5;
}

static void faces_edges_corners_and_the_inside_give_hertzs_force(void **state) {
    (void)state;
    const quat turn = quat_normalised((quat){1, 2, 3, 4});
    const double stiffness = 4.0 / 3 * 1e6 / (2 * (1 - 0.09)) * sqrt(RADIUS);
    random_source seed = {5};
    int touching[4] = {0}; // by the number of the cube's planes that the centre is outside
    for (int i = 0; i < 300; i++) {
        vec3 at = {random_between(&seed, -0.2, 0.2), random_between(&seed, 0.8, 1.2),
                   random_between(&seed, -0.2, 0.2)};
        vec3 world = quat_rotate(turn, at);
        simulation *sim = start(
            scene_of(formatted("dt: 1e-6\nmaterial: {young: 1e6}\nbodies: [{shape: sphere, radius: "
                               "%g, position: [%.17g, %.17g, %.17g]}, {" CUBE
                               ", fixed: true, orientation: [1, 2, 3, 4]}]",
                               RADIUS, world.x, world.y, world.z)),
            sphere_overlaps[i % COUNT_OF(sphere_overlaps)], 1);
        vec3 inward;
        double depth = greater(RADIUS - distance_to_cube(at, &inward), 0);
        vec3 wanted = quat_rotate(turn, vec3_scale(-stiffness * pow(depth, 1.5), inward));
        assert_within(vec3_length(vec3_sub(force_on(sim, 0), wanted)), 0, 1e-11 * stiffness);
        touching[(at.x < 0) + (at.y > 1) + (at.z < 0)] += depth > 0;
        finish(sim);
    }
    for (int k = 0; k < 4; k++) {
        assert_true(touching[k] > 10);
    }
}

// The sphere reaches through to the wedge's underside, which must not push too.
static void a_sharp_wedge_has_one_contact(void **state) {
    (void)state;
    simulation *sim = start(
        scene_from("dt: 1e-6\nbodies: [{shape: sphere, radius: 0.25, position: [0.1, 0.5, 0.2]}, "
                   "{shape: polyhedron, fixed: true, vertices: [[0,0,0], [0,1,0], [1,0,0], "
                   "[1,1,0], [1,0,-0.1], [1,1,-0.1]]}]"),
        "fused", 1);
    assert_int_equal(contact_count(sim), 1);
    assert_within(depth_sum(sim), 0.05, 1e-14);
    finish(sim);
}

static motion after_landing(const char *law, const char *wall, const char *overlap) {
    bool sticky = strcmp(law, "jkr") == 0;
    simulation *sim = start(
        scene_of(formatted("dt: 1e-5\nlaw: %s\nmaterial: {young: 1e7, adhesion: %d}\nbodies: "
                           "[{shape: sphere, radius: 0.01, position: [0.3, 0.4, 1.0101], velocity: "
                           "[0.5, 0, -1]}, {%s, velocity: [0, 0.3, 0.2]}]",
                           law, sticky ? 20 : 0, wall)),
        overlap, 1);
    advance(sim, 600);
    motion after = motion_of(sim, 0);
    finish(sim);
    return after;
}

static void a_driven_face_is_a_plane_under_every_law(void **state) {
    (void)state;
    static const char *const laws[] = {"hertz-mindlin", "linear-spring", "jkr", "hooke-history"};
    for (int i = 0; i < COUNT_OF(laws) * COUNT_OF(sphere_overlaps); i++) {
        const char *law = laws[i % COUNT_OF(laws)];
        motion wanted =
            after_landing(law, "shape: plane, normal: [0, 0, 1], position: [0, 0, 1]", "plain");
        motion found =
            after_landing(law, CUBE ", fixed: true", sphere_overlaps[i / COUNT_OF(laws)]);
        assert_true(wanted.velocity.z > 0 && wanted.velocity.y > 0.01);
        assert_within(vec3_length(vec3_sub(found.velocity, wanted.velocity)), 0, 1e-8);
        assert_within(vec3_length(vec3_sub(found.spin, wanted.spin)), 0, 1e-6);
    }
}

static void a_buried_sphere_leaves_by_the_nearest_face(void **state) {
    (void)state;
    simulation *sim =
        start(scene_from("dt: 1e-5\nmaterial: {young: 1e6}\nbodies: [{shape: sphere, "
                         "radius: 0.01, position: [0.5, 0.9, 0.4]}, {" CUBE ", fixed: true}]"),
              "fused", 1);
    advance(sim, 2000);
    vec3 at = sim->bodies.set.poses[place_of(sim, 0)].position;
    assert_true(at.y > 1.01);
    assert_within(hypot(at.x - 0.5, at.z - 0.4), 0, 1e-12);
    finish(sim);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(faces_edges_corners_and_the_inside_give_hertzs_force),
        cmocka_unit_test(a_sharp_wedge_has_one_contact),
        cmocka_unit_test(a_driven_face_is_a_plane_under_every_law),
        cmocka_unit_test(a_buried_sphere_leaves_by_the_nearest_face),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
