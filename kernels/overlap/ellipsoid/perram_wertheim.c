// Perram and Wertheim's contact function, with SIMD across pairs. A pair that touched in the last
// step starts from its lambda and its octants. One that was apart tries its last normal as a
// separating direction, and is solved only when that fails.
//
// Pairs wait in queues by what they need, so that vectors are full. Each pass over a queue is
// short, so that the processor overlaps the long chains of several vectors.
#include "kernels/overlap/ellipsoid/contact_function.h"
#include "kernels/overlap/ellipsoid/perram_wertheim/newton.h"
#include "kernels/overlap/ellipsoid/walls.h"
#include "kernels/overlap/pair_memory.h"

#include <stdlib.h>
#include <string.h>

enum { SOLVED, ITERATIONS, FALLBACKS };

enum {
    BATCH = 64, // pairs that are sorted into the queues at a time
    // A batch, what two queues had left over, and room for a last vector.
    QUEUE_ROOM = BATCH + 3 * MOST_LANES,
    MOST_ITERATIONS = 12,
};

typedef struct {
    pair_memory starts;
    shape_rows *shapes;
    int capacity;
    void *walls;
} memory;

typedef struct {
    int32_t places[QUEUE_ROOM];
    int count;
} queue;

// Every pair must go through the same instructions, whichever call it falls to, or the compiler's
// choice of fused operations would make results depend on the threads.
#define PASS static __attribute__((noinline))

PASS void meet_planes(const lane_job *in, const int32_t *places, int count) {
    for (int i = 0; i < count; i += WIDE_LANES) {
        pair_lanes pairs;
        gather_pairs(in, places + i, true, &pairs);
        wide_vec3 normal = wide_vec3_negate(wide_mat3_transpose(pairs.rotation).z);
        support_lanes deepest = support_along(&pairs.a, normal, in->lopsided);
        wide depth = deepest.reach - wide_vec3_dot(normal, pairs.offset);
        unsigned touching = wide_bits(wide_less(wide_set(0), depth)) & wide_first_lanes(count - i);
        if (touching) {
            wide curvature = curvature_along(&pairs.a, normal, deepest.reach, in->lopsided);
            add_contacts(in, &pairs, places + i, touching,
                         (touch_lanes){depth,
                                       wide_vec3_add_scaled(deepest.point, -0.5 * depth, normal),
                                       normal, wide_inverse(curvature)});
        }
    }
}

// A new pair tries the line of centres. The direction that fails is a good start for Newton.
PASS void screen(const lane_job *in, const int32_t *places, int count, queue *unsolved) {
    for (int i = 0; i < count; i += WIDE_LANES) {
        pair_lanes pairs;
        gather_pairs(in, places + i, false, &pairs);
        wide_vec3 last = gather_vector(&in->starts->normal, sizeof(warm_start), places + i);
        wide_vec3 way =
            wide_vec3_select(wide_less(wide_set(0), wide_vec3_dot(last, last)), last, pairs.offset);
        support_lanes a = support_along(&pairs.a, way, in->lopsided);
        support_lanes b = support_along(&pairs.b, facing(&pairs, way), in->lopsided);
        wide_mask apart = wide_less(a.reach + b.reach, wide_vec3_dot(way, pairs.offset));
        unsigned near = ~wide_bits(apart) & wide_first_lanes(count - i);
        if (near) {
            wide_row_scatter(in->starts, sizeof(warm_start), places + i,
                             (wide_row){wide_vec3_select(apart, last, way),
                                        wide_select(apart, wide_set(0), a.reach * b.per_reach)});
            unsolved->count += wide_compress(unsolved->places + unsolved->count, places + i, near);
        }
    }
}

// The lanes whose origins are too close for Newton's method.
WIDE_INLINE unsigned sharing_origin(const pair_lanes *pairs) {
    return wide_bits(wide_at_most(wide_vec3_dot(pairs->offset, pairs->offset),
                                  SAME_ORIGIN * SAME_ORIGIN * pairs->a.plus.x));
}

