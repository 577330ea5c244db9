// Each integrator against a motion that is known in closed form.
#include "tests/sim/runs.h"

// The motion starts like t^7, so that Gear's higher derivatives, which start at zero, are right.
static double power(double t, int derivative) {
    return (derivative == 0 ? t * t : derivative == 1 ? 7 * t : 42) * pow(t, 5);
}

static const vec3 moments = {1, 2, 2.6};
static const vec3 way = {0.3, -0.5, 0.8};

// A turn about x, and then twice that about z.
static quat true_orientation(double t) {
    return quat_multiply(quat_from_turn((vec3){0, 0, 2 * power(t, 0)}),
                         quat_from_turn((vec3){power(t, 0), 0, 0}));
}

static vec3 true_torque(double t) {
    vec3 z = {0, 0, 1};
    vec3 node = {cos(2 * power(t, 0)), sin(2 * power(t, 0)), 0};
    vec3 axes = vec3_add_scaled(node, 2, z);
    vec3 rate = vec3_add_scaled(vec3_scale(power(t, 2), axes), 2 * power(t, 1) * power(t, 1),
                                vec3_cross(z, node));
    quat q = true_orientation(t);
    vec3 spin = quat_unrotate(q, vec3_scale(power(t, 1), axes));
    return quat_rotate(q, vec3_add(vec3_times(moments, quat_unrotate(q, rate)),
                                   vec3_cross(spin, vec3_times(moments, spin))));
}

typedef struct {
    double position, orientation;
} errors;

static errors errors_after(const integrator_variant *variant, int steps) {
    pose poses[1 + MOST_LANES] = {{.orientation = QUAT_IDENTITY}};
    motion motions[1 + MOST_LANES] = {{.inverse_mass = 1}};
    inertia inertias[1 + MOST_LANES] = {{{1 / moments.x, 1 / moments.y, 1 / moments.z}, 0}};
    load loads[1 + MOST_LANES] = {0};
    double *memory = allocate((size_t)variant->values * MOST_LANES, sizeof *memory);
    for (int step = 0; step <= steps; step++) {
        double t = (double)step / steps;
        // A spring ties the body to its true path, so that the force depends on the position.
        vec3 off = vec3_add_scaled(poses->position, -power(t, 0), way);
        *loads = (load){.force = vec3_add_scaled(vec3_scale(power(t, 2), way), -4, off),
                        .torque = true_torque(t)};
        variant->advance(&(integrator_job){poses,
                                           motions,
                                           inertias,
                                           loads,
                                           memory,
                                           {0, 1},
                                           .dt = 1.0 / steps,
                                           .start = step == 0,
                                           .end = step > 0,
                                           .begin = step < steps});
    }
    free(memory);
    quat off = quat_sub(poses->orientation, true_orientation(1));
    return (errors){vec3_length(vec3_sub(poses->position, way)), sqrt(quat_dot(off, off))};
}

static void each_converges_at_its_order(void **state) {
    (void)state;
    int tested = 0;
    for (const catalogue_entry *entry = catalogue; entry->family; entry++) {
        if (strcmp(entry->family, "integrator") == 0) {
            const integrator_variant *variant = (const void *)entry->info;
            errors coarse = errors_after(variant, 200);
            errors fine = errors_after(variant, 400);
            double translation = log2(coarse.position / fine.position);
            double rotation = log2(coarse.orientation / fine.orientation);
            print_message("%s: order %.2f in position, %.2f in orientation\n", entry->info->name,
                          translation, rotation);
            assert_within(fmin(translation, rotation), variant->order, 0.3);
            tested++;
        }
    }
    assert_true(tested >= 3);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_converges_at_its_order)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
