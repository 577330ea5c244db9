#include "kernels/overlap/ellipsoid/pair.h"

#include "kernels/overlap/ellipsoid/on_mesh.h"

ellipsoid_pair ellipsoid_pair_of(const overlap_job *job, body_pair pair) {
    const body_set *bodies = job->bodies;
    const ellipsoid *a = ellipsoid_of(bodies->shapes[pair.a]);
    const ellipsoid *b = ellipsoid_of(bodies->shapes[pair.b]);
    quat to_a = quat_conjugate(octants_to_world(bodies, pair.a));
    mat3 rotation = mat3_from_quat(quat_multiply(to_a, octants_to_world(bodies, pair.b)));
    vec3 offset = quat_rotate(to_a, pair_offset(job->pairs, bodies->poses, pair));
    offset = vec3_add(offset, vec3_sub(a->centroid, mat3_apply(rotation, b->centroid)));
    return (ellipsoid_pair){a, b, rotation, offset,
                            bodies->shapes[pair.a]->kind == SHAPE_POLYELLIPSOID};
}

contact contact_along(const ellipsoid_pair *pair, vec3 normal) {
    vec3 normal_b = vec3_negate(into_frame_of_b(pair, normal));
    double reach = ellipsoid_reach(pair->a, normal) + ellipsoid_reach(pair->b, normal_b);
    double distance = vec3_dot(pair->offset, normal);
    return (contact){
        reach - distance, vec3_scale(distance / reach, ellipsoid_support(pair->a, normal)), normal,
        1 / (ellipsoid_curvature(pair->a, normal) + ellipsoid_curvature(pair->b, normal_b))};
}

// The force acts halfway between the deepest point and the plane.
static contact plane_contact(const overlap_job *job, body_pair pair) {
    const body_set *bodies = job->bodies;
    const ellipsoid *a = ellipsoid_of(bodies->shapes[pair.a]);
    vec3 inward = quat_rotate(bodies->poses[pair.b].orientation, (vec3){0, 0, -1});
    vec3 normal = quat_unrotate(octants_to_world(bodies, pair.a), inward);
    vec3 deepest = ellipsoid_support(a, normal);
    double depth = vec3_dot(normal, vec3_sub(deepest, a->centroid)) -
                   vec3_dot(inward, pair_offset(job->pairs, bodies->poses, pair));
    if (!(depth > 0)) {
        return (contact){0};
    }
    return (contact){depth, vec3_add_scaled(deepest, -depth / 2, normal), normal,
                     1 / ellipsoid_curvature(a, normal)};
}

static contact contact_of(const overlap_job *job, body_pair pair, pair_solver solve, bool cull) {
    const pose *poses = job->bodies->poses;
    if (job->bodies->shapes[pair.b]->kind == SHAPE_PLANE) {
        return plane_contact(job, pair);
    }
    vec3 offset = pair_offset(job->pairs, poses, pair);
    double reach = poses[pair.a].radius + poses[pair.b].radius;
    if (cull && vec3_dot(offset, offset) > reach * reach) {
        return (contact){0};
    }
    ellipsoid_pair local = ellipsoid_pair_of(job, pair);
    return share_origin(&local) ? contact_along(&local, (vec3){1, 0, 0})
                                : solve(&local, job->counts);
}

void solve_each_pair(const overlap_job *job, pair_solver solve, bool cull) {
    OMP(for schedule(runtime) nowait)
    for (int p = 0; p < job->pairs->count; p++) {
        body_pair pair = job->pairs->pairs[p];
        if (is_with_mesh(job->bodies, pair)) {
            if (!cull) {
                touch_every_triangle(job, p);
            }
            continue;
        }
        contact found = contact_of(job, pair, solve, cull);
        if (found.amount > 0) {
            quat to_world = octants_to_world(job->bodies, pair.a);
            vec3 centroid = ellipsoid_of(job->bodies->shapes[pair.a])->centroid;
            found.arm = quat_rotate(to_world, vec3_sub(found.arm, centroid));
            found.normal = quat_rotate(to_world, found.normal);
            contacts_add(job->contacts, p, &found);
        }
    }
}

void *create_nothing(const option_list *options, int threads) {
    (void)options;
    (void)threads;
    return NULL;
}

// How far a vector points out of the octant with these semi-axes, where that matters.
static double straying(const ellipsoid *e, vec3 assumed, vec3 way) {
    vec3 found = ellipsoid_semi_axes(e, way);
    return (found.x != assumed.x ? fabs(way.x) : 0) + (found.y != assumed.y ? fabs(way.y) : 0) +
           (found.z != assumed.z ? fabs(way.z) : 0);
}

// Solves for the octants of *answer, replaces it, and returns how badly the new one fits them.
static double try_octants(const ellipsoid_pair *pair, octant_answer *answer, octant_solver solve,
                          void *result) {
    vec3 a = ellipsoid_semi_axes(pair->a, answer->way_a);
    vec3 b = ellipsoid_semi_axes(pair->b, answer->way_b);
    *answer = solve(pair, a, b, result);
    return answer->doubt + straying(pair->a, a, answer->way_a) +
           straying(pair->b, b, answer->way_b);
}

static vec3 into_octant(int bits) {
    return (vec3){bits & 1 ? -1 : 1, bits & 2 ? -1 : 1, bits & 4 ? -1 : 1};
}

octant_answer solve_octants(const ellipsoid_pair *pair, octant_answer guess, octant_solver solve,
                            void *result) {
    enum { MOST_SWITCHES = 8 };
    const double rounding = 1e-14;
    if (!pair->lopsided) {
        return solve(pair, pair->a->plus, pair->b->plus, result);
    }
    for (int attempt = 0; attempt < MOST_SWITCHES; attempt++) {
        if (try_octants(pair, &guess, solve, result) <= rounding) {
            return guess;
        }
    }
    double least = INFINITY;
    for (int bits = 0; bits < 64; bits++) {
        const octant_answer octants = {into_octant(bits), into_octant(bits >> 3), 0};
        octant_answer answer = octants;
        double misfit = try_octants(pair, &answer, solve, result);
        if (misfit <= rounding) {
            return answer;
        }
        if (misfit < least) {
            least = misfit;
            guess = octants;
        }
    }
    try_octants(pair, &guess, solve, result);
    return guess;
}
