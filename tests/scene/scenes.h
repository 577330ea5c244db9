// Short ways for tests to get a scene.
#pragma once

#include "tests/support/scratch.h"

#include "sim/scene.h"

#define CUBE                                                                                       \
    "shape: polyhedron, vertices: [[0,0,0], [1,0,0], [0,1,0], [1,1,0], [0,0,1], [1,0,1], "         \
    "[0,1,1], [1,1,1]]"

static failure error;

// With one option, unless its name is NULL.
static inline scene *try_scene(const char *name, long grains, option setting) {
    option_list options = {&setting, setting.name != NULL};
    return scene_read(&(scene_request){.name = name, .grains = grains, .options = &options},
                      &error);
}

static inline scene *scene_named(const char *name, long grains, option setting) {
    scene *s = try_scene(name, grains, setting);
    assert_string_equal(s ? "" : error.message, "");
    return s;
}

// For a scene that names a mesh.
static inline scene *scene_or_skip(const char *name) {
    scene *s = try_scene(name, 0, (option){0});
    if (!s && strstr(error.message, "needs Assimp")) {
        skip();
    }
    assert_string_equal(s ? "" : error.message, "");
    return s;
}

static inline const char *scene_file(const char *text) {
    write_scratch("s.yaml", text, strlen(text));
    return "s.yaml";
}

static inline scene *scene_from(const char *text) {
    return scene_named(scene_file(text), 0, (option){0});
}

static inline const shape *shape_of(const scene *s, int id) {
    return s->shapes[s->bodies[id].shape];
}

static inline vec3 vertex_of(const scene *s, int id, int v) {
    const scene_body *body = &s->bodies[id];
    return vec3_add(body->position,
                    quat_rotate(body->orientation, hull_vertex(shape_of(s, id)->hull, v)));
}

#define assert_at(point, ...)                                                                      \
    assert_within(vec3_length(vec3_sub(point, (vec3){__VA_ARGS__})), 0, 1e-12)
