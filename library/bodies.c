// The user's bodies, turned onto their principal axes, and the integrator that moves them.
#include "kernels/contact/shape_pairs.h"
#include "kernels/shapes/mesh.h"
#include "library/private.h"

#include <stdlib.h>

static const char *fault_of_place(shape_kind kind, const double position[3], const double q[4]) {
    double norm = q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3];
    if (!all_finite(position, 3) || !isnormal(norm)) {
        return "needs a finite position, and an orientation that is finite and not zero";
    }
    bool flat = position[2] == 0 && q[1] == 0 && q[2] == 0;
    return kind == SHAPE_POLYGON && !flat ? "must lie in the plane z = 0, among polygons" : NULL;
}

static const char *fault_of_shape(shape_kind kind, const shape *form, bool moves) {
    if (moves && form->kind != kind) {
        return "moves, but has not the shape of the settings";
    }
    if (moves && kind == SHAPE_MESH && !(mesh_of(form)->solid && mesh_of(form)->margin > 0)) {
        return "moves, so its mesh must enclose a volume and have a margin";
    }
    if (moves && kind == SHAPE_MESH && !mesh_has_mass(mesh_of(form))) {
        return "moves, but its mesh has shells that overlap, or passes through itself";
    }
    if (form->kind == SHAPE_PLANE) {
        bool upright = fabs(quat_rotate(form->axes, (vec3){0, 0, 1}).z) < 1e-12;
        return kind == SHAPE_POLYGON && !upright ? "needs a normal without z, among polygons"
                                                 : NULL;
    }
    if (shape_pairs[kind][form->kind].by_facets && mesh_of(form)->margin > 0) {
        return "is a mesh with a margin, which polyhedra cannot meet";
    }
    bool meets = shape_pairs[kind][form->kind].routine != CANNOT_MEET;
    return meets ? NULL : "has a shape that the moving bodies cannot touch";
}

static bool is_plane(const dembench_body *body) {
    return body->shape->form->kind == SHAPE_PLANE;
}

bool check_bodies(shape_kind kind, const dembench_box *periodic, const dembench_body *bodies,
                  int count, int moving, dembench_error *error) {
    if (moving < 0 || moving > count) {
        return complain(error, "%d of %d bodies cannot be the moving ones", moving, count);
    }
    for (int i = 0; i < count; i++) {
        const dembench_body *body = &bodies[i];
        const char *fault =
            body->shape ? fault_of_shape(kind, body->shape->form, i < moving) : "has no shape";
        if (!fault && i > 0 && is_plane(body - 1) && !is_plane(body)) {
            fault = "follows a plane, but planes come last";
        }
        if (fault || (fault = fault_of_place(kind, body->position, body->orientation))) {
            return complain(error, "body %d %s", i, fault);
        }
        if (!check_fit(periodic, body->shape->form, body->orientation, i, error)) {
            return false;
        }
    }
    return true;
}

bool has_bodies(const dembench_kernels *k, dembench_error *error) {
    return k->bodies.set.poses || complain(error, "no bodies have been set");
}

void bodies_free(dembench_kernels *k) {
    if (!has_bodies(k, NULL)) {
        return;
    }
    pairs_free(k);
    law_free(k);
    scene_drop_bodies(&k->scene);
    free(k->bodies.set.poses);
    free(k->bodies.set.motions);
    free((void *)k->bodies.set.shapes);
    free(k->bodies.set.materials);
    free(k->bodies.inertias);
    free(k->bodies.loads);
    free(k->bodies.memory);
    free(k->wrapped_by);
    k->bodies = (body_store){0};
    k->dt = 0;
    k->within_step = k->contacts_current = false;
}

static bool are_the_same(const dembench_kernels *k, const dembench_body *bodies, int count,
                         int moving) {
    const body_set *known = &k->bodies.set;
    bool same = known->poses && known->count == count && known->moving == moving;
    for (int i = 0; same && i < count; i++) {
        // Welding gives the fixed meshes other shapes.
        const shape *form =
            i < moving ? known->shapes[i] : k->scene.shapes[k->scene.bodies[i].shape];
        same = form == bodies[i].shape->form;
    }
    return same;
}

static void start_anew(dembench_kernels *k, const dembench_body *bodies, int count, int moving) {
    size_t n = (size_t)count;
    size_t values = (size_t)k->recipe.integrator->values;
    bodies_free(k);
    k->scene = scene_of_bodies(k->kind, &k->periodic, bodies, count, moving);
    k->bodies = (body_store){.set = {.count = count,
                                     .moving = moving,
                                     .poses = allocate(n, sizeof(pose)),
                                     .motions = allocate(n, sizeof(motion)),
                                     .shapes = (const shape **)allocate(n, sizeof(shape *)),
                                     .materials = allocate(n, sizeof(int32_t))},
                             .inertias = allocate(n, sizeof(inertia)),
                             .loads = allocate(n, sizeof(load)),
                             .memory = allocate((n + MOST_LANES) * values, sizeof(double))};
    k->wrapped_by = allocate(n, sizeof(vec3));
    for (int i = 0; i < count; i++) {
        k->bodies.finite += !is_plane(&bodies[i]);
    }
    walls_start(k);
    pairs_start(k);
}

pose pose_of(const shape *form, const double position[3], const double q[4]) {
    quat given = quat_normalised((quat){q[0], q[1], q[2], q[3]});
    return (pose){vec3_from(position), form->kind == SHAPE_PLANE ? 0 : form->radius,
                  quat_multiply(given, form->axes)};
}

