// The broadphase alone, on the user's boxes.
#include "library/private.h"

typedef struct {
    const dembench_kernels *kernels;
    broadphase_job job;
} search;

static void search_own_part(const worker *self, void *context) {
    const search *s = context;
    thread_results *own = &s->kernels->threads[self->thread];
    broadphase_job job = s->job;
    job.found = &own->box_pairs;
    job.counts = own->counts;
    own->box_pairs.count = 0;
    s->kernels->recipe.broadphase->find_pairs(s->kernels->box_broadphase, &job, self);
}

// Leaves the pairs in `box_pairs`, and returns their number.
static int search_boxes(dembench_kernels *k, const box *boxes, int count, int moving,
                        dembench_error *error) {
    search s = {k,
                {.boxes = boxes,
                 .count = count,
                 .moving = moving,
                 .continued = count == k->searched_boxes && moving == k->searched_moving}};
    if (!kernels_run(k, search_own_part, &s, error)) {
        return -1;
    }
    k->searched_boxes = count;
    k->searched_moving = moving;
    int total = 0;
    for (int t = 0; t < k->settings.threads; t++) {
        const box_pair_list *found = &k->threads[t].box_pairs;
        RESERVE(k->box_pairs, k->box_pair_capacity, total + found->count);
        for (int n = 0; n < found->count; n++) {
            box_pair p = found->items[n];
            k->box_pairs[total++] =
                p.i < p.j ? (dembench_pair){p.i, p.j} : (dembench_pair){p.j, p.i};
        }
    }
    return total;
}

static bool check_boxes(const dembench_box *boxes, int count, int moving, dembench_error *error) {
    if (moving < 0 || moving > count) {
        return complain(error, "%d of %d boxes cannot be the moving ones", moving, count);
    }
    for (int i = 0; i < count; i++) {
        for (int axis = 0; axis < 3; axis++) {
            double length = boxes[i].high[axis] - boxes[i].low[axis];
            if (!(length >= 0 && isfinite(length))) {
                return complain(error, "box %d is not finite, or ends before it begins", i);
            }
        }
    }
    return true;
}

int dembench_find_box_pairs(dembench_kernels *k, const dembench_box *boxes, int count, int moving,
                            const dembench_pair **pairs, dembench_error *error) {
    if (!check_boxes(boxes, count, moving, error)) {
        return -1;
    }
    // The variants may read beyond the last box, so they need a padded copy.
    RESERVE(k->given_boxes, k->given_box_capacity, count);
    for (int i = 0; i < count; i++) {
        memcpy(&k->given_boxes[i], &boxes[i], sizeof(box));
    }
    int found = search_boxes(k, k->given_boxes, count, moving, error);
    *pairs = k->box_pairs;
    return found;
}
