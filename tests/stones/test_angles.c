// The slope of beds that are cut to a known angle, and the settling of stiff grains.
#include "tests/scene/scenes.h"

#include "kernels/core/random.h"
#include "sim/process/slope.h"
#include "sim/settle.h"

enum { MOST = 40000 };

typedef enum { RAMP, FALLING_RAMP, RIDGE, CONE, DRUM } form;

static bed_grain grains[MOST];

// Lengths are in diameters.
static bool is_in_bed(form f, double slope, vec3 p) {
    switch (f) {
    case RAMP: // between a terrace and a floor of two layers
        return fabs(p.y) < 3 && p.z > -2 && p.z < fmin(fmax(0, slope * (p.x + 10)), 20 * slope);
    case FALLING_RAMP:
        return is_in_bed(RAMP, slope, (vec3){-p.x, p.y, p.z});
    case RIDGE:
        return fabs(p.y) < 3 && p.z > 0 && p.z < slope * (18 - fabs(p.x));
    case CONE:
        return p.z > 0 && p.z < slope * (14 - hypot(p.x, p.y));
    default:
        return fabs(p.y) < 3 && hypot(p.x, p.z) < 14 && p.z < slope * p.x - 4;
    }
}

// From a close packing that is turned at random, so that its layers favour no angle.
static int cut_bed(form f, double degrees, random_source *random) {
    enum { REACH = 46 };
    mat3 turn = mat3_from_quat(random_rotation(random));
    double slope = tan(degrees * M_PI / 180);
    int count = 0;
    for (int x = -REACH; x <= REACH; x++) {
        for (int y = -REACH; y <= REACH; y++) {
            for (int z = -REACH + ((x + y) & 1); z <= REACH; z += 2) {
                vec3 p = mat3_apply(turn, vec3_scale(M_SQRT1_2, (vec3){x, y, z}));
                if (fabs(p.x) < 20 && is_in_bed(f, slope, p)) {
                    grains[count++] = (bed_grain){p, 0.5, 0.5};
                }
            }
        }
    }
    return count;
}

static void cut_beds_have_their_angles(void **state) {
    (void)state;
    random_source random = {1};
    for (form f = RAMP; f <= DRUM; f++) {
        for (int degrees = 0; degrees <= 45; degrees += 15) {
            int count = cut_bed(f, degrees, &random);
            double angle = slope_of_bed(grains, count, f == CONE);
            if (count > 0) {
                assert_within(angle, degrees, 1.5);
            } else {
                assert_true(isnan(angle));
            }
        }
    }
}

static void flying_and_stray_grains_do_not_count(void **state) {
    (void)state;
    double alone = slope_of_bed(grains, cut_bed(RIDGE, 30, &(random_source){2}), false);
    int count = cut_bed(RIDGE, 30, &(random_source){2});
    for (int k = 0; k < 20; k++) {
        grains[count++] = (bed_grain){{2 * k - 20, 0, 15 + k}, 0.5, 0.5};
    }
    grains[count++] = (bed_grain){{1e9, 0, 0}, 0.5, 0.5};
    assert_within(slope_of_bed(grains, count, false), alone, 1e-9);
}

// Rock settles to its own overlap, which is a three-hundredth of the softened one.
static void soft_settling_ends_at_the_true_stiffness(void **state) {
    (void)state;
    setenv("DEMBENCH_CACHE", "cache", 1);
    scene *s = scene_from("gravity: [0, 0, -10]\nmaterial: {young: 5.0e10, poisson: 0}\n"
                          "dt_factor: 4\nsettle_softly: {time: 1, young: 1.0e7}\nbodies:\n"
                          "  - {shape: plane, normal: [0, 0, 1]}\n"
                          "  - {shape: sphere, radius: 0.02, position: [0, 0, 0.05]}\n");
    double dt = s->dt;
    assert_within(dt, 4 * scene_default_step(s), 1e-12 * dt);
    assert_true(scene_settle(s, 1, NULL, &error));
    double weight = 10 * 2500 * shape_of(s, 1)->volume;
    double depth = pow(weight / (4.0 / 3 * 2.5e10 * sqrt(0.02)), 2.0 / 3);
    assert_within(0.02 - s->bodies[1].position.z, depth, 0.01 * depth);
    assert_within(s->time, 1, 1e-3);
    assert_within(s->dt, dt, 0);
    assert_within(s->materials[0].young, 5e10, 0);
    scene_free(s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cut_beds_have_their_angles),
        cmocka_unit_test(flying_and_stray_grains_do_not_count),
        cmocka_unit_test(soft_settling_ends_at_the_true_stiffness),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