// Takes the image that is nearest to where the body was, so that the list and the history last when
// the user wraps it.
static void place_body(dembench_kernels *k, int i, const double position[3], const double q[4]) {
    pose *p = &k->bodies.set.poses[i];
    double excess[3] = {0, 0, 0};
    for (int axis = 0; i < k->bodies.finite && axis < 3; axis++) {
        double period = k->periodic.high[axis] - k->periodic.low[axis];
        if (period > 0) {
            excess[axis] =
                period * round((position[axis] - vec3_component(p->position, axis)) / period);
        }
    }
    k->wrapped_by[i] = vec3_from(excess);
    *p = pose_of(k->bodies.set.shapes[i], position, q);
    p->position = vec3_sub(p->position, k->wrapped_by[i]);
}

bool dembench_set_bodies(dembench_kernels *k, const dembench_body *bodies, int count, int moving,
                         dembench_error *error) {
    if (!check_bodies(k->kind, &k->periodic, bodies, count, moving, error)) {
        return false;
    }
    if (!are_the_same(k, bodies, count, moving)) {
        start_anew(k, bodies, count, moving);
    }
    for (int i = 0; i < count; i++) {
        place_body(k, i, bodies[i].position, bodies[i].orientation);
        k->bodies.set.motions[i] =
            (motion){.velocity = vec3_from(bodies[i].velocity), .spin = vec3_from(bodies[i].spin)};
    }
    for (int i = 0; i < moving; i++) {
        const shape *form = k->bodies.set.shapes[i];
        vec3 moments = vec3_scale(bodies[i].density, form->inertia);
        k->bodies.inertias[i].inverse = (vec3){1 / moments.x, 1 / moments.y, 1 / moments.z};
        k->bodies.set.motions[i].inverse_mass = 1 / (bodies[i].density * form->volume);
        k->bodies.set.motions[i].least_arm = 0.1 * shape_equivalent_radius(form);
    }
    k->dt = 0;
    k->within_step = k->contacts_current = false;
    return true;
}

bool dembench_place_fixed(dembench_kernels *k, int body, const double position[3],
                          const double orientation[4], dembench_error *error) {
    const char *fault = body < k->bodies.set.moving || body >= k->bodies.set.count
                            ? "is not one of the fixed bodies"
                            : fault_of_place(k->kind, position, orientation);
    if (fault) {
        return complain(error, "body %d %s", body, fault);
    }
    if (!check_fit(&k->periodic, k->bodies.set.shapes[body], orientation, body, error)) {
        return false;
    }
    place_body(k, body, position, orientation);
    k->contacts_current = false;
    return true;
}

void write_body(const body_set *bodies, int index, vec3 position, dembench_body *out) {
    quat given = quat_multiply(bodies->poses[index].orientation,
                               quat_conjugate(bodies->shapes[index]->axes));
    memcpy(out->orientation, &given, sizeof given);
    vec3_into(out->position, position);
    vec3_into(out->velocity, bodies->motions[index].velocity);
    vec3_into(out->spin, bodies->motions[index].spin);
}

void dembench_get_bodies(const dembench_kernels *k, dembench_body *bodies) {
    const body_set *set = &k->bodies.set;
    for (int i = 0; i < set->moving; i++) {
        write_body(set, i, vec3_add(set->poses[i].position, k->wrapped_by[i]), &bodies[i]);
    }
}

typedef struct {
    const dembench_kernels *kernels;
    const dembench_load *loads;
    integrator_job job;
} half_step;

static void advance_own_bodies(const worker *self, void *context) {
    const half_step *half = context;
    const dembench_kernels *k = half->kernels;
    integrator_job job = half->job;
    job.poses = k->bodies.set.poses;
    job.motions = k->bodies.set.motions;
    job.inertias = k->bodies.inertias;
    job.loads = k->bodies.loads;
    job.memory = k->bodies.memory;
    job.bodies = own_bodies(self, k->bodies.set.moving);
    for (int i = job.bodies.begin; i < job.bodies.end; i++) {
        k->bodies.loads[i] = (load){.force = vec3_from(half->loads[i].force),
                                    .torque = vec3_from(half->loads[i].torque)};
    }
    k->recipe.integrator->advance(&job);
}

bool check_poses(const dembench_kernels *k, dembench_error *error) {
    for (int i = 0; i < k->bodies.set.moving; i++) {
        const pose *p = &k->bodies.set.poses[i];
        if (!isfinite(vec3_dot(p->position, p->position) + p->orientation.w)) {
            return complain(error, "the pose of body %d is not finite any more", i);
        }
    }
    return true;
}

bool dembench_begin_step(dembench_kernels *k, const dembench_load *loads, double dt,
                         dembench_error *error) {
    if (k->within_step) {
        return complain(error, "the last step has not been ended");
    }
    if (!(dt > 0 && isfinite(dt))) {
        return complain(error, "dt: %g is not a positive number", dt);
    }
    for (int i = 0; k->dt == 0 && i < k->bodies.set.moving; i++) {
        double inverse_mass = k->bodies.set.motions[i].inverse_mass;
        if (!(inverse_mass > 0 && isfinite(inverse_mass))) {
            return complain(error, "body %d needs a positive density", i);
        }
    }
    half_step half = {k, loads, {.dt = dt, .start = dt != k->dt, .begin = true}};
    if (!kernels_run(k, advance_own_bodies, &half, error)) {
        return false;
    }
    k->dt = dt;
    k->within_step = true;
    k->contacts_current = false;
    return true;
}

bool dembench_end_step(dembench_kernels *k, const dembench_load *loads, dembench_error *error) {
    if (!k->within_step) {
        return complain(error, "no step has been begun");
    }
    half_step half = {k, loads, {.dt = k->dt, .end = true}};
    if (!kernels_run(k, advance_own_bodies, &half, error)) {
        return false;
    }
    k->within_step = k->contacts_current = false;
    return check_poses(k, error);
}
