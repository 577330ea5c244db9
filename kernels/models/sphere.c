#include "kernels/core/wide.h"
#include "kernels/force/hertz_mindlin.h"
#include "kernels/model.h"

static box bounds(const pose *p, const shape *s) {
    (void)s;
    vec3 at = p->position;
    double r = p->radius;
    return (box){{at.x - r, at.y - r, at.z - r}, {at.x + r, at.y + r, at.z + r}};
}

// Turning brings a sphere no nearer to another.
static bool strayed(const pose *poses, const pose *anchors, range bodies, double limit) {
    bool far = false;
    for (int i = bodies.begin; i < bodies.end; i++) {
        vec3 moved = vec3_sub(poses[i].position, anchors[i].position);
        far |= !(vec3_dot(moved, moved) <= limit * limit);
    }
    return far;
}

const contact_model sphere_model = {
    .amount = "depth",
    .default_overlap = "plain",
    .reference_overlap = "plain",
    .default_skin = 0.15,
    .stiffness = hertz_mindlin_compliances,
    .force = hertz_mindlin_force,
    .bounds = bounds,
    .strayed = strayed,
    .keep_near = keep_near_spheres,
    .scales = depth_scales,
};
