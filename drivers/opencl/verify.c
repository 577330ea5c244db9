// The device against the CPU's reference. A granular bed is chaotic, so after each comparison the
// reference takes over the device's bodies. It keeps its own neighbours and friction springs.

#include "drivers/verify/verify.h"
#include "drivers/opencl/session.h"
#include "drivers/verify/history.h"
#include "kernels/law/plain.h"

#include <assert.h>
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
    double *force_tolerances; // by id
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
    c->force_tolerances[body->id] = force;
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

static vec3 spring_at(const history_list *list, int i) {
    return history_vector(history_at(list, i)->values);
}

// The records of one pair, from `begin` on.
static range records_of(const history_list *list, int begin, const history_record *pair) {
    int end = begin;
    while (end < list->count && history_at(list, end)->a == pair->a &&
           history_at(list, end)->b == pair->b) {
        end++;
    }
    return (range){begin, end};
}

// Of the springs that one side has for a pair, the farthest from all of the other's. A contact at
// the level of rounding may be on one side only, so no spring counts as one of no force.
static double farthest_spring(const history_list *list, range own, const history_list *other,
                              range others) {
    double farthest = 0;
    for (int i = own.begin; i < own.end; i++) {
        double least = vec3_length(spring_at(list, i));
        for (int k = others.begin; k < others.end; k++) {
            double apart = vec3_length(vec3_sub(spring_at(list, i), spring_at(other, k)));
            least = apart < least ? apart : least;
        }
        farthest = isnan(least) ? (double)INFINITY : greater(farthest, least);
    }
    return farthest;
}

// Both lists are sorted.
static void expect_springs_in(const comparison *c, const history_list *list,
                              const history_list *other) {
    range others = {0, 0};
    for (range own = {0, 0}; own.end < list->count && !c->wrong->kind;) {
        const history_record *pair = history_at(list, own.end);
        own = records_of(list, own.end, pair);
        for (; others.end < other->count; others.end++) {
            const history_record *next = history_at(other, others.end);
            if (next->a > pair->a || (next->a == pair->a && next->b >= pair->b)) {
                break;
            }
        }
        others = records_of(other, others.end, pair);
        double error = farthest_spring(list, own, other, others);
        double allowed = c->force_tolerances[pair->a];
        if (!c->reference->scene->bodies[pair->a].fixed && error > allowed) {
            fail(c->wrong,
                 "frame %ld: the spring of body %d on body %d differs from the CPU's by %.3g, "
                 "where %.3g is allowed",
                 c->reference->step, pair->a, pair->b, error, allowed);
        }
    }
}

static bool compare_springs(pipeline *p, const comparison *c, failure *error) {
    history_list found;
    bool ran = pipeline_read_springs(p, &found, error);
    history_list wanted = simulation_history(c->reference, c->reference->step);
    history_sort(&found);
    history_both_ways(&wanted);
    if (ran) {
        expect_springs_in(c, &found, &wanted);
        expect_springs_in(c, &wanted, &found);
    }
    history_free(&found);
    history_free(&wanted);
    return ran;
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
    c.force_tolerances = allocate((size_t)c.reference->scene->body_count, sizeof(double));
    bool ran = pipeline_read_bodies(p, compare_body, &c, error) &&
               (!c.judged || compare_springs(p, &c, error));
    free(c.force_tolerances);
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
    law_variant plain_law = *s->scene->law;
    plain_law.respond_in_lanes = NULL;
    scene with_plain_law = *s->scene;
    with_plain_law.law = &plain_law;
    simulation *reference = simulation_create(&with_plain_law, &plain);
    assert(!variant_applies_law(reference));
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
