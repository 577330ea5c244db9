// The integrator family. A step has two halves with the forces between them: `begin` moves the
// bodies to where the forces are evaluated, and `end` applies those forces.
#pragma once

#include "kernels/core/bodies.h"
#include "kernels/core/team.h"
#include "kernels/core/variant.h"

// Principal moments of inertia, as their inverses.
typedef struct {
    vec3 inverse;
    double unused;
} inertia;

// About the centre of mass, in world axes.
static inline vec3 body_angular_momentum(const pose *p, const motion *m, const inertia *i) {
    vec3 spin = quat_unrotate(p->orientation, m->spin);
    return quat_rotate(p->orientation,
                       (vec3){spin.x / i->inverse.x, spin.y / i->inverse.y, spin.z / i->inverse.z});
}

typedef struct {
    pose *poses;
    motion *motions;
    const inertia *inertias;
    const load *loads; // at the present poses
    // What the variant carries from step to step. The caller keeps it, so that it can follow a
    // body that is renumbered; see `integrator_memory`.
    double *memory;
    range bodies; // the calling thread's; it begins at a multiple of MOST_LANES
    vec3 gravity; // now
    double dt;
    // What to do, in this order. Ending one step and beginning the next in one call saves a pass
    // over the bodies, and must give the same bits as two calls.
    bool start; // fill the memory from the poses, motions and loads
    bool end, begin;
    bool isotropic; // every body has three equal moments of inertia, which may save work
} integrator_job;

// A body's first value; the next lies MOST_LANES further on.
static inline double *integrator_memory(double *memory, int values, int body) {
    return memory + (size_t)(body / MOST_LANES) * (size_t)values * MOST_LANES + body % MOST_LANES;
}

typedef struct {
    variant_info info;
    int values; // of memory, for each body
    int order;  // of convergence, with smooth forces that do not depend on velocity
    // An undamped spring blows up if omega dt exceeds this.
    double stability_limit;
    void (*advance)(const integrator_job *job);
    // The share of a step by which the velocities are older than the positions after `begin`. If it
    // is not 0, those are the velocities and spins at which `begin` moved the bodies.
    double velocity_lag;
} integrator_variant;
