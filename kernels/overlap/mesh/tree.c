// The two bounding hierarchies cull the pairs of triangles, and the survivors are remembered.
//
// A descent lists the pairs of triangles that are within the margins plus a slack. That list stays
// complete until one body has moved by the slack, as the other sees it. Each entry carries the gap
// that it had when it was last examined, less the motion since, and rests until that is used up.
// So most steps examine only the triangles that touch.
#include "kernels/overlap/mesh/lanes.h"
#include "kernels/overlap/pair_memory.h"

#include <stdlib.h>

enum { COUNT_TRIANGLE_PAIRS = COUNT_CROSSINGS + 1, COUNT_DESCENTS, COUNT_BOX_PAIRS };

static const parameter parameters[] = {
    {"tree_slack", "0.03",
     "How far beyond the margins triangles are remembered, as a share of the smaller radius",
     .least = 0, .most = 1},
    {0},
};

typedef struct {
    int32_t of_a, of_b;
    double gap; // their distance exceeds the margins by at least this
} candidate;

typedef struct {
    alignas(CACHE_LINE) candidate *items;
    int count, capacity;
} candidate_list;

// The smaller body in the frame of the larger.
typedef struct {
    vec3 position;
    quat orientation;
} relative_pose;

typedef struct {
    relative_pose anchor, last; // at the descent, and in the last call
    int64_t call;               // the last that saw this pair; 0 for none
    int32_t thread, first, count;
} pair_record;

// Each call copies the pairs' candidates from the last call's lists into its own. That costs little
// beside examining them, and needs no upkeep when pairs come and go.
typedef struct {
    alignas(CACHE_LINE) int64_t call;
    candidate_list lists[2];
} thread_lists;

typedef struct {
    mesh_team team;
    double slack;
    pair_memory memory;
    thread_lists *threads;
} tree_state;

// The candidates of one pair of bodies, on their way into a list.
typedef struct {
    mesh_meeting *meeting;
    candidate_list *list;
    double slack;
    triangle_batch due;
    int64_t *counts;
} sieve;

// Those that turn out to be farther than `keep_within` are forgotten.
static void examine_due(sieve *s, double keep_within) {
    double distances[MOST_LANES];
    examine_triangles(s->meeting, &s->due, distances);
    candidate_list *list = s->list;
    RESERVE(list->items, list->capacity, list->count + WIDE_LANES);
    for (int i = 0; i < s->due.count; i++) {
        double gap = distances[i] - s->meeting->reach - s->meeting->tolerance;
        list->items[list->count] = (candidate){s->due.of_a[i], s->due.of_b[i], gap};
        list->count += gap <= keep_within;
    }
    s->counts[COUNT_TRIANGLE_PAIRS] += s->due.count;
    s->due.count = 0;
}

static vec3 vec3_abs(vec3 v) {
    return (vec3){fabs(v.x), fabs(v.y), fabs(v.z)};
}

// The square of the distance between two boxes along the same axes.
static double squared_gap(vec3 between, vec3 halves) {
    vec3 gap = vec3_greater(vec3_sub(vec3_abs(between), halves), (vec3){0, 0, 0});
    return vec3_dot(gap, gap);
}

typedef struct {
    mat3 back;              // from a's axes to b's
    mat3 widen, widen_back; // the two rotations without their signs
    double squared_limit;
} box_test;

// Each box is compared with the other's bounds along its own axes.
static bool boxes_are_near(const mesh_meeting *m, const box_test *test, const mesh_node *a,
                           const mesh_node *b) {
    vec3 half_a = vec3_scale(0.5, vec3_sub(a->high, a->low));
    vec3 half_b = vec3_scale(0.5, vec3_sub(b->high, b->low));
    vec3 between = vec3_sub(vec3_add(mat3_apply(m->rotation, vec3_add(b->low, half_b)), m->offset),
                            vec3_add(a->low, half_a));
    return squared_gap(between, vec3_add(half_a, mat3_apply(test->widen, half_b))) <=
               test->squared_limit &&
           squared_gap(mat3_apply(test->back, between),
                       vec3_add(half_b, mat3_apply(test->widen_back, half_a))) <=
               test->squared_limit;
}

// Three axes tell little about a triangle that lies askew, so its own plane is tried as well.
static bool plane_is_near(const vec3 own[3], const vec3 other[3], double squared_limit) {
    vec3 normal = vec3_cross(vec3_sub(own[1], own[0]), vec3_sub(own[2], own[0]));
    double low = INFINITY;
    double high = -INFINITY;
    for (int k = 0; k < 3; k++) {
        double height = vec3_dot(vec3_sub(other[k], own[0]), normal);
        low = lesser(low, height);
        high = greater(high, height);
    }
    double gap = greater(0, greater(low, -high));
    return gap * gap <= squared_limit * vec3_dot(normal, normal);
}

static void pair_leaves(sieve *s, const box_test *test, const mesh_node *a, const mesh_node *b) {
    const mesh_meeting *m = s->meeting;
    for (int j = b->first; j < b->first + b->count; j++) {
        vec3 of_b[3];
        for (int k = 0; k < 3; k++) {
            of_b[k] = vec3_add(mat3_apply(m->rotation, mesh_vertex(m->b, j, k)), m->offset);
        }
        for (int i = a->first; i < a->first + a->count; i++) {
            vec3 of_a[3] = {mesh_vertex(m->a, i, 0), mesh_vertex(m->a, i, 1),
                            mesh_vertex(m->a, i, 2)};
            if (plane_is_near(of_a, of_b, test->squared_limit) && batch_add(&s->due, i, j)) {
                examine_due(s, s->slack);
            }
        }
    }
}

