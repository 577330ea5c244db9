// Short ways for tests to run a scene on the default device, in doubles.
#pragma once

#include "tests/scene/scenes.h"

#include "drivers/opencl/session.h"

enum { SKIPPED = 77 };

static device *the_device;

static const pipeline_settings every_form[] = {{.split = true, .skin = NAN},
                                               {.split = false, .skin = NAN},
                                               {.split = true, .skin = 0},
                                               {.split = false, .skin = 0}};

// Returns what main should, or 0 to go on.
static inline int open_the_device(void) {
    int count;
    device_info *devices = device_list(2, &count);
    const device_info *info = device_choose(devices, count, ANY_DEVICE, &error);
    bool single;
    bool found = info && device_choose_precision(info, PRECISION_DOUBLE, &single, &error);
    the_device = found ? device_open(info, false, &error) : NULL;
    free(devices);
    if (!the_device) {
        printf("Skipped: %s\n", error.message);
    }
    return the_device ? 0 : found ? 1 : SKIPPED;
}

#define assert_ran(call) assert_string_equal((call) ? "" : error.message, "")

static inline pipeline *started(const scene *s, pipeline_settings settings) {
    pipeline *p = pipeline_create(the_device, s, settings, &error);
    assert_ran(p && pipeline_start(p, &error));
    return p;
}

static inline void keep_body(const device_body *body, void *bodies) {
    device_body *into = (device_body *)bodies + body->id;
    into->position = body->position;
    into->velocity = body->velocity;
    into->spin = body->spin;
    into->orientation = body->orientation;
    into->force = body->force;
    into->torque = body->torque;
}

// By id.
static inline void read_bodies(pipeline *p, device_body *bodies) {
    assert_ran(pipeline_read_bodies(p, keep_body, bodies, &error));
}

// A scene of `head`, and then side^3 spheres of diameter 1, 0.99 apart.
static inline scene *lattice_scene(const char *head, int side) {
    char *text = NULL;
    size_t size = 0;
    FILE *out = allocated(open_memstream(&text, &size));
    fputs(head, out);
    for (int i = 0; i < side * side * side; i++) {
        int row = i / side;
        int layer = row / side;
        fprintf(out, "- {shape: sphere, radius: 0.5, position: [%.2f, %.2f, %.2f]}\n",
                0.99 * (i % side), 0.99 * (row % side), 0.99 * layer);
    }
    assert_int_equal(fclose(out), 0);
    scene *s = scene_from(text);
    free(text);
    return s;
}

// It frees the scene.
static inline void expect_agreement(scene *s, int steps) {
    for (int form = 0; form < COUNT_OF(every_form); form++) {
        session on = {.scene = s, .settings = every_form[form], .device = the_device};
        failure wrong = {0};
        step_errors errors = {0};
        assert_ran(opencl_verify(&on, steps, &wrong, &errors, &error));
        assert_string_equal(wrong.message, "");
        assert_within(errors.force, 0, 1e-8);
    }
    scene_free(s);
}
