// Our forces against those of LAMMPS's `granular`, set to the same law.
#include "tests/sphere/runs.h"

#include "drivers/export/deck.h"
#include "kernels/core/random.h"
#include "support/process.h"

enum { SPHERES = 5 * 5 * 4 };

// The two take the contact point half a depth apart, so the overlaps are kept small.
static scene *packing(const char *floor) {
    random_source source = {3};
    FILE *out = allocated(fopen("bed.csv", "w"));
    fputs("type,x,y,z,radius,vx,vy,vz,wx,wy,wz\n", out);
    for (int i = 0; i < SPHERES; i++) {
        vec3 v = random_vec3(&source, 0.01);
        vec3 w = random_vec3(&source, 3);
        fprintf(out, "%d,%de-2,%de-2,%de-3,%g,%g,%g,%g,%g,%g,%g\n", i % 2, i % 5, i / 5 % 5,
                5 + 10 * (i / 25), random_between(&source, 0.005001, 0.005008), v.x, v.y, v.z, w.x,
                w.y, w.z);
    }
    fclose(out);
    return scene_of(formatted(
        "dt: 2e-6\ngravity: [0, 0, -9.81]\nshake: {acceleration: [3, 0, 0], frequency: 300}\n"
        "periodic: {x: [0, 0.05], y: [0, 0.05]}\nbodies:\n"
        "- {shape: sphere, file: bed.csv, types: {1: {material: {young: 3e7, friction: 0.3, "
        "density: 7800}}}}\n"
        "- {shape: plane, normal: [0, 0, 1], material: {young: rigid}%s}",
        floor));
}

// Rows of id, force, velocity and spin; or NULL without LAMMPS.
static char *lammps_after(const scene *s, long steps) {
    deck d = deck_of(s, &lammps_dialect, deck_faithful_settings(), steps);
    assert_true(deck_write_data(&d, ".", &error));
    FILE *out = allocated(fopen("in.lammps", "w"));
    deck_write_setup(out, &d);
    deck_free(&d);
    fprintf(out,
            "run %ld\nwrite_dump all custom end.txt id fx fy fz vx vy vz omegax omegay omegaz "
            "modify sort id format float %%.17g\n",
            steps);
    fclose(out);
    process_result result;
    bool ran = process_run(
        &(process_request){
            .arguments = (const char *[]){"lmp", "-log", "none", "-in", "in.lammps", NULL},
            .environment = (const char *[]){"OMPI_MCA_ess_singleton_isolated=1", "OMPI_MCA_pml=ob1",
                                            "OMPI_MCA_btl=self", NULL}},
        &result, &error);
    assert_string_equal(ran || result.end == PROCESS_NOT_STARTED ? "" : result.output, "");
    process_result_free(&result);
    return ran ? file_read("end.txt", NULL, &error) : NULL;
}

static vec3 next_vector(char **text) {
    double x = strtod(*text, text);
    double y = strtod(*text, text);
    return (vec3){x, y, strtod(*text, text)};
}

static double squared_distance(vec3 a, vec3 b) {
    return vec3_dot(vec3_sub(a, b), vec3_sub(a, b));
}

// Root mean squares, of the difference over the force or over the change of motion.
static void compare(const char *floor, long steps, double tolerance) {
    simulation *sim = start(packing(floor), "fused", 1);
    char *dump = lammps_after(sim->scene, steps);
    if (!dump) {
        finish(sim);
        skip();
        return;
    }
    advance(sim, steps);
    char *at = strstr(dump, "omegaz") + strlen("omegaz");
    double off[3] = {0};
    double size[3] = {0};
    for (int id = 0; id < SPHERES; id++) {
        assert_int_equal(strtol(at, &at, 10), id + 1);
        motion m = motion_of(sim, id);
        vec3 ours[] = {
            vec3_add_scaled(force_on(sim, id), 1 / m.inverse_mass, simulation_gravity(sim, steps)),
            m.velocity, m.spin};
        vec3 before[] = {{0, 0, 0}, sim->scene->bodies[id].velocity, sim->scene->bodies[id].spin};
        for (int k = 0; k < 3; k++) {
            off[k] += squared_distance(ours[k], next_vector(&at));
            size[k] += squared_distance(ours[k], before[k]);
        }
    }
    for (int k = 0; k < (steps > 0 ? 3 : 1); k++) {
        assert_within(sqrt(off[k] / size[k]), 0, tolerance);
    }
    free(dump);
    finish(sim);
}

static void normal_forces_agree_to_rounding(void **state) {
    (void)state;
    compare("", 0, 1e-9);
}

static void friction_agrees_over_many_steps(void **state) {
    (void)state;
    compare("", 500, 0.005);
    compare(", velocity: [0.02, 0, 0.001]", 500, 0.005);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(normal_forces_agree_to_rounding),
        cmocka_unit_test(friction_agrees_over_many_steps),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