static double size_of(const mesh_node *node) {
    return node->count > 0 ? -1 : vec3_largest(vec3_sub(node->high, node->low));
}

static void descend(sieve *s) {
    const mesh_meeting *m = s->meeting;
    mat3 widen = {vec3_abs(m->rotation.x), vec3_abs(m->rotation.y), vec3_abs(m->rotation.z)};
    double limit = m->reach + s->slack + m->tolerance;
    box_test test = {mat3_transpose(m->rotation), widen, mat3_transpose(widen), limit * limit};
    struct node_pair {
        int32_t a, b;
    } stack[2 * MESH_TREE_DEPTH + 1] = {{0, 0}};
    for (int waiting = 1; waiting > 0;) {
        struct node_pair next = stack[--waiting];
        const mesh_node *a = &m->a->nodes[next.a];
        const mesh_node *b = &m->b->nodes[next.b];
        s->counts[COUNT_BOX_PAIRS]++;
        if (!boxes_are_near(m, &test, a, b)) {
            continue;
        }
        if (a->count > 0 && b->count > 0) {
            pair_leaves(s, &test, a, b);
            continue;
        }
        bool split_a = size_of(a) > size_of(b);
        for (int child = 0; child < 2; child++) {
            stack[waiting++] = split_a ? (struct node_pair){a->first + child, next.b}
                                       : (struct node_pair){next.a, b->first + child};
        }
    }
    if (s->due.count > 0) {
        examine_due(s, s->slack);
    }
    s->counts[COUNT_DESCENTS]++;
}

static void review(sieve *s, const candidate *old, int count, double moved) {
    candidate_list *list = s->list;
    RESERVE(list->items, list->capacity, list->count + count);
    for (const candidate *c = old; c < old + count; c++) {
        if (c->gap > moved) {
            list->items[list->count++] = (candidate){c->of_a, c->of_b, c->gap - moved};
        } else if (batch_add(&s->due, c->of_a, c->of_b)) {
            examine_due(s, INFINITY);
        }
    }
    if (s->due.count > 0) {
        examine_due(s, INFINITY);
    }
}

static relative_pose relative_pose_of(const mesh_meeting *m) {
    return m->b_is_smaller
               ? (relative_pose){m->offset, m->turn}
               : (relative_pose){quat_unrotate(m->turn, vec3_negate(m->offset)), m->turn};
}

// A change dq of a unit quaternion moves a point at distance r by at most 2 r |dq|.
static double motion_between(const relative_pose *p, const relative_pose *q, double radius) {
    quat turned = quat_sub(p->orientation, q->orientation);
    return vec3_length(vec3_sub(p->position, q->position)) +
           2 * radius * sqrt(quat_dot(turned, turned));
}

static void search(void *opaque, mesh_meeting *m, int place, int64_t *counts) {
    const tree_state *state = opaque;
    int thread = (int)(m - state->team.meetings);
    int64_t call = state->threads[thread].call;
    candidate_list *list = &state->threads[thread].lists[call & 1];
    pair_record *record = pair_memory_at(&state->memory, place);
    relative_pose now = relative_pose_of(m);
    sieve s = {.meeting = m, .list = list, .slack = state->slack * m->size, .counts = counts};
    int first = list->count;
    if (record->call != call - 1 || !(motion_between(&now, &record->anchor, m->size) < s.slack)) {
        record->anchor = now;
        descend(&s);
    } else if (record->count > 0) {
        const candidate_list *old = &state->threads[record->thread].lists[record->call & 1];
        review(&s, old->items + record->first, record->count,
               motion_between(&now, &record->last, m->size));
    }
    *record = (pair_record){record->anchor, now, call, thread, first, list->count - first};
}

static void find_contacts(void *opaque, const overlap_job *job, const worker *self) {
    tree_state *state = opaque;
    pair_memory_follow(&state->memory, job->pairs, self);
    thread_lists *own = &state->threads[self->thread];
    own->lists[++own->call & 1].count = 0;
    mesh_find_contacts(search, state, job, self);
}

static void *create(const option_list *options, int threads) {
    tree_state *state = mesh_team_create(sizeof *state, threads);
    state->slack = option_number(options, parameters);
    state->memory.size = sizeof(pair_record);
    state->threads = allocate((size_t)threads, sizeof *state->threads);
    for (int t = 0; t < threads; t++) {
        state->threads[t].call = 1; // so that 0 is not the call before the first
    }
    return state;
}

static void destroy(void *opaque) {
    tree_state *state = opaque;
    for (int t = 0; t < state->team.threads; t++) {
        free(state->threads[t].lists[0].items);
        free(state->threads[t].lists[1].items);
    }
    free(state->threads);
    pair_memory_free(&state->memory);
    mesh_team_destroy(state);
}

const overlap_variant overlap_mesh_tree = {
    .info = {.name = "tree",
             .description = "Bounding hierarchies, and the near triangles remembered between steps",
             .counts = {"crossings", "triangle_pairs", "descents", "box_pairs"},
             .parameters = parameters},
    .shape = SHAPE_MESH,
    .create = create,
    .find_contacts = find_contacts,
    .destroy = destroy,
    .idle_pair_cost = 40,
};
