// Chung and Ooi's benchmark impacts (2011), at the default step, against closed forms.
#include "tests/sphere/runs.h"

typedef struct {
    double depth, force, seconds;
} peaks;

// Until the first contact is over.
static peaks collide(simulation *sim) {
    peaks most = {0};
    while (most.seconds == 0 || contact_count(sim) > 0) {
        assert_true(sim->step < 100000);
        advance(sim, 1);
        most.depth = greater(most.depth, depth_sum(sim));
        most.force = greater(most.force, vec3_length(force_on(sim, 0)));
        most.seconds += contact_count(sim) * sim->scene->dt;
    }
    return most;
}

// Counting steps measures a time only to one step, so these take shorter ones.
static void check_peaks(const char *text, peaks wanted) {
    for (int v = 0; v < COUNT_OF(sphere_overlaps); v++) {
        scene *s = scene_from(text);
        s->dt /= 4;
        simulation *sim = start(s, sphere_overlaps[v], 1);
        peaks found = collide(sim);
        assert_share(found.depth, wanted.depth, 0.001);
        assert_share(found.force, wanted.force, 0.001);
        assert_share(found.seconds, wanted.seconds, 0.005);
        finish(sim);
    }
}

static void elastic_impacts_follow_hertz(void **state) {
    (void)state;
    check_peaks("material: {young: 4.8e10, poisson: 0.2, density: 2800, restitution: 1}\n"
                "bodies: [{shape: sphere, radius: 0.01, velocity: [10, 0, 0]},\n"
                "  {shape: sphere, radius: 0.01, position: [0.0201, 0, 0], velocity: [-10, 0, 0]}]",
                (peaks){274.11e-6, 10697, 40.34e-6});
    check_peaks("material: {young: 7e10, poisson: 0.3, density: 2699, restitution: 1}\n"
                "bodies: [{shape: sphere, radius: 0.1, position: [0, 0, 0.10001], velocity: [0, 0, "
                "-0.2]},\n"
                "  {shape: plane, normal: [0, 0, 1], material: {young: rigid}}]",
                (peaks){49.72e-6, 11370, 731.7e-6});
}

static void the_rebound_is_the_restitution(void **state) {
    (void)state;
    static const char *const targets[] = {
        "{shape: sphere, radius: 0.01}",
        "{shape: sphere, radius: 0.01, material: {density: 2.5e6}}",
        "{shape: sphere, radius: 0.1, position: [0, 0, -0.09], material: {young: 1e9}}",
        "{shape: sphere, radius: 0.01, fixed: true}",
        "{shape: plane, normal: [0, 0, 1], position: [0, 0, 0.01]}"};
    static const double restitutions[] = {0.05, 0.2, 0.5, 0.8, 1};
    for (int k = 0; k < 2 * COUNT_OF(targets); k++) {
        for (int i = 0; i < COUNT_OF(restitutions); i++) {
            scene *s = scene_of(formatted(
                "%smaterial: {restitution: %g}\nbodies: [{shape: sphere, radius: 0.01, "
                "position: [0, 0, 0.02013], velocity: [0, 0, -1]}, %s]",
                k % 2 ? "linear_spring: {normal: 1e5}\n" : "", restitutions[i], targets[k / 2]));
            simulation *sim = start(s, sphere_overlaps[(k + i) % 3], 1);
            collide(sim);
            assert_share(motion_of(sim, 0).velocity.z - motion_of(sim, 1).velocity.z,
                         restitutions[i], 0.01);
            finish(sim);
        }
    }
}

// It slides throughout, whether it comes in at a slant or spinning, on a wall or on a heavy sphere.
static void sliding_impacts_trade_speed_for_spin(void **state) {
    (void)state;
    static const char *const motions[] = {"velocity: [3, 0, -1]",
                                          "velocity: [0, 0, -1], spin: [0, -300, 0]"};
    static const char *const targets[] = {
        "{shape: plane, normal: [0, 0, 1]}",
        "{shape: sphere, radius: 1, position: [0, 0, -1], material: {density: 1e6}}"};
    for (int k = 0; k < 12; k++) {
        scene *s = scene_of(
            formatted("material: {young: 7e10, friction: 0.2, restitution: 0.8}\n"
                      "bodies: [{shape: sphere, radius: 0.01, position: [0, 0, 0.010001], %s}, %s]",
                      motions[k % 2], targets[k / 2 % 2]));
        simulation *sim = start(s, sphere_overlaps[k / 4], 1);
        collide(sim);
        double impulse = 0.2 * (1 + 0.8);
        assert_share(s->bodies[0].velocity.x - motion_of(sim, 0).velocity.x, impulse, 0.01);
        assert_share(0.01 * (motion_of(sim, 0).spin.y - s->bodies[0].spin.y), 2.5 * impulse, 0.01);
        finish(sim);
    }
}

static void spins_that_roll_on_each_other_stay(void **state) {
    (void)state;
    for (int v = 0; v < COUNT_OF(sphere_overlaps); v++) {
        simulation *sim = start(
            scene_from(
                "bodies: [{shape: sphere, radius: 0.1, velocity: [0.2, 0, 0], spin: [0, 0, 8]},\n"
                "  {shape: sphere, radius: 0.1, position: [0.2001, 0, 0], "
                "velocity: [-0.2, 0, 0], spin: [0, 0, -8]}]"),
            sphere_overlaps[v], 1);
        collide(sim);
        assert_within(motion_of(sim, 0).spin.z, 8, 1e-9);
        assert_within(motion_of(sim, 1).spin.z, -8, 1e-9);
        assert_within(motion_of(sim, 0).velocity.y, 0, 1e-9);
        finish(sim);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(elastic_impacts_follow_hertz),
        cmocka_unit_test(the_rebound_is_the_restitution),
        cmocka_unit_test(sliding_impacts_trade_speed_for_spin),
        cmocka_unit_test(spins_that_roll_on_each_other_stay),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
