#include "sim/passing.h"

#include "kernels/shapes/clump.h"
#include "kernels/shapes/mesh_search.h"
#include "kernels/summation/summation.h"
#include "sim/simulation.h"

#include <assert.h>
#include <stdlib.h>

// A body and a mesh, with the way from the body's centre to the mesh's.
typedef struct {
    int32_t body, mesh;
    vec3 offset;
} encounter;

static bool is_mesh(const body_set *bodies, int i) {
    return bodies->shapes[i]->kind == SHAPE_MESH;
}

static quat orientation_before(const body_set *bodies, int i, double dt) {
    return quat_multiply(quat_from_turn(vec3_scale(-dt, bodies->motions[i].spin)),
                         bodies->poses[i].orientation);
}

static vec3 centre_now(const body_set *bodies, encounter e) {
    return quat_unrotate(bodies->poses[e.mesh].orientation, vec3_negate(e.offset));
}

// Where a point of the body was in the mesh's frame, judged by their velocities.
static vec3 point_before(const body_set *bodies, encounter e, vec3 point, double dt) {
    vec3 velocity = vec3_sub(bodies->motions[e.mesh].velocity, bodies->motions[e.body].velocity);
    vec3 arm = quat_rotate(orientation_before(bodies, e.body, dt), point);
    return quat_unrotate(orientation_before(bodies, e.mesh, dt),
                         vec3_sub(arm, vec3_add_scaled(e.offset, -dt, velocity)));
}

static vec3 point_now(const body_set *bodies, encounter e, vec3 point) {
    vec3 arm = quat_rotate(bodies->poses[e.body].orientation, point);
    return quat_unrotate(bodies->poses[e.mesh].orientation, vec3_sub(arm, e.offset));
}

// The centre of a ring or a container lies in the open, where anything may cross it. So a body that
// is a mesh itself must also have an edge through the other, or a vertex that has just crossed.
static bool surface_follows(const body_set *bodies, encounter e, double dt) {
    const mesh *own = mesh_of(bodies->shapes[e.body]);
    const mesh *other = mesh_of(bodies->shapes[e.mesh]);
    for (int t = 0; t < own->triangle_count; t++) {
        for (int k = 0; k < 3; k++) {
            vec3 vertex = mesh_vertex(own, t, k);
            vec3 at = point_now(bodies, e, vertex);
            if (mesh_is_crossed(other, at,
                                point_now(bodies, e, mesh_vertex(own, t, (k + 1) % 3))) ||
                mesh_is_crossed(other, point_before(bodies, e, vertex, dt), at)) {
                return true;
            }
        }
    }
    return false;
}

// So may a clump's. It has then passed only if the mesh runs between the centres of two spheres
// that overlap, or a sphere's centre has just crossed.
static bool spheres_follow(const body_set *bodies, encounter e, double dt) {
    const clump *own = clump_of(bodies->shapes[e.body]);
    const mesh *other = mesh_of(bodies->shapes[e.mesh]);
    bool follow = false;
    for (const clump_sphere *s = own->spheres; !follow && s < own->spheres + own->count; s++) {
        vec3 at = point_now(bodies, e, s->centre);
        follow = vec3_length(s->centre) < s->radius ||
                 mesh_is_crossed(other, point_before(bodies, e, s->centre, dt), at);
        for (const clump_sphere *t = own->spheres; !follow && t < s; t++) {
            follow = vec3_length(vec3_sub(t->centre, s->centre)) <= t->radius + s->radius &&
                     mesh_is_crossed(other, point_now(bodies, e, t->centre), at);
        }
    }
    return follow;
}

// The lowest ids are reported, so that the message does not depend on the threads.
static bool comes_before(int32_t body, int32_t crossed, const passing_watch *other) {
    return body < other->body || (body == other->body && crossed < other->mesh);
}

static void judge(passing_watch *watch, const simulation *sim, encounter e, vec3 from, vec3 to) {
    const body_set *bodies = &sim->bodies.set;
    if (!mesh_is_crossed(mesh_of(bodies->shapes[e.mesh]), from, to) ||
        (is_mesh(bodies, e.body) && !surface_follows(bodies, e, sim->scene->dt)) ||
        (sim->scene->kind == SHAPE_CLUMP && !spheres_follow(bodies, e, sim->scene->dt))) {
        return;
    }
    int32_t body = scene_number(sim->scene, sim->bodies.ids[e.body]);
    int32_t crossed = scene_number(sim->scene, sim->bodies.ids[e.mesh]);
    if (!watch->found || comes_before(body, crossed, watch)) {
        watch->found = true;
        watch->body = body;
        watch->mesh = crossed;
    }
}

static encounter encounter_of(const simulation *sim, const watched_centre *w) {
    body_pair pair = w->bodies;
    vec3 offset = pair_offset(&sim->table.list, sim->bodies.set.poses, pair);
    return w->reversed ? (encounter){pair.b, pair.a, vec3_negate(offset)}
                       : (encounter){pair.a, pair.b, offset};
}

// A pair that was listed before keeps what is known of it. `seen` runs through the old list.
static void watch_pair(passing_watch *watch, const simulation *sim, watched_centre w, double dt,
                       int *seen) {
    const pair_list *list = &sim->table.list;
    const watch_list *old = &watch->before;
    w.bodies = list->pairs[w.pair];
    int32_t was = pairs_follow(list, watch->version) ? list->previous[w.pair] : -1;
    while (*seen < old->count && old->at[*seen].pair < was) {
        ++*seen;
    }
    if (*seen < old->count && old->at[*seen].pair == was && old->at[*seen].reversed == w.reversed) {
        int32_t pair = w.pair;
        w = old->at[(*seen)++];
        w.pair = pair;
    } else {
        w.last = point_before(&sim->bodies.set, encounter_of(sim, &w), (vec3){0, 0, 0}, dt);
    }
    RESERVE(watch->now.at, watch->now.capacity, watch->now.count + 1);
    watch->now.at[watch->now.count++] = w;
}