// Leaves in `pending` the lanes that have not converged.
static void iterate(const lane_job *in, newton_lanes *groups, unsigned *pending, int count) {
    int iterations = 0;
    unsigned any = 1;
    for (int round = 0; any && round < MOST_ITERATIONS; round++) {
        any = 0;
        for (int g = 0; g < count; g++) {
            if (!pending[g]) {
                continue;
            }
            iterations += __builtin_popcount(pending[g]);
            unsigned done = newton_step(&groups[g], pending[g]);
            if (in->lopsided) {
                done &= within_octants(&groups[g]);
                choose_octants(&groups[g], true);
            }
            pending[g] &= ~done;
            any |= pending[g];
        }
    }
    in->job->counts[ITERATIONS] += iterations;
}

// The plain method has a bracket and can try every pair of octants, so it always ends.
PASS void fall_back(const overlap_job *job, const int32_t *places, unsigned lanes, wide_vec3 *x) {
    double parts[3][WIDE_LANES];
    wide_vec3_store(parts[0], parts[1], parts[2], *x);
    for (; lanes; lanes &= lanes - 1) {
        int lane = __builtin_ctz(lanes);
        ellipsoid_pair pair = ellipsoid_pair_of(job, job->pairs->pairs[places[lane]]);
        vec3 normal = perram_wertheim_normal(&pair);
        parts[0][lane] = normal.x;
        parts[1][lane] = normal.y;
        parts[2][lane] = normal.z;
        job->counts[FALLBACKS]++;
    }
    *x = wide_vec3_load(parts[0], parts[1], parts[2]);
}

// As contact_along. Lanes that are not `live` write their memory to the last live one's place, so
// they must have been solved like it.
WIDE_INLINE void finish(const lane_job *in, const newton_lanes *group, const int32_t *places,
                        unsigned live) {
    const pair_lanes *pairs = &group->pairs;
    const bool lopsided = in->lopsided;
    wide_vec3 normal =
        wide_vec3_scale(wide_inverse_sqrt(wide_vec3_dot(group->x, group->x)), group->x);
    wide_vec3 normal_b = facing(pairs, normal);
    support_lanes a = support_along(&pairs->a, normal, lopsided);
    support_lanes b = support_along(&pairs->b, normal_b, lopsided);
    wide reach = a.reach + b.reach;
    wide distance = wide_vec3_dot(normal, pairs->offset);
    wide curvature = curvature_along(&pairs->a, normal, a.reach, lopsided) +
                     curvature_along(&pairs->b, normal_b, b.reach, lopsided);
    wide_mask touching = wide_less(distance, reach);
    wide_row_scatter(in->starts, sizeof(warm_start), places,
                     (wide_row){normal, wide_select(touching, a.reach * b.per_reach, wide_set(0))});
    add_contacts(in, pairs, places, wide_bits(touching) & live,
                 (touch_lanes){reach - distance,
                               wide_vec3_scale(distance * wide_inverse(reach), a.point), normal,
                               wide_inverse(curvature)});
}

PASS void solve(const lane_job *in, const int32_t *places, int count) {
    newton_lanes groups[QUEUE_ROOM / WIDE_LANES];
    unsigned pending[QUEUE_ROOM / WIDE_LANES];
    int used = 0;
    for (int i = 0; i < count; i += WIDE_LANES, used++) {
        newton_lanes *group = &groups[used];
        wide_row start = wide_row_gather(in->starts, sizeof(warm_start), places + i);
        group->x = start.vector;
        group->odds = start.scalar;
        gather_pairs(in, places + i, false, &group->pairs);
        choose_octants(group, in->lopsided);
        pending[used] = WIDE_ALL_LANES;
    }
    iterate(in, groups, pending, used);
    for (int i = 0, g = 0; g < used; i += WIDE_LANES, g++) {
        unsigned failed = pending[g] | sharing_origin(&groups[g].pairs);
        if (failed) {
            fall_back(in->job, places + i, failed, &groups[g].x);
        }
        finish(in, &groups[g], places + i, wide_first_lanes(count - i));
    }
    in->job->counts[SOLVED] += count;
}

typedef struct {
    queue planes, apart, unsolved;
} queues;

