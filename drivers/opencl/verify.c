// The device against the CPU's reference. A granular bed is chaotic, so after each comparison the
// reference takes over the device's bodies. It keeps its own neighbours and friction springs.

#include "drivers/verify/verify.h"
#include "drivers/opencl/session.h"

#include <float.h>
#include <stdlib.h>

// Of the frame's greatest speed. The damping of a contact that has only just begun goes with the
// fourth root of its depth, and so magnifies the rounding of the positions.
static const double SPEED_TOLERANCE = 1e-7;

enum { FORCE_ON, TORQUE_ON, VELOCITY_OF, SPIN_OF, POSITION_OF, ORIENTATION_OF, QUANTITIES };

static const char *const quantity_names[QUANTITIES] = {"force on", "torque on",   "velocity of",
                                                       "spin of",  "position of", "orientation of"};

typedef struct {
    simulation *reference;
    int32_t *places;
    bool judged;
    double fastest;              // of any point of a moving body
    double largest[QUANTITIES];  // in the reference's frame
    double farthest[QUANTITIES]; // from it
    failure *wrong;
} comparison;

static vec3 nearest_image(const scene *s, vec3 way) {
    double parts[3];
    for (int k = 0; k < 3; k++) {
        parts[k] = vec3_component(way, k);
        parts[k] = s->periodic[k] ? remainder(parts[k], s->high[k] - s->low[k]) : parts[k];
    }
    return (vec3){parts[0], parts[1], parts[2]};
}

static void compare_body(const device_body *body, void *context) {
    comparison *c = context;
    const scene *s = c->reference->scene;
    body_store *store = &c->reference->bodies;
    int i = c->places[body->id];
    pose *p = &store->set.poses[i];
    motion *m = &store->set.motions[i];
    const load *l = &store->loads[i];
    quat turn = quat_multiply(body->orientation, quat_conjugate(p->orientation));
    vec3 moved = nearest_image(s, vec3_sub(body->position, p->position));
    const vec3 values[QUANTITIES] = {l->force, l->torque, m->velocity, m->spin};
    const vec3 errors[QUANTITIES] = {vec3_sub(body->force, l->force),
                                     vec3_sub(body->torque, l->torque),
                                     vec3_sub(body->velocity, m->velocity),
                                     vec3_sub(body->spin, m->spin),
                                     moved,
                                     {turn.x, turn.y, turn.z}};

    // Every tolerance is what one error of velocity amounts to in a step.
    double reach = p->radius + vec3_largest(p->position) + vec3_largest(body->position);
    double speed =
        SPEED_TOLERANCE * (c->fastest + vec3_length(l->force) * m->inverse_mass * s->dt) +
        16 * DBL_EPSILON * reach / s->dt;
    double force = speed / (m->inverse_mass * s->dt);
    const double tolerances[QUANTITIES] = {force,         force * p->radius,
                                           speed,         2.5 * speed / p->radius,
                                           speed * s->dt, 2.5 * speed * s->dt / p->radius};
    for (int q = 0; q < QUANTITIES; q++) {
        double error = vec3_length(errors[q]);
        c->largest[q] = greater(c->largest[q], vec3_length(values[q]));
        c->farthest[q] = greater(c->farthest[q], error);
        if (!(error <= (c->judged ? tolerances[q] : DBL_MAX)) && !c->wrong->kind) {
            fail(c->wrong,
                 "frame %ld: the %s body %d differs from the CPU's by %.3g, where %.3g is allowed",
                 c->reference->step, quantity_names[q], body->id, error, tolerances[q]);
        }
    }
    p->position = vec3_add(p->position, moved);
    p->orientation = quat_normalised(body->orientation);
    m->velocity = body->velocity;
    m->spin = body->spin;
}

// The integrator remembers the angular momentum, which must follow the new spin.
static void restart_integrator(const simulation *sim) {
    const body_store *store = &sim->bodies;
    sim->recipe.integrator->advance(&(integrator_job){.poses = store->set.poses,
                                                      .motions = store->set.motions,
                                                      .inertias = store->inertias,
                                                      .loads = store->loads,
                                                      .memory = store->memory,
                                                      .bodies = {0, store->set.moving},
                                                      .dt = sim->scene->dt,
                                                      .start = true});
}

static bool compare_frame(pipeline *p, comparison c, step_errors *errors, failure *error) {
    const body_set *bodies = &c.reference->bodies.set;
    for (int i = 0; i < bodies->moving; i++) {
        const motion *m = &bodies->motions[i];
        c.fastest = greater(c.fastest, vec3_length(m->velocity) +
                                           vec3_length(m->spin) * bodies->poses[i].radius);
    }
    c.places = simulation_places(c.reference);
    bool ran = pipeline_read_bodies(p, compare_body, &c, error);
    free(c.places);
    restart_integrator(c.reference);
    double *const worst[] = {&errors->force, &errors->torque, &errors->velocity, &errors->spin};
    for (int q = FORCE_ON; q <= SPIN_OF; q++) {
        *worst[q] = greater(*worst[q], c.largest[q] > 0 ? c.farthest[q] / c.largest[q] : 0);
    }
    return ran;
}

bool opencl_verify(const session *s, int frames, failure *wrong, step_errors *errors,
                   failure *error) {
    // All pairs of millions of spheres would take days.
    recipe plain = recipe_reference(SHAPE_SPHERE, 1);
    plain.broadphase = recipe_default(SHAPE_SPHERE, 1).broadphase;
    simulation *reference = simulation_create(s->scene, &plain);
    comparison c = {.reference = reference, .judged = !s->single, .wrong = wrong};
    pipeline *p = pipeline_create(s->device, s->scene, s->settings, error);
    bool ran = p && pipeline_start(p, error) && simulation_start(reference, error) &&
               compare_frame(p, c, errors, error);
    while (ran && !wrong->kind && reference->step < frames) {
        ran = pipeline_advance(p, 1, error) && simulation_advance(reference, 1, error) &&
              compare_frame(p, c, errors, error);
    }
    pipeline_destroy(p);
    simulation_destroy(reference);
    return ran;
}
