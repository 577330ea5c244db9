#include "drivers/verify/verify.h"

#include <stdlib.h>

// The reference tests all pairs, which is too slow for more boxes than this at once.
enum { MOST_AT_ONCE = 1024 };

typedef struct {
    uint64_t *keys;
    int count, capacity;
} pair_set;

static void add_pair(pair_set *set, int i, int j) {
    RESERVE(set->keys, set->capacity, set->count + 1);
    set->keys[set->count++] =
        i < j ? (uint64_t)i << 32 | (uint32_t)j : (uint64_t)j << 32 | (uint32_t)i;
}

static int compare_keys(const void *a, const void *b) {
    return (*(const uint64_t *)a > *(const uint64_t *)b) -
           (*(const uint64_t *)a < *(const uint64_t *)b);
}

static void sort_set(pair_set *set) {
    if (set->count > 0) {
        qsort(set->keys, (size_t)set->count, sizeof *set->keys, compare_keys);
    }
}

typedef struct {
    const broadphase_variant *variant;
    broadphase_job job;
} reference_call;

static void call_reference(const worker *self, void *context) {
    const reference_call *call = context;
    void *state = call->variant->create(NULL, 1);
    call->variant->find_pairs(state, &call->job, self);
    call->variant->destroy(state);
}

// The members are in rising order, so the moving ones come first among them too.
static void pair_all(const broadphase_job *job, const int32_t *members, int count, pair_set *set) {
    box *boxes = allocate((size_t)count, sizeof *boxes);
    box_pair_list found = {0};
    int64_t counts[MOST_COUNTS] = {0};
    reference_call call = {recipe_reference(SHAPE_POLYHEDRON, 1).broadphase,
                           {.boxes = boxes, .count = count, .found = &found, .counts = counts}};
    for (int i = 0; i < count; i++) {
        boxes[i] = job->boxes[members[i]];
        call.job.moving += members[i] < job->moving;
    }
    team_run(1, call_reference, &call);
    for (int k = 0; k < found.count; k++) {
        add_pair(set, members[found.items[k].i], members[found.items[k].j]);
    }
    free(found.items);
    free(boxes);
}

// Cuts space in two. Boxes that overlap share a point, and so are together on one side at least.
static void divide(const broadphase_job *job, const int32_t *members, int count, pair_set *set) {
    int32_t *sides[2] = {allocate((size_t)count, sizeof(int32_t)),
                         allocate((size_t)count, sizeof(int32_t))};
    bool divided = false;
    for (int attempt = 0; attempt < 3 && count > MOST_AT_ONCE && !divided; attempt++) {
        int axis = (count + attempt) % 3;
        double cut = 0;
        for (int i = 0; i < count; i++) {
            cut +=
                (job->boxes[members[i]].low[axis] + job->boxes[members[i]].high[axis]) / 2 / count;
        }
        int sizes[2] = {0, 0};
        for (int i = 0; i < count; i++) {
            sides[0][sizes[0]] = sides[1][sizes[1]] = members[i];
            sizes[0] += job->boxes[members[i]].low[axis] <= cut;
            sizes[1] += job->boxes[members[i]].high[axis] >= cut;
        }
        divided = sizes[0] < count && sizes[1] < count && sizes[0] + sizes[1] < count + count / 5;
        for (int side = 0; side < 2 && divided; side++) {
            divide(job, sides[side], sizes[side], set);
        }
    }
    if (!divided) {
        pair_all(job, members, count, set);
    }
    free(sides[0]);
    free(sides[1]);
}

static bool complain(verdict *v, const int32_t *ids, uint64_t key, const char *fault) {
    int i = (int)(key >> 32);
    int j = (int)(uint32_t)key;
    blame_body(v, ids[i]);
    blame_body(v, ids[j]);
    return fail(&v->wrong, "the pair of bodies %d and %d (boxes %d and %d) %s", ids[i], ids[j], i,
                j, fault);
}

// The true pairs may be listed twice.
static bool compare_sets(const pair_set *truth, const pair_set *claimed, const int32_t *ids,
                         bool extras_allowed, verdict *v) {
    int t = 0;
    for (int c = 0; c < claimed->count; c++) {
        uint64_t key = claimed->keys[c];
        if (c > 0 && key == claimed->keys[c - 1]) {
            return complain(v, ids, key, "is reported twice");
        }
        if (t < truth->count && truth->keys[t] < key) {
            break;
        }
        if (t == truth->count || truth->keys[t] > key) {
            v->extra_pairs++;
            if (!extras_allowed) {
                return complain(v, ids, key, "is reported, but is none");
            }
        }
        while (t < truth->count && truth->keys[t] == key) {
            t++;
        }
    }
    return t == truth->count || complain(v, ids, truth->keys[t], "is missing");
}

static bool boxes_exist(const box_pair_list *found, int lists, int count, verdict *v) {
    for (int t = 0; t < lists; t++) {
        for (int k = 0; k < found[t].count; k++) {
            box_pair pair = found[t].items[k];
            if (pair.i < 0 || pair.i >= count || pair.j < 0 || pair.j >= count) {
                return fail(&v->wrong, "a pair names the boxes %d and %d, of %d", pair.i, pair.j,
                            count);
            }
        }
    }
    return true;
}

int32_t *box_ids(const simulation *sim) {
    const box_set *boxes = simulation_boxes(sim);
    int32_t *ids = allocate((size_t)boxes->count, sizeof *ids);
    for (int i = 0; i < boxes->count; i++) {
        ids[i] = simulation_bodies(sim)->ids[boxes->sources[i].body];
    }
    return ids;
}

bool verify_pairs(const broadphase_job *job, const box_pair_list *found, int lists,
                  const int32_t *ids, const variant_info *variant, verdict *v) {
    if (!boxes_exist(found, lists, job->count, v)) {
        return false;
    }
    pair_set truth = {0};
    pair_set claimed = {0};
    int32_t *all = allocate((size_t)job->count, sizeof *all);
    for (int i = 0; i < job->count; i++) {
        all[i] = i;
    }
    divide(job, all, job->count, &truth);
    for (int t = 0; t < lists; t++) {
        for (int k = 0; k < found[t].count; k++) {
            add_pair(&claimed, found[t].items[k].i, found[t].items[k].j);
        }
    }
    sort_set(&truth);
    sort_set(&claimed);
    bool same = compare_sets(&truth, &claimed, ids, variant->peer || variant->approximate, v);
    free(all);
    free(truth.keys);
    free(claimed.keys);
    return same;
}