static void sort_pairs(const lane_job *in, range batch, queues *into) {
    const body_pair *pairs = in->job->pairs->pairs;
    const body_set bodies = *in->job->bodies;
    int planes = into->planes.count;
    int apart = into->apart.count;
    int unsolved = into->unsolved.count;
    for (int p = batch.begin; p < batch.end; p++) {
        int is_plane = !(bodies.poses[pairs[p].b].radius > 0);
        int touched = in->starts[p].odds > 0;
        into->planes.places[planes] = into->apart.places[apart] = p;
        into->unsolved.places[unsolved] = p;
        planes += is_plane;
        unsolved += touched;
        apart += 1 - is_plane - touched - is_with_mesh(&bodies, pairs[p]);
    }
    into->planes.count = planes;
    into->apart.count = apart;
    into->unsolved.count = unsolved;
}

// How many pairs to take: whole vectors, or at the end all, with idle lanes that repeat the last.
static int ready(queue *q, bool all) {
    for (int i = q->count; all && i % WIDE_LANES != 0; i++) {
        q->places[i] = q->places[i - 1];
    }
    return all ? q->count : q->count & -WIDE_LANES;
}

static void drop(queue *q, int taken) {
    memmove(q->places, q->places + taken, WIDE_LANES * sizeof *q->places);
    q->count -= taken;
}

static void serve(const lane_job *in, queues *waiting, bool all) {
    int taken = ready(&waiting->planes, all);
    meet_planes(in, waiting->planes.places, taken);
    drop(&waiting->planes, taken);
    taken = ready(&waiting->apart, all);
    screen(in, waiting->apart.places, taken, &waiting->unsolved);
    drop(&waiting->apart, taken);
    taken = ready(&waiting->unsolved, all);
    solve(in, waiting->unsolved.places, taken);
    drop(&waiting->unsolved, taken);
}

// Bodies are renumbered only when the pair list changes. The barriers of pair_memory_follow, which
// comes next, end this too.
static void copy_shapes(memory *kept, const body_set *bodies, const worker *self) {
    if (self->thread == 0) {
        RESERVE(kept->shapes, kept->capacity, bodies->count);
    }
    team_barrier(self);
    range share = team_share(self, bodies->count, 1);
    for (int i = share.begin; i < share.end; i++) {
        const ellipsoid *e = ellipsoid_of(bodies->shapes[i]);
        if (bodies->shapes[i]->kind != SHAPE_PLANE && bodies->shapes[i]->kind != SHAPE_MESH) {
            kept->shapes[i] = (shape_rows){.plus = vec3_times(e->plus, e->plus),
                                           .minus = vec3_times(e->minus, e->minus),
                                           .centroid = e->centroid,
                                           .to_body = e->to_body};
        }
    }
}

static void find_contacts(void *state, const overlap_job *job, const worker *self) {
    memory *kept = state;
    const int count = job->pairs->count;
    if (kept->starts.version != job->pairs->version) {
        copy_shapes(kept, job->bodies, self);
    }
    pair_memory_follow(&kept->starts, job->pairs, self);
    if (count == 0) {
        return;
    }
    const lane_job in = {job, kept->shapes, pair_memory_at(&kept->starts, 0),
                         job->bodies->shapes[job->pairs->pairs->a]->kind == SHAPE_POLYELLIPSOID};
    ellipsoid_walls_find_contacts(kept->walls, job, self);
    queues waiting = {0};
    OMP(for schedule(runtime) nowait)
    for (int first = 0; first < count; first += BATCH) {
        sort_pairs(&in, (range){first, count - first < BATCH ? count : first + BATCH}, &waiting);
        serve(&in, &waiting, false);
    }
    serve(&in, &waiting, true);
}

static void *create(const option_list *options, int threads) {
    memory *kept = allocate(1, sizeof *kept);
    kept->starts.size = sizeof(warm_start);
    kept->walls = ellipsoid_walls_create(options, threads);
    return kept;
}

static void destroy(void *state) {
    memory *kept = state;
    pair_memory_free(&kept->starts);
    ellipsoid_walls_destroy(kept->walls);
    free(kept->shapes);
    free(kept);
}

ELLIPSOID_VARIANTS(
    perram_wertheim,
    .info =
        {.name = "perram-wertheim",
         .description = "Perram and Wertheim's contact function, warm-started, with SIMD "
                        "across pairs",
         .counts = {[SOLVED] = "solved", [ITERATIONS] = "iterations", [FALLBACKS] = "fallbacks"}},
    .create = create, .find_contacts = find_contacts, .destroy = destroy, .idle_pair_cost = 8);
