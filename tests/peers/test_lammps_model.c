// The drum and the contact law that LAMMPS is given, against closed forms and LAMMPS itself.

#include "drivers/peers/lammps_model.h"
#include "support/files.h"
#include "support/process.h"

#include <errno.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

enum { SIDES = 4, WALLS = SIDES + 2 };

// A square tube of side 2 and length 5 about a slanted axis, with a place for one grain.
static void make_tube(shape **shapes, scene_body *bodies, quat slant, vec3 pivot) {
    const vec3 normals[WALLS] = {{1, 0, 0},  {-1, 0, 0}, {0, 1, 0},
                                 {0, -1, 0}, {0, 0, 1},  {0, 0, -1}};
    const double depths[WALLS] = {1, 1, 1, 1, 2, 3};
    for (int i = 0; i < WALLS; i++) {
        vec3 normal = quat_rotate(slant, normals[i]);
        shapes[i] = shape_plane(normal);
        bodies[i] = (scene_body){.shape = i,
                                 .fixed = true,
                                 .position = vec3_add_scaled(pivot, -depths[i], normal),
                                 .orientation = shapes[i]->axes,
                                 .spin = quat_rotate(slant, (vec3){0, 0, 0.5}),
                                 .pivot = pivot};
    }
    bodies[WALLS] = (scene_body){.position = vec3_add(pivot, (vec3){0.3, 0.2, 0.1})};
}

static void a_drum_is_recognised(void **state) {
    (void)state;
    shape *shapes[WALLS];
    scene_body bodies[WALLS + 1];
    quat slant = quat_from_turn((vec3){0.3, -1, 0.6});
    vec3 pivot = {10, 20, 30};
    make_tube(shapes, bodies, slant, pivot);
    scene s = {.shapes = shapes, .bodies = bodies, .body_count = WALLS + 1};
    s.materials = &(material){0};

    drum found;
    assert_true(drum_find(&s, &found));
    assert_true(fabs(M_PI * found.radius * found.radius - 4) < 1e-12);
    assert_true(fabs(found.length - 5) < 1e-12);
    assert_true(fabs(found.spin - 0.5) < 1e-12);
    vec3 pivot_in_drum = mat3_apply(found.axes, vec3_sub(pivot, found.origin));
    assert_true(vec3_length(vec3_sub(pivot_in_drum, (vec3){0, 0, 2})) < 1e-12);
    // A mirrored frame would turn the drum the wrong way.
    assert_true(vec3_dot(vec3_cross(found.axes.x, found.axes.y), found.axes.z) > 1 - 1e-12);

    for (int i = 0; i < WALLS; i++) {
        scene_body whole = bodies[i];
        bodies[i].fixed = false;
        bodies[i].position = pivot;
        assert_false(drum_find(&s, &found));
        bodies[i] = whole;
        bodies[i].spin = (vec3){0, 0, 0};
        assert_false(drum_find(&s, &found));
        bodies[i] = whole;
    }
    for (int i = 0; i < WALLS; i++) {
        shape_free(shapes[i]);
    }
}

// Chung and Ooi's glass spheres, of radius 10 mm, overlap by 274.11 um with a force of 10,697 N.
static void the_stiffness_is_that_of_hertz(void **state) {
    (void)state;
    material glass = {.young = 48e9, .poisson = 0.2, .restitution = 1};
    hertz_constants law = hertz_constants_of(&glass, &glass, 1, 0.005, 1);
    assert_true(fabs(law.normal * sqrt(0.005) * pow(274.11e-6, 1.5) - 10697) < 1);
    assert_true(fabs(law.tangential / (8 * 20e9 / 3.6) - 1) < 1e-12);
    assert_true(law.damping == 0);
}

static double rebound_in_lammps(double restitution) {
    material soft = {.density = 2500, .young = 1e7, .poisson = 0.3, .restitution = restitution};
    double mass = soft.density * M_PI / 6 * 1e-6;
    hertz_constants law = hertz_constants_of(&soft, &soft, mass / 2, 0.0025, 0.4);
    char *script = formatted(
        "units si\natom_style sphere\natom_modify map array\ncomm_modify vel yes\n"
        "region box block -0.05 0.05 -0.05 0.05 -0.05 0.05\ncreate_box 1 box\n"
        "create_atoms 1 single -0.005 0 0\ncreate_atoms 1 single 0.005 0 0\n"
        "set type 1 diameter 0.01 density 2500\nset atom 1 vx 0.2\nset atom 2 vx -0.2\n"
        "pair_style gran/hertz/history %.17g %.17g %.17g 0 0 0 limit_damping\npair_coeff * *\n"
        "fix motion all nve/sphere\ntimestep 1e-6\nrun 5000\nprint 'rebound $(vx[2]/0.2)'\n",
        law.normal, law.tangential, law.damping);
    const char *arguments[] = {"lmp", "-log", "none", NULL};
    const char *environment[] = {"OMPI_MCA_ess_singleton_isolated=1", "OMPI_MCA_btl=self", NULL};
    process_result result;
    failure error;
    process_run(
        &(process_request){.arguments = arguments, .environment = environment, .input = script},
        &result, &error);
    bool missing = result.end == PROCESS_NOT_STARTED && result.status == ENOENT;
    const char *place = strstr(result.output, "rebound ");
    double rebound = place ? strtod(place + strlen("rebound "), NULL) : NAN;
    process_result_free(&result);
    free(script);
    if (missing) {
        skip();
    }
    return rebound;
}

static void lammps_rebounds_as_asked(void **state) {
    (void)state;
    assert_true(fabs(rebound_in_lammps(0.5) - 0.5) < 0.005);
    assert_true(fabs(rebound_in_lammps(0.1) - 0.1) < 0.005);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_drum_is_recognised),
        cmocka_unit_test(the_stiffness_is_that_of_hertz),
        cmocka_unit_test(lammps_rebounds_as_asked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
