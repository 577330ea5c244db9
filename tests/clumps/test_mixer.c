// examples/clumps/mixer.yaml, with the public files that it names: with few clumps, briefly. With
// DEMBENCH_WHOLE_MIXER set it is run as it stands, which takes minutes.
#include "kernels/shapes/clump.h"
#include "kernels/shapes/mesh.h"
#include "tests/sim/runs.h"

#define DATA SOURCE_DIR "/../shared/data/dem-engine/"

enum { BLADES, VESSEL, FIRST_CLUMP };
enum { WHOLE = 10000 };

// How many times a closed mesh winds round a point: 0 outside it. From the triangles' solid angles.
static double winding_about(const mesh *m, vec3 point) {
    double angle = 0;
    for (int t = 0; t < m->triangle_count; t++) {
        vec3 to[3];
        for (int k = 0; k < 3; k++) {
            to[k] = vec3_sub(mesh_vertex(m, t, k), point);
            to[k] = vec3_scale(1 / vec3_length(to[k]), to[k]);
        }
        angle +=
            2 * atan2(vec3_dot(to[0], vec3_cross(to[1], to[2])),
                      1 + vec3_dot(to[0], to[1]) + vec3_dot(to[1], to[2]) + vec3_dot(to[2], to[0]));
    }
    return fabs(angle) / (4 * M_PI);
}

static bool holds(const scene *s, int wall, vec3 point) {
    const scene_body *body = &s->bodies[wall];
    vec3 own = quat_unrotate(body->orientation, vec3_sub(point, body->position));
    return winding_about(mesh_of(shape_of(s, wall)), own) > 0.5;
}

static void expect_every_sphere_between_the_walls(const scene *s) {
    for (int id = FIRST_CLUMP; id < s->body_count; id++) {
        const clump *c = clump_of(shape_of(s, id));
        for (int i = 0; i < c->count; i++) {
            vec3 centre = vec3_add(s->bodies[id].position,
                                   quat_rotate(s->bodies[id].orientation, c->spheres[i].centre));
            if (!holds(s, VESSEL, centre) || holds(s, BLADES, centre)) {
                print_error("sphere %d of body %d is behind a wall, at %g, %g, %g\n", i, id,
                            centre.x, centre.y, centre.z);
                _fail(__FILE__, __LINE__);
            }
        }
    }
}

static scene *mixer_scene(int clumps) {
    if (!file_exists(DATA "internal_mixer.obj")) {
        skip();
    }
    assert_int_equal(symlink(DATA "internal_mixer.obj", "internal_mixer.obj"), 0);
    assert_int_equal(symlink(DATA "3_clump.csv", "3_clump.csv"), 0);
    char *text = allocated(file_read(SOURCE_DIR "/examples/clumps/mixer.yaml", NULL, &error));
    if (clumps < WHOLE) {
        *(char *)allocated(strstr(text, "[0, 0, 0.2]]")) = '\0';
        char *small = formatted("%s[0, 0, 0.04]], radius: 0.15}, count: %d}", text, clumps);
        free(text);
        text = small;
    }
    scene *s = scene_of(text);
    assert_int_equal(s->body_count, FIRST_CLUMP + clumps);
    return s;
}

// A centre of mass that crosses a wall between two looks fails the step itself.
static void no_clump_passes_through_a_wall(void **state) {
    (void)state;
    bool whole = getenv("DEMBENCH_WHOLE_MIXER") != NULL;
    scene *s = mixer_scene(whole ? WHOLE : full_or_brief(150, 30));
    long steps = whole ? lround(s->process.duration / s->dt) : full_or_brief(6000, 4000);
    int looks = whole ? 5 : 1;
    for (int look = 0; look < looks; look++) {
        simulation *sim = start_with(s, (recipe[]){recipe_default(SHAPE_CLUMP, 1)}, false);
        advance(sim, steps / looks);
        summary now = simulation_summary(sim);
        simulation_export(sim, s);
        simulation_destroy(sim);
        expect_every_sphere_between_the_walls(s);
        double mass = s->materials[0].density * shape_of(s, FIRST_CLUMP)->volume;
        double swirl = now.angular_momentum.z / (mass * (s->body_count - FIRST_CLUMP));
        print_message("t = %.2f s: %ld contacts, %.3g m2/s about the axis\n", s->time, now.contacts,
                      swirl);
        assert_true(swirl > 1e-3);
    }
    scene_free(s);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(no_clump_passes_through_a_wall)};
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