static void follow_list(passing_watch *watch, const simulation *sim, const worker *self,
                        double dt) {
    const body_set *bodies = &sim->bodies.set;
    const pair_list *list = &sim->table.list;
    watch_list spare = watch->before;
    watch->before = watch->now;
    watch->now = (watch_list){spare.at, 0, spare.capacity};
    bool grains_are_meshes = sim->scene->kind == SHAPE_MESH;
    int32_t first_mesh = grains_are_meshes ? 0 : bodies->moving + bodies->ghosts;
    range own = team_share(self, list->count, 1);
    for (int p = own.begin, seen = 0; p < own.end; p++) {
        int32_t b = list->pairs[p].b;
        if (b >= first_mesh && is_mesh(bodies, b)) {
            watch_pair(watch, sim, (watched_centre){.pair = p}, dt, &seen);
        }
        if (grains_are_meshes && b < bodies->moving) {
            watch_pair(watch, sim, (watched_centre){.pair = p, .reversed = true}, dt, &seen);
        }
    }
    watch->version = list->version;
}

static vec3 nearest_offset(const simulation *sim, int from, int to) {
    const pose *poses = sim->bodies.set.poses;
    vec3 direct = vec3_sub(poses[to].position, poses[from].position);
    double offset[3];
    for (int k = 0; k < 3; k++) {
        double period = sim->boxes.period[k];
        offset[k] = vec3_component(direct, k);
        offset[k] = period > 0 ? remainder(offset[k], period) : offset[k];
    }
    return (vec3){offset[0], offset[1], offset[2]};
}

// A body can be so far behind a fixed mesh after one step that the two are no pair. That takes a
// stride that also renews the list: a sphere's radius, or for a mesh, which may be thin, the skin.
static void look_for_leaps(passing_watch *watch, const simulation *sim, const worker *self,
                           double dt) {
    const body_set *bodies = &sim->bodies.set;
    const int first_fixed = bodies->moving + bodies->ghosts;
    double wall_speed = -INFINITY;
    for (int m = first_fixed; m < sim->bodies.finite; m++) {
        const motion *moves = &bodies->motions[m];
        double speed =
            vec3_length(moves->velocity) + vec3_length(moves->spin) * bodies->poses[m].radius;
        wall_speed = is_mesh(bodies, m) ? greater(wall_speed, speed) : wall_speed;
    }
    range own = own_bodies(self, bodies->moving);
    for (int i = own.begin; wall_speed >= 0 && i < own.end; i++) {
        double stride = dt * (vec3_length(bodies->motions[i].velocity) + wall_speed);
        double safe = sim->scene->kind == SHAPE_SPHERE ? bodies->poses[i].radius : sim->boxes.skin;
        for (int m = first_fixed; stride > safe && m < sim->bodies.finite; m++) {
            encounter e = {i, m, nearest_offset(sim, i, m)};
            if (is_mesh(bodies, m) && vec3_length(e.offset) <= bodies->poses[m].radius + stride) {
                judge(watch, sim, e, point_before(bodies, e, (vec3){0, 0, 0}, dt),
                      centre_now(bodies, e));
            }
        }
    }
}

bool passing_look(passing_watch *watch, const simulation *sim, long step, int thread) {
    const body_set *bodies = &sim->bodies.set;
    if (watch->version != sim->table.list.version) {
        const worker self = {.thread = thread, .threads = sim->recipe.threads};
        double dt = step > 0 ? sim->scene->dt : 0;
        follow_list(watch, sim, &self, dt);
        look_for_leaps(watch, sim, &self, dt);
    }
    enum { AHEAD = 24 };
    for (int i = 0; i < watch->now.count; i++) {
        watched_centre *w = &watch->now.at[i];
        __builtin_prefetch(&bodies->poses[w[i + AHEAD < watch->now.count ? AHEAD : 0].bodies.a]);
        encounter e = encounter_of(sim, w);
        vec3 centre = centre_now(bodies, e);
        vec3 moved = vec3_sub(centre, w->anchor);
        if (!(vec3_dot(moved, moved) < w->clearance * w->clearance)) {
            if (step > 0) {
                judge(watch, sim, e, w->last, centre);
            }
            w->anchor = centre;
            w->clearance = 0.99 * mesh_distance(mesh_of(bodies->shapes[e.mesh]), centre,
                                                bodies->poses[e.body].radius);
        }
        w->last = centre;
    }
    return watch->found;
}

void passing_free(passing_watch *watch) {
    free(watch->now.at);
    free(watch->before.at);
}

bool passing_explain(const simulation *sim, long step, failure *error) {
    const passing_watch *first = NULL;
    for (int t = 0; t < sim->recipe.threads; t++) {
        const passing_watch *watch = &sim->threads[t].passing;
        first = watch->found && (!first || comes_before(watch->body, watch->mesh, first)) ? watch
                                                                                          : first;
    }
    assert(first);
    return passing_fail(step, first->body, first->mesh, error);
}

bool passing_fail(long step, int32_t body, int32_t crossed, failure *error) {
    return fail(error,
                "step %ld: body %d passes through the mesh of body %d, because their contact is "
                "too soft for the load or the speed. Raise `young` or the mesh's `margin`, or "
                "shorten dt",
                step, body, crossed);
}
