// What scenes need to know about each kind of shape. A new shape adds one file beside this, and one
// row in kinds.c.
#pragma once

#include "sim/scene/generate/generator.h"

#define BODY_KEYS                                                                                  \
    "shape", "position", "orientation", "angle", "velocity", "spin", "material", "fixed", "pivot", \
        "stack", "fill", "from", "until"

// The hardest collision that a moving body is expected to have.
typedef struct {
    const shape *form;
    double mass;
    const material *own, *other; // the other is the stiffest that it can meet
    double speed;                // of approach
    double adhesion;
} impact;

typedef struct {
    const char *const *keys; // of a body in a scene file, beginning with BODY_KEYS
    // Sets the place of the body's shape in the scene's list.
    bool (*read)(builder *d, const node *body, int32_t *place);
    // Optional, and used instead for a body with a `file`: adds all the bodies in that file.
    bool (*read_many)(builder *d, const node *body, const scene_body *whole);
    bool always_fixed;

    // Adds the shapes of generated grains, and sets the generator's `shape_count`, `radius` and
    // `stretch`. NULL if it cannot be a grain.
    bool (*make_grains)(generator *g);
    // The longest step that resolves the impact, if it is lightly damped.
    double (*step)(const impact *worst);

    // Optional: whether a point of the body's frame lies within the shape.
    bool (*holds)(const shape *form, vec3 point);
    // Optional: hashes what its mass properties and its hull leave open.
    uint64_t (*hash)(uint64_t hash, const shape *form);
    // For a shape without a hull: a new one in the body's frame, which stands for it in pictures.
    hull *(*display_hull)(const shape *form);
    bool smooth; // that hull is drawn without its faces
} scene_kind;

const scene_kind *scene_kind_of(shape_kind kind);

// A `step` for Hertz's law, at a radius of curvature.
double hertz_step(const impact *worst, double radius);

// A `step` for the law Y V / L, where |S| / L is at most `stiffness_per_modulus`.
double overlap_step(const impact *worst, double stiffness_per_modulus);

// For a `display hull`: the hull of points in their own frame, or NULL if they are flat.
hull *hull_of_points(const vec3 *points, int count);
// The same of a convex shape, from the point that lies farthest along each of many unit vectors.
hull *hull_of_support(const shape *form, vec3 (*support)(const shape *form, vec3 direction));
